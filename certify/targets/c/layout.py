"""The shape of C text: blocks, lists and literals."""

import hashlib
import re
import textwrap
from collections.abc import Iterable, Sequence
from fractions import Fraction

from certify.targets.text import WIDTH

INDENT = "  "


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else line for line in lines]


def block(opening: str, lines: Iterable[str], closing: str = "}") -> list[str]:
    return [opening + " {", *indented(lines), closing]


def listed(opening: str, items: Iterable[str], closing: str, separator: str = ",") -> list[str]:
    """Breaks a long list between its items."""
    text = f"{separator} ".join(item.replace(" ", "\0") for item in items)
    lines = textwrap.wrap(
        opening.replace(" ", "\0") + text + closing.replace(" ", "\0"),
        WIDTH,
        subsequent_indent=2 * INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def declaration(kind: str, name: str, value: str) -> list[str]:
    """A constant. A long value is broken after a comma or before a term."""
    return listed(f"const {kind} {name} = ", re.split(r"(?<=,) | (?=[-+] )", value), ";", separator="")


def function(head: str, parameters: Iterable[str], body: Sequence[str]) -> list[str]:
    return [*listed(head + "(", parameters, ") {"), *indented(body), "}"]


def identifiers(lines: Iterable[str]) -> set[str]:
    """The names in code, apart from those of members."""
    code = "\n".join(line.partition("//")[0] for line in lines)
    return set(re.findall(r"(?<!->)(?<![\w.\"])[A-Za-z_]\w*", code))


def unused(names: Iterable[str], lines: Sequence[str]) -> list[str]:
    """A line that keeps compilers from warning about those of `names` that `lines` do not mention."""
    mentioned = identifiers(lines)
    casts = [f"(void){name}" for name in names if name not in mentioned]
    return listed("", casts, ";") if casts else []


def hex_literal(number: float) -> str:
    return f"CFY2_DOUBLE({number.hex()}, {number:.16e})"


def literal(number: Fraction | float) -> str:
    """Decimal only where that is exact, so that no compiler has anything to round."""
    value = float(number)
    return repr(value) if Fraction(repr(value)) == Fraction(value) else hex_literal(value)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def paragraphs(parts: Iterable[Sequence[str]]) -> list[str]:
    return [line for part in parts if part for line in ("", *part)][1:]
