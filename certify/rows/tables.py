"""Rows of coordinates from text. A line is a row, a comment, blank, a noted heading, or an error."""

import contextlib
import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import chain

from certify.errors import BadInput
from certify.rows.fields import (
    MARK_NAMES,
    cleaned,
    fields_of,
    is_number,
    looks_numeric,
    mark_of,
    may_be_cell_error,
    may_be_grouped,
    rounded,
    shown,
    split_fields,
    without_comment,
)
from certify.rows.lines import Lines
from certify.rows.readers import Reader, Row, Settings
from certify.rows.vocabulary import key_of

MAX_HEADING_LINES = 20
LOOKAHEAD_CHARACTERS = 1 << 16
_LEADING_MARKER = re.compile(r"\s*(?:#+|%+|//+)(\s)?")
_is_plain = re.compile(r"[-+0-9.eE, \t]{1,4000}").fullmatch


def _separator(header: str) -> str:
    return next((each for each in ";\t," if each in header), " ")


def _is_heading(line: str, width: int, after_header: bool) -> bool:
    """A title may hold a number or two. In doubt the line is a row, and so an error rather than lost."""
    cells = split_fields(line, _separator(line))
    if len(cells) > 1 and not any(map(looks_numeric, cells)):
        return True
    numeric = [looks_numeric(word) for word in re.split(r"[\s,;\"']+", line) if word]
    count = sum(numeric)
    if count > 1 and (numeric[0] or numeric[1] or len(numeric) == width):
        return False
    return not (all(numeric) or count >= max(width - 1, 1) or (after_header and count))


