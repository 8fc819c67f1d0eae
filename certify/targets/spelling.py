"""Names and expressions, as the Rust, JavaScript, Python and Standard ML printers all spell them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import ClassVar

from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.graph.infix import infix
from certify.graph.names import RESERVED, Namer
from certify.graph.nodes import Node
from certify.program.routines import ExpansionRoutine, Program
from certify.program.statements import (
    UNKNOWN,
    Apply,
    Call,
    Compare,
    Condition,
    NotFinite,
    Order,
    Positive,
    Product,
    SignValue,
    Sure,
)
from certify.targets.runtimes import read_runtime

__all__ = ["Spelling"]


class Spelling(ABC):
    """Every name in the emitted file comes from one `Namer`, so none can hide another."""

    language: ClassVar[str]
    title: ClassVar[str]
    # Names of the language's own that emitted code relies on. An argument so named is printed with a suffix.
    relied_on: ClassVar[frozenset[str]] = frozenset()
    # Goes before the names of routines and constants. No user's name starts with an underscore.
    private: ClassVar[str] = ""
    runtime_prefix: ClassVar[str]
    calls: ClassVar[Mapping[str, str]]
    conjunction: ClassVar[str] = " && "
    relations: ClassVar[Mapping[str, str]] = {}
    unknown: ClassVar[str]

    def __init__(self, program: Program) -> None:
        self.program = program
        self.runtime = read_runtime(self.language)
        self._check_names()
        if any(isinstance(each, ExpansionRoutine) for each in program.routines.values()):
            raise BadInput(f"{self.title} cannot run the stage adaptive; use integer in its place")
        arguments = program.definition.arguments
        public = [program.name + suffix for suffix in ("", "_filter", "_staged", "_apply")]
        private = self.runtime.names if self.private else ()
        self._namer = Namer([*public, *private, *(each.name for each in arguments), *self.relied_on])
        self._names: dict[tuple[str, str], str] = {}
        self.parameters = {
            each: self._namer.fresh(each.name) if each.name in self.relied_on else each.name
            for each in arguments
        }
        self.coordinates = {
            each: [self._namer.fresh(each.coordinate_name(axis)) for axis in range(each.size)]
            if each.dimension
            else [self.parameters[each]]
            for each in arguments
        }
        self.inputs = [
            self.coordinates[each.argument][each.axis]
            if each.part == "whole"
            else self._namer.fresh(each.name)
            for each in program.inputs
        ]
        self.constants_used: dict[str, Node] = {}
        self.routines_used: set[str] = set()
        # Integers that count steps, where 2 is a number like any other.
        self.counters: set[str] = set()

    def refusal(self, message: str) -> BadInput:
        place = self.program.definition.place
        return BadInput(f"{place}: {message}" if place else message)

    def _check_names(self) -> None:
        name, reserved = self.program.name, RESERVED[self.language]
        if name in reserved | self.relied_on:
            raise self.refusal(f"{name!r} is reserved in {self.title}, so it cannot name a predicate")
        for argument in self.program.definition.arguments:
            if argument.name in reserved:
                raise self.refusal(
                    f"{argument.name!r} is reserved in {self.title}, so it cannot name an argument of {name}"
                )

    def _named(self, kind: str, wanted: str) -> str:
        if (kind, wanted) not in self._names:
            self._names[kind, wanted] = self._namer.fresh(wanted)
        return self._names[kind, wanted]

    def local(self, name: str) -> str:
        return self._named("value", name)

    def own(self, name: str) -> str:
        """A name that the printer introduces."""
        return self._named("own", name)

    def numbered(self, stem: str) -> str:
        return self._namer.numbered(stem)

    def routine(self, name: str) -> str:
        self.routines_used.add(name)
        return self._named("routine", self.private + name)

    def halves(self, argument: Argument, axis: int) -> tuple[str, str]:
        """The names of the high and low parts of an int64 coordinate."""
        parts = {
            each.part: name
            for each, name in zip(self.program.inputs, self.inputs, strict=True)
            if (each.argument, each.axis) == (argument, axis)
        }
        return parts["high"], parts["low"]

    def number(self, node: Node) -> str:
        """A short literal that is exact as written, or else the name of a constant."""
        literal = repr(float(node.number))
        if not node.name and "e" not in literal and Fraction(literal) == node.number:
            return self.signed(literal)
        unnamed = [each for each in self.constants_used.values() if not each.name]
        symbol = node.name or f"constant_{[*unnamed, node].index(node) + 1}"
        name = self._named("constant", self.private + self.constant_case(symbol))
        self.constants_used[name] = node
        return name

    def constant_case(self, symbol: str) -> str:
        return symbol.upper()

    def signed(self, literal: object) -> str:
        return str(literal)

    def expression(self, root: Node) -> str:
        def leaf(node: Node) -> str | None:
            if node.op == "constant":
                return self.number(node)
            if node.op == "variable":
                return self.local(node.name)
            return self.inputs[node.index] if node.op == "input" else None

        return infix(root, leaf, {"pin": "({})", **self.calls})

    def condition(self, condition: Condition) -> str:
        match condition:
            case Sure(value, threshold, guards):
                tests = [f"{self.expression(each.node)} < {self.expression(each.bound)}" for each in guards]
                tests.append(f"{self.expression(abs(value))} > {self.expression(threshold)}")
                return self.conjunction.join(tests)
            case Positive(value):
                return f"{self.expression(value)} > 0.0"
            case Compare(name, relation, other):
                right = self.local(other) if isinstance(other, str) else self.integer(other, name)
                return f"{self.local(name)} {self.relations.get(relation, relation)} {right}"
            case NotFinite(inputs):
                return self.not_finite([self.expression(each) for each in inputs])

    def integer(self, value: int, holder: str = "") -> str:
        return self.unknown if value == UNKNOWN and holder not in self.counters else self.signed(value)

    def sign(self, value: SignValue, holder: str = "") -> str:
        match value:
            case Product(factor, names) if not names or not factor:
                return self.integer(factor, holder)
            case Product(factor, names):
                return self.signed("-" * (factor < 0)) + " * ".join(map(self.local, names))
            case Call(routine):
                return self.call_function(self.routine(routine), self.inputs)
            case Apply(routine, operands):
                return self.call_arithmetic(self.routine(routine), list(map(self.expression, operands)))
            case Order(left, right):
                return self.call_runtime("order", map(self.expression, (left, right)))

    def call_runtime(self, name: str, arguments: Iterable[str]) -> str:
        return f"{self.runtime_prefix}{name}({', '.join(arguments)})"

    def call_function(self, name: str, arguments: Sequence[str]) -> str:
        return f"{name}({', '.join(arguments)})"

    def call_arithmetic(self, name: str, arguments: Sequence[str]) -> str:
        return self.call_function(name, arguments)

    @abstractmethod
    def not_finite(self, values: Sequence[str]) -> str: ...
