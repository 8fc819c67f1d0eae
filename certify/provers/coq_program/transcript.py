"""The lowered program, statement by statement, in the terms of Machine.v. This is trusted, as a printer is.

Doubles are gathered into the filter that reads them, and a call or a stage inside an expression gets a
variable of its own. Code to which Machine.v gives no meaning is left out, and becomes a hypothesis.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce

from certify.graph.nodes import Node, constant, input_node, make
from certify.program.adapting import adapted
from certify.program.expressions import Call, Expression, Literal, Operation, Type, Variable, op, within
from certify.program.features import STANDARD
from certify.program.filters import FloatFilter, Guard
from certify.program.functions import Function, Program
from certify.program.statements import (
    NO_SIGN,
    Assign,
    Block,
    Decided,
    If,
    Let,
    OnIntegers,
    Reached,
    Reserve,
    Return,
    Statement,
    expressions_of,
    flattened,
)
from certify.provers.coq_layout import applied, listed, tall_list, wrapped
from certify.provers.coq_program import sources
from certify.provers.coq_program.sources import Hypothesis, Source, Uncovered, operand
from certify.provers.coq_source import COVERED_METHODS, Listing

_SMALL = (Type.SIGN, Type.TRUTH, Type.COUNT)
_FILTER_OPERATIONS = {
    f"double.{each}" for each in ("add", "sub", "mul", "div", "neg", "abs", "sqrt", "max", "pin")
}
_OPERATORS = {
    "sign.mul": "Multiplied",
    "sign.lt": "Less",
    "sign.le": "At_most",
    "sign.eq": "Equal",
    "sign.ne": "Unequal",
    "count.eq": "Equal",
    "truth.all": "Both",
    "truth.any": "Either",
}
_MIRRORED = {"sign.gt": "sign.lt", "sign.ge": "sign.le"}
_CONVERSIONS = {"given.float32": "whole", "given.int32": "whole", "given.high": "high", "given.low": "low"}


@dataclass
class Code:
    """One function. `sources` has what gives each variable its value, unless that is an expression."""

    function: Function
    number: int
    arity: int = 0
    text: str = ""
    is_left_out: bool = False
    sources: dict[int, Source] = field(default_factory=dict)


@dataclass
class _Scope:
    """`signs` has the pinned value of a filter that is sure here, and the variable that holds its sign."""

    doubles: dict[Expression, tuple[Node, ...]]
    numbers: dict[Variable, int]
    signs: dict[Expression, int] = field(default_factory=dict)
    longs: sources.Longs | None = None

    def inner(self) -> "_Scope":
        return _Scope(
            dict(self.doubles), dict(self.numbers), dict(self.signs), self.longs and self.longs.copy()
        )


class Transcript:
    """`codes` has the functions as they are met, from the main one. `order` has callers first."""

    def __init__(self, program: Program) -> None:
        self.program = program = adapted(program, STANDARD, hints=True)
        self.functions = {each.name: each for each in program.functions}
        self.hypotheses: list[Hypothesis] = []
        (group,) = program.entries[0].groups
        main = Function(program.name, "", group.parameters, group.body, meaning=program.definition)
        self.codes = [Code(main, 1)]
        self._numbers: dict[str, int] = {}
        for code in self.codes:
            _Writer(self, code).write()
        places = {name: at for at, name in enumerate(self.functions)}
        self.order = [self.codes[0], *sorted(self.codes[1:], key=lambda each: -places[each.function.name])]

    def filters(self) -> list[sources.Filtering]:
        return [x for each in self.codes for x in each.sources.values() if isinstance(x, sources.Filtering)]

    def number_of(self, name: str) -> int:
        if name not in self._numbers:
            self._numbers[name] = len(self.codes) + 1
            self.codes.append(Code(self.functions[name], self._numbers[name]))
        return self._numbers[name]


class _Writer:
    def __init__(self, transcript: Transcript, code: Code) -> None:
        self.transcript, self.code, self.count = transcript, code, 0
        self.scope = _Scope({}, {})
        inputs = transcript.program.inputs
        for each in code.function.parameters:
            if each.type in _SMALL:
                self.scope.numbers[each] = self._fresh()
            elif each.type in (Type.DOUBLE, Type.POINT):
                size = len(each.parts) or 1
                self.scope.doubles[each] = tuple(map(input_node, range(code.arity, code.arity + size)))
                code.arity += size
            elif each.type in (Type.GIVEN, Type.GIVEN_POINT):
                for own in (x for x in inputs if x.argument.name == each.name):
                    given = op("given.at", each, numbers=(own.axis,)) if each.parts else each
                    for name in (name for name, part in _CONVERSIONS.items() if part == own.part):
                        self.scope.doubles[op(name, given)] = (input_node(code.arity),)
                    code.arity += 1

    def _fresh(self) -> int:
        self.count += 1
        return self.count

    def write(self) -> None:
        function, hypotheses = self.code.function, self.transcript.hypotheses
        earlier = len(hypotheses)
        try:
            items = [item for each in function.body for item in self._or_left_out(each)]
        except Uncovered:
            del hypotheses[earlier:]
            self.code.sources, self.code.is_left_out = {}, True
            items = []
            variable = self._assume(function, _may_be_unsure(function), _about(function.body), items, 2)
            items.append(f"  Return (Var {variable})")
        self.code.text = "Block " + tall_list(items, 0)

    def _or_left_out(self, statement: Statement) -> list[str]:
        """A shortcut that only returns a sign, or else does nothing, can be left out by itself."""
        known = dict(self.code.sources)
        try:
            return self._statement(statement, self.scope, 2)
        except Uncovered:
            inner = list(flattened([statement]))
            if not isinstance(self.code.function.meaning, Node) or not isinstance(statement, If | OnIntegers):
                raise
            if any(each == NO_SIGN or isinstance(each, Assign) or _calls(each) for each in inner):
                raise
        self.code.sources = known
        items: list[str] = []
        return self._if_sure(self._assume(self.code.function, True, _about([statement]), items, 2), items, 2)

    def _if_sure(self, variable: int, before: list[str], indent: int) -> list[str]:
        return [
            *before,
            " " * indent
            + f"If (Apply Unequal (Var {variable}) (Int unknown)) (Return (Var {variable})) Skip",
        ]

    def _assume(
        self,
        function: Function,
        may_be_unsure: bool,
        labels: Sequence[str],
        before: list[str],
        indent: int,
        operands: tuple[Node, ...] | None = None,
    ) -> int:
        hypotheses = self.transcript.hypotheses
        stem = (
            "tie_break"
            if function.meaning is None
            else "_".join((labels or [function.name])[0].split()[0].split("-"))
        )
        about = "the tie-break" if function.meaning is None else f"the code of {function.name}"
        about = f"the stage {' and '.join(labels)}" if labels else about
        taken = sum(each.name.startswith(stem) for each in hypotheses)
        name = f"{stem}{f'_{taken + 1}' * bool(taken)}_is_right"
        known = (each for each in hypotheses if each.function is function and operands is not None)
        hypothesis = next(known, None) or Hypothesis(name, about, function, may_be_unsure)
        if not any(each is hypothesis for each in hypotheses):
            hypotheses.append(hypothesis)
        number = [each.name for each in hypotheses].index(hypothesis.name)
        operands = tuple(map(input_node, range(self.code.arity))) if operands is None else operands
        text = applied("Unproved", number, listed(map(operand, operands)))
        return self._assign(text, sources.Assuming(hypothesis, operands), before, indent)

    def _assign(self, text: str, source: Source | None, before: list[str], indent: int) -> int:
        variable = self._fresh()
        before.append(wrapped(applied("Assign", variable, text), indent))
        if source:
            self.code.sources[variable] = source
        return variable

    def _doubles(self, value: Expression, scope: _Scope) -> tuple[Node, ...]:
        match value:
            case Literal(number, Type.DOUBLE, name):
                return (constant(number, name),)
            case Operation("point.at", (point,), (axis,)):
                return (self._doubles(point, scope)[axis],)
            case Operation("point.of", operands):
                return self._all_doubles(operands, scope)
            case Operation(name, operands) if name in _FILTER_OPERATIONS:
                return (make(name.partition(".")[2], *self._all_doubles(operands, scope)),)
        if value not in scope.doubles:
            raise Uncovered
        return scope.doubles[value]

    def _all_doubles(self, values: Iterable[Expression], scope: _Scope) -> tuple[Node, ...]:
        return tuple(node for each in values for node in self._doubles(each, scope))

    def _positions(self, points: Sequence[Expression], scope: _Scope) -> tuple[tuple[int, int], ...]:
        first, second = (self._doubles(each, scope) for each in points)
        if any(each.op != "input" for each in first + second):
            raise Uncovered
        return tuple((x.index, y.index) for x, y in zip(first, second, strict=True))

    def _source(self, value: Expression, scope: _Scope, before: list[str], indent: int) -> int | None:
        """The variable that gets a value which is not computed from other small integers."""
        tests = value.operands if isinstance(value, Operation) and value.name == "truth.any" else (value,)
        operations = [each for each in tests if isinstance(each, Operation)]
        names = {each.name if isinstance(each, Operation) else "" for each in tests}
        source: Source | None = None
        match value:
            case Call(name, operands, Type.SIGN):
                callee = self.transcript.functions[name]
                flags = [self._small(x, scope, before, indent) for x in operands if x.type in _SMALL]
                doubles = self._all_doubles((x for x in operands if x.type not in _SMALL), scope)
                if callee.meaning is None:
                    return self._assume(callee, False, [], before, indent, doubles)
                number, source = self.transcript.number_of(name), sources.Calling(callee, doubles)
                text = applied("Call", number, listed(map(operand, doubles)), listed(flags))
            case Operation("double.order", operands):
                doubles = self._all_doubles(operands, scope)
                text, source = (
                    applied("Order", *map(operand, doubles)),
                    sources.Signing(make("sub", *doubles)),
                )
            case Operation("long.sign", (number_read,)) if scope.longs:
                text, source = scope.longs.sign_of(number_read)
            case Operation("double.sign", (pinned,)) if pinned in scope.signs:
                return scope.signs[pinned]
            case _ if names <= {"point.not_finite", "double.not_finite"}:
                doubles = self._all_doubles((each.operands[0] for each in operations), scope)
                text = applied("Not_finite", listed(map(operand, doubles)))
            case _ if names == {"point.same"}:
                source = sources.Comparing(
                    tuple(self._positions(each.operands, scope) for each in operations)
                )
                text = applied("Any_same", listed(map(listed, source.points), "nat"))
            case _:
                return None
        return self._assign(text, source, before, indent)

    def _small(self, value: Expression, scope: _Scope, before: list[str], indent: int) -> str:
        """An expression, which may need statements `before` it."""
        if (variable := self._source(value, scope, before, indent)) is not None:
            return f"Var {variable}"
        match value:
            case Literal(number):
                return applied("Int", int(number))
            case Variable() if value in scope.numbers:
                return f"Var {scope.numbers[value]}"
            case Operation(name, operands) if name in _MIRRORED:
                return self._small(op(_MIRRORED[name], *operands[::-1]), scope, before, indent)
            case Operation(name, operands) if name in ("truth.likely", "truth.not", "sign.neg", *_OPERATORS):
                texts = [self._small(each, scope, before, indent) for each in operands]
                if name in ("truth.not", "sign.neg"):
                    head = "Apply Equal (Int 0)" if name == "truth.not" else "Apply Multiplied (Int (-1))"
                    return applied(head, *texts)
                return reduce(lambda x, y: applied("Apply", _OPERATORS[name], x, y), texts)
        raise Uncovered

    def _filter(self, statement: If, scope: _Scope) -> tuple[Expression, sources.Filtering] | None:
        """Its value must be one pinned variable, so that the comparison and the sign see the same double."""
        condition = statement.condition
        while isinstance(condition, Operation) and condition.name == "truth.likely":
            (condition,) = condition.operands
        tests = (
            condition.operands
            if isinstance(condition, Operation) and condition.name == "truth.all"
            else [condition]
        )
        pairs = [
            each.operands for each in tests if isinstance(each, Operation) and each.name == "double.less"
        ]
        match pairs, statement.then:
            case [(threshold, Operation("double.abs", (Variable() as pinned,))), *guards], (
                Decided(label, theorem),
                *_,
            ):
                value, limit = self._all_doubles([pinned, threshold], scope)
                if (
                    len(pairs) == len(tests)
                    and value.op == "pin"
                    and theorem
                    and theorem.method in COVERED_METHODS
                ):
                    checks = tuple(Guard(*self._all_doubles(each, scope)) for each in guards)
                    return pinned, sources.Filtering(FloatFilter(label, value, limit, checks), theorem)
        return None

    def _block(self, body: Block, scope: _Scope, indent: int) -> str:
        items = [item for each in body for item in self._statement(each, scope, indent + 2)]
        if len(items) == 1 and len(items[0].strip()) < 50 and "\n" not in items[0]:
            return f"({items[0].strip()})"
        return f"(Block {tall_list(items, indent)})" if items else "Skip"

    def _statement(self, statement: Statement, scope: _Scope, indent: int) -> list[str]:
        items, margin = list[str](), " " * indent
        match statement:
            case Decided():
                pass
            case Reached(step):
                items.append(f"{margin}Reached {step + 1}")
            case Reserve(Variable(type=Type.CELLS)) if scope.longs is None:
                scope.longs = sources.Longs(statement)
            case Let(Variable(type=Type.LONG), Operation(_, operands)) if scope.longs:
                doubles = {x: self._doubles(x, scope)[0] for x in operands if x.type is Type.DOUBLE}
                scope.longs.add(statement, doubles)
            case Let(Variable(type=Type.DOUBLE | Type.POINT) as variable, value, False) if not _calls(
                statement
            ):
                scope.doubles.pop(variable, None)
                scope.signs.pop(variable, None)
                # Only code that reads it is then uncovered.
                with suppress(Uncovered):
                    scope.doubles[variable] = self._doubles(value, scope)
            case Let(variable, value) if variable.type in _SMALL:
                number = self._source(value, scope, items, indent) if not statement.mutable else None
                if number is None:
                    number = self._assign(
                        applied("Just", self._small(value, scope, items, indent)), None, items, indent
                    )
                scope.numbers[variable] = number
            case Assign(variable, value) if variable in scope.numbers:
                text = applied("Just", self._small(value, scope, items, indent))
                items.append(wrapped(applied("Assign", scope.numbers[variable], text), indent))
            case Return(value) if value.type is Type.SIGN:
                items.append(wrapped(applied("Return", self._small(value, scope, items, indent)), indent))
            case If(condition, then, otherwise):
                inside = scope.inner()
                if found := self._filter(statement, scope):
                    pinned, source = found
                    inside.signs[pinned] = number = self._fresh()
                    self.code.sources[number] = source
                    items.append(f"{margin}Assign {number} (Filter {Listing(source.filter).record(indent)})")
                    test = f"Apply Unequal (Var {inside.signs[pinned]}) (Int unknown)"
                else:
                    test = self._small(condition, scope, items, indent)
                arms = self._block(then, inside, indent), self._block(otherwise, scope.inner(), indent)
                items.append(f"{wrapped(applied('If', test), indent)} {' '.join(arms)}")
            case OnIntegers(inputs, integers, tiers):
                for tier in tiers:
                    words = sources.Words(tier, self._all_doubles(inputs, scope), integers)
                    items = self._if_sure(self._assign(words.text(), words, items, indent), items, indent)
            case _:
                raise Uncovered
        return items


def _calls(statement: Statement) -> bool:
    return any(isinstance(part, Call) for whole in expressions_of(statement) for part in within(whole))


def _about(body: Iterable[Statement]) -> list[str]:
    return list(dict.fromkeys(each.label for each in flattened(body) if isinstance(each, Decided)))


def _may_be_unsure(function: Function) -> bool:
    """Whether a stage can give no sign for another reason than an input that is not finite, or a flag."""

    def is_guard(statement: Statement) -> bool:
        parts = [part for whole in expressions_of(statement) for part in within(whole)]
        names = {each.name for each in parts if isinstance(each, Operation)} - {"truth.any", "truth.not"}
        is_flag = not names and all(
            each in function.parameters for each in parts if isinstance(each, Variable)
        )
        return isinstance(statement, If) and (
            is_flag or (bool(names) and all("not_finite" in x for x in names))
        )

    return isinstance(function.meaning, Node) and NO_SIGN in flattened(
        x for x in function.body if not is_guard(x)
    )
