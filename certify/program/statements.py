"""Statements.

A variable is seen by the statements after it in its own block, and by the blocks inside those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from certify.graph.nodes import Node
from certify.program.expressions import Call, Expression, Variable, rewritten, sign, within
from certify.program.features import Feature
from certify.program.theorems import FilterTheorem

UNKNOWN = 2


@dataclass(frozen=True)
class Let:
    """Only a mutable variable is assigned to later."""

    variable: Variable
    value: Expression
    mutable: bool = False

    def __post_init__(self) -> None:
        if self.variable.type is not self.value.type:
            raise TypeError(f"{self.variable.name} cannot hold a {self.value.type.value}")


@dataclass(frozen=True)
class Assign:
    variable: Variable
    value: Expression


@dataclass(frozen=True)
class If:
    condition: Expression
    then: Block
    otherwise: Block = ()


@dataclass(frozen=True)
class Return:
    value: Expression


@dataclass(frozen=True)
class Decided:
    """Marks that the stage with this label settles a test here. Only tracing builds act on it.

    A filter over its function's own parameters comes with what its stage asserts of it.
    """

    label: str
    theorem: FilterTheorem | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Reached:
    """Marks where the code of a step of the function's decision starts. It is a hint for the provers."""

    step: int


@dataclass(frozen=True)
class Reserve:
    """A workspace on the stack."""

    variable: Variable
    cells: int


@dataclass(frozen=True)
class Do:
    """An operation that is run for its effect."""

    value: Expression


@dataclass(frozen=True)
class Store:
    """Writes one coordinate of a construction's result."""

    result: Variable
    axis: int
    value: Expression


@dataclass(frozen=True)
class Tier:
    """Code for integers below 2^bits in magnitude. With no `bits` they have any length.

    `roots` are the polynomials that it evaluates, over the numbers of the integers: a hint for the provers.
    """

    bits: int | None
    body: Block
    roots: tuple[Node, ...] = ()


@dataclass(frozen=True)
class OnIntegers:
    """Runs the first tier in which the doubles `inputs` are `integers` times one positive unit, or else none.

    No tier takes inputs that are not finite. The unit of words is 2^`exponent`. A tier always returns.

    The last `weights` inputs are squared lengths. Each is its integer times the ratio times the squared unit,
    where the ratio is one more of `integers`, the last.
    """

    inputs: tuple[Expression, ...]
    integers: tuple[Variable, ...]
    tiers: tuple[Tier, ...]
    exponent: Variable | None = None
    weights: int = 0


@dataclass(frozen=True)
class When:
    """`then` for a language that has the feature, and `otherwise` for the rest. No printer meets one."""

    feature: Feature
    then: Block
    otherwise: Block = ()


Statement = Let | Assign | If | Return | Decided | Reached | Reserve | Do | Store | OnIntegers | When
Block = tuple[Statement, ...]
NO_SIGN = Return(sign(UNKNOWN))


def always_returns(body: Sequence[Statement]) -> bool:
    last = body[-1] if body else None
    if isinstance(last, If | When):
        return always_returns(last.then) and always_returns(last.otherwise)
    return isinstance(last, Return)


def blocks_of(statement: Statement) -> list[Block]:
    if isinstance(statement, If | When):
        return [statement.then, statement.otherwise]
    return [tier.body for tier in statement.tiers] if isinstance(statement, OnIntegers) else []


def with_blocks(statement: Statement, rule: Callable[[Block], Block]) -> Statement:
    if isinstance(statement, If | When):
        return replace(statement, then=rule(statement.then), otherwise=rule(statement.otherwise))
    if isinstance(statement, OnIntegers):
        return replace(
            statement, tiers=tuple(replace(each, body=rule(each.body)) for each in statement.tiers)
        )
    return statement


def repeats_an_arm(statement: Statement) -> bool:
    match statement:
        case If(_, then, (If(_, other),)) | If(_, then, other):
            return then == other
    return False


def flattened(body: Iterable[Statement]) -> Iterator[Statement]:
    pending = list(body)[::-1]
    while pending:
        yield (statement := pending.pop())
        for block in reversed(blocks_of(statement)):
            pending += reversed(block)


def expressions_of(statement: Statement) -> tuple[Expression, ...]:
    """Those of the statement itself, and not of its blocks."""
    match statement:
        case Let(value=value) | Assign(value=value) | Return(value) | Do(value) | If(value):
            return (value,)
        case Store(result, _, value):
            return (result, value)
    return statement.inputs if isinstance(statement, OnIntegers) else ()


def parts_read(body: Iterable[Statement]) -> Iterator[Expression]:
    return (part for each in flattened(body) for whole in expressions_of(each) for part in within(whole))


def variables_read(body: Iterable[Statement]) -> set[Variable]:
    return {each for each in parts_read(body) if isinstance(each, Variable)}


def functions_called(body: Iterable[Statement]) -> list[str]:
    return [each.function for each in parts_read(body) if isinstance(each, Call)]


def with_expressions(body: Iterable[Statement], rule: Callable[[Expression], Expression]) -> Block:
    """Applies `rule` to every part of every expression, operands first."""

    def changed(statement: Statement) -> Statement:
        match statement:
            case Let() | Assign() | Return() | Do() | Store():
                return replace(statement, value=rewritten(statement.value, rule))
            case If():
                statement = replace(statement, condition=rewritten(statement.condition, rule))
            case OnIntegers():
                statement = replace(statement, inputs=tuple(rewritten(x, rule) for x in statement.inputs))
        return with_blocks(statement, lambda block: with_expressions(block, rule))

    return tuple(map(changed, body))
