"""A predicate as data: its arguments, the signs that it tests, and how they decide its answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from certify.graph.nodes import Node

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

    `operands` has one of the caller's inputs for each coordinate of `callee`.
    """

    callee: "Definition"
    operands: tuple[Node, ...]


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

    def run(self, sign_of: Callable[[Node], int]) -> int | None:
        step = self.steps[-1]
        while isinstance(step, Branch):
            step = self.steps[step.targets[sign_of(self.tests[step.test].expression) + 1]]
        if step.sign is None:
            return None
        sign = step.sign
        for test in step.factors:
            sign *= sign_of(self.tests[test].expression)
        return sign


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
class Definition:
    """Input nodes number the arguments' coordinates in order. `labels` are names from the source."""

    name: str
    doc: str
    arguments: tuple[Argument, ...]
    decision: Decision
    tie_break: TieBreak | None = None
    labels: dict[Node, str] = field(default_factory=dict, compare=False)
    place: str = field(default="", compare=False)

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
        self._test_numbers: dict[Node, int] = {}
        self._step_numbers: dict[Step, int] = {}

    def test(self, *forms: Node) -> tuple[int, int]:
        """The number of a test, and -1 if it is stored the other way round, else 1."""
        first = forms[0]
        if first.op == "sub" and (opposite := first.operands[1] - first.operands[0]) in self._test_numbers:
            return self._test_numbers[opposite], -1
        if first not in self._test_numbers:
            self._test_numbers[first] = len(self.tests)
            self.tests.append(SignTest(forms))
        return self._test_numbers[first], 1

    def step(self, step: Step) -> int:
        if isinstance(step, Branch) and len(set(step.targets)) == 1:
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
                    tests.setdefault(test, len(tests))
        numbers = {old: new for new, old in enumerate(sorted(reached))}

        def renumbered(step: Step) -> Step:
            if isinstance(step, Outcome):
                return Outcome(step.sign, tuple(tests[test] for test in step.factors))
            negative, zero, positive = (numbers[target] for target in step.targets)
            return Branch(tests[step.test], (negative, zero, positive))

        steps = tuple(renumbered(self.steps[number]) for number in numbers)
        return Decision(tuple(self.tests[test] for test in tests), steps)


def tests_of(step: Step) -> tuple[int, ...]:
    return (step.test,) if isinstance(step, Branch) else step.factors
