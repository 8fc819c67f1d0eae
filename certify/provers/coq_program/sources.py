"""The straight-line parts of a program, in the terms of Machine.v. This is trusted, as a printer is."""

from collections.abc import Mapping
from dataclasses import dataclass

from certify.graph.nodes import Node, make
from certify.program.expressions import Expression, Literal, Operation, Type, Variable
from certify.program.filters import FloatFilter
from certify.program.functions import Function
from certify.program.statements import Decided, Let, Reserve, Return, Tier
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
    callee: Function
    operands: tuple[Node, ...]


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
    """Code that the theorem leaves out, and takes to give the answer that `function` stands for."""

    name: str
    about: str
    function: Function
    may_be_unsure: bool


@dataclass(frozen=True)
class Assuming:
    hypothesis: Hypothesis
    operands: tuple[Node, ...]


class Words:
    """One tier of the integer stage. Each operation gets a number, and one that is repeated keeps it."""

    def __init__(self, tier: Tier, operands: tuple[Node, ...], integers: tuple[Variable, ...]) -> None:
        self.tier, self.operands = tier, operands
        self.steps: dict[WordStep, int] = {}
        self._named = {each: self._step(64, "Scaled", at) for at, each in enumerate(integers)}
        *lets, last = (each for each in tier.body if not isinstance(each, Decided))
        for let in lets:
            if not isinstance(let, Let) or let.mutable:
                raise Uncovered
            self._named[let.variable] = self._number(let.value)
        match last:
            case Return(Operation("word.sign", limbs)) if tier.bits is not None and len(tier.roots) == 1:
                self.limbs = list(map(self._number, limbs))
            case _:
                raise Uncovered

    def _step(self, bits: int, name: str, *operands: int) -> int:
        return self.steps.setdefault((bits, name, operands), len(self.steps) + 1)

    def _number(self, value: Expression) -> int:
        match value:
            case Variable() if value in self._named:
                return self._named[value]
            case Literal(number, Type.WORD) if number == int(number):
                return self._step(64, "Whole", int(number))
            case Operation(name, operands) if name in WORD_OPERATIONS:
                return self._step(*WORD_OPERATIONS[name], *map(self._number, operands))
        raise Uncovered

    def text(self) -> str:
        steps = (applied("Word", at, bits, applied(name, *xs)) for (bits, name, xs), at in self.steps.items())
        scaled = listed((f"({operand(each)}, 1)" for each in self.operands), "nat")
        return (
            f"Integers {{| scaled := {scaled}; width := {self.tier.bits}; "
            f"words := {listed(steps)}; limbs := {listed(self.limbs)} |}}"
        )


class Longs:
    """The steps that have been taken in one workspace, with the node that each computes."""

    def __init__(self, reserve: Reserve) -> None:
        self._reserve = reserve
        self._steps: list[str] = []
        self._named: dict[Expression, tuple[int, Node]] = {}

    def copy(self) -> "Longs":
        other = Longs(self._reserve)
        other._steps, other._named = list(self._steps), dict(self._named)
        return other

    def add(self, let: Let, doubles: Mapping[Expression, Node]) -> None:
        """`doubles` has the operands that are doubles."""
        match let.value:
            case Operation(name, (Operation("cells.part", (work,), cells), *operands)) if (
                name in _LONG_OPERATIONS and work == self._reserve.variable and not let.mutable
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

    def sign_of(self, value: Expression) -> tuple[str, Signing]:
        number, node = self._read(value)
        return applied("Exactly", self._reserve.cells, listed(self._steps), number), Signing(
            node, tuple(each for _, each in self._named.values())
        )


Source = Calling | Filtering | Words | Signing | Comparing | Assuming
