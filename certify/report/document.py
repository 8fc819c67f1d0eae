"""A report, apart from how it is shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

__all__ = [
    "Block",
    "Code",
    "Document",
    "Figure",
    "File",
    "Fold",
    "Items",
    "Listing",
    "Notice",
    "Panel",
    "Paragraph",
    "Place",
    "Quote",
    "Section",
    "Table",
    "Text",
    "pieces",
    "visible",
]


@dataclass(frozen=True)
class Place:
    """A line of one of the bundle's files, counted from 1, or 0 for the whole file."""

    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True)
class Code:
    text: str
    target: Place | None = None


# In a string, backticks mark code. What a user wrote goes in a `Code` or a `Quote`, where they do not.
Text = str | Code | tuple[str | Code, ...]


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Notice:
    text: Text
    alarming: bool = False


@dataclass(frozen=True)
class Quote:
    text: str


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]


@dataclass(frozen=True)
class Table:
    """The columns numbered in `figures` are set to the right."""

    heading: Sequence[str]
    rows: Sequence[Sequence[Text]]
    figures: tuple[int, ...] = ()


@dataclass(frozen=True)
class Listing:
    """Lines of a formula. `links` has the goal of each constant in it."""

    lines: Sequence[str]
    links: dict[str, Place] = field(default_factory=dict)


@dataclass(frozen=True)
class File:
    """The lines of a file from `first` on. A name links to the goal of the constant that ends it."""

    name: str
    text: str
    links: dict[str, Place]
    first: int = 1


@dataclass(frozen=True)
class Panel:
    """`drawing` is SVG elements for a box of this size. It never holds a user's text."""

    title: str
    description: str
    width: int
    height: int
    drawing: str


@dataclass(frozen=True)
class Figure:
    """`legend` gives the meaning of each CSS class that fills a shape."""

    panels: Sequence[Panel]
    legend: dict[str, str]


@dataclass(frozen=True)
class Fold:
    """Detail that a page shows on request, and that text leaves out."""

    summary: Text
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


Block = Paragraph | Notice | Quote | Items | Table | Listing | File | Figure | Fold | Section


@dataclass(frozen=True)
class Document:
    """`summary` is its row in an index. It is `refuted` if an input was found that breaks a claim."""

    name: str
    title: str
    opening: Sequence[Block]
    sections: Sequence[Section]
    summary: dict[str, Text]
    refuted: bool


def pieces(text: Text) -> Iterator[str | Code]:
    """Plain strings and code, with no backticks left to read."""
    for part in text if isinstance(text, tuple) else (text,):
        if isinstance(part, Code):
            yield part
        else:
            yield from (Code(each) if at % 2 else each for at, each in enumerate(part.split("`")) if each)


def visible(text: str) -> str:
    """Spells out the characters that could steer a terminal, or hide or reorder what is around them."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or each == "\n" else f"<U+{ord(each):04X}>" for each in text)
