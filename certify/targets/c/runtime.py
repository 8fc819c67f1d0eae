"""The hand-written parts of a header. Each is included only where it is used, behind a guard of its own."""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from certify.targets.c.layout import digest, identifiers

# A part may use those before it. `compiler` is in every header.
PARTS = ("floats", "order", "inputs", "wide", "scaling", "tape", "exact", "expansions", "lanes")
_DEFINITION = re.compile(
    r"^(?:(?:CFY2_\w+|static inline) \w+ \*?|#define |.*typedef .* )((?:cfy2|CFY2)_\w+)", re.MULTILINE
)


@cache
def _text(part: str) -> str:
    return (files("certify.targets") / "runtime" / "c" / f"{part}.h").read_text(encoding="ascii")


def guarded(part: str) -> list[str]:
    """The guard holds a digest, so that a header never runs on another edition of a part."""
    guard, text = f"CFY2_{part.upper()}_H", _text(part)
    return [
        f"#ifndef {guard}",
        f"#define {guard} 0x{digest(text)}",
        *text.splitlines(),
        f"#elif {guard} != 0x{digest(text)}",
        '#error "certify: these headers come from different versions of certify; generate them all again"',
        "#endif",
    ]


def parts_for(code: Sequence[str]) -> list[list[str]]:
    used, chosen = identifiers(code), []
    for part in reversed(PARTS):
        if used.intersection(_DEFINITION.findall(_text(part))):
            chosen.append(guarded(part))
            used |= identifiers(chosen[-1])
    return chosen[::-1]
