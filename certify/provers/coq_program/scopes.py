"""What the variables of a function stand for, at one place in it. This is trusted, as a printer is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from certify.graph.nodes import Node, constant, input_node, make
from certify.program.expressions import Expression, Literal, Operation, Type, Variable, op, sign
from certify.program.filters import FloatFilter, Guard
from certify.program.functions import Input
from certify.program.statements import Decided, If, Return
from certify.provers.coq_layout import applied, listed
from certify.provers.coq_program.sources import Filtering, Longs, Ratio, Uncovered
from certify.provers.coq_source import COVERED_METHODS

SMALL = (Type.SIGN, Type.TRUTH, Type.COUNT)
_IN_FILTERS = {f"double.{each}" for each in ("add", "sub", "mul", "div", "neg", "abs", "sqrt", "max", "pin")}
_CONVERSIONS = {"whole": ("given.float32", "given.int32"), "high": ("given.high",), "low": ("given.low",)}


def operands_of(name: str, value: Expression) -> tuple[Expression, ...]:
    """Those of an operation that takes any number, which is left out where there is one."""
    return value.operands if isinstance(value, Operation) and value.name == name else (value,)


@dataclass
class Scope:
    """A double is a node over the function's inputs, and a small integer is a variable of Machine.v.

    `signs` has the pinned value of a filter that is sure here, and the variable that holds its sign.
    `statuses` are the results of callees that may have stored coordinates. `step` is the last one reached.
    `units` has what each unit of a grid was found from: a value, a threshold and a degree.
    """

    doubles: dict[Expression, tuple[Node, ...]] = field(default_factory=dict)
    numbers: dict[Variable, int] = field(default_factory=dict)
    signs: dict[Expression, int] = field(default_factory=dict)
    stored: dict[int, Fraction | Ratio] = field(default_factory=dict)
    statuses: frozenset[Expression] = frozenset()
    longs: Longs | None = None
    step: int | None = None
    units: Mapping[Expression, tuple[Expression, Expression, int]] = field(default_factory=dict)

    def inner(self) -> "Scope":
        doubles, numbers, signs = dict(self.doubles), dict(self.numbers), dict(self.signs)
        longs = self.longs and self.longs.copy()
        return replace(
            self, doubles=doubles, numbers=numbers, signs=signs, stored=dict(self.stored), longs=longs
        )

    def take(self, parameters: Iterable[Variable], inputs: Sequence[Input]) -> int:
        """Gives the number of doubles. A coordinate of another type counts as its exact conversions."""
        count = 0
        for each in parameters:
            if each.type in SMALL:
                self.numbers[each] = len(self.numbers) + 1
            elif each.type in (Type.DOUBLE, Type.POINT):
                self.doubles[each] = tuple(input_node(count + at) for at in range(len(each.parts) or 1))
                count += len(self.doubles[each])
            elif each.type in (Type.GIVEN, Type.GIVEN_POINT):
                for own in (x for x in inputs if x.argument.name == each.name):
                    given = op("given.at", each, numbers=(own.axis,)) if each.parts else each
                    self.doubles |= {op(name, given): (input_node(count),) for name in _CONVERSIONS[own.part]}
                    count += 1
        return count

    def nodes(self, *values: Expression) -> tuple[Node, ...]:
        """Of doubles, and of the coordinates of points."""
        return tuple(node for each in values for node in self._nodes(each))

    def _nodes(self, value: Expression) -> tuple[Node, ...]:
        match value:
            case Literal(number, Type.DOUBLE, name):
                return (constant(number, name),)
            case Operation("point.at", (point,), (axis,)):
                return (self._nodes(point)[axis],)
            case Operation("point.of", operands):
                return self.nodes(*operands)
            case Operation(name, operands) if name in _IN_FILTERS:
                return (make(name.partition(".")[2], *self.nodes(*operands)),)
        if value not in self.doubles:
            raise Uncovered
        return self.doubles[value]

    def positions(self, first: Expression, second: Expression) -> tuple[tuple[int, int], ...]:
        """Of the coordinates of two points, among the inputs."""
        if any(each.op != "input" for each in self.nodes(first, second)):
            raise Uncovered
        return tuple((x.index, y.index) for x, y in zip(self._nodes(first), self._nodes(second), strict=True))

    def filter(self, statement: If) -> tuple[Expression, Filtering] | None:
        """Its value must be one pinned variable, so that the comparison and the sign see the same double."""
        tests = operands_of("truth.all", operands_of("truth.likely", statement.condition)[0])
        pairs = [operands_of("double.less", each) for each in tests]
        match pairs[0], statement.then:
            case (threshold, Operation("double.abs", (Variable() as pinned,))), (Decided(label, theorem), *_):
                value, limit = self.nodes(pinned, threshold)
                is_covered = theorem and theorem.method in COVERED_METHODS
                if theorem and is_covered and value.op == "pin" and all(len(each) == 2 for each in pairs):
                    guards = tuple(Guard(*self.nodes(*each)) for each in pairs[1:])
                    return pinned, Filtering(FloatFilter(label, value, limit, guards), theorem)
        return None

    def grid(self, statement: If) -> tuple[Filtering, str] | None:
        """A filter's value and threshold give one unit, against which inputs are tested. Then the answer is
        0.
        """
        tests = operands_of("truth.all", statement.condition)
        on_grid = [x for x in tests if isinstance(x, Operation) and x.name.endswith(".on_grid")]
        if not on_grid:
            return None
        pairs = [operands_of("double.less", each) for each in tests if each not in on_grid]
        match statement, [self.units.get(unit) for unit in {each.operands[1] for each in on_grid}]:
            case If(_, (Decided(_, theorem), last), ()), [(value, threshold, degree)] if (
                theorem and last == Return(sign(0)) and all(len(each) == 2 for each in pairs)
            ):
                # The comparison with the threshold only narrows the cases, and Machine.v has no NaN input.
                others = [each for each in pairs if each != (op("double.abs", value), threshold)]
                guards = tuple(Guard(*self.nodes(*each)) for each in others)
                pinned, limit = self.nodes(value, threshold)
                tested = [(x, each.numbers[0]) for each in on_grid for x in self.nodes(each.operands[0])]
                powers = listed(((x.index, power) for x, power in tested if x.op == "input"), "nat")
                text = applied("Grid", degree, powers, str((constant(1), 1) in tested).lower())
                return Filtering(FloatFilter(theorem.filter.label, pinned, limit, guards), theorem), text
        raise Uncovered
