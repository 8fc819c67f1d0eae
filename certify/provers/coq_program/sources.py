"""The straight-line parts of a program, in the terms of Machine.v. This is trusted, as a printer is."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction

from certify.graph.definition import Definition
from certify.graph.nodes import Node, make
from certify.program.expressions import Expression, Literal, Operation, Type, Variable, joined, op, sign
from certify.program.filters import FloatFilter
from certify.program.functions import Function
from certify.program.statements import NO_SIGN, Decided, If, Let, OnIntegers, Reserve, Return, Store, Tier
from certify.program.theorems import FilterTheorem
from certify.provers.coq_layout import applied, listed, mantissa_and_exponent

# Each with the bits of its result.
WORD_OPERATIONS = {
    "word.add": (64, "Plus"),
    "word.sub": (64, "Minus"),
    "word.mul": (64, "Times"),
    "word.product": (128, "Times"),
    "word.widen": (128, "Copy"),
    "wide.add": (128, "Plus"),
    "wide.sub": (128, "Minus"),
    "wide.carry": (128, "Carry"),
    "wide.low": (64, "Low"),
    "wide.narrow": (64, "Copy"),
}
_LOADS = {"long.load": "Load", "long.sum": "Load_sum", "long.difference": "Load_difference"}
_LONG_OPERATIONS = {"long.load": "", "long.sum": "add", "long.difference": "sub"} | {
    f"long.{each}": each for each in ("add", "sub", "mul")
}
# What a function gives: a predicate's answer, a node's sign, a construction's coordinates, or a tie-break.
Meaning = Definition | Node | tuple[Node, ...] | None
WordStep = tuple[int, str, tuple[int, ...]]


class Uncovered(Exception):
    """Machine.v gives this code no meaning."""


def operand(node: Node) -> str:
    """A double that is passed on exactly."""
    if node.op == "input":
        return f"Argument {node.index}"
    if node.op == "neg" and node.operands[0].op == "input":
        return f"Negated {node.operands[0].index}"
    if node.op == "constant":
        return f"Literal (Dyadic {mantissa_and_exponent(node.number)})"
    raise Uncovered


@dataclass(frozen=True)
class Calling:
    name: str
    meaning: Meaning
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Ratio:
    """Of two long numbers, or of two numbers in limbs, with a power of their unit."""

    above: tuple[int, ...]
    below: tuple[int, ...]
    power: int = 0


Stored = Mapping[int, Fraction | Ratio]


def _coordinates(stored: Stored, size: int, in_limbs: bool) -> str:
    def text(each: Fraction | Ratio) -> str:
        if isinstance(each, Fraction):
            return f"Fixed (Dyadic {mantissa_and_exponent(each)})"
        return applied(
            "Ratio", *(listed(x) if in_limbs else x[0] for x in (each.above, each.below)), each.power
        )

    # Coq refuses a list that lacks an axis.
    return listed(text(stored[axis]) for axis in range(size) if axis in stored)


@dataclass(frozen=True)
class Rounding:
    """Coordinates that are stored from long numbers. `steps` has the node of each number."""

    stored: Stored
    steps: tuple[Node, ...]


@dataclass(frozen=True)
class Filtering:
    filter: FloatFilter
    theorem: FilterTheorem


@dataclass(frozen=True)
class Signing:
    """The exact sign of a node, from long numbers or from a comparison. `steps` are computed on the way."""

    node: Node
    steps: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Comparing:
    """For each two points, the inputs that are their coordinates."""

    points: tuple[tuple[tuple[int, int], ...], ...]


@dataclass(frozen=True)
class Hypothesis:
    """Code that the theorem leaves out, and takes to give `meaning`. It is in `function`, or is that."""

    name: str
    about: str
    function: Function
    meaning: Meaning
    may_be_unsure: bool


@dataclass(frozen=True)
class Assuming:
    hypothesis: Hypothesis
    operands: tuple[Node, ...]


class Words:
    """One tier of the integer stage. Each operation gets a number, and one that is repeated keeps it."""

    def __init__(self, scaling: OnIntegers, tier: Tier, operands: tuple[Node, ...], stored: Stored) -> None:
        """It returns the sign of `limbs`, or else adds to the coordinates `stored`."""
        self.tier, self.operands, self.stored = tier, operands, dict(stored)
        self.steps: dict[WordStep, int] = {}
        self.limbs: list[int] = []
        # A weight is read only as its product with the ratio.
        self.degrees = [1] * (len(operands) - scaling.weights) + [2] * scaling.weights
        self._named: dict[Expression, int] = {}
        for at, (each, degree) in enumerate(zip(scaling.integers, self.degrees, strict=False)):
            scaled = each if degree == 1 else op("word.product", each, scaling.integers[-1])
            self._named[scaled] = self._step(64 * degree, "Scaled", at)
        leading: dict[Expression, tuple[int, ...]] = {}
        rounded: dict[Expression, Ratio] = {}
        checked: dict[Expression, Ratio] = {}
        for statement in tier.body if tier.bits else ():
            near_a_tie = (
                joined("truth.any", [op("double.not_finite", each) for each in rounded]) if rounded else None
            )
            match statement:
                case Decided():
                    pass
                case Let(variable, Operation("word.leading", limbs), False):
                    leading[variable] = tuple(map(self._number, limbs))
                case Let(
                    variable, Operation("leading.nearest", (x, y, scaling.exponent), (power,)), False
                ) if x in leading and y in leading:
                    rounded[variable] = Ratio(leading[x], leading[y], power)
                case Let(variable, value, False):
                    self._named[variable] = self._number(value)
                case If(condition, (last,), ()) if condition == near_a_tie and last == NO_SIGN:
                    checked = dict(rounded)
                case Store(_, axis, value) if value in checked:
                    self.stored[axis] = checked[value]
                case Return(Operation("word.sign", limbs)) if len(tier.roots) == 1 and not self.stored:
                    self.limbs = list(map(self._number, limbs))
                    return
                case Return(value) if value == sign(0) and checked:
                    return
                case _:
                    break
        raise Uncovered

    def _step(self, bits: int, name: str, *operands: int) -> int:
        return self.steps.setdefault((bits, name, operands), len(self.steps) + 1)

    def _number(self, value: Expression) -> int:
        match value:
            case Variable() | Operation("word.product") if value in self._named:
                return self._named[value]
            case Literal(number, Type.WORD) if number == int(number):
                return self._step(64, "Whole", int(number))
            case Operation(name, operands) if name in WORD_OPERATIONS:
                return self._step(*WORD_OPERATIONS[name], *map(self._number, operands))
        raise Uncovered

    def text(self, size: int) -> str:
        steps = (applied("Word", at, bits, applied(name, *xs)) for (bits, name, xs), at in self.steps.items())
        scaled = listed(
            (f"({operand(x)}, {k})" for x, k in zip(self.operands, self.degrees, strict=True)), "nat"
        )
        tier = f"{{| scaled := {scaled}; width := {self.tier.bits}; words := {listed(steps)} |}}"
        if self.limbs:
            return f"Integers {tier} {listed(self.limbs)}"
        return f"Round_integers {tier} {_coordinates(self.stored, size, in_limbs=True)}"


class Longs:
    """The steps that have been taken in one workspace, with the node that each computes."""

    def __init__(self, reserve: Reserve | None = None) -> None:
        self._work: Variable | None = reserve.variable if reserve else None
        self._cells = reserve.cells if reserve else 0
        self._steps: list[str] = []
        self._named: dict[Expression, tuple[int, Node]] = {}
        self._spare: Sequence[int] = ()

    def copy(self) -> "Longs":
        other = copy(self)
        other._steps, other._named = list(self._steps), dict(self._named)
        return other

    def add(self, let: Let, doubles: Mapping[Expression, Node]) -> None:
        """`doubles` has the operands that are doubles."""
        match let.value:
            case Operation(name, (Operation("cells.part", (work,), cells), *operands)) if (
                name in _LONG_OPERATIONS and work == self._work and not (let.mutable or self._spare)
            ):
                if name in _LOADS:
                    nodes = [doubles[each] for each in operands]
                    step = applied(_LOADS[name], *map(operand, nodes))
                else:
                    nodes = [self._read(each)[1] for each in operands]
                    step = applied(f"Long_{name[5:]}", *(self._read(each)[0] for each in operands))
                kind = _LONG_OPERATIONS[name]
                self._named[let.variable] = len(self._steps) + 1, make(kind, *nodes) if kind else nodes[0]
                self._steps.append(applied("Long", len(self._steps) + 1, *cells, step))
            case _:
                raise Uncovered

    def _read(self, value: Expression) -> tuple[int, Node]:
        if value not in self._named:
            raise Uncovered
        return self._named[value]

    def _nodes(self) -> tuple[Node, ...]:
        return tuple(node for _, node in self._named.values())

    def sign_of(self, value: Expression) -> tuple[str, Signing]:
        number, node = self._read(value)
        if self._spare:
            raise Uncovered
        return applied("Exactly", self._cells, listed(self._steps), number), Signing(node, self._nodes())

    def ratio(self, value: Expression) -> Ratio:
        """Every division uses the same spare cells, after the last step."""
        match value:
            case Operation("long.nearest", (Operation("cells.part", (self._work,), spare), x, y)) if (
                self._spare in ((), spare)
            ):
                self._spare = spare
                return Ratio((self._read(x)[0],), (self._read(y)[0],))
        raise Uncovered

    def rounding(self, stored: Stored, size: int) -> tuple[str, Rounding]:
        coordinates = _coordinates(stored, size, in_limbs=False)
        text = applied("Round_exactly", self._cells, listed(self._steps), *self._spare or (0, 0), coordinates)
        return text, Rounding(stored, self._nodes())


Source = Calling | Filtering | Words | Signing | Rounding | Comparing | Assuming
