"""A function that is being written: its variables, and graph nodes as typed expressions over them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from certify.graph.names import Namer
from certify.graph.nodes import Node, inputs_of
from certify.program.expressions import Call, Expression, Literal, Type, Variable, joined, op
from certify.program.functions import Cache, Function, Input
from certify.program.naming import Lets
from certify.program.statements import NO_SIGN, If, Let, Statement

_WORD_OPERATIONS = {
    "wide_add": "wide.add",
    "wide_sub": "wide.sub",
    **{name: f"wide.{name}" for name in ("carry", "low", "narrow")},
}


_KINDS = {"rounded": Type.CONSTRUCTED, "number": Type.NUMBER}


def _doubles(point: Variable) -> Expression:
    return op("constructed.rounded", point) if point.type is Type.CONSTRUCTED else point


def double(number: Any, name: str = "") -> Literal:
    return Literal(number, Type.DOUBLE, name)


def family(kind: Type) -> str:
    """What the names of a type's operations start with."""
    return kind.name.lower()


class Library:
    """The functions so far, each with the caches that it takes after its other parameters."""

    def __init__(self) -> None:
        self.functions: dict[str, Function] = {}
        self.caches: dict[str, tuple[Cache, ...]] = {}
        self.namer = Namer(["filter", "batch", "apply", "lanes"])