class Table(Reader):
    """`names` are the coordinates of a line. A line for which `is_data` holds is never taken for a title.

    Should it fail, another reader can start again from its `headings` and the lines that are `unread`.
    """

    def __init__(
        self, lines: Lines, names: Sequence[str], settings: Settings, is_data: Callable[[str], bool]
    ) -> None:
        super().__init__(lines, settings)
        self._names, self._is_data = names, is_data
        self._precision = settings.precision
        self._mark, self._mark_source = settings.mark, "--decimal-mark says"
        self._count = self._title_width = len(names)
        self._picked: list[int] | None = None
        self._separator = " "
        self.headings: dict[int, str] = {}
        self.unread: dict[int, str] = {}
        self._has_rows = False

    @property
    def is_plain(self) -> bool:
        """Whether the lines so far have set no rule that another reader would not know."""
        return not self._picked and not (self._has_rows and self._mark == ",")

    def _read(self, line: str) -> None:
        if row := self._plain_row(line) or self._row(line):
            self._add(self._lines.number, row)

    def _finish(self) -> None:
        if self.headings and not self._has_rows:
            number, text = next(iter(self.headings.items()))
            raise BadInput(
                f"{self._lines.name}, line {number}: {shown(text)} is not a row of "
                f"{self._count} numbers, and no row follows it"
            )

    def _plain_row(self, line: str) -> Row | None:
        """A shortcut for nearly all lines. It gives what `_row` would, or leaves the line to that."""
        if self._precision != "float64" or self._picked or not self._has_rows or not _is_plain(line):
            return None
        if self._mark != "." and (self._mark or "." in line):
            return None
        fields = line.split("," if "," in line else None)
        try:
            row = list(map(float, fields))
        except ValueError:
            return None
        return row if len(row) == self._count and math.isfinite(sum(row)) else None

    def _data(self, line: str) -> str:
        """The line without its comment, unless what looks like one is a label or a spreadsheet's error."""
        bare = without_comment(line)
        if bare == line:
            return line
        try:
            fields = self._coordinates(line)
        except BadInput:
            return bare
        if not all(is_number(field) or may_be_cell_error(field) for field in fields):
            return bare
        marker = _LEADING_MARKER.match(line)
        if marker and self._picked and 0 not in self._picked:
            if marker[1]:
                return bare
            raise BadInput(
                f"{shown(line)} could be a comment or a row; quote its label, or put a space after the "
                f"{marker[0].strip()}"
            )
        return line

    def _row(self, line: str) -> Row | None:
        whole = cleaned(line)
        try:
            if not (line := self._data(whole)):
                return None
            if "\0" in line:
                raise BadInput("this is binary data, not text or .npy")
            if self._skips_heading(line, whole.strip()):
                return None
            fields = self._coordinates(line)
            if not self._has_rows and fields == list(map(str, range(len(fields)))) and "," in line:
                self._say(f"{shown(line)} is read as a row; delete it if it is the header that pandas writes")
            if not self._has_rows:
                self._note_groups(line)
            row = [self._number(field, name) for field, name in zip(fields, self._names, strict=True)]
            self._check_marks(fields, line)
        except BadInput as error:
            self.unread[self._lines.number] = whole
            raise self._lines.error(str(error)) from None
        self._has_rows = True
        return row

    def _note_groups(self, line: str) -> None:
        parts = re.split(r",\s+", line.strip())
        size, *others = {len(re.split(r"[\s,]+", part)) for part in parts}
        is_uneven = any(size % each for each in self._settings.dimensions)
        if not others and len(parts) * size == self._count and 1 < size < self._count and is_uneven:
            self._say(
                f"the numbers stand in groups of {size}, but are read in order as {' '.join(self._names)}"
            )

    def _skips_heading(self, line: str, whole: str) -> bool:
        """Above the first row, text that is mostly words. Below it, only a repeat of that, as `cat` makes."""
        if self._has_rows:
            return whole in self.headings.values()
        if not _is_heading(line, self._title_width, after_header=bool(self._picked)) or self._is_data(line):
            return False
        if len(self.headings) == MAX_HEADING_LINES:
            raise BadInput(f"there is still no row of {self._count} numbers; start comments with #")
        self.headings[self._lines.number] = whole
        self._say(f"skipped as a title or header: {shown(whole)}" + self._pick_columns(line))
        return True

    def _column_keys(self, header: str, separator: str) -> list[str]:
        return list(map(key_of, split_fields(header, separator)))

    def _pick_columns(self, header: str) -> str:
        """Follows a header that names every coordinate, or that leaves only the other columns unnamed."""
        separator = _separator(header)
        columns = self._column_keys(header, separator)
        keys = list(map(key_of, self._names))
        picked = [column for column, key in enumerate(columns) if key]
        if len(set(keys)) == len(keys) and all(columns.count(key) == 1 for key in keys):
            picked = list(map(columns.index, keys))
        elif len(picked) != len(keys):
            return ""
        else:
            self._refuse_misplaced([columns[column] for column in picked], keys, separator)
            if separator == " ":
                return ""
        if picked == list(range(len(columns))):
            return ""
        self._picked, self._count, self._separator = picked, len(columns), separator
        return f"; reading the columns {', '.join(str(column + 1) for column in picked)}"

    def _refuse_misplaced(self, columns: list[str], keys: list[str], separator: str) -> None:
        """Columns are about to be read in order. One such word between spaces may be part of a title."""
        misplaced = [at for at, column in enumerate(columns) if column in keys and column != keys[at]]
        if len(misplaced) > (separator == " "):
            absent = [name for name, key in zip(self._names, keys, strict=True) if key not in columns]
            raise BadInput(
                f"the header has {columns[misplaced[0]]} where a row has {self._names[misplaced[0]]}, and it "
                f"cannot choose the columns without {absent[0] if absent else 'distinct names'}; "
                "name every coordinate, or delete the header to read the columns in order"
            )

    def _coordinates(self, line: str) -> list[str]:
        if self._picked:
            fields = split_fields(line, self._separator, self._count)
        else:
            fields = fields_of(line, self._count, self._mark)
        if len(fields) != self._count:
            raise BadInput(self._wrong_count(line, fields))
        return [fields[column] for column in self._picked] if self._picked else fields

    def _wrong_count(self, line: str, fields: list[str]) -> str:
        found = f"found {len(fields)} field{'' if len(fields) == 1 else 's'}"
        if self._picked:
            return f"{found}, but the header has {self._count}"
        names = self._names if len(self._names) <= 16 else [*self._names[:3], "...", self._names[-1]]
        message = f"{found}, but a row has {self._count} numbers ({' '.join(names)})"
        if word := next((field for field in fields if field and not looks_numeric(field)), None):
            message += f", and {shown(word)} is not a number"
        if len(fields) < self._count == len(re.findall(r"[^\s,;]+", line)):
            return f"{message}; if its commas are not decimal commas, use one kind of separator throughout"
        if len(fields) > self._count:
            if len(fields) > self._count + 1 and "," in line and not re.search(r"[.;]|\d\s+[-+\d]", line):
                return f"{message}; if it has decimal commas, separate the numbers with semicolons"
            return f"{message}; remove the other columns, or pick these by naming them in a header"
        return message

    def _number(self, field: str, name: str) -> Fraction | float:
        try:
            return rounded(field, self._precision)
        except BadInput as error:
            raise BadInput(f"{name}: {error}") from None

    def _check_marks(self, fields: list[str], line: str) -> None:
        """A file has one decimal mark, as the other would then separate thousands."""
        for field in fields:
            if (mark := mark_of(field)) is None or mark == self._mark:
                continue
            if self._mark:
                raise BadInput(
                    f"{shown(field)} has a {MARK_NAMES[mark]}, but the decimal mark is a "
                    f"{MARK_NAMES[self._mark]}, as {self._mark_source}; use one mark throughout"
                )
            # Between semicolons a comma is the usual mark; between anything else a point is.
            if (mark == ",") != (";" in line) and not self._is_shown_decimal(mark, line):
                raise BadInput(
                    f"in {shown(field)} the {MARK_NAMES[mark]} could mark decimals or thousands; pass "
                    f"--decimal-mark {MARK_NAMES[mark]}, or remove the thousands separators"
                )
            self._mark, self._mark_source = mark, f"in {shown(field)} on line {self._lines.number}"

    def _is_shown_decimal(self, mark: str, line: str) -> bool:
        """Whether this line or one soon after it has a number whose mark cannot separate thousands."""
        for each in chain([line], self._lines.ahead(LOOKAHEAD_CHARACTERS)):
            with contextlib.suppress(BadInput):
                fields = self._coordinates(self._data(cleaned(each)))
                if any(mark_of(field) == mark and not may_be_grouped(field) for field in fields):
                    return True
        return False
