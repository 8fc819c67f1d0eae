"""Expressions, statements and private functions in C."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar

from certify.graph.names import RESERVED, Namer, may_be_macro
from certify.program.expressions import Call, Expression, Operation, Type, Variable, op, sign
from certify.program.functions import Function
from certify.program.statements import (
    Assign,
    Block,
    Let,
    OnIntegers,
    Return,
    Statement,
    functions_called,
    parts_read,
    variables_read,
)
from certify.targets.shared.layout import Lines, braced, wrapped
from certify.targets.shared.printer import BRACES, Printer
from certify.targets.shared.spelling import LOOSEST, TIGHTEST, USUAL_OPERATIONS

VECTOR = "cfy_V"
ELEMENTS = {"float64": "double", "float32": "float", "int32": "int32_t", "int64": "int64_t"}
_FROM_STANDARD_HEADERS = re.compile(
    r"(U?INT\w*|SIZE|PTRDIFF|WCHAR|WINT|SIG_ATOMIC)_(MAX|MIN|WIDTH)|(FLT|L?DBL)_[A-Z_0-9]+|DECIMAL_DIG"
)
_STORAGE = {"always": "CFY2_INLINE", "maybe": "CFY2_PUBLIC", "never": "CFY2_OUTLINE"}
CONVERSIONS = {"float32": "from_float", "int32": "from_int", "high": "high_part", "low": "low_part"}
_CELLS = {
    "part": "{} + {n[0]}",
    "share": "{0} ? {0} + {n[0]} : NULL",
    "either": "{0} ? {0} : {1}",
    "lacks": "!{0} || {0}[0] < {n[0]}",
    "mark": "if ({0}) {0}[0] = {n[0]}",
    "absent": "NULL",
}
# In a loop that stands for recursion: -1 if the calls so far would negate the answer.
_PARITY = Variable("cfy_parity", Type.SIGN)


def is_reserved(name: str) -> bool:
    return name in RESERVED["c"] or bool(_FROM_STANDARD_HEADERS.fullmatch(name))


class C(Printer):
    title = "C and C++"
    keywords = RESERVED["c"]
    runtime_prefix = "cfy2_"
    is_flat = False
    unknown = "CERTIFY_UNKNOWN"
    truths = ("0", "1")
    indent = 2
    operations: ClassVar[Mapping[str, str]] = {
        **USUAL_OPERATIONS,
        **{f"{kind}.{name}": form for kind in ("cells", "double_cells") for name, form in _CELLS.items()},
        **{f"given.{kind}": f"cfy2_{name}({{}})" for kind, name in CONVERSIONS.items()},
        **{
            f"lanes.{name}": USUAL_OPERATIONS[f"double.{name}"]
            for name in ("add", "sub", "mul", "div", "neg")
        },
        **{
            f"lanes.{name}": f"{VECTOR}##_{name}({{all}})"
            for name in ("all", "max", "min", "abs", "sqrt", "pin", "less", "sign")
        },
        **{f"lane_signs.{name}": f"{VECTOR}##_{name}({{all}})" for name in ("pick", "negative")},
        **dict.fromkeys(("long.kept", "expansion.kept"), "{}"),
        "lane_signs.all": f"{VECTOR}##_small({{}})",
        "lane_signs.and": "{} & {}",
        "lane_signs.mul": "{} * {}",
        "double.pin": "cfy2_pin({})",
        "double.sign": "cfy2_sign({})",
        "long.copy": "((void)({0}), {1})",
        "numbers.at": "{}[{n[0]}]",
        "numbers.store": "cfy2_store_number({0}[{n[0]}], {2}, {3})",
        "constructed.rounded": "{}->rounded",
        "constructed.radius": "{}->cfy_origin.radius",
        "constructed.is_plain": "!{0}->cfy_origin.recipe",
        "constructed.not_finite": "(!{0}->cfy_origin.recipe && cfy2_point_not_finite({0}->rounded, {n[0]}))",
        "constructed.unpack": "cfy2_unpack({0}, {1}->rounded, {n[0]}, &{1}->cfy_origin)",
        "truth.likely": "CFY2_LIKELY({})",
    }
    types: ClassVar[Mapping[Type, str]] = {
        Type.DOUBLE: "double",
        **dict.fromkeys((Type.TRUTH, Type.SIGN, Type.COUNT), "int"),
        **dict.fromkeys((Type.WORD, Type.CELLS), "int64_t"),
        Type.WIDE: "cfy2_wide",
        Type.LEADING: "cfy2_leading",
        **dict.fromkeys((Type.LONG, Type.NUMBER), "cfy2_long"),
        Type.NUMBERS: "cfy2_number",
        Type.EXPANSION: "cfy2_expansion",
        **dict.fromkeys((Type.DOUBLE_CELLS, Type.RESULT), "double"),
        Type.LANES: VECTOR,
        Type.LANE_SIGNS: f"{VECTOR}##_int",
    }
    syntax: ClassVar[Mapping[str, str]] = BRACES | {
        "let": "const {type} {} = {};",
        "mutable": "{type} {} = {};",
        "reserve": "{type} {}[{}];",
        "short if": "if ({}) {}",
        "decided": 'CERTIFY_TRACE("{}");',
    }
    words = (
        "-1, 0 or 1",
        "It gives CERTIFY_UNKNOWN",
        "CERTIFY_UNKNOWN",
        "the coordinates in `out`, and returns 0",
    )
    # Arrays that the statement being printed needs, as C++ has no literal for one.
    _arrays: Lines
    read: set[Variable]
    _function: Function | None

    @property
    def element(self) -> str:
        return ELEMENTS[self.program.options.input_type]

    @cached_property
    def out(self) -> str:
        """The parameter that takes a construction's result."""
        return self.reserved("out")

    def check_names(self) -> None:
        for each in self.program.definition.arguments:
            if is_reserved(each.name):
                raise self.refusal(f"the argument name {each.name!r} is reserved in C and C++: rename it")

    def argument_name(self, name: str, namer: Namer) -> str:
        return namer.unlike_macros(name)

    def local(self, name: str) -> str:
        return self.namer.unlike_macros(name) if may_be_macro(name) else self.namer.fresh(name)

    def private_name(self, name: str) -> str:
        return f"cfy_{self.program.name}_{name}"

    def public(self, suffix: str = "") -> str:
        return f"certify_{self.program.name}" + (f"_{suffix}" if suffix else "")

    def constant_case(self, symbol: str) -> str:
        return symbol

    def integer(self, number: int, kind: Type) -> str:
        return f"INT64_C({number})" if kind is Type.WORD else str(number)

    def constant(self, name: str, value: float) -> str:
        return f"CFY2_CONSTANT {name} = CFY2_DOUBLE({value.hex()}, {value:.16e});"

    def answer(self, sign: int | None) -> str:
        return self.unknown if sign is None else str(sign)

    def result(self, value: Expression) -> str:
        return super().result(value) if self.result_size else self.expression(value)

    def constructed(self, status: str, values: str) -> str:
        return f"cfy2_constructed({status}, {values}, {self.result_size}, {self.out})"

    def start_function(self, parameters: Iterable[Variable]) -> None:
        super().start_function(parameters)
        self._arrays, self._function = [], None

    def _array(self, kind: str, stem: str, values: Sequence[Expression]) -> str:
        name = self.namer.numbered(stem)
        self._arrays += wrapped(f"const {kind} {name}[] = {{{self.listed(values)}}};")
        return name

    def spelled(self, value: Expression) -> tuple[str, int]:
        match value:
            case Operation("point.of", coordinates):
                return self._array("double", "point", coordinates), TIGHTEST
            case Operation("point.same" | "point.not_finite" | "point.on_grid", (Variable(parts=parts), *_)):
                numbers = map(str, (*value.numbers, len(parts)))
                return self.call_runtime(
                    value.name, *map(self.expression, value.operands), *numbers
                ), TIGHTEST
            case Operation("constructed.not_finite", (Variable(parts=parts) as point,), ()):
                return self.spelled(Operation(value.name, (point,), (len(parts),)))
            case Operation("word.leading", limbs):
                return f"cfy2_word_leading({self._array('int64_t', 'limbs', limbs)}, {len(limbs)})", TIGHTEST
            case Operation("word.sign", limbs):
                top, *lower = (self.expression(each, TIGHTEST) for each in limbs)
                return f"cfy2_word_sign({top}, {' | '.join(lower) or 0})", TIGHTEST
            case Operation("cells.part" | "double_cells.part", (store,), (0, _)):
                return self.spelled(store)
            case Operation(name) if name.partition(".")[2] in ("share", "either", "lacks"):
                return super().spelled(value)[0], LOOSEST
        return super().spelled(value)

    def _again(self, parameters: Sequence[Variable], operands: Sequence[Expression]) -> Lines:
        """A function that ends by calling itself is a loop, so that a GPU knows how much stack it needs."""
        changed = {x: value for x, value in zip(parameters, operands, strict=True) if x != value}
        held = {x: Variable(f"next_{x.name}", x.type, x.parts) for x in changed}
        steps: Block = (*(Let(held[x], changed[x]) for x in held), *(Assign(x, held[x]) for x in held))
        return [*self.block(steps, is_last=False), "continue;"]

    def statement(self, statement: Statement, is_last: bool) -> Lines:
        outer, self._arrays = self._arrays, []
        match statement:
            case Return(Call(name, operands)) if self._function and name == self._function.name:
                lines = self._again(self._function.parameters, operands)
            case Return(Operation("sign.neg", (Call(name, operands),))) if (
                self._function and name == self._function.name
            ):
                flip = self.line("assign", self.name(_PARITY), f"-{self.name(_PARITY)}")
                lines = flip + self._again(self._function.parameters, operands)
            case Return(value) if _PARITY in self.names and value != sign(0):
                lines = super().statement(Return(op("sign.mul", _PARITY, value)), is_last)
            case _:
                lines = super().statement(statement, is_last)
        lines, self._arrays = self._arrays + lines, outer
        return lines

    def let(self, variable: Variable, value: Expression, mutable: bool) -> Lines:
        if isinstance(value, Operation) and value.name == "point.of":
            return wrapped(f"const double {self.name(variable)}[] = {{{self.listed(value.operands)}}};")
        if variable.type in (Type.CELLS, Type.DOUBLE_CELLS) or (
            variable.parts and isinstance(value, Variable)
        ):
            return wrapped(f"{self.declared(variable)} = {self.expression(value)};")
        if variable.type in (Type.LONG, Type.EXPANSION) and variable not in self.read:
            return self.line("do", self.expression(value))
        return super().let(variable, value, mutable)

    def on_integers(self, statement: OnIntegers) -> Lines:
        count, doubles = len(statement.inputs), self._array("double", "in", statement.inputs)
        top, words = self.local("top"), self.local("x")
        self.names |= {each: f"{words}[{at}]" for at, each in enumerate(statement.integers)}
        lines = [f"int64_t {words}[{count + 1}];"]
        if statement.weights:
            scaling = f"cfy2_to_weighted({doubles}, {count}, {statement.weights}"
        else:
            scaling = f"cfy2_to_integers({doubles}, {count}, {top}"
            lines.insert(0, f"const cfy2_pack_bits {top} = cfy2_top_exponent({doubles}, {count});")
        for tier in statement.tiers:
            body = self.block(tier.body)
            if statement.exponent:
                body.insert(
                    0, f"const int {self.name(statement.exponent)} = cfy2_unit_exponent({top}, {tier.bits});"
                )
            lines += braced(f"if ({scaling}, {tier.bits}, {words}))", body, 2)
        return lines

    def declared(self, variable: Variable) -> str:
        is_given = variable.type in (Type.GIVEN, Type.GIVEN_POINT)
        kind = self.element if is_given else self.types.get(variable.type, "double")
        if variable.type is Type.CONSTRUCTED:
            kind = f"certify_point{len(variable.parts)}"
        if variable.parts:
            return f"const {kind} *{self.name(variable)}"
        is_array = variable.type in (Type.CELLS, Type.DOUBLE_CELLS, Type.RESULT, Type.NUMBERS)
        return f"{kind} {'*' * is_array}{self.name(variable)}"

    def body(self, parameters: Iterable[Variable], body: Block) -> Lines:
        """With a line that keeps compilers from warning about unread parameters."""
        self.read = variables_read(body)
        idle = [f"(void){self.name(each)}" for each in parameters if each not in self.read]
        return (wrapped(f"{', '.join(idle)};") if idle else []) + self.block(body)

    def head(self, function: Function) -> str:
        parameters = ", ".join(map(self.declared, function.parameters))
        name = self.private(function.name)
        return f"{_STORAGE[function.inlining]} {self.types[function.result]} {name}({parameters})"

    def function(self, function: Function) -> Lines:
        self._function = function
        flips = any(
            isinstance(each, Operation)
            and each.name == "sign.neg"
            and function.name in functions_called([Return(each)])
            for each in parts_read(function.body)
        )
        start = self.let(_PARITY, sign(1), mutable=True) if flips else []
        body = self.body(function.parameters, function.body)
        if function.name in functions_called(function.body):
            body = start + braced("for (;;)", body, 2)
        return self.comment(function.about) + braced(self.head(function), body, 2)
