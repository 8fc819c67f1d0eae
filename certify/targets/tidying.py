"""Rewrites that make statements read as a person would write them. None changes a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from certify.graph.nodes import Node, walk
from certify.program.statements import (
    UNKNOWN,
    Apply,
    Assign,
    Call,
    Compare,
    Decided,
    Declare,
    If,
    Let,
    Product,
    Return,
    Statement,
    floats_read,
    sign_values,
)

__all__ = ["calls_a_function", "leaves_read", "tidied"]


def tidied(body: Sequence[Statement], aliases: Mapping[str, str]) -> tuple[Statement, ...]:
    """`aliases` replaces arithmetic routines by others that give a sign wherever they do."""
    done: list[Statement] = []
    for statement in body:
        match statement:
            case Decided():
                continue
            case If(condition, then, otherwise):
                statement = If(condition, tidied(then, aliases), tidied(otherwise, aliases))
            case Declare(value=Apply() as value) | Assign(value=Apply() as value) | Return(Apply() as value):
                routine = aliases.get(value.routine, value.routine)
                statement = replace(statement, value=Apply(routine, value.operands))
            case Let():
                pass
        done.append(statement)
        while _shorten_ending(done):
            pass
    return tuple(done)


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
