"""The lowered program, statement by statement, in the terms of Machine.v. This is trusted, as a printer is.

Doubles are gathered into the filter that reads them, and a call or a stage inside an expression gets a
variable of its own. Code to which Machine.v gives no meaning is left out, and becomes a hypothesis.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

from certify.analysis.inputs import over_doubles
from certify.graph.arithmetic import value_of
from certify.graph.definition import Definition, Outcome
from certify.graph.nodes import Node, input_node, make
from certify.program.adapting import adapted
from certify.program.expressions import Call, Expression, Literal, Operation, Type, Variable, op, sign
from certify.program.features import STANDARD
from certify.program.functions import Function, Program
from certify.program.statements import (
    NO_SIGN,
    UNKNOWN,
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
    Store,
    always_returns,
    flattened,
)
from certify.provers.coq_layout import applied, listed, tall_list, wrapped
from certify.provers.coq_program import omissions, sources
from certify.provers.coq_program.scopes import SMALL, Scope, operands_of
from certify.provers.coq_program.sources import Hypothesis, Meaning, Source, Stored, Uncovered, operand
from certify.provers.coq_source import Listing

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


@dataclass
class Code:
    """One function. `sources` has what gives each variable its value, unless that is an expression.

    `stored` has the coordinates of a construction that are stored before the function is called.
    """

    function: Function
    number: int
    meaning: Meaning
    stored: Stored = field(default_factory=dict)
    text: str = ""
    is_left_out: bool = False
    sources: dict[int, Source] = field(default_factory=dict)


class Transcript:
    """`codes` has the functions as they are met, from the main one. `order` has callers first."""

    def __init__(self, program: Program) -> None:
        self.program = program = adapted(program, STANDARD, hints=True)
        self.functions = {each.name: each for each in program.functions}
        self.hypotheses: list[Hypothesis] = []
        (group,) = program.entries[0].groups
        self.codes = [Code(Function("", "", group.parameters, group.body), 1, program.definition)]
        self._named: dict[str, Code] = {}
        for code in self.codes:
            _Writer(self, code).write()
        places = {name: at for at, name in enumerate(self.functions)}
        self.order = [self.codes[0], *sorted(self.codes[1:], key=lambda each: -places[each.function.name])]

    def filters(self) -> list[sources.Filtering]:
        return [x for each in self.codes for x in each.sources.values() if isinstance(x, sources.Filtering)]

    def code_of(self, name: str, meaning: Meaning, stored: Stored) -> Code:
        if name not in self._named:
            self._named[name] = Code(self.functions[name], len(self.codes) + 1, meaning, dict(stored))
            self.codes.append(self._named[name])
        if self._named[name].stored != stored or any(isinstance(x, sources.Ratio) for x in stored.values()):
            raise Uncovered
        return self._named[name]


class _Writer:
    """`lines` are the statements so far of the block that is being written, at `indent`."""

    def __init__(self, transcript: Transcript, code: Code) -> None:
        self.transcript, self.code, self.scope = transcript, code, Scope(stored=dict(code.stored))
        arity = self.scope.take(code.function.parameters, transcript.program.inputs)
        self.inputs, self.count = tuple(map(input_node, range(arity))), len(self.scope.numbers)
        self.lines: list[str] = []
        self.indent = 2
        result = transcript.program.definition.result
        self.size = result.size if result else 0

    def write(self) -> None:
        code, hypotheses = self.code, self.transcript.hypotheses
        earlier = len(hypotheses)
        try:
            for each in code.function.body:
                self._statement_or_shortcut(each)
        except Uncovered:
            del hypotheses[earlier:]
            self.lines, self.indent, code.sources, code.is_left_out = [], 2, {}, True
            is_unsure = not isinstance(code.meaning, Definition) and omissions.may_be_unsure(code.function)
            self._say("Return", f"Var {self._left_out(code.function.body, is_unsure)}")
        code.text = "Block " + tall_list(self.lines, 0)

    def _statement_or_shortcut(self, statement: Statement) -> None:
        lines, known, scope = list(self.lines), dict(self.code.sources), self.scope
        try:
            self._statement(statement)
        except Uncovered:
            if not isinstance(self.code.meaning, Node) or not omissions.is_shortcut(statement):
                raise
            self.lines, self.indent, self.code.sources, self.scope = lines, 2, known, scope
            self._return_if_sure(self._left_out([statement], True))

    def _left_out(self, body: Iterable[Statement], is_unsure: bool) -> int:
        code, earlier = self.code, self.transcript.hypotheses
        return self._assume(
            omissions.hypothesis_for(code.function, code.meaning, body, is_unsure, earlier), self.inputs
        )

    def _assume(self, hypothesis: Hypothesis, operands: tuple[Node, ...]) -> int:
        names = [each.name for each in self.transcript.hypotheses]
        if hypothesis.name not in names:
            self.transcript.hypotheses.append(hypothesis)
        text = applied(
            "Unproved", [*names, hypothesis.name].index(hypothesis.name), listed(map(operand, operands))
        )
        return self._assign(text, sources.Assuming(hypothesis, operands))

    def _say(self, head: str, *arguments: object) -> None:
        self.lines.append(wrapped(applied(head, *arguments), self.indent))

    def _assign(self, text: str, source: Source | None = None) -> int:
        self.count += 1
        if source:
            self.code.sources[self.count] = source
        if isinstance(source, sources.Filtering):
            self.lines.append(f"{' ' * self.indent}Assign {self.count} ({text})")
        else:
            self._say("Assign", self.count, text)
        return self.count

    def _return_if_sure(self, variable: int) -> None:
        self._say("If", f"Apply Unequal (Var {variable}) (Int unknown)", f"Return (Var {variable})", "Skip")

    def _values_here(self) -> Meaning:
        """A hint: the coordinates that are to be stored, by the step that was last reached."""
        meaning, step = self.code.meaning, self.scope.step
        if isinstance(meaning, Definition) and step is not None:
            outcome = meaning.decision.steps[step]
            values = outcome.values if isinstance(outcome, Outcome) else ()
            return tuple(map(over_doubles(values, self.transcript.program.options).__getitem__, values))
        return meaning

    def _call(self, call: Call) -> int:
        callee, stores = self.transcript.functions[call.function], _stores(call)
        flags = [self._small(each) for each in call.operands if each.type in SMALL]
        doubles = self.scope.nodes(*(x for x in call.operands if x.type not in (*SMALL, Type.RESULT)))
        if (meaning := callee.meaning or (self._values_here() if stores else None)) is None:
            earlier = self.transcript.hypotheses
            known = next((each for each in earlier if each.function is callee), None)
            return self._assume(known or omissions.hypothesis_for(callee, None, (), False, earlier), doubles)
        code = self.transcript.code_of(callee.name, meaning, self.scope.stored if stores else {})
        text = applied("Call", code.number, listed(map(operand, doubles)), listed(flags))
        return self._assign(text, sources.Calling(callee.name, code.meaning, doubles))

    def _source(self, value: Expression) -> int | None:
        """The variable that gets a value which is not computed from other small integers."""
        scope, tests = self.scope, operands_of("truth.any", value)
        operations = [each for each in tests if isinstance(each, Operation)]
        names = {each.name if isinstance(each, Operation) else "" for each in tests}
        match value:
            case Call(type=Type.SIGN) if not _stores(value):
                return self._call(value)
            case Operation("double.order", operands):
                pair = scope.nodes(*operands)
                return self._assign(
                    applied("Order", *map(operand, pair)), sources.Signing(make("sub", *pair))
                )
            case Operation("long.sign", (number,)) if scope.longs:
                return self._assign(*scope.longs.sign_of(number))
            case Operation("double.sign", (pinned,)):
                return scope.signs.get(pinned)
            case _ if names <= {"point.not_finite", "double.not_finite"}:
                doubles = scope.nodes(*(each.operands[0] for each in operations))
                return self._assign(applied("Not_finite", listed(map(operand, doubles))))
            case _ if names == {"point.same"}:
                points = tuple(scope.positions(*each.operands) for each in operations)
                return self._assign(
                    applied("Any_same", listed(map(listed, points), "nat")), sources.Comparing(points)
                )
        return None

    def _small(self, value: Expression) -> str:
        if (variable := self._source(value)) is not None:
            return f"Var {variable}"
        match value:
            case Literal(number):
                return applied("Int", int(number))
            case Variable() if value in self.scope.numbers and value not in self.scope.statuses:
                return f"Var {self.scope.numbers[value]}"
            case Operation("sign.eq" | "sign.ne" as name, (Variable() as status, Literal(number))) if (
                status in self.scope.statuses and number == UNKNOWN
            ):
                return applied("Apply", _OPERATORS[name], f"Var {self.scope.numbers[status]}", "Int unknown")
            case Operation(name, operands) if name in _MIRRORED:
                return self._small(op(_MIRRORED[name], *operands[::-1]))
            case Operation("truth.likely", (inner,)):
                return self._small(inner)
            case Operation("truth.not", (inner,)):
                return applied("Apply Equal (Int 0)", self._small(inner))
            case Operation("sign.neg", (inner,)):
                return applied("Apply Multiplied (Int (-1))", self._small(inner))
            case Operation(name, operands) if name in _OPERATORS:
                return reduce(
                    lambda x, y: applied("Apply", _OPERATORS[name], x, y), map(self._small, operands)
                )
        raise Uncovered

    def _returned(self, value: Expression) -> str:
        """In Machine.v a status says what was stored, so it may only be returned or compared with UNKNOWN."""
        scope = self.scope
        if isinstance(value, Call) and _stores(value):
            return f"Var {self._call(value)}"
        if isinstance(value, Variable) and value in scope.statuses:
            return f"Var {scope.numbers[value]}"
        if value == sign(0) and scope.stored and not scope.statuses:
            return f"Var {self._assign(*(scope.longs or sources.Longs()).rounding(scope.stored, self.size))}"
        return self._small(value)

    def _store(self, axis: int, value: Expression) -> None:
        wanted = value_of(self.code.meaning[axis]) if isinstance(self.code.meaning, tuple) else None
        if isinstance(value, Literal) and not (wanted and wanted != value.number == _nearest(wanted)):
            self.scope.stored[axis] = Fraction(value.number)
        else:
            self.scope.stored[axis] = (self.scope.longs or sources.Longs()).ratio(value)

    def _block(self, body: Block, signs: dict[Expression, int]) -> str:
        """What it does to the workspace or the result must not matter after it."""
        outer, before = self.scope, self.lines
        self.scope, self.lines, self.indent = outer.inner(), [], self.indent + 2
        self.scope.signs |= signs
        for each in body:
            self._statement(each)
        if not always_returns(body) and any(map(_writes, flattened(body))):
            raise Uncovered
        lines, self.scope, self.lines, self.indent = self.lines, outer, before, self.indent - 2
        if len(lines) == 1 and len(lines[0].strip()) < 50 and "\n" not in lines[0]:
            return f"({lines[0].strip()})"
        return f"(Block {tall_list(lines, self.indent)})" if lines else "Skip"

    def _if(self, statement: If) -> None:
        if on_grid := self.scope.grid(statement):
            source, grid = on_grid
            record = Listing(source.filter).record(self.indent)
            text = f"On_grid {record}\n{wrapped(f'({grid})', self.indent + 2)}"
            return self._return_if_sure(self._assign(text, source))
        signs = {}
        if found := self.scope.filter(statement):
            pinned, source = found
            signs[pinned] = self._assign(f"Filter {Listing(source.filter).record(self.indent)}", source)
        test = (
            f"Apply Unequal (Var {self.count}) (Int unknown)" if found else self._small(statement.condition)
        )
        arms = self._block(statement.then, signs), self._block(statement.otherwise, {})
        self.lines.append(f"{wrapped(applied('If', test), self.indent)} {' '.join(arms)}")

    def _statement(self, statement: Statement) -> None:
        scope = self.scope
        match statement:
            case Decided():
                pass
            case Reached(step):
                scope.step = step
                self._say("Reached", step + 1)
            case Reserve(Variable(type=Type.CELLS)) if scope.longs is None:
                scope.longs = sources.Longs(statement)
            case Let(Variable(type=Type.LONG), Operation(_, operands)) if scope.longs:
                scope.longs.add(statement, {x: scope.nodes(x)[0] for x in operands if x.type is Type.DOUBLE})
            case Let(variable, Operation("double.grid", (value, threshold), (degree,)), False) if (
                variable not in scope.doubles
            ):
                scope.units = {**scope.units, variable: (value, threshold, degree)}
            case Let(Variable(type=Type.DOUBLE | Type.POINT) as variable, value, False):
                if omissions.has_call(statement) or variable in scope.doubles or variable in scope.units:
                    raise Uncovered
                with suppress(Uncovered):  # Only code that reads it is then uncovered.
                    scope.doubles[variable] = scope.nodes(value)
            case Let(variable, Call(type=Type.SIGN) as call, False) if _stores(call):
                scope.numbers[variable] = self._call(call)
                scope.statuses |= {variable}
            case Let(variable, value, mutable) if variable.type in SMALL:
                number = None if mutable else self._source(value)
                scope.numbers[variable] = number or self._assign(applied("Just", self._small(value)))
            case Assign(variable, value) if variable in scope.numbers:
                self._say("Assign", scope.numbers[variable], applied("Just", self._small(value)))
            case Store(_, axis, value) if not scope.statuses:
                self._store(axis, value)
            case Return(value) if value.type is Type.SIGN:
                self._say("Return", self._returned(value))
            case If():
                self._if(statement)
            # A tier that returns UNKNOWN is taken to fall through, which is the same if that comes next.
            case OnIntegers(inputs, _, tiers) if self.code.function.body[-2:] == (statement, NO_SIGN):
                for tier in tiers:
                    words = sources.Words(statement, tier, scope.nodes(*inputs), scope.stored)
                    self._return_if_sure(self._assign(words.text(self.size), words))
            case _:
                raise Uncovered


def _stores(call: Call) -> bool:
    return any(each.type is Type.RESULT for each in call.operands)


def _writes(statement: Statement) -> bool:
    match statement:
        case Let(_, Call() as call):
            return _stores(call)
        case Let(variable):
            return variable.type is Type.LONG
    return isinstance(statement, Store)


def _nearest(number: Fraction) -> float | None:
    """Coq is told of a constant coordinate only if that is exactly a double."""
    with suppress(OverflowError):
        return float(number)
    return None
