"""The program for a language with given features: every `When` is settled, and what is left unused goes."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from certify.program.expressions import Call, Expression, Operation, Type, Variable, op, sign
from certify.program.features import Feature
from certify.program.functions import Entry, Function, Group, Program
from certify.program.inlining import with_filter_inlined, with_value_apart
from certify.program.statements import (
    NO_SIGN,
    UNKNOWN,
    Block,
    Let,
    Statement,
    When,
    functions_called,
    variables_read,
    with_blocks,
    with_expressions,
)
from certify.program.tidying import tidied

_CACHES = (Type.CELLS, Type.DOUBLE_CELLS)


def _settled(body: Iterable[Statement], features: Collection[Feature]) -> Block:
    statements: list[Statement] = []
    for each in body:
        if isinstance(each, When):
            statements += _settled(each.then if each.feature in features else each.otherwise, features)
        else:
            statements.append(with_blocks(each, lambda block: _settled(block, features)))
    return tuple(statements)


def _maximised(value: Expression) -> list[Expression]:
    if isinstance(value, Operation) and value.name == "double.max":
        return [each for operand in value.operands for each in _maximised(operand)]
    return [value]


def _without_maximum(value: Expression) -> Expression:
    """A maximum is below a bound when each operand is."""
    if not isinstance(value, Operation) or value.name != "truth.all":
        return value
    tests: list[Expression] = []
    for test in value.operands:
        match test:
            case Operation("double.less", (left, right)):
                tests += [op("double.less", each, right) for each in _maximised(left)]
            case _:
                tests.append(test)
    return op("truth.all", *tests)


class _Adapter:
    def __init__(self, features: Collection[Feature], hints: bool) -> None:
        self.features, self.hints = features, hints
        self.functions: dict[str, Function] = {}

    def _is_passed(self, value: Expression) -> bool:
        return Feature.KEEPS in self.features or value.type not in _CACHES

    def _is_idle(self, value: Expression) -> bool:
        callee = self.functions.get(value.function) if isinstance(value, Call) else None
        return callee is not None and callee.body == (NO_SIGN,)

    def body(self, body: Block, read_later: Collection[Variable] = ()) -> Block:
        body = _settled(body, self.features)
        # A stage that this language has no code for is not called.
        idle = {each.variable for each in body if isinstance(each, Let) and self._is_idle(each.value)}

        def rule(value: Expression) -> Expression:
            if isinstance(value, Call):
                return replace(value, operands=tuple(filter(self._is_passed, value.operands)))
            if isinstance(value, Variable) and value in idle:
                return sign(UNKNOWN)
            return _without_maximum(value) if Feature.SLOW_MAXIMUM in self.features else value

        return tidied(with_expressions(body, rule), read_later, self.hints)

    def function(self, function: Function) -> None:
        parameters = tuple(filter(self._is_passed, function.parameters))
        self.functions[function.name] = replace(
            function, parameters=parameters, body=self.body(function.body)
        )

    def entry(self, entry: Entry) -> Entry:
        if Feature.CONSTRUCTED_POINTS not in self.features:
            entry = replace(entry, recipe="")
        groups, read = list[Group](), set[Variable]()
        for group in reversed(entry.groups):
            body = self.body(group.body, read)
            if Feature.SLOW_CALLS in self.features:
                body = with_filter_inlined(body, self.functions)
            if Feature.SHORT_INLINING in self.features:
                body = with_value_apart(body, self.functions)
            groups.insert(0, replace(group, body=body))
            read |= variables_read(body)
        return replace(
            entry, groups=tuple(groups), caches=tuple(each for each in entry.caches if each.variable in read)
        )


def _reached(entries: Collection[Entry], functions: Mapping[str, Function]) -> tuple[Function, ...]:
    used = {name for entry in entries for group in entry.groups for name in functions_called(group.body)}
    used |= {entry.recipe for entry in entries}
    for name in reversed(list(functions)):
        if name in used:
            used.update(functions_called(functions[name].body))
    return tuple(each for name, each in functions.items() if name in used)


def adapted(program: Program, features: Collection[Feature], hints: bool = False) -> Program:
    """With `hints`, the marks that only provers read stay."""
    adapter = _Adapter(features, hints)
    for function in program.functions:
        adapter.function(function)
    entries = tuple(map(adapter.entry, program.entries))
    return replace(program, functions=_reached(entries, adapter.functions), entries=entries)
