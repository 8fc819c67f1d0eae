"""Reads the filters back out of a lowered program, so that what is proved is what is printed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from certify.errors import ProofFailed
from certify.graph.nodes import Node, constant, fold, input_node, make, rebuilt, variable, walk
from certify.program.expressions import Expression, Literal, Operation, Type, Variable, op, within
from certify.program.filters import IEEE_OPERATIONS, FloatFilter, Guard
from certify.program.functions import Function, Program
from certify.program.statements import Assign, Decided, If, Let, Return, Statement, expressions_of, flattened
from certify.program.theorems import FilterTheorem


@dataclass(frozen=True)
class Found:
    """A filter as the code has it, at `place`. Its pins are all there, but for that of its value."""

    place: str
    filter: FloatFilter
    theorem: FilterTheorem | None = None


class _Reader:
    """Inputs number the doubles of `parameters`.

    Any other double that no filter's operation gives is a variable.
    """

    def __init__(self, place: str, parameters: Sequence[Variable]) -> None:
        self.place = place
        doubles: list[Expression] = []
        for each in parameters:
            doubles += [
                op("point.at", each, numbers=(at,))
                for at in range(len(each.parts))
                if each.type is Type.POINT
            ]
            doubles += [each] if each.type is Type.DOUBLE else []
        self.known: dict[Expression, Node] = {each: input_node(at) for at, each in enumerate(doubles)}

    def node(self, value: Expression) -> Node:
        match value:
            case Literal(number, _, name):
                return constant(number, name)
            case Operation("lanes.all", (inner,)):
                return self.node(inner)
            case Operation("lanes.axis" | "lanes.difference", (), numbers):
                return input_node(numbers[0]) if len(numbers) == 1 else make("sub", *map(input_node, numbers))
            case Operation(name, operands) if (kind := name.partition(".")[2]) in IEEE_OPERATIONS:
                return make(kind, *map(self.node, operands))
        return self.known.setdefault(value, variable(f"leaf{len(self.known)}"))

    def refusal(self) -> ProofFailed:
        return ProofFailed(f"{self.place} takes the sign of a double, and not in the form of a filter")

    def filter(self, label: str, condition: Expression) -> FloatFilter:
        while isinstance(condition, Operation) and condition.name == "truth.likely":
            (condition,) = condition.operands
        is_several = isinstance(condition, Operation) and condition.name in ("truth.all", "lane_signs.and")
        pairs = []
        for test in condition.operands if isinstance(condition, Operation) and is_several else [condition]:
            if not isinstance(test, Operation) or test.name not in ("double.less", "lanes.less"):
                raise self.refusal()
            pairs.append([self.node(each) for each in test.operands])
        (threshold, magnitude), *guards = pairs
        if magnitude.op != "abs" or (pinned := magnitude.operands[0]).op != "pin":
            raise self.refusal()
        found = FloatFilter(label, pinned, threshold, tuple(Guard(*each) for each in guards))
        return found.with_nodes({pinned: pinned.operands[0]})

    def read(self, body: Iterable[Statement]) -> Iterator[Found]:
        accepted: list[Statement] = []
        for statement in flattened(body):
            match statement:
                case Let(Variable(type=Type.DOUBLE | Type.LANES) as name, value):
                    self.known[name] = self.node(value)
                case Let(_, Operation("lane_signs.and" | "lanes.less") as sure):
                    yield Found(self.place, self.filter("", sure))
                case If(
                    sure,
                    (
                        Decided(label, theorem),
                        Return(Operation("double.sign", (x,)))
                        | Assign(_, Operation("double.sign", (x,))) as last,
                    ),
                ):
                    found = self.filter(label, sure)
                    if self.node(x) is not make("pin", found.value):
                        raise self.refusal()
                    accepted.append(last)
                    yield Found(self.place, found, theorem)
                case _ if not any(statement is each for each in accepted):
                    parts = (part for whole in expressions_of(statement) for part in within(whole))
                    if any(isinstance(part, Operation) and part.name == "double.sign" for part in parts):
                        raise self.refusal()


def filters_of(function: Function) -> list[Found]:
    return list(_Reader(f"the function {function.name}", function.parameters).read(function.body))


def filters_in(program: Program) -> Iterator[Found]:
    """Those of every function, of the staged form and of the vector code."""
    for function in program.functions:
        yield from filters_of(function)
    for entry in program.entries:
        yield from _Reader(f"the {entry.role} function", ()).read(
            x for group in entry.groups for x in group.body
        )
    if program.lanes:
        yield from _Reader("the vector code", ()).read(program.lanes.body)


def theorems_of(program: Program) -> dict[str, list[FilterTheorem]]:
    """By the label of the filter: what its stage asserts, about the filter that the program really has."""
    theorems: dict[str, dict[str, FilterTheorem]] = {}
    for found in (each for function in program.functions for each in filters_of(function)):
        if planned := found.theorem:
            nodes = set(walk(found.filter.roots))
            stated = replace(
                planned, filter=found.filter, gauges=tuple(x for x in planned.gauges if x in nodes)
            )
            theorems.setdefault(found.filter.label, {})[planned.name] = stated
    return {label: list(each.values()) for label, each in theorems.items()}


def outline_of(filter: FloatFilter) -> tuple[tuple[Node, ...], frozenset[Node]]:
    """A filter without the names of its leaves: its nodes with no pins, and the pinned ones."""
    roots = [*filter.roots, *(guard.bound for guard in filter.guards)]
    leaves = [node for node in walk(roots) if node.op in ("input", "variable")]
    renamed = {node: input_node(at) for at, node in enumerate(leaves)}
    plain = fold(
        roots, lambda node, operands: operands[0] if node.op == "pin" else rebuilt(node, operands), renamed
    )
    return tuple(plain[root] for root in roots), frozenset(plain[node] for node in plain if node.op == "pin")
