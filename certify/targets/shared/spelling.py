"""Names and expressions, as every printer spells them."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain
from typing import ClassVar

from certify.errors import BadInput
from certify.graph.names import Namer
from certify.program.expressions import Call, Expression, Literal, Operation, Type, Variable, joined, op, sign
from certify.program.functions import Program
from certify.program.statements import UNKNOWN, parts_read

_LEVELS = (
    "|| or orelse",
    "&& and andalso",
    "not",
    "&",
    "< <= > >= == != === !== = <>",
    "+ -",
    "* /",
    "- ! ~",
)
_BINARY = {symbol: level for level, symbols in enumerate(_LEVELS[:-1], 1) for symbol in symbols.split()}
LOOSEST, UNARY, TIGHTEST = 0, len(_LEVELS), len(_LEVELS) + 1
_ARITHMETIC = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_RELATIONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}
# As C and its relatives have them.
USUAL_OPERATIONS = {
    **{
        f"{kind}.{name}": f"{{}} {symbol} {{}}"
        for kind in ("double", "word", "big", "sign")
        for name, symbol in _ARITHMETIC.items()
    },
    **{f"sign.{name}": f"{{}} {symbol} {{}}" for name, symbol in _RELATIONS.items()},
    **dict.fromkeys(("double.neg", "sign.neg"), "-{}"),
    **dict.fromkeys(("double.equal", "count.eq"), "{} == {}"),
    **dict.fromkeys(("double.pin", "truth.likely"), "{}"),
    **dict.fromkeys(("point.at", "given.at"), "{}[{n[0]}]"),
    "double.less": "{} < {}",
    "double.unequal": "{} != {}",
    "truth.all": "{} && {}",
    "truth.any": "{} || {}",
    "truth.not": "!{}",
}


def _is_short(value: Literal) -> bool:
    text = repr(float(value.number))
    return "e" not in text and Fraction(text) == value.number


class Spelling:
    """Every name in the emitted file comes from a `Namer`, so none can hide another."""

    title: ClassVar[str]
    # No predicate or argument may have one of these names.
    keywords: ClassVar[frozenset[str]]
    # Other names that emitted code relies on. An argument so named is printed with a suffix.
    relied_on: ClassVar[frozenset[str]] = frozenset()
    # A format for each operation: `{}` is an operand, `{all}` all of them, and `n` the operation's numbers.
    # Any other operation is a function of the runtime, which takes the operands and then the numbers.
    operations: ClassVar[Mapping[str, str]] = USUAL_OPERATIONS
    runtime_prefix: str
    # Whether a point is passed as its coordinates.
    is_flat: ClassVar[bool] = True
    unknown: str
    truths: ClassVar[tuple[str, str]] = ("false", "true")
    choice: ClassVar[str] = "{} ? {} : {}"
    call: ClassVar[str] = "{}({})"

    def __init__(self, program: Program, taken: Iterable[str] = ()) -> None:
        self.program = program
        self.check_names()
        given = [each.name for each in program.definition.arguments]
        public = [program.name + suffix for suffix in ("", "_filter", "_staged", "_apply", "_point")]
        self._taken = [*public, *taken, *given, *self.relied_on, *self.keywords]
        self._file_namer, self._file_names = Namer(self._taken), dict[str, str]()
        self.arguments = {name: self.argument_name(name, self._file_namer) for name in given}
        self._taken += self.arguments.values()
        for function in program.functions:
            self.private(function.name)
        bodies = [
            *(each.body for each in program.functions),
            *(x.body for each in program.entries for x in each.groups),
        ]
        bodies += [program.lanes.body] if program.lanes else []
        doubles = [x for x in parts_read(chain(*bodies)) if isinstance(x, Literal) and x.type is Type.DOUBLE]
        unnamed = dict.fromkeys(each for each in doubles if not each.name and not _is_short(each))
        self._constants = {each: f"constant_{at}" for at, each in enumerate(unnamed, 1)}
        self._constants |= {each: each.name for each in doubles if each.name}
        for symbol in self._constants.values():
            self.private(self.constant_case(symbol))
        self.constants_used: dict[str, Literal] = {}
        self.start_function(())

    def refusal(self, message: str) -> BadInput:
        place = self.program.definition.place
        return BadInput(f"{place}: {message}" if place else message)

    def check_names(self) -> None:
        name = self.program.name
        if name in self.keywords | self.relied_on:
            raise self.refusal(f"{name!r} is reserved in {self.title}, so it cannot name a predicate")
        for argument in self.program.definition.arguments:
            if argument.name in self.keywords:
                raise self.refusal(
                    f"{argument.name!r} is reserved in {self.title}, so it cannot name an argument of {name}"
                )

    def argument_name(self, name: str, namer: Namer) -> str:
        return namer.fresh(name) if name in self.relied_on else name

    def private_name(self, name: str) -> str:
        """What a function or a constant would like to be called. No user's name starts with an underscore."""
        return name

    def reserved(self, name: str) -> str:
        """A name that no function which is started later gives to a variable."""
        self._taken.append(self._file_namer.fresh(name))
        return self._taken[-1]

    def private(self, name: str) -> str:
        if name not in self._file_names:
            self._file_names[name] = self.reserved(self.private_name(name))
        return self._file_names[name]

    def start_function(self, parameters: Iterable[Variable]) -> None:
        """Begins a new scope. A parameter with the name of an argument is spelled as that is."""
        self.namer = Namer(self._taken)
        self.names: dict[Variable, str] = {
            x: self.arguments[x.name] for x in parameters if x.name in self.arguments
        }
        self._parts: dict[Variable, list[str]] = {}

    def local(self, name: str) -> str:
        return self.namer.fresh(name)

    def name(self, variable: Variable) -> str:
        if variable not in self.names:
            self.names[variable] = self.local(variable.name)
        return self.names[variable]

    def parts(self, variable: Variable) -> list[str]:
        """The names that hold a variable."""
        if not (self.is_flat and variable.parts):
            return [self.name(variable)]
        if variable not in self._parts:
            self._parts[variable] = list(map(self.local, variable.parts))
        return self._parts[variable]

    def constant_case(self, symbol: str) -> str:
        return symbol.upper()

    def integer(self, number: int, kind: Type) -> str:
        return str(number)

    def double(self, value: Literal) -> str:
        """A short literal that is exact as written, or else the name of a constant."""
        if not value.name and _is_short(value):
            return repr(float(value.number))
        name = self.private(self.constant_case(self._constants[value]))
        self.constants_used[name] = value
        return name

    def literal(self, value: Literal) -> str:
        if value.type is Type.DOUBLE:
            return self.double(value)
        if value.type is Type.TRUTH:
            return self.truths[int(value.number)]
        return self.unknown if value == sign(UNKNOWN) else self.integer(int(value.number), value.type)

    def runtime_name(self, operation: str) -> str:
        return operation.removeprefix("double.").replace(".", "_")

    def call_runtime(self, name: str, *operands: str) -> str:
        return self.call.format(self.runtime_prefix + self.runtime_name(name), ", ".join(operands))

    def operand(self, value: Expression) -> str:
        """As it is passed to a function."""
        return self.expression(value)

    def listed(self, values: Iterable[Expression]) -> str:
        return ", ".join(map(self.expression, values))

    def expression(self, value: Expression, at_least: int = LOOSEST) -> str:
        text, level = self.spelled(value)
        return text if level >= at_least else f"({text})"

    def _by_coordinate(self, value: Operation) -> Expression:
        columns = [
            [op("point.at", each, numbers=(at,)) for at in range(len(each.parts))]
            if isinstance(each, Variable)
            else []
            for each in value.operands
        ]
        if value.name == "point.not_finite":
            return joined("truth.any", [op("double.not_finite", each) for each in columns[0]])
        return joined(
            "truth.all", [op("sign.eq", op("double.order", *x), sign(0)) for x in zip(*columns, strict=True)]
        )

    def spelled(self, value: Expression) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        match value:
            case Literal():
                return (text := self.literal(value)), LOOSEST if text.startswith("-") else TIGHTEST
            case Variable():
                return ", ".join(self.parts(value)), TIGHTEST
            case Call(function, operands):
                return self.call.format(
                    self.private(function), ", ".join(map(self.operand, operands))
                ), TIGHTEST
            case Operation("point.at" | "given.at", (Variable() as point,), (axis,)) if self.is_flat:
                return self.parts(point)[axis], TIGHTEST
            case Operation("point.of", coordinates) if self.is_flat:
                return ", ".join(map(self.expression, coordinates)), TIGHTEST
            case Operation("point.same" | "point.not_finite") if self.is_flat:
                return self.spelled(self._by_coordinate(value))
            case Operation("double.sign", (number,)) if value.name not in self.operations:
                return self.signed_choice(number, *(self.literal(sign(each)) for each in (1, -1))), LOOSEST
        return self._operation(value)

    def signed_choice(self, number: Expression, positive: str, negative: str) -> str:
        return self.choice.format(f"{self.expression(number)} > 0.0", positive, negative)

    def _operation(self, value: Operation) -> tuple[str, int]:
        form, (first, *others) = self.operations.get(value.name), value.operands or (sign(0),)
        if form is None:
            return self.call_runtime(
                value.name, *map(self.operand, value.operands), *map(str, value.numbers)
            ), TIGHTEST
        if form == "{}":
            return self.spelled(first)
        if (binary := re.fullmatch(r"\{\} (\S+) \{\}", form)) and (level := _BINARY[binary[1]]):
            # Compilers warn about `and` inside `or` without brackets.
            left = level + (level == _BINARY["||"]) * 2
            operands = [
                self.expression(first, left),
                *(self.expression(each, max(left, level + 1)) for each in others),
            ]
            return f" {binary[1]} ".join(operands), level
        if re.fullmatch(r"([-!~]|not )\{\}", form):
            return form.format(self.expression(first, TIGHTEST)), _BINARY["not"] if form[0] == "n" else UNARY
        operands = list(map(self.operand, value.operands))
        return form.format(*operands, all=", ".join(operands), n=value.numbers), TIGHTEST
