"""Rows from a table that has one point to a line."""

import re
from collections.abc import Callable
from fractions import Fraction

from certify.errors import BadInput
from certify.plurals import counted
from certify.rows.fields import is_number, looks_numeric, split_fields
from certify.rows.lines import Lines
from certify.rows.readers import Paragraphs, Settings
from certify.rows.tables import Table
from certify.rows.vocabulary import AXES, key_of, owner_and_axis


def point_columns(settings: Settings) -> list[str]:
    """The columns of such a table. None, unless the arguments are points of one kind, or weighted ones."""
    sizes = [each.dimension for each in settings.arguments]
    period = 2 if settings.has_scalars else 1
    if not sizes or not sizes[0] or not 2 <= sizes[0] <= len(AXES) + 1 - period:
        return []
    if sizes != [sizes[0], None][:period] * max(len(sizes) // period, 2):
        return []
    return [*AXES[: sizes[0]], *"w" * settings.has_scalars]


class PointTable(Table):
    def __init__(self, lines: Lines, settings: Settings, is_data: Callable[[str], bool]) -> None:
        super().__init__(lines, point_columns(settings), settings, is_data)
        self._title_width += 1  # so that a title may hold a number
        self._pending: list[Fraction | float] = []
        self._paragraphs = Paragraphs()
        self.fits = False  # whether a line has had the fields of a point

    def _read(self, line: str) -> None:
        point = self._plain_row(line) or self._row(line)
        if point or not line.strip():
            try:
                self._paragraphs.refuse_overlap(
                    self._settings.wanted, at_blank=not point, inside_row=bool(self._pending)
                )
            except BadInput as error:
                self.unread.clear()
                raise self._lines.error(str(error)) from None
        if point or (self._pending and not line.strip() and "" not in list(self.unread.values())[-1:]):
            self.unread[self._lines.number] = line.strip()
        self._pending += point or ()
        if len(self._pending) == len(self._settings.names):
            self._add(min(self.unread), self._pending)
            self._paragraphs.end_row()
            self._pending, self.unread = [], {}

    def _finish(self) -> None:
        super()._finish()
        if self._pending:
            left, first = counted(len(self._pending) // len(self._names), "point"), min(self.unread)
            self.unread.clear()
            raise BadInput(
                f"{self._lines.name}, line {first}: the text ends with {left} from here on, "
                f"but a row has {self._settings.wanted}"
            )

    def _data(self, line: str) -> str:
        if re.match(r"[^#%]*?\d//\d", line) and not line.startswith("//"):
            raise BadInput("'//' between digits could be a fraction or a comment")
        return super()._data(line)

    def _coordinates(self, line: str) -> list[str]:
        self.fits = self.fits or bool(self._picked)
        fields = super()._coordinates(line)
        are_cells = all(len(each.split()) == 1 for each in fields)
        self.fits = self.fits or (are_cells and any(map(looks_numeric, fields)))
        return fields

    def _skips_heading(self, line: str, whole: str) -> bool:
        """A damaged first point must not pass for a title, as the others would then shift."""
        cells = [each.strip() for each in re.split("[,;\t]", line)]
        has_number = is_number(line.split()[0]) or any(map(is_number, cells))
        return not has_number and super()._skips_heading(line, whole)

    def _column_keys(self, header: str, separator: str) -> list[str]:
        """`X (m)`, `x1`, `POINT_X` and `lon` are all x, beside a y that is named in the same way."""
        titles = [
            re.sub(r"\s*[(\[]\D{1,20}[)\]]$", "", each[:200]) for each in split_fields(header, separator)
        ]
        places = list(map(owner_and_axis, titles))
        known = {place for place, title in zip(places, titles, strict=True) if not title.isdigit()}
        owners = {place[0] for place in known if place and place[1] == 0 and (place[0], 1) in known}
        if len(owners) != 1:
            return super()._column_keys(header, separator)
        keys = [
            AXES[place[1]] if place and place[0] in owners and place[1] < len(AXES) else key_of(title)
            for place, title in zip(places, titles, strict=True)
        ]
        if (axes := {"x", "y", "z"}.intersection(keys)) != set(self._names) - {"w"}:
            self.fits = True
            raise BadInput(f"the header has points in {len(axes)}D, but a row has {self._settings.wanted}")
        return keys

    def _wrong_count(self, line: str, fields: list[str]) -> str:
        if self._picked:
            return super()._wrong_count(line, fields)
        return f"found {counted(len(fields), 'field')}, but each line above has a point of {self._count}"
