"""Indenting, wrapping and joining lines of emitted code."""

import re
from collections.abc import Iterable, Sequence

Lines = list[str]

# Leaves room for the indentation that is added later.
CODE_WIDTH = 104
_BREAK = re.compile(r"(?<=,) | (?=(?:&&|\|\||and|andalso|or|orelse|is|->|[-+*|&]) |\.[a-z])")


def indented(lines: Iterable[str], spaces: int = 4) -> Lines:
    return [" " * spaces + line if line else "" for line in lines]


def wrapped(line: str, only_in_brackets: bool = False) -> Lines:
    """Breaks one line of code after commas and before operators, preferring those least deep in brackets."""
    breaks, depth, start = {}, 0, 0
    for match in _BREAK.finditer(line):
        depth += sum(each in "([" for each in line[start : match.start()])
        depth -= sum(each in ")]" for each in line[start : match.start()])
        start = match.start()
        if depth or not only_in_brackets:
            breaks[start] = 2 * depth + (line[start + 1] == "*")
    lines, start = [], 0
    while len(line) - start > CODE_WIDTH and (ahead := [place for place in breaks if place > start]):
        fitting = [place for place in ahead if CODE_WIDTH // 4 < place - start <= CODE_WIDTH] or ahead[:1]
        end = min(reversed(fitting), key=breaks.__getitem__)
        lines.append(line[start:end])
        start = end + 1
    first, *others = *lines, line[start:]
    return [first, *indented(others)]


def paragraphs(blocks: Iterable[Sequence[str]], gap: int = 1) -> Lines:
    """The blocks that are not empty, with blank lines between them."""
    return [line for block in blocks if block for line in (*[""] * gap, *block)][gap:]


def text_of(lines: Iterable[str]) -> str:
    return "\n".join(lines) + "\n"


def braced(opening: str, body: Iterable[str], spaces: int = 4, closing: str = "}") -> Lines:
    return [*wrapped(f"{opening} {{"), *indented(body, spaces), closing]
