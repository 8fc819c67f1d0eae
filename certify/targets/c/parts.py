"""The hand-written parts of a header. Each is included only where it is used, behind a guard of its own."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from certify.targets.shared.layout import Lines

# A part may use those before it. `macros` and `machine` are in every header.
PARTS = (
    "floats",
    "roots",
    "points",
    "order",
    "inputs",
    "wide",
    "scaling",
    "long",
    "expansions",
    "results",
    "rounding",
    "recipes",
    "lanes",
)
_DEFINITION = re.compile(r"^(?:CFY2_\w+ \w+ \*?|#define |.*typedef .*[ *])((?:cfy2|CFY2)_\w+)", re.MULTILINE)
_HEAD = re.compile(r"^(CFY2_\w+ \w+ \*?(cfy2_\w+)\([^()]*\)) \{", re.MULTILINE)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def _identifiers(lines: Iterable[str]) -> set[str]:
    return set(re.findall(r"\w+", "\n".join(line.partition("//")[0] for line in lines)))


@cache
def _text(part: str, language: str = "c") -> str:
    return (files(f"certify.targets.{language}") / "runtime" / f"{part}.h").read_text(encoding="ascii")


def guarded(part: str, language: str = "c") -> Lines:
    """The guard holds a digest, so that a header never runs on another edition of a part."""
    guard, text = f"CFY2_{part.upper()}_H", _text(part, language)
    return [
        f"#ifndef {guard}",
        f"#define {guard} 0x{digest(text)}",
        *text.splitlines(),
        f"#elif {guard} != 0x{digest(text)}",
        '#error "certify: these headers come from different versions of certify; generate them all again"',
        "#endif",
    ]


def parts_for(code: Iterable[str]) -> list[Lines]:
    used, chosen = _identifiers(code), []
    for part in reversed(PARTS):
        if used.intersection(_DEFINITION.findall(_text(part))):
            chosen.append(guarded(part))
            used |= _identifiers(chosen[-1])
    return chosen[::-1]


def declarations_for(code: Iterable[str]) -> Lines:
    """Of the runtime's functions that `code` calls."""
    used = _identifiers(code)
    heads = {name: head for part in PARTS for head, name in _HEAD.findall(_text(part)) if name in used}
    return [f"{head};" for head in heads.values()]
