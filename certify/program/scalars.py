"""The program with nothing but numbers in its variables, for languages that keep arrays on the heap."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from certify.program.expressions import Call, Expression, Operation, Type, Variable, joined, op, sign
from certify.program.functions import Entry, Function, Group, Program
from certify.program.statements import (
    NO_SIGN,
    UNKNOWN,
    Block,
    Let,
    Return,
    Statement,
    Store,
    variables_read,
    with_blocks,
    with_expressions,
)
from certify.program.tidying import tidied

_ELEMENTS = {Type.POINT: Type.DOUBLE, Type.GIVEN_POINT: Type.GIVEN}


def with_bodies(
    program: Program,
    rule: Callable[[Block], Block],
    parameters: Callable[[tuple[Variable, ...]], tuple[Variable, ...]] = lambda same: same,
) -> Program:
    """Applies `rule` to the body of each function and group, and drops what that leaves unread."""

    def function(old: Function) -> Function:
        body = rule(old.body)
        return (
            old
            if body is old.body
            else replace(old, parameters=parameters(old.parameters), body=tidied(body))
        )

    def entry(old: Entry) -> Entry:
        groups, read = list[Group](), set[Variable]()
        for group in reversed(old.groups):
            body = tidied(rule(group.body), read)
            groups.insert(0, replace(group, parameters=parameters(group.parameters), body=body))
            read |= variables_read(body)
        return replace(old, groups=tuple(groups))

    return replace(
        program, functions=tuple(map(function, program.functions)), entries=tuple(map(entry, program.entries))
    )


def _parts(variables: Iterable[Variable]) -> tuple[Variable, ...]:
    return tuple(
        part
        for each in variables
        for part in ([Variable(name, _ELEMENTS[each.type]) for name in each.parts] or [each])
    )


def _coordinates(value: Expression) -> tuple[Expression, ...]:
    if isinstance(value, Variable):
        return _parts([value])
    return value.operands if isinstance(value, Operation) and value.name == "point.of" else (value,)


def _on_coordinates(value: Expression) -> Expression:
    match value:
        case Call(_, operands):
            return replace(value, operands=tuple(x for each in operands for x in _coordinates(each)))
        case Operation("point.at" | "given.at", (point,), (axis,)):
            return _coordinates(point)[axis]
        case Operation("point.not_finite", (point,)):
            return joined("truth.any", [op("double.not_finite", each) for each in _coordinates(point)])
        case Operation("point.same", points):
            pairs = zip(*map(_coordinates, points), strict=True)
            return joined("truth.all", [op("double.same", *pair) for pair in pairs])
        case Operation("truth.any", tests):
            nested = [x.operands if isinstance(x, Operation) and x.name == value.name else [x] for x in tests]
            return op(value.name, *(each for group in nested for each in group))
    return value


def _spread(body: Block) -> Iterator[Statement]:
    for each in body:
        if isinstance(each, Let) and each.variable.parts:
            yield from map(Let, _parts([each.variable]), _coordinates(each.value))
        else:
            yield with_blocks(each, lambda block: tuple(_spread(block)))


def without_points(program: Program) -> Program:
    return with_bodies(program, lambda body: tuple(_spread(with_expressions(body, _on_coordinates))), _parts)


def _returning(body: Block) -> Block:
    """`body` stores one double and returns 0, or returns UNKNOWN."""
    statuses: set[Variable] = set()

    def rule(value: Expression) -> Expression:
        match value:
            case Call(name, operands) if any(each.type is Type.RESULT for each in operands):
                return Call(name, tuple(x for x in operands if x.type is not Type.RESULT), Type.DOUBLE)
        return value

    def renamed(value: Expression) -> Expression:
        match value:
            case Operation("sign.ne" | "sign.eq", (Variable(name) as x, y)) if x in statuses:
                assert y == sign(UNKNOWN)
                lacks = op("double.is_nan", Variable(name, Type.DOUBLE))
                return lacks if value.name == "sign.eq" else op("truth.not", lacks)
        return value

    def block(statements: Block) -> Block:
        done: list[Statement] = []
        for each in statements:
            match each:
                case Let(variable, Call() as call) if (value := rule(call)) != call:
                    statuses.add(variable)
                    done.append(Let(Variable(variable.name, Type.DOUBLE), value))
                case Return(Variable(name) as status) if status in statuses:
                    done.append(Return(Variable(name, Type.DOUBLE)))
                case Return(Call() as call):
                    done.append(Return(rule(call)))
                case Return() if each == NO_SIGN:
                    done.append(Return(op("double.nan")))
                case Return():
                    store = done.pop()
                    assert isinstance(store, Store)
                    done.append(Return(store.value))
                case _:
                    done.append(with_blocks(each, block))
        return tuple(done)

    return with_expressions(block(body), renamed)


def returning_its_number(program: Program) -> Program:
    """A construction of one number returns it, or NaN, and so needs no array."""
    if not (result := program.definition.result) or result.dimension:
        return program

    def function(old: Function) -> Function:
        others = tuple(each for each in old.parameters if each.type is not Type.RESULT)
        if others == old.parameters:
            return old
        return replace(old, parameters=others, body=_returning(old.body), result=Type.DOUBLE)

    entries = tuple(
        replace(each, groups=tuple(replace(x, body=_returning(x.body)) for x in each.groups), result=None)
        for each in program.entries
    )
    return replace(program, functions=tuple(map(function, program.functions)), entries=entries)
