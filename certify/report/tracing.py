"""Follows inputs through a plan as the emitted code does, with no compiler.

The machine is the plainest that the proofs allow: every operation is rounded once, to the nearest double.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from certify.analysis.coincidences import EQUAL_POINTS, inputs_of_point, vanishing_pairs
from certify.analysis.gauges import is_atom
from certify.analysis.gradings import grading_of
from certify.analysis.routines import ExpansionRoutine, IntegerRoutine
from certify.analysis.task import Solution, Task, renumbered
from certify.calling.exact import OPERATIONS, exact_sign
from certify.graph.definition import Decision, Definition, Outcome, SignTest
from certify.graph.nodes import Node, constant, fold, inputs_of, substitute, variable
from certify.lowering.grids import stages_before_grids
from certify.planning.plans import Plan
from certify.program.dyadic import two_to
from certify.program.filters import FloatFilter, Reading, in_doubles, read
from certify.report.inputs import Row, inputs_at
from certify.report.sites import Site, sites_of

__all__ = ["COMPARISON", "Attempt", "Trace", "exact_value", "plain_signs", "traces"]

# What settles a test that only compares two inputs, and so needs no stage.
COMPARISON = "comparison"
# The binary exponents of the largest input between which the integer stage can scale.
_LEAST_EXPONENT, _GREATEST_EXPONENT = -958, 968
# A report's points are plain doubles, also for a predicate on constructed ones.
_PLAIN = {variable("radius"): constant(0)}
_Numbers = Callable[[Sequence[Node]], list[float]]


@dataclass(frozen=True)
class Attempt:
    """One stage's try at a test. `label` tells the phases of `adaptive` apart. A filter has a `reading`."""

    stage: str
    label: str
    decides: bool
    reading: Reading | None = None


@dataclass(frozen=True)
class Trace:
    """The attempts at each test that was reached, its sign, and the answer before any tie is broken."""

    attempts: dict[tuple[int, ...], list[Attempt]]
    signs: dict[tuple[int, ...], int]
    answer: int | None

    def latest_stage(self, cascade: Sequence[str]) -> str:
        """The furthest that any test had to go."""
        needed = {each[-1].stage for each in self.attempts.values()}
        return next((stage for stage in reversed(cascade) if stage in needed), COMPARISON)


def exact_value(root: Node, inputs: Sequence[float | Fraction]) -> Any:
    """A Fraction, or a Real if there is a square root."""

    def rule(node: Node, operands: list[Any]) -> Any:
        if node.op == "input":
            return Fraction(inputs[node.index])
        return OPERATIONS[node.op](*operands) if operands else node.number

    return fold([root], rule)[root]


def _are_multiples(numbers: Sequence[float], exponent: int) -> bool:
    return all(Fraction(each) % two_to(exponent) == 0 for each in numbers)


