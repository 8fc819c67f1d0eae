"""Prints a program as JavaScript."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from certify.graph.names import RESERVED
from certify.program.expressions import Expression, Literal, Operation, Type, Variable, op
from certify.program.functions import Entry, Function, Group, Program
from certify.program.statements import OnIntegers
from certify.targets.shared.layout import Lines, braced, paragraphs, text_of, wrapped
from certify.targets.shared.printer import BRACES, DOC_WIDTH, RUNTIME, Printer
from certify.targets.shared.runtimes import read_runtime
from certify.targets.shared.spelling import LOOSEST, TIGHTEST, USUAL_OPERATIONS
from certify.targets.shared.text import text_lines

# A line of code may begin with * too, so a block is matched whole.
COMMENTS = r"(?m)^ *(?://.*|/\*\*(?s:.*?)\*/)"
# A module that exports `then` is taken for a promise, and importing it never ends.
_GLOBALS = "ArrayBuffer DataView Float64Array RangeError then"
_ALIASES = {"_abs": "Math.abs", "_atLeast": "Math.max", "_atMost": "Math.min"}
_TYPES = {Type.TRUTH: "boolean", Type.RESULT: "number[]"}


def _jsdoc(text: Sequence[str], signature: str = "") -> Lines:
    # A backslash keeps an at sign in the user's text from starting a tag.
    lines = [
        *(line.replace("@", "\\@") for line in text),
        *(wrapped(f"@type {{{signature}}}") if signature else ()),
    ]
    return ["/**", *(f" * {line}".rstrip() for line in lines), " */"]


def _with_aliases(body: Lines) -> Lines:
    """A call by a local name takes a quarter of the bytecode, and V8 inlines only short functions."""
    used = [name for name in _ALIASES if any(re.search(rf"\b{name}\(", line) for line in body)]
    return [*(f"const {name} = {_ALIASES[name]};" for name in used), *body]


class _JavaScript(Printer):
    title = "JavaScript"
    keywords = RESERVED["js"]
    relied_on = frozenset(_GLOBALS.split())
    runtime_prefix = "_"
    unknown = "_UNKNOWN"
    indent = 2
    operations: ClassVar[Mapping[str, str]] = {
        **USUAL_OPERATIONS,
        **dict.fromkeys(("sign.eq", "count.eq", "double.equal"), "{} === {}"),
        **dict.fromkeys(("sign.ne", "double.unequal"), "{} !== {}"),
        **dict.fromkeys(("given.float32", "given.int32"), "{}"),
        "double.sqrt": "Math.sqrt({})",
        "double.not_finite": "!Number.isFinite({})",
    }
    syntax: ClassVar[Mapping[str, str]] = BRACES | {
        "let": "const {} = {};",
        "mutable": "let {} = {};",
        "short if": "if ({}) {}",
    }
    words = ("-1, 0 or 1", "It gives NaN", "NaN", "an array")

    def comment(self, text: str | Sequence[str]) -> Lines:
        """TypeScript would take a line that starts with an at sign for an order."""
        return [re.sub(r"^// *@", r"// \\@", line) for line in super().comment(text)]

    def private_name(self, name: str) -> str:
        return f"_{name}"

    def runtime_name(self, operation: str) -> str:
        return re.sub(r"_(.)", lambda letter: letter[1].upper(), super().runtime_name(operation))

    def integer(self, number: int, kind: Type) -> str:
        return f"{number}n" if kind is Type.BIG else str(number)

    def spelled(self, value: Expression) -> tuple[str, int]:
        match value:
            case Operation("limbs.at", (start,), (index,)):
                if isinstance(start, Literal):
                    return f"_LIMBS[{start.number + index}]", TIGHTEST
                return f"_LIMBS[{self.expression(start)}{f' + {index}' * bool(index)}]", TIGHTEST
            case Operation("limbs.put", (start, limb), numbers):
                cell = self.expression(op("limbs.at", start, numbers=numbers))
                return f"{cell} = {self.expression(limb)}", LOOSEST
            # Against a constant, the branch inside Math.max nearly always goes one way, and so is cheap.
            case Operation("double.max" | "double.min" as name, operands) if any(
                isinstance(x, Literal) for x in operands
            ):
                return (
                    f"_at{'Least' if name == 'double.max' else 'Most'}({self.listed(operands)})",
                    TIGHTEST,
                )
        return super().spelled(value)

    def answer(self, sign: int | None) -> str:
        return "NaN" if sign is None else str(sign)

    def constructed(self, status: str, values: str) -> str:
        if self.gives_point:
            return f"{status} === 0 ? {values} : [{', '.join(['NaN'] * self.result_size)}]"
        return f"{status} === 0 ? {values}[0] : NaN"

    def constant(self, name: str, value: float) -> str:
        return f"const {name} = {value!r};"

    def _listed(self, parameters: Sequence[Variable]) -> str:
        return ", ".join(name for each in parameters for name in self.parts(each))

    def _typed(self, parameters: Sequence[Variable]) -> str:
        given = "bigint" if self.program.options.input_type == "int64" else "number"
        kinds = _TYPES | dict.fromkeys((Type.GIVEN, Type.GIVEN_POINT), given)
        typed = (f"{name}: {kinds.get(x.type, 'number')}" for x in parameters for name in self.parts(x))
        return f"({', '.join(typed)})"

    def function(self, function: Function) -> Lines:
        is_plain = not any(each.type in _TYPES for each in function.parameters)
        signature = f"{'(...inputs: number[])' if is_plain else self._typed(function.parameters)} => number"
        head = f"function {self.private(function.name)}({self._listed(function.parameters)})"
        return _jsdoc(text_lines(function.about, DOC_WIDTH), signature) + braced(
            head, _with_aliases(self.block(function.body)), 2
        )

    def on_integers(self, statement: OnIntegers) -> Lines:
        integers = self.local("integers")
        unpacked = self.line("let", f"[{', '.join(map(self.name, statement.integers))}]", integers)
        scaled = self.line("let", integers, f"_integers([{self.listed(statement.inputs)}])")
        return scaled + braced(f"if ({integers})", unpacked + self.block(statement.tiers[0].body), 2)

    def _point_type(self) -> str:
        return f"[{', '.join(['number'] * self.result_size)}]"

    def _result_type(self, entry: Entry) -> str:
        curried = "".join(f"{self._typed(group.parameters)} => " for group in entry.groups[1:])
        return curried + (self._point_type() if self.gives_point else "number")

    def _group(self, entry: Entry, group: Group, *later: Group) -> Lines:
        input_type, names = self.program.options.input_type, self._listed(group.parameters)
        body = [
            f"_require{input_type.capitalize()}({name});"
            for name in names.split(", ")
            if input_type != "float64"
        ]
        if entry.result:
            zeros = f"/** @type {{{self._point_type()}}} */ ([{', '.join(['NaN'] * self.result_size)}])"
            body += self.line("let", self.name(entry.result), zeros)
        body += _with_aliases(self.block(group.body)) + (self._group(entry, *later) if later else [])
        if group is entry.groups[0]:
            return braced(f"export function {self.public_name(entry)}({names})", body, 2)
        return braced(f"return ({names}) =>", body, 2, "};")

    def entry(self, entry: Entry) -> tuple[Lines, Lines]:
        """Its code and its declaration."""
        self.start_entry(entry)
        parameters, result, doc = (
            self._typed(entry.groups[0].parameters),
            self._result_type(entry),
            self.doc(entry),
        )
        declaration = wrapped(f"export declare function {self.public_name(entry)}{parameters}: {result};")
        return _jsdoc(doc, f"{parameters} => {result}") + self._group(entry, *entry.groups), _jsdoc(
            doc
        ) + declaration


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    runtime = read_runtime("js", COMMENTS)
    printer = _JavaScript(program, sorted(runtime.names))
    entries, declarations = zip(*map(printer.entry, program.entries), strict=True)
    code = paragraphs(printer.sections(entries))
    module = [
        printer.opening(banner),
        code,
        printer.constants(),
        printer.heading(RUNTIME),
        *runtime.blocks_for(code),
    ]
    return {
        f"{program.name}.mjs": text_of(paragraphs(module)),
        f"{program.name}.d.mts": text_of(paragraphs([printer.comment(banner), *declarations])),
    }
