"""Follows inputs through a plan as the emitted code does, with no compiler.

The machine is the plainest that the proofs allow: every operation is rounded once, to the nearest double.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from certify.analysis.gauges import is_atom
from certify.analysis.task import renumbered
from certify.calling.exact import OPERATIONS, exact_sign
from certify.graph.definition import Decision, Definition, Outcome
from certify.graph.nodes import Node, constant, fold, substitute, variable
from certify.planning.inputs import tasks_of
from certify.planning.plans import Plan
from certify.program.filters import FloatFilter, Reading, in_doubles, read
from certify.program.routines import ExpansionRoutine, IntegerRoutine
from certify.report.inputs import Row, inputs_at

__all__ = ["COMPARISON", "Attempt", "Trace", "exact_value", "plain_signs", "traces"]

# What settles a test that only compares two inputs, and so needs no stage.
COMPARISON = "comparison"
# The binary exponents of the largest input between which the integer stage can scale.
_LEAST_EXPONENT, _GREATEST_EXPONENT = -958, 968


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

    attempts: dict[int, list[Attempt]]
    signs: dict[int, int]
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


def _fits(routine: IntegerRoutine, operands: list[float]) -> bool:
    exponent = max(_LEAST_EXPONENT, math.frexp(max(map(abs, operands)))[1])
    unit = math.ldexp(1, exponent - routine.tiers[-1].bits)
    return exponent <= _GREATEST_EXPONENT and not any(math.fmod(each, unit) for each in operands)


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
    tests, tasks = definition.decision.tests, tasks_of(definition, options)
    numbers = {test.expression: number for number, test in enumerate(tests)}
    inputs = [inputs_at(row, options.input_type) for row in rows]
    readings = cache(lambda filter: read(filter, inputs))

    @cache
    def alone(test: int) -> Definition:
        return replace(definition, decision=Decision((tests[test],), (Outcome(1, (0,)),)), tie_break=None)

    def attempts(test: int, at: int) -> Iterator[Attempt]:
        if is_atom(tasks[test].forms[0]):
            yield Attempt(COMPARISON, COMPARISON, True)
        for stage in plan.stages[:-1]:
            if (solution := stage.solutions[test]) is None:
                continue
            if solution.filter:
                yield _filtered(stage.name, solution.filter, readings(solution.filter)[at])
            operands = [
                inputs[at][each.index] if each.op == "input" else float(each.number)
                for each in solution.operands
            ]
            if isinstance(solution.routine, IntegerRoutine):
                yield Attempt(stage.name, stage.name, _fits(solution.routine, operands))
            elif solution.filter and isinstance(solution.routine, ExpansionRoutine):
                yield from _phases(stage.name, solution.filter.value, solution.routine, operands)
        yield Attempt("exact", "exact", True)

    def follow(at: int) -> Trace:
        tried: dict[int, list[Attempt]] = {}
        signs: dict[int, int] = {}

        def sign_of(expression: Node) -> int:
            if (test := numbers[expression]) not in signs:
                for attempt in attempts(test, at):
                    tried.setdefault(test, []).append(attempt)
                    if attempt.decides:
                        break
                sign = attempt.reading.sign if attempt.reading else exact_sign(alone(test), rows[at])
                signs[test] = sign or 0
            return signs[test]

        finite = all(map(math.isfinite, inputs[at]))
        return Trace(tried, signs, definition.decision.run(sign_of) if finite else None)

    return list(map(follow, range(len(rows))))


def plain_signs(definition: Definition, rows: Sequence[Row]) -> list[int | None]:
    """What the formula answers when it is simply evaluated in doubles. A NaN compares as 0 would."""
    roots = [test.expression for test in definition.decision.tests]
    values = in_doubles(roots, [list(map(float, row)) for row in rows])

    def answer(at: int) -> int | None:
        return definition.decision.run(lambda node: (values[node][at] > 0) - (values[node][at] < 0))

    return list(map(answer, range(len(rows))))
