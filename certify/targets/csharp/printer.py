"""Prints a program as C#."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar

from certify.program.expressions import Expression, Operation, Type, Variable
from certify.program.functions import Entry, Function, Program
from certify.program.statements import parts_read
from certify.targets.shared.classes import COMMENTS, TYPES, ClassPrinter, as_markup
from certify.targets.shared.language import Packages
from certify.targets.shared.layout import Lines, braced, paragraphs, text_of
from certify.targets.shared.runtimes import AFTER_A_TYPE, read_runtime
from certify.targets.shared.scalar import SCALAR_OPERATIONS, pascal
from certify.targets.shared.spelling import TIGHTEST, UNARY, USUAL_OPERATIONS

_WORDS = """abstract as base bool break byte case catch char checked class const continue decimal default
delegate do double else enum event explicit extern false finally fixed float for foreach goto if implicit in
int interface internal is lock long namespace new null object operator out override params private protected
public readonly ref return sbyte sealed short sizeof stackalloc static string struct switch this throw true
try typeof uint ulong unchecked unsafe ushort using virtual void volatile while"""
_KEYWORDS = frozenset(_WORDS.split())
# A class cannot have the name of a member, and must not hide what other files of its namespace use.
_NAMES = """ArithmeticException Bind BitConverter FieldOffset Filter LayoutKind MethodImpl MethodImplOptions
Runtime Sign StructLayout Value"""
PACKAGES = Packages("a C# namespace", "Certify", _KEYWORDS | {"ArithmeticException", "BitConverter"})
_IMPORTS = {
    "System": "ArithmeticException|BitConverter",
    "System.Runtime.CompilerServices": "MethodImpl",
    "System.Runtime.InteropServices": "StructLayout",
}


def _braces_on_their_own_lines(lines: Lines) -> Iterator[str]:
    """As .NET's style has them. A block's head starts on the last line that is not indented further."""
    for at, line in enumerate(lines):
        if line.lstrip().startswith("//") or not line.endswith(" {"):
            yield line
            continue
        indent = " " * (len(lines[at + 1]) - len(lines[at + 1].lstrip()) - 4)
        if line.lstrip().startswith("} "):
            yield f"{indent}}}"
            line = indent + line.lstrip()[2:]
        yield from (line[:-2], f"{indent}{{")


class _CSharp(ClassPrinter):
    title = "C#"
    relied_on = _KEYWORDS | set(_NAMES.split())
    unknown = "Runtime.Unsure"
    operations: ClassVar[Mapping[str, str]] = {
        **SCALAR_OPERATIONS,
        **{name: form for name, form in USUAL_OPERATIONS.items() if name.startswith("big.")},
        "double.nan": "double.NaN",
        "double.is_nan": "double.IsNaN({})",
        "given.int32": "{}",
    }
    types: ClassVar[Mapping[Type, str]] = TYPES | {Type.TRUTH: "bool", Type.BIG: "Runtime.Big"}
    words = ("-1, 0 or 1", "It throws ArithmeticException", "null", "an array")
    modifiers = ("sealed", "readonly", "static")
    in_file = "internal"
    filter_type = "int?"
    filter_answer = "if_sure"

    def check_names(self) -> None:
        stages = [f"Stage{number}" for number in range(1, self.program.definition.stage_count)]
        self.refuse_name(self.type_name, [*_NAMES.split(), *stages])

    def documented(self, text: Sequence[str]) -> Lines:
        return [f"/// {line}".rstrip() for line in ("<summary>", *map(as_markup, text), "</summary>")]

    def method_name(self, name: str) -> str:
        return pascal(name)

    def public_name(self, entry: Entry) -> str:
        return "Value" if self.result_size else "Filter" if entry.role == "filter" else "Sign"

    def private_name(self, name: str) -> str:
        return pascal(name)

    def constant_case(self, symbol: str) -> str:
        return symbol

    def runtime_name(self, operation: str) -> str:
        return pascal(super().runtime_name(operation))

    def integer(self, number: int, kind: Type) -> str:
        if kind is Type.BIG:
            limbs = [abs(number) >> at & 0xFFFFFFFF for at in range(0, abs(number).bit_length(), 32)]
            return f"new Runtime.Big({', '.join(map(str, [-1 if number < 0 else 1, *limbs]))})"
        return (
            f"{number:#x}L"
            if number >= 1 << 16 and kind is Type.WORD
            else f"{number}{'L' * (kind is Type.WORD)}"
        )

    def spelled(self, value: Expression) -> tuple[str, int]:
        """Only a cast makes the runtime drop any excess precision."""
        if isinstance(value, Operation) and value.name == "double.pin":
            return f"(double){self.expression(value.operands[0], TIGHTEST)}", UNARY
        return super().spelled(value)

    def detached(self, parameters: Sequence[Variable]) -> Lines:
        floats = [
            (self.name(x), self.type_of(x)) for x in parameters if self.type_of(x) in ("double", "float")
        ]
        casts = [f"{name} = ({kind}){name};" for name, kind in floats]
        return [" ".join(casts[at : at + 4]) for at in range(0, len(casts), 4)]

    def function_body(self, function: Function) -> Lines:
        """Words wrap, even in a project that checks for overflow."""
        wraps = any(each.type is Type.WORD for each in parts_read(function.body))
        return braced("unchecked", self.block(function.body)) if wraps else self.block(function.body)

    def answer(self, sign: int | None) -> str:
        if sign is None:
            return "null" if self.role == "filter" else self.call_runtime("answer", self.unknown)
        return str(sign)

    def constant(self, name: str, value: float) -> str:
        return f"private const double {name} = {value:.16e};"


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    namespace, printer = PACKAGES.chosen(program.options), _CSharp(program)
    name, members = printer.type_name, printer.members(read_runtime("csharp", COMMENTS, AFTER_A_TYPE))
    code = re.sub(COMMENTS, "", "\n".join(members))
    imports = [f"using {each};" for each, users in _IMPORTS.items() if re.search(rf"\b({users})\b", code)]
    about = printer.documented(
        [f"The exact {'construction' if printer.result_size else 'predicate'} {name}."]
    )
    whole = braced(f"namespace {namespace}", about + braced(f"public static class {name}", members))
    # This mark also turns off nullable annotations, which older compilers cannot read.
    opening = [*printer.opening(banner), "// <auto-generated/>"]
    return {f"{name}.cs": text_of(paragraphs([opening, imports, list(_braces_on_their_own_lines(whole))]))}