class Frame:
    """`parameters` has one variable for each argument, and `places` reads each input from them.

    A frame that `keeps` hands shares of its own caches to the functions that it calls. Those caches
    may be absent, unless it `owns` them.
    """

    def __init__(
        self, library: Library, inputs: Sequence[Input], keeps: bool = False, owns: bool = False
    ) -> None:
        self.library, self.inputs, self.keeps, self.owns = library, inputs, keeps, owns
        self.namer = Namer([*(each.name for each in inputs), *(each.argument.name for each in inputs)])
        self.parameters: list[Variable] = []
        self.places: list[Expression] = []
        # Inputs whose sign needs no test.
        self.positive: set[Node] = set()
        self.caches: dict[Type, Cache] = {}
        self._named: dict[str, Variable] = {}
        for argument, group in groupby(inputs, lambda each: each.argument):
            own = list(group)
            parts, kind = tuple(each.name for each in own), _KINDS.get(own[0].part)
            if argument.dimension is None and len(parts) == 1:
                self.parameters.append(Variable(argument.name, kind or Type.DOUBLE))
                self.places.append(self.parameters[-1])
            else:
                self.parameters.append(Variable(argument.name, kind or Type.POINT, parts))
                self.places += [
                    op("point.at", _doubles(self.parameters[-1]), numbers=(at,)) for at in range(len(parts))
                ]

    def variable(self, stem: str, kind: Type) -> Variable:
        return Variable(self.namer.fresh(stem), kind)

    def let(self, stem: str, value: Expression, mutable: bool = False) -> Let:
        """A stem that ends in `#` is numbered."""
        name = self.namer.numbered(stem[:-1]) if stem.endswith("#") else self.namer.fresh(stem)
        self._named[name] = Variable(name, value.type)
        return Let(self._named[name], value, mutable)

    def expression(
        self, node: Node, kind: Type = Type.DOUBLE, inputs: Sequence[Expression] | None = None
    ) -> Expression:
        """`node` is short, as `Lets` leaves it. Its inputs are the frame's own, unless others are given."""
        if node.op == "input":
            return (self.places if inputs is None else inputs)[node.index]
        if node.op == "variable":
            return self._named[node.name]
        if node.op == "constant":
            return (
                op("lanes.all", double(node.number, node.name))
                if kind is Type.LANES
                else Literal(node.number, kind, node.name)
            )
        name = _WORD_OPERATIONS.get(node.op, f"{family(kind)}.{node.op}")
        return op(name, *(self.expression(each, kind, inputs) for each in node.operands))

    def lets(
        self, lets: Lets, kind: Type = Type.DOUBLE, inputs: Sequence[Expression] | None = None
    ) -> list[Let]:
        statements = []
        for name, node, pinned in lets.lets.values():
            value = self.expression(node, kind, inputs)
            self._named[name] = Variable(name, value.type)
            statements.append(Let(self._named[name], op(f"{family(kind)}.pin", value) if pinned else value))
        return statements

    def computed(
        self,
        roots: Sequence[Node],
        kind: Type = Type.DOUBLE,
        inputs: Sequence[Expression] | None = None,
        labels: Mapping[Node, str] | None = None,
    ) -> tuple[list[Let], list[Expression]]:
        """Straight-line code, and the value of each root after it."""
        lets = Lets(roots, labels or {}, self.namer)
        return self.lets(lets, kind, inputs), [self.expression(lets[root], kind, inputs) for root in roots]

    def refusal_unless_finite(self, inputs: Iterable[Node]) -> list[Statement]:
        """Gives no sign if an argument that holds one of these inputs is NaN or infinite."""
        names = {self.inputs[each.index].argument.name for each in inputs_of(*inputs)}
        tests: list[Expression] = [
            op(f"{family(each.type)}.not_finite", each)
            for each in self.parameters
            if each.name in names and each.type is not Type.NUMBER
        ]
        return [If(joined("truth.any", tests), (NO_SIGN,))] if tests else []

    def reserve_cache(self, kind: Type, cells: int, marks: Iterable[int]) -> tuple[Variable, int]:
        """Grows the frame's own cache. Gives it, and where the new cells start."""
        cache = self.caches.get(kind) or Cache(self.variable("kept", kind), 0, ())
        start = cache.cells
        self.caches[kind] = Cache(
            cache.variable, start + cells, (*cache.marks, *(start + at for at in marks))
        )
        return cache.variable, start

    def call(self, name: str, sources: Sequence[int | None] | None = None, *more: Expression) -> Call:
        """Passes the inputs that `sources` numbers, or all the frame's own, and then `more`."""
        function, operands = self.library.functions[name], list[Expression]()
        remaining = list(range(len(self.inputs)) if sources is None else sources)
        for parameter in function.parameters:
            if count := len(remaining) and (len(parameter.parts) or 1):
                operands.append(self._operand(parameter, remaining[:count]))
                del remaining[:count]
        return Call(name, (*operands, *more, *map(self._share, self.library.caches[name])), function.result)

    def _operand(self, parameter: Variable, sources: Sequence[int | None]) -> Expression:
        values = [double(0) if each is None else self.places[each] for each in sources]
        if not parameter.parts:
            return values[0]
        # Of points that fit, one that is not read at all is best given the argument of its own name.
        for own in sorted(self.parameters, key=lambda each: each != parameter):
            if len(own.parts) == len(sources) and all(
                source is None or value == op("point.at", _doubles(own), numbers=(at,))
                for at, (source, value) in enumerate(zip(sources, values, strict=True))
            ):
                return own if parameter.type is own.type else _doubles(own)
        return op("point.of", *values)

    def _share(self, wanted: Cache) -> Expression:
        kind = wanted.variable.type
        if not self.keeps:
            return op(f"{family(kind)}.absent")
        variable, start = self.reserve_cache(kind, wanted.cells, wanted.marks)
        if self.owns:
            return op(f"{family(kind)}.part", variable, numbers=(start, wanted.cells))
        return op(f"{family(kind)}.share", variable, numbers=(start,)) if start else variable

    def define(
        self, stem: str, about: str, body: Iterable[Statement], *more: Variable, name: str = "", **traits: Any
    ) -> str:
        """Adds the function to the library. One that calls itself has taken its `name` already."""
        caches = tuple(self.caches.values())
        parameters = (*self.parameters, *more, *(each.variable for each in caches))
        name = name or self.library.namer.fresh(stem)
        self.library.functions[name] = replace(Function(name, about, parameters, tuple(body)), **traits)
        self.library.caches[name] = caches
        return name
