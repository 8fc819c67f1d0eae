"""Finds a test to be zero from what its first filter has computed, where the inputs lie on a grid.

The filter's threshold bounds its error, so the exact value is at most 2 * (|value| + threshold) in magnitude.
`unit` is a power of two whose d-th power is more than that, where d is the polynomial's degree. If every
input is a whole number of units, or a weight a whole number of squared units, then the exact value is a whole
number of d-th powers. It is less than one of them, so it is zero.
"""

from collections.abc import Mapping, Sequence

from certify.analysis.gradings import grading_of
from certify.analysis.routines import IntegerRoutine
from certify.analysis.task import Solution, Task
from certify.graph.nodes import count_operations, inputs_of, walk
from certify.lowering.frames import Frame, double, family
from certify.program.expressions import Expression, Operation, op, sign, within
from certify.program.filters import FloatFilter
from certify.program.statements import Block, Decided, If, Return, Statement, When

# The filters whose threshold is proved to bound the error, and not only to vouch for the sign.
BOUNDING_FILTERS = ("semi-static", "permanent", "static")
# A shorter polynomial is computed again in one word as quickly.
LEAST_OPERATIONS_PER_INPUT = 1.5


def _suits_grids(filter: FloatFilter) -> bool:
    constants = [node.number for node in walk([filter.value]) if node.op == "constant"]
    pays = count_operations(filter.value) >= LEAST_OPERATIONS_PER_INPUT * len(inputs_of(filter.value))
    return pays and filter.label in BOUNDING_FILTERS and all(each.denominator == 1 for each in constants)


def stages_before_grids(solutions: Mapping[str, Solution]) -> list[str]:
    """The stage `integer` tries a grid after the first filter. With no words, it does so after each one."""
    routine = solutions["integer"].routine if "integer" in solutions else None
    if not isinstance(routine, IntegerRoutine):
        return []
    candidates = list(solutions.items())[: 1 if routine.widths else None]
    return [stage for stage, each in candidates if each.filter and _suits_grids(each.filter)]


def zero_on_grid(frame: Frame, task: Task, filter: FloatFilter, attempted: Sequence[Statement]) -> Block:
    """`attempted` is the filter's code. No language with grids takes the filter that has no maxima."""
    last = attempted[-1].otherwise[-1] if isinstance(attempted[-1], When) else attempted[-1]
    assert isinstance(last, If) and isinstance(last.then[0], Decided)
    (threshold, magnitude), *guards = (
        each.operands
        for each in within(last.condition)
        if isinstance(each, Operation) and each.name == "double.less"
    )
    assert isinstance(magnitude, Operation)
    grading = grading_of(task, filter.value)
    unit = frame.let("unit", op("double.grid", *magnitude.operands, threshold, numbers=(grading.degree,)))
    powers = {frame.places[each.index]: 1 + (each in grading.weights) for each in inputs_of(filter.value)}
    checked: list[tuple[Expression, int]] = []
    for parameter in frame.parameters:
        places: list[Expression] = [
            op("point.at", parameter, numbers=(at,)) for at in range(len(parameter.parts))
        ]
        if places and all(powers.get(each) == 1 for each in places):
            checked.append((parameter, 1))
        else:
            checked += [(each, powers[each]) for each in places or [parameter] if each in powers]
    checked += [(double(1), 1)] * grading.needs_one
    tests = [op(f"{family(x.type)}.on_grid", x, unit.variable, numbers=(power,)) for x, power in checked]
    # The comparison fails where an input is not finite.
    below = [op("double.less", *pair) for pair in [(magnitude, threshold), *guards]]
    is_zero = op("truth.all", *below, *tests)
    return (unit, If(is_zero, (Decided("integer", last.then[0].theorem), Return(sign(0)))))