def _fits(bits: int, plain: Sequence[float], weights: Sequence[float] = ()) -> bool:
    """As the runtime scales them."""
    top, heavy = (max([_LEAST_EXPONENT, *(math.frexp(x)[1] for x in each if x)]) for each in (plain, weights))
    if weights:
        top = max(top, heavy // 2 + 1)
        heavy = max(heavy, 2 * top - bits)
    is_in_range = max(top, heavy) <= _GREATEST_EXPONENT
    return is_in_range and _are_multiples(plain, top - bits) and _are_multiples(weights, heavy - bits)


def _takes(routine: IntegerRoutine, operands: Sequence[Node], numbers: _Numbers) -> bool:
    if form := routine.weighted:
        given = numbers(form.operands)
        return _fits(routine.widths[-1], given[: -form.weights], given[-form.weights :])
    return bool(routine.widths) and _fits(routine.widths[-1], numbers(operands))


def _is_on_grid(task: Task, filter: FloatFilter, reading: Reading, numbers: _Numbers) -> bool:
    if not (reading.in_range and abs(reading.value) < reading.threshold):
        return False
    grading = grading_of(task, filter.value)
    exponent = math.frexp(abs(reading.value) + reading.threshold)[1] // grading.degree + 1
    plain = numbers([each for each in inputs_of(filter.value) if each not in grading.weights])
    plain += [1.0] * grading.needs_one
    return _are_multiples(plain, exponent) and _are_multiples(numbers(grading.weights), 2 * exponent)


def _filtered(stage: str, filter: FloatFilter, reading: Reading) -> Attempt:
    return Attempt(stage, filter.label, reading.sign is not None, reading)


def _phases(stage: str, value: Node, routine: ExpansionRoutine, operands: list[float]) -> Iterator[Attempt]:
    """Phase B's expansion is taken as its nearest double and the rest, which the code's is but for a bit."""
    if not all(not each or routine.least.number <= abs(each) < routine.most.number for each in operands):
        yield Attempt(stage, routine.phase_b.label, False)
        return
    atoms = [exact_value(atom, operands) for atom in routine.atoms]
    heads = [Fraction(float(each)) for each in atoms]
    tails = [each - head for each, head in zip(atoms, heads, strict=True)]
    if not any(tails):
        yield Attempt(stage, routine.phase_b.label, True)
        return
    at_heads = dict(zip(routine.atoms, map(constant, heads), strict=True))
    total = exact_value(substitute(renumbered(value)[0], at_heads), ())
    known = {"estimate": float(total), "rest": abs(float(total - Fraction(float(total))))}
    for part, numbers in (("head", heads), ("tail", tails)):
        known |= {f"{part}_{at}": float(each) for at, each in enumerate(numbers)}
    for phase in (routine.phase_b, routine.phase_c):
        filled = phase.with_nodes({variable(name): constant(each) for name, each in known.items()})
        yield _filtered(stage, phase, read(filled, [()])[0])
    yield Attempt(stage, "adaptive D", True)


def traces(plan: Plan, rows: Sequence[Row]) -> list[Trace]:
    definition, options = plan.program.definition, plan.program.options
    sites = {site.expression: site for site in reversed(sites_of(plan))}
    inputs = [inputs_at(row, options.input_type) for row in rows]
    readings = cache(
        lambda filter, test: read(filter.with_nodes(sites[test].renaming).with_nodes(_PLAIN), inputs)
    )
    pairs = cache(lambda shape: vanishing_pairs(plan.shapes.tasks[shape]))

    @cache
    def before_grids(shape: int) -> list[str]:
        return stages_before_grids({x.name: each for x in plan.stages[:-1] if (each := x.solutions[shape])})

    @cache
    def alone(test: Node) -> Definition:
        decision = Decision((SignTest((test,)),), (Outcome(1, (0,)),))
        return replace(definition, decision=decision, tie_break=None, result=None)

    def attempts(site: Site, at: int) -> Iterator[Attempt]:
        task = plan.shapes.tasks[site.shape]

        def numbers(nodes: Sequence[Node]) -> list[float]:
            return [
                inputs[at][site.renaming[x].index] if x in site.renaming else float(x.number) for x in nodes
            ]

        if is_atom(task.forms[0]):
            yield Attempt(COMPARISON, COMPARISON, True)
        found = [(stage.name, each) for stage in plan.stages[:-1] if (each := stage.solutions[site.shape])]
        for number, (stage, solution) in enumerate([*found, ("exact", Solution())]):
            if filter := solution.filter:
                yield _filtered(stage, filter, reading := readings(filter, site.expression)[at])
                if stage in before_grids(site.shape) and _is_on_grid(task, filter, reading, numbers):
                    yield Attempt("integer", "integer", True)
            for p, q in pairs(site.shape) if number == 0 else ():
                if repr(numbers(inputs_of_point(task, p))) == repr(numbers(inputs_of_point(task, q))):
                    yield Attempt(COMPARISON, EQUAL_POINTS, True)
            if isinstance(solution.routine, IntegerRoutine):
                yield Attempt(stage, stage, _takes(solution.routine, solution.operands, numbers))
            elif solution.filter and isinstance(solution.routine, ExpansionRoutine):
                yield from _phases(stage, solution.filter.value, solution.routine, numbers(solution.operands))
        yield Attempt("exact", "exact", True)

    def follow(at: int) -> Trace:
        tried: dict[tuple[int, ...], list[Attempt]] = {}
        signs: dict[tuple[int, ...], int] = {}

        def sign_of(expression: Node) -> int:
            if (test := sites[expression].path) not in signs:
                for attempt in attempts(sites[expression], at):
                    tried.setdefault(test, []).append(attempt)
                    if attempt.decides:
                        break
                sign = attempt.reading.sign if attempt.reading else exact_sign(alone(expression), rows[at])
                signs[test] = sign or 0
            return signs[test]

        finite = all(map(math.isfinite, inputs[at]))
        return Trace(tried, signs, definition.decision.run(sign_of) if finite else None)

    return list(map(follow, range(len(rows))))


def plain_signs(definition: Definition, rows: Sequence[Row]) -> list[int | None]:
    """What the formula answers when it is simply evaluated in doubles. A NaN compares as 0 would."""
    numbers = [list(map(float, row)) for row in rows]
    values = cache(lambda node: in_doubles([node], numbers)[node])

    def answer(at: int) -> int | None:
        return definition.decision.run(lambda node: (values(node)[at] > 0) - (values(node)[at] < 0))

    return list(map(answer, range(len(rows))))
