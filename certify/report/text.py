"""A report as plain text, for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from certify.report.document import (
    Block,
    Document,
    Items,
    Listing,
    Notice,
    Paragraph,
    Quote,
    Section,
    Table,
    Text,
    pieces,
    visible,
)

__all__ = ["as_text"]

WIDTH = 100
INDENT = "  "
LEAST_LAST_COLUMN = 36


def _plain(text: Text) -> str:
    """Only a command needs quotes to stand out."""
    return "".join(
        each if isinstance(each, str) else f"`{each.text}`" if each.text.startswith("certify ") else each.text
        for each in pieces(text)
    )


def _wrapped(text: str, width: int = WIDTH, first: str = "", rest: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(table: Table) -> Iterator[str]:
    """The last column wraps, if it must."""
    rows = [list(table.heading), *(list(map(_plain, row)) for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    room = WIDTH - len(INDENT) - sum(widths[:-1]) - 2 * len(widths[:-1])
    widths[-1] = min(widths[-1], max(room, LEAST_LAST_COLUMN))
    rows.insert(1, ["-" * width for width in widths])
    for *cells, last in rows:
        for line in zip_longest(*([cell] for cell in cells), _wrapped(last, widths[-1]), fillvalue=""):
            padded = (
                cell.rjust(width) if at in table.figures else cell.ljust(width)
                for at, (cell, width) in enumerate(zip(line, widths, strict=True))
            )
            yield (INDENT + "  ".join(padded)).rstrip()


def _chunks(blocks: Sequence[Block], rule: str) -> Iterator[list[str]]:
    for block in blocks:
        match block:
            case Section(title, inner):
                yield [title, rule * len(title)] if rule else [f"{title}:"]
                yield from _chunks(inner, "")
            case Paragraph(text) | Notice(text):
                yield _wrapped(_plain(text))
            case Quote(text):
                yield [f"{INDENT}| {line}".rstrip() for line in text.expandtabs(4).split("\n")]
            case Items(items):
                yield [line for item in items for line in _wrapped(_plain(item), WIDTH, "  - ", "    ")]
            case Listing(lines):
                yield [2 * INDENT + line for line in lines]
            case Table():
                yield list(_table(block))


def as_text(document: Document) -> str:
    chunks = [
        [document.title, "=" * len(document.title)],
        *_chunks([*document.opening, *document.sections], "-"),
    ]
    return visible("\n\n".join(map("\n".join, chunks)))
