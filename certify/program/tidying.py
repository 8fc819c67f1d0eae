"""Rewrites that make statements read as a person would write them. None changes a result."""

import operator
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from certify.program.expressions import (
    FALSE,
    TRUE,
    Expression,
    Literal,
    Operation,
    Type,
    Variable,
    op,
    sign,
    within,
)
from certify.program.statements import (
    NO_SIGN,
    UNKNOWN,
    Assign,
    Block,
    If,
    Let,
    Reached,
    Return,
    Statement,
    always_returns,
    blocks_of,
    expressions_of,
    flattened,
    parts_read,
    with_blocks,
    with_expressions,
)

_OPPOSITES = {"lt": "ge", "le": "gt", "eq": "ne", "ne": "eq", "ge": "lt", "gt": "le"}
# Computing one of these writes to a workspace.
_STORED = (Type.LONG, Type.EXPANSION)


def negated(condition: Expression) -> Expression:
    match condition:
        case Literal():
            return FALSE if condition == TRUE else TRUE
        case Operation("truth.not", (inner,)):
            return inner
        case Operation(name, operands) if name.startswith("sign."):
            return op(f"sign.{_OPPOSITES[name[5:]]}", *operands)
    return op("truth.not", condition)


def _folded(expression: Expression) -> Expression:
    """Linters object to a test that has only one outcome."""
    match expression:
        case Operation("truth.not", (Literal() as known,)):
            return negated(known)
        case Operation(name, (Literal(x, Type.SIGN), Literal(y))) if name[5:] in _OPPOSITES:
            holds: Callable[[object, object], bool] = getattr(operator, name[5:])
            return TRUE if holds(x, y) else FALSE
    return expression


def _shorten_ending(body: list[Statement]) -> None:
    match body:
        case [*_, Let(variable, value, False), Return(last)] if last == variable:
            body[-2:] = [Return(value)]
        case [*_, Let(variable, value, False), If() as test, Return(last)]:
            is_known = op("sign.ne", variable, sign(UNKNOWN)) if variable.type is Type.SIGN else FALSE
            forms = (
                (If(is_known, (Return(variable),)), NO_SIGN),
                (If(negated(is_known), (NO_SIGN,)), Return(variable)),
            )
            if (test, Return(last)) in forms:
                body[-3:] = [Return(value)]


def _simplified(body: Iterable[Statement], is_wanted: Callable[[Statement], bool]) -> Block:
    done: list[Statement] = []
    for statement in filter(is_wanted, body):
        match with_blocks(statement, lambda block: _simplified(block, is_wanted)):
            case If(Literal() as known, then, otherwise):
                done += then if known == TRUE else otherwise
            case If(condition, (), otherwise):
                done += [If(negated(condition), otherwise)] if otherwise else []
            case other:
                done.append(other)
        _shorten_ending(done)
        if always_returns(done):
            break
    return tuple(done)


def _without_unread(body: Block, read: set[Variable]) -> Block:
    """Adds what the remaining statements read to `read`."""
    kept: list[Statement] = []
    for statement in reversed(body):
        match statement:
            case Let(variable, _, False) if variable not in read and variable.type not in _STORED:
                continue
        kept.append(
            with_blocks(statement, lambda block: _without_unread(block, read))
            if blocks_of(statement)
            else statement
        )
        read.update(
            x for whole in expressions_of(statement) for x in within(whole) if isinstance(x, Variable)
        )
    return tuple(reversed(kept))


def tidied(body: Iterable[Statement], read_later: Collection[Variable] = (), hints: bool = False) -> Block:
    """With `hints`, the marks that only provers read stay."""
    body = with_expressions(body, _folded)
    for _ in range(2):  # The first round can leave the variable of a branch that it removed.
        parts = list(parts_read(body))
        read = {each for each in parts if isinstance(each, Variable)}.union(read_later)
        awaited = {each.operands for each in parts if isinstance(each, Operation) and each.name == "count.eq"}

        def is_wanted(
            statement: Statement, read: set[Variable] = read, awaited: set[tuple[Expression, ...]] = awaited
        ) -> bool:
            match statement:
                case Assign(variable, value) if variable.type is Type.COUNT:
                    return (variable, value) in awaited
                case Let(variable, _, True) | Assign(variable, _):
                    return variable in read
            return hints or not isinstance(statement, Reached)

        body = _without_unread(_simplified(body, is_wanted), set(read_later))
    assigned = {each.variable for each in flattened(body) if isinstance(each, Assign)}
    return tuple(replace(x, mutable=x.variable in assigned) if isinstance(x, Let) else x for x in body)
