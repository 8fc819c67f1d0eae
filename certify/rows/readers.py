"""What the readers of text share: their settings, and handing rows on as soon as they are whole."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.plurals import counted
from certify.rows.fields import Precision
from certify.rows.lines import Lines

Row = Sequence[Fraction | float]
Rows = tuple[list[int], list[Row]]


@dataclass(frozen=True)
class Settings:
    """`mark` is the decimal mark, or None to learn it from the text."""

    arguments: Sequence[Argument]
    precision: Precision
    mark: str | None
    note: Callable[[str], None]

    @cached_property
    def names(self) -> list[str]:
        return [each.coordinate_name(axis) for each in self.arguments for axis in range(each.size)]

    @cached_property
    def dimensions(self) -> set[int]:
        return {each.dimension for each in self.arguments if each.dimension}

    @cached_property
    def has_scalars(self) -> bool:
        return any(each.dimension is None for each in self.arguments)

    @cached_property
    def wanted(self) -> str:
        """What a row holds, for messages."""
        if len(self.dimensions) == 1 and not self.has_scalars:
            return f"{counted(len(self.arguments), 'point')} in {self.arguments[0].size}D"
        return ", ".join(each.name + (f"[{each.size}]" if each.dimension else "") for each in self.arguments)


class Paragraphs:
    """Blank lines group points too: those between two of them are a part of one row, or whole rows."""

    def __init__(self) -> None:
        self._began_inside = self._ended_row = False

    def end_row(self) -> None:
        self._ended_row = True

    def refuse_overlap(self, wanted: str, *, at_blank: bool, inside_row: bool) -> None:
        if self._ended_row and (inside_row if at_blank else self._began_inside):
            raise BadInput(f"blank lines group the points otherwise than in rows of {wanted}")
        if at_blank:
            self._began_inside, self._ended_row = inside_row, False


class Reader(ABC):
    """Keeps its notes until it has a row, as until then another reader may take its place."""

    def __init__(self, lines: Lines, settings: Settings) -> None:
        self._lines, self._settings = lines, settings
        self._block: Rows = [], []
        self._notes: list[str] = []
        self.has_read = False

    @abstractmethod
    def _read(self, line: str) -> None: ...

    @abstractmethod
    def _finish(self) -> None: ...

    def _add(self, number: int, row: Row) -> None:
        self._block[0].append(number)
        self._block[1].append(row)

    def _say(self, text: str, number: int | None = None) -> None:
        self._notes.append(f"{self._lines.name}, line {number or self._lines.number}: {text}")

    def tell_notes(self) -> None:
        for text in self._notes:
            self._settings.note(text)
        self._notes.clear()

    def _flush(self) -> Iterator[Rows]:
        block, self._block = self._block, ([], [])
        self.has_read = self.has_read or bool(block[0])
        if self.has_read:
            self.tell_notes()
        if block[0]:
            yield block

    def blocks(self) -> Iterator[Rows]:
        """Line numbers and rows. The rows before a bad line come out before its error."""
        lines = self._lines
        try:
            while lines.wait():
                for _ in range(len(lines.ready)):
                    self._read(lines.take())
                yield from self._flush()
            self._finish()
        except BadInput:
            yield from self._flush()
            raise
        yield from self._flush()
