"""Prints a program as Java."""

import re
from collections.abc import Mapping, Sequence
from typing import ClassVar

from certify.program.expressions import Expression, Operation, Type, Variable
from certify.program.functions import Entry, Program
from certify.program.splitting import size_of
from certify.program.statements import Block
from certify.targets.shared.classes import COMMENTS, TYPES, ClassPrinter, as_markup
from certify.targets.shared.language import Packages
from certify.targets.shared.layout import Lines, braced, paragraphs, text_of
from certify.targets.shared.runtimes import AFTER_A_TYPE, read_runtime
from certify.targets.shared.scalar import SCALAR_OPERATIONS, camel, lower_camel
from certify.targets.shared.spelling import TIGHTEST

_WORDS = """abstract assert boolean break byte case catch char class const continue default do double else
enum extends false final finally float for goto if implements import instanceof int interface long native new
null package private protected public return short static strictfp super switch synchronized this throw throws
transient true try void volatile while"""
_KEYWORDS = frozenset(_WORDS.split())
# A class of one of these names would hide the library's from its whole package.
_LIBRARY = (
    "ArithmeticException BigInteger Double Float Long Math Object Runtime String SuppressWarnings UNSURE"
)
PACKAGES = Packages("a Java package", "", _KEYWORDS, refused_first=("java",))
MOST_SLOTS, MOST_BYTES = 255, 65_535
_BIG_METHODS = {"big.add": "add", "big.sub": "subtract", "big.mul": "multiply", "big.sign": "signum"}


class _Java(ClassPrinter):
    title = "Java"
    relied_on = _KEYWORDS | {*_LIBRARY.split(), "yield"}
    unknown = "UNSURE"
    operations: ClassVar[Mapping[str, str]] = {
        **SCALAR_OPERATIONS,
        "double.abs": "Math.abs({})",
        "double.sqrt": "Math.sqrt({})",
        **{f"{kind}.max": "Math.max({all})" for kind in ("double", "count")},
        "double.min": "Math.min({all})",
        "double.nan": "Double.NaN",
        "double.is_nan": "Double.isNaN({})",
        "double.not_finite": "!Double.isFinite({})",
        "word.high": "Math.multiplyHigh({all})",
        "given.int32": "{}",
    }
    types: ClassVar[Mapping[Type, str]] = TYPES | {Type.TRUTH: "boolean", Type.BIG: "BigInteger"}
    words = ("-1, 0 or 1", "It throws ArithmeticException", "UNSURE", "an array")
    modifiers = ("static final", "final", "static final")
    in_file = "private"
    filter_type = "int"

    def check_names(self) -> None:
        stages = [f"Stage{number}" for number in range(1, self.program.definition.stage_count)]
        self.refuse_name(self.type_name, [*_LIBRARY.split(), *stages])
        self.refuse_name(lower_camel(self.program.name), [*_KEYWORDS, "yield", *["bind"] * bool(stages)])

    def check_limits(self) -> None:
        """`size_of` overstates, so all that passes does compile."""

        def check(parameters: Sequence[Variable], body: Block, others: int = 0, fields: int = 0) -> None:
            name = self.program.name
            slots = others + sum(1 + (self.type_of(each) in ("double", "long")) for each in parameters)
            if slots > MOST_SLOTS:
                raise self.refusal(
                    f"{name} has too many coordinates for Java: a method would need {slots} slots for its "
                    f"parameters, two for each double, and may have {MOST_SLOTS}"
                )
            if size_of(body) + 12 * fields > MOST_BYTES:
                raise self.refusal(f"{name} is too long for Java: a method could pass the limit of 64 kB")

        for entry in self.program.entries:
            for at, group in enumerate(entry.groups):
                others = 2 if entry.role == "staged" else int(bool(entry.result))
                check(group.parameters, group.body, others, len(entry.kept(at)))
        for function in self.program.functions:
            check(function.parameters, function.body)

    def comment(self, text: str | Sequence[str]) -> Lines:
        """Before Java 18, javac reads a file in the machine's own encoding."""
        return [re.sub(r"[^ -~]", lambda x: f"<U+{ord(x[0]):04X}>", line) for line in super().comment(text)]

    def line(self, form: str, *fields: str, type: str = "") -> Lines:
        """A long chain of calls breaks before a dot."""
        lines = super().line(form, *(re.sub(r"(?<=\))\.", " .", each) for each in fields), type=type)
        return [each.replace(") .", ").") for each in lines]

    def documented(self, text: Sequence[str]) -> Lines:
        lines = [as_markup(line) or "<p>" for line in text]
        return [f"/** {lines[0]} */"] if len(lines) == 1 else ["/**", *(f" * {x}" for x in lines), " */"]

    def method_name(self, name: str) -> str:
        return name

    def public_name(self, entry: Entry) -> str:
        return lower_camel(super().public_name(entry))

    def private_name(self, name: str) -> str:
        return name if name.isupper() else camel(name)

    def integer(self, number: int, kind: Type) -> str:
        if kind is Type.BIG:
            return (
                f"BigInteger.valueOf({number}L)" if abs(number) < 1 << 63 else f'new BigInteger("{number}")'
            )
        return (
            f"{number:#x}L"
            if number >= 1 << 16 and kind is Type.WORD
            else f"{number}{'L' * (kind is Type.WORD)}"
        )

    def spelled(self, value: Expression) -> tuple[str, int]:
        match value:
            case Operation(name, (first, *others)) if name in _BIG_METHODS:
                return (
                    f"{self.expression(first, TIGHTEST)}.{_BIG_METHODS[name]}({self.listed(others)})",
                    TIGHTEST,
                )
        return super().spelled(value)

    def result(self, value: Expression) -> str:
        return self.expression(value) if self.role == "filter" else super().result(value)

    def answer(self, sign: int | None) -> str:
        return self.call_runtime("answer", self.unknown) if sign is None else str(sign)

    def constant(self, name: str, value: float) -> str:
        return f"private static final double {name} = {value.hex()};"


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    package, method = PACKAGES.chosen(program.options), lower_camel(program.name)
    printer = _Java(program, [method, f"{method}Filter", "bind", "sign"])
    printer.check_limits()
    name, members = printer.type_name, printer.members(read_runtime("java", COMMENTS, AFTER_A_TYPE))
    unsure = ["private static final int UNSURE = 2;"]
    if not printer.result_size:
        about = printer.documented(["What the first stage gives where it cannot tell the sign."])
        unsure = [*about, "public static final int UNSURE = 2;"]
    body = paragraphs([unsure, [f"private {name}() {{}}"], members])
    needs_big = "BigInteger" in re.sub(COMMENTS, "", "\n".join(members))
    head = [
        *printer.documented(
            [f"The exact {'construction' if printer.result_size else 'predicate'} {method}."]
        ),
        '@SuppressWarnings("strictfp") // It is the default only from Java 17.',
    ]
    blocks = [
        printer.opening(banner),
        [f"package {package};"] * bool(package),
        ["import java.math.BigInteger;"] * needs_big,
        head + braced(f"public final strictfp class {name}", body),
    ]
    return {f"{name}.java": text_of(paragraphs(blocks))}
