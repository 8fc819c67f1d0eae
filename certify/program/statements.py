"""Statements. Floats are nodes, in which `variable` names an earlier `Let`. Signs are small integers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from certify.graph.nodes import Node
from certify.program.filters import Guard

UNKNOWN = 2


@dataclass(frozen=True)
class Product:
    """`factor` times the named signs. With no names it is a literal, which may be `UNKNOWN`."""

    factor: int
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Call:
    """The result of a `Function` or a `Sorting`, given the predicate's own arguments."""

    routine: str


@dataclass(frozen=True)
class Apply:
    """The result of an arithmetic routine on these floats. A staged program may keep early work."""

    routine: str
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Order:
    """The sign of `left - right` for finite floats. Exact even where subnormals compare as zero."""

    left: Node
    right: Node


SignValue = Product | Call | Apply | Order


@dataclass(frozen=True)
class Sure:
    """Every guard holds and `abs(value) > threshold`. It is nearly always true."""

    value: Node
    threshold: Node
    guards: tuple[Guard, ...]


@dataclass(frozen=True)
class Positive:
    value: Node


@dataclass(frozen=True)
class Compare:
    """A named integer against a literal, or against another name."""

    name: str
    relation: Literal["<", "<=", "==", "!=", ">=", ">"]
    other: int | str


@dataclass(frozen=True)
class NotFinite:
    """One of these inputs is NaN or infinite."""

    inputs: tuple[Node, ...]


Condition = Sure | Positive | Compare | NotFinite


@dataclass(frozen=True)
class Let:
    """Names a float. A pinned one is rounded to a double here, and every use sees that double."""

    name: str
    value: Node
    pinned: bool = False


@dataclass(frozen=True)
class Declare:
    """Names an integer. Only a mutable one is assigned to later."""

    name: str
    value: SignValue
    mutable: bool = False


@dataclass(frozen=True)
class Assign:
    name: str
    value: SignValue


@dataclass(frozen=True)
class If:
    condition: Condition
    then: tuple[Statement, ...]
    otherwise: tuple[Statement, ...] = ()


@dataclass(frozen=True)
class Return:
    value: SignValue


@dataclass(frozen=True)
class Decided:
    """Marks that the stage with this label settles a test here. Only tracing builds act on it."""

    label: str


Statement = Let | Declare | Assign | If | Return | Decided


def always_returns(body: Sequence[Statement]) -> bool:
    last = body[-1] if body else None
    if isinstance(last, If):
        return always_returns(last.then) and always_returns(last.otherwise)
    return isinstance(last, Return)


def flattened(body: Sequence[Statement]) -> Iterator[Statement]:
    for statement in body:
        yield statement
        if isinstance(statement, If):
            yield from flattened(statement.then + statement.otherwise)


def sign_values(body: Sequence[Statement]) -> Iterator[SignValue]:
    return (each.value for each in flattened(body) if isinstance(each, Declare | Assign | Return))


def floats_read(body: Sequence[Statement]) -> Iterator[Node]:
    """Every float expression in `body`."""
    for statement in flattened(body):
        match statement.condition if isinstance(statement, If) else statement:
            case Let(value=value) | Positive(value):
                yield value
            case Sure(value, threshold, guards):
                yield from (value, threshold, *(node for each in guards for node in (each.node, each.bound)))
            case NotFinite(inputs):
                yield from inputs
    for sign in sign_values(body):
        match sign:
            case Apply(operands=operands):
                yield from operands
            case Order(left, right):
                yield from (left, right)
