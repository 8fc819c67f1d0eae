"""A predicate as data: its arguments, the signs that it tests, and how they decide its answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from certify.graph.nodes import Node, fold, input_node, rebuilt

AXES = "xyzw"


@dataclass(frozen=True)
class Argument:
    """A point, or a scalar when `dimension` is None. `stage` counts the groups bound before its own."""

    name: str
    dimension: int | None
    stage: int = 0

    @property
    def size(self) -> int:
        return self.dimension or 1

    def coordinate_name(self, axis: int) -> str:
        if self.dimension is None:
            return self.name
        suffix = AXES[axis] if self.dimension <= len(AXES) else str(axis)
        return self.name + suffix if len(self.name) == 1 else f"{self.name}_{suffix}"


@dataclass(frozen=True)
class SignTest:
    """An expression whose sign is needed, in one or more equal forms.

    Without square roots it is a polynomial with positive integer constants and no negation.
    """

    forms: tuple[Node, ...]

    @property
    def expression(self) -> Node:
        return self.forms[0]


@dataclass(frozen=True)
class Rewritten(SignTest):
    """An expression as it was written, in its one form, which may divide.

    Wherever it is defined, its sign is `sign` times the signs of the tests in `factors`. Those are plain.
    """

    sign: int
    factors: tuple[int, ...]


@dataclass(frozen=True)
class Called(SignTest):
    """The answer of another predicate, with no form of its own. Where that has no sign, neither has this one.

    `operands` has a different input of the caller for each coordinate of `callee`, which breaks no ties.
    """

    callee: "Definition"
    operands: tuple[Node, ...]

    @cached_property
    def decision(self) -> "Decision":
        """The callee's, over the caller's inputs."""
        own = self.callee.decision
        renamed = fold(own.roots, rebuilt, {input_node(at): each for at, each in enumerate(self.operands)})

        def moved(test: SignTest) -> SignTest:
            if isinstance(test, Called):
                return replace(test, operands=tuple(renamed[each] for each in test.operands))
            return replace(test, forms=tuple(renamed[each] for each in test.forms))

        return Decision(tuple(map(moved, own.tests)), own.steps)


def is_plain_test(test: SignTest) -> bool:
    return type(test) is SignTest


def may_have_no_sign(test: SignTest) -> bool:
    return isinstance(test, Called) and test.callee.decision.may_have_no_sign


@dataclass(frozen=True)
class Branch:
    """Goes to the step `targets[sign + 1]`, by the sign of a test."""

    test: int
    targets: tuple[int, int, int]


@dataclass(frozen=True)
class Outcome:
    """Answers `sign` times the signs of the tests in `factors`. A `sign` of None means no sign.

    A construction answers `values` instead, one for each coordinate, and its `sign` is then 0.
    """

    sign: int | None
    factors: tuple[int, ...] = ()
    values: tuple[Node, ...] = ()


Step = Branch | Outcome


@dataclass(frozen=True)
class Decision:
    """A decision diagram. A branch leads only to earlier steps, and the last step is the start."""

    tests: tuple[SignTest, ...]
    steps: tuple[Step, ...]

    @property
    def roots(self) -> list[Node]:
        """Every form of its own tests, and every value."""
        values = [value for step in self.steps if isinstance(step, Outcome) for value in step.values]
        return [*(form for test in self.tests for form in test.forms), *values]

    @cached_property
    def may_have_no_sign(self) -> bool:
        """For finite inputs."""
        return Outcome(None) in self.steps or any(map(may_have_no_sign, self.tests))

    def sign_of_test(self, number: int, sign_of: Callable[[Node], int]) -> int | None:
        test = self.tests[number]
        if isinstance(test, Called):
            return test.decision.run(sign_of)
        if isinstance(test, Rewritten):
            return test.sign * math.prod(sign_of(self.tests[each].expression) for each in test.factors)
        return sign_of(test.expression)

    def outcome(self, sign_of: Callable[[Node], int]) -> Outcome:
        """Where the path ends. `sign_of` is asked about plain tests only, over this decision's inputs."""
        step = self.steps[-1]
        while isinstance(step, Branch):
            if (sign := self.sign_of_test(step.test, sign_of)) is None:
                return Outcome(None)
            step = self.steps[step.targets[sign + 1]]
        return step

    def run(self, sign_of: Callable[[Node], int]) -> int | None:
        outcome = self.outcome(sign_of)
        answer = outcome.sign
        for test in outcome.factors:
            sign = self.sign_of_test(test, sign_of)
            answer = None if answer is None or sign is None else answer * sign
        return answer


Symmetry = Literal["none", "symmetric", "alternating"]


@dataclass(frozen=True)
class TieBreak:
    """What to answer in place of 0.

    With a symmetry, the points are first sorted lexicographically: two equal points answer 0, and for an
    alternating predicate each swap flips the sign.
    """

    symmetry: Symmetry
    decision: Decision


