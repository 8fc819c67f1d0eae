"""Moves the first filter's code between functions, for languages in which a call is not free."""

from collections.abc import Mapping
from dataclasses import replace

from certify.graph.nodes import Node
from certify.program.expressions import Call, Expression, Operation, Type, Variable
from certify.program.functions import Function
from certify.program.statements import Block, If, Let, Return, parts_read, variables_read, with_expressions
from certify.program.tidying import tidied

# In bytes of bytecode: V8's limit for one function, and about the most that fits its budget as two. A call
# that is not inlined has each coordinate boxed, which takes longer than the filter does. Sizes affect only
# speed.
_MOST_FOR_ONE, _MOST_FOR_TWO = 460, 700
_ARITHMETIC = ("double.add", "double.sub", "double.mul", "double.div", "double.neg")
_CALLS = ("double.abs", "double.max", "double.min", "double.sqrt")


def with_filter_inlined(body: Block, functions: Mapping[str, Function]) -> Block:
    """Puts the body of the function of one test in the place of a call of it that ends `body`."""
    match body[-1:]:
        case (Return(Call(name, operands)),) if functions[name].early and isinstance(
            functions[name].meaning, Node
        ):
            if not any(isinstance(each, Operation) for each in operands):
                given: dict[Expression, Expression] = dict(
                    zip(functions[name].parameters, operands, strict=True)
                )
                inner = with_expressions(
                    functions[name].body, lambda x: given.get(x, x) if isinstance(x, Variable) else x
                )
                return tidied((*body[:-1], *inner))
    return body


def _bytecode_size(body: Block) -> float:
    parts = [each for each in parts_read(body) if isinstance(each, Operation)]
    inputs = {each for each in parts if each.name == "point.at"}
    return (
        61
        + 3 * len(inputs)
        + sum(5.5 * (each.name in _ARITHMETIC) + 9 * (each.name in _CALLS) for each in parts)
    )


def _guards_first(value: Expression) -> Expression:
    """Where the value is apart, V8 makes quicker code from this order."""
    if isinstance(value, Operation) and value.name == "truth.all":
        return replace(value, operands=(*value.operands[1:], value.operands[0]))
    return value


def with_value_apart(body: Block, functions: dict[str, Function]) -> Block:
    """Moves what only the filter's value needs to its own function, if both halves are then inlined."""
    lets = [each for each in body if isinstance(each, Let)]
    values = [each for each in lets if isinstance(each.value, Operation) and each.value.name == "double.pin"]
    match body[len(lets) :]:
        case (If(), Return()) if len(values) == 1 and _MOST_FOR_ONE < _bytecode_size(body) < _MOST_FOR_TWO:
            needed = variables_read(body[len(lets) :]) - {values[0].variable}
        case _:
            return body
    for let in reversed(lets):
        if let.variable in needed:
            needed |= variables_read([let])
    *steps, last = [let for let in lets if let.variable not in needed] or lets
    if last != values[0] or last.variable in needed:
        return body
    outside: dict[Expression, Variable] = {}
    own = {let.variable for let in steps}
    for each in parts_read([*steps, last]):
        match each:
            case Operation("point.at", (Variable(parts=parts),), (axis,)):
                outside[each] = Variable(parts[axis], Type.DOUBLE)
            case Variable(type=Type.DOUBLE) if each not in own:
                outside[each] = each
    inner = with_expressions([*steps, Return(last.value)], lambda each: outside.get(each, each))
    about = "The first filter's value. With this apart, both functions are short enough to be inlined."
    function = Function("value", about, tuple(outside.values()), inner, Type.DOUBLE, early=True)
    while functions.setdefault(function.name, function) != function:
        function = replace(function, name=function.name + "_again")
    before = [let for let in lets if let.variable in needed]
    value = Let(last.variable, Call(function.name, tuple(outside), Type.DOUBLE))
    return (*before, value, *with_expressions(body[len(lets) :], _guards_first))
