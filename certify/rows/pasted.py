"""Rows from points as they are pasted from code, debuggers and GIS tools."""

import contextlib
from collections.abc import Iterator

from certify.errors import BadInput
from certify.plurals import counted
from certify.rows.entries import has_numbers, owned
from certify.rows.fields import cleaned, rounded, shown
from certify.rows.lines import Lines
from certify.rows.matching import Matching
from certify.rows.readers import Paragraphs, Reader, Settings
from certify.rows.shapes import Cluster, Named, Piece, Shape, Shapes, pieces_in
from certify.rows.tokens import Misread, Nesting, Token
from certify.rows.vocabulary import FLOAT32, FLOAT32_ADVICE, WKT

MAX_NOTED_LINES = 20
Fields = list[tuple[str, int]]  # each number of a row, and its line


def _size(shape: Shape) -> int:
    return sum(len(piece.numbers) for piece in pieces_in(shape))


class Paste:
    """Lines in, rows out. What brackets or a line hold together is a part of one row, or whole rows."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._width = settings, len(settings.names)
        self._nesting, self._matching = Nesting(settings.mark), Matching(settings)
        names = {each.name.lower() for each in settings.arguments}
        self._shapes = Shapes(settings.dimensions, self._width, names, settings.mark)
        self._paragraphs = Paragraphs()
        self._pending: list[Piece] = []
        self._unfinished: list[Token] = []
        self._heading = ""  # `b` in the lines under `b:`
        self.skipped = False  # whether the last line was words alone

    def add(self, text: str, line: int) -> Iterator[Fields]:
        self.skipped = False
        if not text.strip() and not self._nesting.is_open:
            self._check_paragraph(at_blank=True)
        if not (statement := self._nesting.add(text, line)):
            return
        names, self._unfinished = self._unfinished, []
        if not has_numbers(statement):
            ending = " ".join(each.text for each in statement.inside[-3:])
            if statement.inside[-1].kind == "assign" or WKT.search(ending):
                self._unfinished = statement.inside
                self._heading = statement.inside[0].text if len(statement.inside) == 2 else ""
                return
        elif statement.inside[0].kind == "group" or (names and names[-1].text == "="):
            statement.inside = names + statement.inside
        elif names and statement.inside[0].kind == "number":
            statement.inside = names[-2:] * (len(names) == 2) + statement.inside
        if not (shape := self._shapes.of_statement(statement)):
            self.skipped = True
            return
        if self._heading:
            for piece in pieces_in(shape) if not isinstance(shape, Named) else ():
                piece.label = owned(piece.label, self._heading)
        self._check_paragraph(at_blank=False)
        yield from list(self._rows(self._resolved(shape)))

    def _check_paragraph(self, at_blank: bool) -> None:
        self._paragraphs.refuse_overlap(
            self._settings.wanted, at_blank=at_blank, inside_row=bool(self._pending)
        )

    def _resolved(self, shape: Shape) -> Shape:
        if isinstance(shape, Piece):
            return (
                Cluster([], shape.line) if self._matching.is_measure(shape) else self._matching.checked(shape)
            )
        if isinstance(shape, Named):
            pieces = [each for each in pieces_in(shape) if not self._matching.is_measure(each)]
            points = self._matching.gathered(pieces, shape.owner)
            return Cluster(list(map(self._matching.checked, points)), shape.line)
        return Cluster(list(map(self._resolved, shape.parts)), shape.line)

    def _rows(self, shape: Shape) -> Iterator[Fields]:
        size, before = _size(shape), sum(map(_size, self._pending))
        if before + size <= self._width:
            self._pending += pieces_in(shape)
            if size and before + size == self._width:
                pieces, self._pending = self._pending, []
                self._paragraphs.end_row()
                yield self._matching.row(pieces)
        elif (
            not before and isinstance(shape, Cluster) and not any(_size(p) % self._width for p in shape.parts)
        ):
            for part in shape.parts:
                yield from self._rows(part)
        elif before and size <= self._width:
            raise self._left_over(f"what follows on line {shape.line} does not fit with")
        else:
            while isinstance(shape, Cluster) and (odd := self._odd_part(shape)):
                shape = odd
            found = self._found(list(pieces_in(shape)))
            raise Misread(
                shape.line,
                f"{found} stand together, but a row has {self._settings.wanted}"
                + ("; give each row its own line or brackets" if _size(shape) > self._width else ""),
            )

    def _odd_part(self, cluster: Cluster) -> Shape | None:
        """Among parts that are rows or more, the first that is not whole rows."""
        if all(_size(part) < self._width for part in cluster.parts):
            return None
        return next((part for part in cluster.parts if _size(part) % self._width), None)

    def _found(self, pieces: list[Piece]) -> str:
        with contextlib.suppress(Misread):
            pieces = self._matching.gathered(pieces)
        sizes = [len(each.numbers) for each in pieces]
        if len(set(sizes)) == 1 and 1 < sizes[0] <= 4:
            return f"{counted(len(sizes), 'point')} in {sizes[0]}D"
        return counted(sum(sizes), "number")

    def _left_over(self, cause: str) -> Misread:
        found, wanted = self._found(self._pending), self._settings.wanted
        return Misread(self._pending[0].line, f"{cause} {found} from here on; a row has {wanted}")

    def finish(self) -> None:
        self._nesting.finish()
        if self._pending:
            raise self._left_over("the text ends with")


def is_whole_row(line: str, settings: Settings) -> bool:
    try:
        return any(Paste(settings).add(line, 1))
    except (Misread, BadInput):
        return False


class PastedText(Reader):
    """`titles` are the lines above that have been skipped already."""

    def __init__(self, lines: Lines, settings: Settings, titles: dict[int, str]) -> None:
        super().__init__(lines, settings)
        self._paste = Paste(settings)
        self._skipped = 0
        self._float32_line = 0 if settings.precision == "float64" else None
        for number, title in titles.items():
            self._say(f"skipped as a title or header: {shown(title)}", number)

    @contextlib.contextmanager
    def _placed(self) -> Iterator[None]:
        try:
            yield
        except Misread as error:
            raise BadInput(f"{self._lines.name}, line {error.line}: {error}") from None
        except BadInput as error:
            raise self._lines.error(str(error)) from None

    def _read(self, line: str) -> None:
        line = cleaned(line)
        if self._float32_line == 0 and FLOAT32.search(line):
            self._float32_line = self._lines.number
        with self._placed():
            if "\0" in line:
                raise BadInput("this is binary data, not text or .npy")
            for fields in self._paste.add(line, self._lines.number):
                self._add_fields(fields)
        if self._paste.skipped and self._skipped < MAX_NOTED_LINES:
            self._skipped += 1
            rest = "; more such lines get no note" * (self._skipped == MAX_NOTED_LINES)
            self._say(f"skipped, as it has no coordinates: {shown(line.strip())}{rest}")

    def _add_fields(self, fields: Fields) -> None:
        row = []
        for (field, line), name in zip(fields, self._settings.names, strict=True):
            try:
                row.append(rounded(field, self._settings.precision))
            except BadInput as error:
                raise Misread(line, f"{name}: {error}") from None
        self._add(min(line for _, line in fields), row)
        with contextlib.suppress(BadInput):
            if self._float32_line and repr(row) != repr([rounded(field, "float32") for field, _ in fields]):
                self._say(FLOAT32_ADVICE, self._float32_line)
                self._float32_line = None

    def _finish(self) -> None:
        with self._placed():
            self._paste.finish()