@dataclass(frozen=True)
class Result:
    """What a construction gives: a point, or a number when `dimension` is None."""

    dimension: int | None

    @property
    def size(self) -> int:
        return self.dimension or 1


@dataclass(frozen=True)
class Definition:
    """Input nodes number the arguments' coordinates in order. `labels` are names from the source.

    A construction has a `result`, and a predicate has none.
    """

    name: str
    doc: str
    arguments: tuple[Argument, ...]
    decision: Decision
    tie_break: TieBreak | None = None
    labels: dict[Node, str] = field(default_factory=dict, compare=False)
    place: str = field(default="", compare=False)
    result: Result | None = None

    @cached_property
    def callees(self) -> tuple["Definition", ...]:
        """What it calls, directly or not: each once, and after all that it calls itself."""
        found: list[Definition] = []
        for test in self.decision.tests:
            if isinstance(test, Called) and test.callee not in found:
                found += [each for each in (*test.callee.callees, test.callee) if each not in found]
        return tuple(found)

    @property
    def size(self) -> int:
        return sum(argument.size for argument in self.arguments)

    @property
    def stage_count(self) -> int:
        return 1 + max(argument.stage for argument in self.arguments)

    def coordinate_names(self) -> list[str]:
        """All different, even for a point `a` beside a scalar `ax`."""
        scalars = {each.name for each in self.arguments if each.dimension is None}
        names: list[str] = []
        for each in self.arguments:
            for name in map(each.coordinate_name, range(each.size)):
                while each.dimension and (name in scalars or name in names):
                    name += "_1"
                names.append(name)
        return names


def point_spans(arguments: Sequence[Argument]) -> list[range]:
    """The input indices of each argument that is a point."""
    spans, start = [], 0
    for argument in arguments:
        if argument.dimension is not None:
            spans.append(range(start, start + argument.size))
        start += argument.size
    return spans


class Diagram:
    """Builds a `Decision`, sharing equal tests and equal steps."""

    def __init__(self) -> None:
        self.tests: list[SignTest] = []
        self.steps: list[Step] = []
        self._test_numbers: dict[object, int] = {}
        self._step_numbers: dict[Step, int] = {}

    def test(self, *forms: Node) -> tuple[int, int]:
        """The number of a test, and -1 if it is stored the other way round, else 1."""
        first = forms[0]
        if first.op == "sub" and (opposite := first.operands[1] - first.operands[0]) in self._test_numbers:
            return self._test_numbers[opposite], -1
        return self._number(first, SignTest(forms)), 1

    def rewritten(self, written: Node, sign: int, factors: tuple[int, ...]) -> int:
        return self._number((written,), Rewritten((written,), sign, factors))

    def called(self, callee: Definition, operands: tuple[Node, ...]) -> int:
        return self._number((id(callee), operands), Called((), callee, operands))

    def _number(self, key: object, test: SignTest) -> int:
        if key not in self._test_numbers:
            self._test_numbers[key] = len(self.tests)
            self.tests.append(test)
        return self._test_numbers[key]

    def step(self, step: Step) -> int:
        if isinstance(step, Branch) and len(set(step.targets)) == 1:
            read_next = tests_of(self.steps[step.targets[0]])
            if step.test in read_next or not may_have_no_sign(self.tests[step.test]):
                return step.targets[0]
        if step not in self._step_numbers:
            self._step_numbers[step] = len(self.steps)
            self.steps.append(step)
        return self._step_numbers[step]

    def finish(self, start: int) -> Decision:
        """Keeps what `start` reaches, with the tests numbered in the order they are met."""
        reached = {start}
        tests: dict[int, int] = {}
        for number in range(start, -1, -1):
            if number in reached:
                step = self.steps[number]
                reached.update(step.targets if isinstance(step, Branch) else ())
                for test in tests_of(step):
                    for each in (test, *factors_of(self.tests[test])):
                        tests.setdefault(each, len(tests))
        numbers = {old: new for new, old in enumerate(sorted(reached))}

        def renumbered(step: Step) -> Step:
            if isinstance(step, Outcome):
                return replace(step, factors=tuple(tests[test] for test in step.factors))
            negative, zero, positive = (numbers[target] for target in step.targets)
            return Branch(tests[step.test], (negative, zero, positive))

        def kept(test: SignTest) -> SignTest:
            if isinstance(test, Rewritten):
                return replace(test, factors=tuple(tests[each] for each in test.factors))
            return test

        steps = tuple(renumbered(self.steps[number]) for number in numbers)
        return Decision(tuple(kept(self.tests[test]) for test in tests), steps)


def factors_of(test: SignTest) -> tuple[int, ...]:
    return test.factors if isinstance(test, Rewritten) else ()


def tests_of(step: Step) -> tuple[int, ...]:
    return (step.test,) if isinstance(step, Branch) else step.factors
