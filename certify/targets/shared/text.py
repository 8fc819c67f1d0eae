"""Users' text made safe to stand in a comment or docstring of every target language."""

import re
import textwrap
from collections.abc import Iterable
from unicodedata import ucd_3_2_0

__all__ = ["comment", "harmless", "text_lines"]

WIDTH = 110
_LOOKS_LIKE_A_BACKSLASH = "\N{FULLWIDTH REVERSE SOLIDUS}"
# The places at which a space defuses a comment bracket, a trigraph, a triple quote or a closing HTML tag.
_INSIDE_A_TOKEN = re.compile(r'(?<=\*)(?=[/)])|(?<=[/(])(?=\*)|(?<=\?)(?=\?)|(?<="")(?=")|(?<=<)(?=/|!--)')


def _visible(character: str) -> str:
    if character == "\\":
        return _LOOKS_LIKE_A_BACKSLASH
    # A frozen edition of Unicode keeps the output the same under every Python.
    if character == " " or ucd_3_2_0.category(character)[0] in "LMNPS":
        return character
    return f"<U+{ord(character):04X}>"


def harmless(line: str) -> str:
    """One line with no backslash, control or invisible character, and nothing that ends a comment."""
    return _INSIDE_A_TOKEN.sub(" ", "".join(map(_visible, line.expandtabs(4)))).rstrip()


def text_lines(text: str | Iterable[str], width: int = WIDTH) -> list[str]:
    """Harmless lines, wrapped at spaces. Line breaks and indentation are kept."""
    lines = []
    for paragraph in [text] if isinstance(text, str) else text:
        for line in map(harmless, re.split(r"\r\n|[\r\n]", paragraph)):
            indent = line[: len(line) - len(line.lstrip())]
            lines += textwrap.wrap(
                line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
            ) or [""]
    return lines


def comment(
    text: str | Iterable[str], opening: str = "//", closing: str = "", width: int = WIDTH
) -> list[str]:
    """Whole-line comments, such as `// text` or `(* text *)`."""
    room = width - len(f"{opening} {closing}".strip()) - 1
    return [" ".join(filter(None, (opening, line, closing))) for line in text_lines(text, room)]
