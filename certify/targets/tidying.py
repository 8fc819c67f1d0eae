"""Rewrites that make statements read as a person would write them. None changes a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import prod
from operator import eq, ge, gt, le, lt, ne
from typing import Any

from certify.graph.nodes import Node, walk
from certify.program.statements import (
    UNKNOWN,
    Apply,
    Assign,
    Call,
    Compare,
    Declare,
    If,
    Let,
    Product,
    Return,
    SignValue,
    Statement,
    always_returns,
    floats_read,
    sign_values,
)

__all__ = ["calls_a_function", "leaves_read", "tidied"]

_HOLDS = {"<": lt, "<=": le, "==": eq, "!=": ne, ">=": ge, ">": gt}


def tidied(
    body: Sequence[Statement], aliases: Mapping[str, str], literals: Mapping[str, int] | None = None
) -> tuple[Statement, ...]:
    """`aliases` replaces arithmetic routines by others that give a sign wherever they do.

    A name for a literal sign is replaced by it, as linters object to a test that has only one outcome.
    """
    known = dict(literals or {})
    done: list[Statement] = []
    for statement in body:
        match statement:
            case Declare(name, Product(factor, ()), mutable=False) if factor != UNKNOWN:
                known[name] = factor
            case If(condition, then, otherwise):
                then, otherwise = (tidied(arm, aliases, known) for arm in (then, otherwise))
                test = _compared(condition, known) if isinstance(condition, Compare) else condition
                done += (
                    (then if test else otherwise) if isinstance(test, bool) else [If(test, then, otherwise)]
                )
            case Declare() | Assign() | Return():
                done.append(replace(statement, value=_simplified(statement.value, aliases, known)))
            case Let():
                done.append(statement)
        while _shorten_ending(done):
            pass
        if always_returns(done):
            break
    return tuple(done)


def _compared(test: Compare, known: Mapping[str, int]) -> Compare | bool:
    other = known.get(test.other, test.other) if isinstance(test.other, str) else test.other
    if test.name not in known:
        return replace(test, other=other)
    if isinstance(other, int):
        return bool(_HOLDS[test.relation](known[test.name], other))
    mirrored: Any = test.relation.translate(str.maketrans("<>", "><"))
    return Compare(other, mirrored, known[test.name])


def _simplified(value: SignValue, aliases: Mapping[str, str], known: Mapping[str, int]) -> SignValue:
    match value:
        case Apply(routine, operands):
            return Apply(aliases.get(routine, routine), operands)
        case Product(factor, names):
            factor *= prod(known[name] for name in names if name in known)
            return Product(factor, tuple(name for name in names if factor and name not in known))
    return value


def _shorten_ending(body: list[Statement]) -> bool:
    match body:
        case [*_, Declare(name, value), Return(last)] if last == Product(1, (name,)):
            body[-2:] = [Return(value)]
            return True
        case [*_, Declare(name, value), If() as test, Return(last)] if last in (value, Product(UNKNOWN)):
            if test == If(Compare(name, "!=", UNKNOWN), (Return(Product(1, (name,))),)):
                body[-3:] = [Return(value)]
                return True
    return False


def calls_a_function(body: Sequence[Statement]) -> bool:
    return any(isinstance(value, Call) for value in sign_values(body))


def leaves_read(body: Sequence[Statement]) -> set[Node]:
    return {node for node in walk(floats_read(body)) if node.op in ("input", "variable")}
