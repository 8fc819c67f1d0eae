"""Ties Gappa's claims to the lowered program, which is what the printers get."""

from collections.abc import Iterator

from certify.analysis.routines import ExpansionRoutine
from certify.errors import ProofFailed
from certify.planning.plans import Plan
from certify.program.filters import FloatFilter
from certify.program.reading import filters_in, outline_of


def _claimed(plan: Plan) -> Iterator[FloatFilter]:
    for stage in plan.stages:
        for solution in filter(None, [*stage.solutions, *stage.without_maxima.values()]):
            if solution.filter:
                yield solution.filter
            if isinstance(solution.routine, ExpansionRoutine):
                yield from (solution.routine.phase_b, solution.routine.phase_c)


def confirm_filters(plan: Plan) -> None:
    """Raises unless each filter in the program is, operation for operation, one that the claims are about."""
    claimed = dict(map(outline_of, _claimed(plan)))
    for found in filters_in(plan.program):
        nodes, pinned = outline_of(found.filter)
        if (
            nodes not in claimed
            or not claimed[nodes] <= pinned
            or (found.theorem and found.theorem.filter != found.filter)
        ):
            raise ProofFailed(f"{found.place} has a filter that is not the one that Gappa's claims are about")
