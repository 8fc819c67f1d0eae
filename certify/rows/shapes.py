"""Nested tokens as groups of numbers, kept as the text groups them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from certify.rows.entries import Entry, Gap, entries_of, has_numbers
from certify.rows.fields import number_of, shown
from certify.rows.tokens import Nesting, Token, plain_number
from certify.rows.vocabulary import (
    COMPUTATION,
    DESCRIPTION,
    FRACTION_TYPE,
    HAS_RINGS,
    INTEGER_TYPE,
    NUMBER_TYPE,
    WKT,
    last_name,
    owner_and_axis,
)

_GEOJSON_CONTENTS = ("coordinates", "geometry", "geometries", "features")
_WIDEST_POINT = 4
_FULL_LINE = 50


@dataclass(slots=True)
class Piece:
    """Numbers that stand together: a point, a scalar or a whole row. `is_point` if the text says so."""

    numbers: list[str]
    line: int
    label: str = ""
    is_point: bool = False


@dataclass(slots=True)
class Cluster:
    """Pieces that a pair of brackets, or a line, holds together."""

    parts: list["Piece | Cluster"]
    line: int


@dataclass(slots=True)
class Ring(Cluster):
    """The points of a polygon, without the repeat of the first that closes it."""


@dataclass(slots=True)
class Named(Cluster):
    """Named numbers in brackets, as in `a = {x: 0, y: 1}`, where `a` is the owner."""

    owner: str


Shape = Piece | Cluster


def is_named_number(shape: Shape) -> bool:
    return isinstance(shape, Piece) and len(shape.numbers) == 1 and bool(shape.label)


def pieces_in(shape: Shape) -> Iterator[Piece]:
    if isinstance(shape, Piece):
        yield shape
    else:
        for part in shape.parts:
            yield from pieces_in(part)


@dataclass(frozen=True)
class _Geometry:
    """The WKT or GeoJSON type that the text is inside, WKT's tag Z, M or ZM, and how deep inside."""

    kind: str = ""
    tag: str = ""
    depth: int = 0


def _members(group: Token) -> dict[str, list[Token]]:
    """The tokens of each `key: value` of an object."""
    members: dict[str, list[Token]] = {}
    value: list[Token] = []
    for before, token in pairwise(group.inside):
        if token.kind == "assign":
            key = before.text.strip("\"'")
            if key in members and key in _GEOJSON_CONTENTS:
                raise token.error(f"the object has {shown(key)} twice")
            members[key] = value = []
        elif token.kind == "separator":
            value = []
        elif token.kind != "newline":
            value.append(token)
    return members


def _joined(parts: list[Shape], line: int) -> Shape:
    return parts[0] if len(parts) == 1 else Cluster(parts, line)


def _split(run: Sequence[Entry], gap: Gap) -> list[list[Entry]]:
    parts = [[run[0]]]
    for entry in run[1:]:
        if entry.gap == gap:
            parts.append([])
        parts[-1].append(entry)
    return parts


def _may_be_one_number(part: Sequence[Entry]) -> bool:
    """Whether its commas could be a decimal comma, or separate thousands."""
    text = ",".join(each.value.text for each in part)
    is_tight = all(each.gap == Gap.COMMA for each in part[1:])
    return is_tight and bool(re.fullmatch(r"[+-]?(\d+(,\d+)?|\d{1,3}(,\d{3})+(\.\d*)?)([eE][+-]?\d+)?", text))


def _as_rings(shape: Cluster, geometry: _Geometry, token: Token) -> Cluster:
    first, last = shape.parts[0], shape.parts[-1]
    if isinstance(first, Piece) and isinstance(last, Piece):
        start, end = ([number_of(each, exact=True) for each in end.numbers] for end in (first, last))
        return Ring(shape.parts[:-1] if len(shape.parts) > 3 and start == end else shape.parts, shape.line)
    if isinstance(last, Ring) and (geometry.kind == "polygon" or geometry.depth > 1):
        raise token.error("the polygon has a hole; paste one ring, or each as a polygon of its own")
    return shape


class Shapes:
    """`dimensions` are those of the predicate's points, `width` its count of numbers, `names` its own."""

    def __init__(self, dimensions: set[int], width: int, names: set[str], mark: str | None) -> None:
        self._dimensions, self._width, self._names, self._mark = dimensions, width, names, mark

    def of_statement(self, statement: Token) -> Shape | None:
        return self._group(statement, _Geometry()) if has_numbers(statement) else None

    def _group(self, group: Token, geometry: _Geometry) -> Shape | None:
        members = _members(group) if group.text == "{" else {}
        key = next((each for each in _GEOJSON_CONTENTS if each in members), None)
        if key and ("type" in members or key != "coordinates"):
            return self._geojson(group, key, members)
        parts: list[Shape] = []
        run: list[Entry] = []
        for entry in entries_of(group):
            if DESCRIPTION.fullmatch(entry.label) and entry.label.lower() not in self._names:
                continue
            entry = self._unwrapped(entry)
            is_number = entry.value.kind == "number"
            if run and (entry.label or not is_number):
                parts.append(self._run(run, group, geometry))
                run = []
            if is_number:
                run.append(entry)
            elif shape := self._nested(entry, geometry):
                parts.append(shape)
        if run:
            parts.append(self._run(run, group, geometry))
        return _joined(parts, group.line) if parts else None

    def _geojson(self, group: Token, key: str, members: dict[str, list[Token]]) -> Shape:
        """Only the geometry counts: not the properties, the id or the bounding box."""
        kind = "".join(each.text for each in members.get("type", [])).strip("\"'").lower()
        contents = Token("group", "", group.line, inside=members[key])
        geometry = _Geometry(kind if key == "coordinates" else "")
        if not has_numbers(contents) or not (shape := self._group(contents, geometry)):
            raise group.error(f"the object has no points under {shown(key)}")
        return shape

    def _unwrapped(self, entry: Entry) -> Entry:
        """A number in quotes, `float64(0.5)` and `Fraction(1, 3)` are numbers, and not groups."""
        token, name = entry.value, last_name(entry.maker)
        if token.kind == "string":
            nesting = Nesting(self._mark)
            token = nesting.add(token.text[1:-1], token.line) or Token("group", "", token.line)
            nesting.finish()
            is_number = [each.kind for each in token.inside] == ["number"]
            return replace(entry, value=token.inside[0] if is_number else token)
        is_fraction = FRACTION_TYPE.fullmatch(name)
        if token.text == "(" and (is_fraction or NUMBER_TYPE.fullmatch(name)):
            if len(token.inside) > (3 if is_fraction else 2):
                return entry
            inner = [self._unwrapped(each) for each in entries_of(token)]
            if all(each.value.kind == "number" and not each.label for each in inner) and (
                len(inner) == 1 or (is_fraction and not any("/" in each.value.text for each in inner))
            ):
                text = "/".join(each.value.text for each in inner)
                if INTEGER_TYPE.fullmatch(name) and "." in text:
                    raise token.error(f"{shown(name)} would change {shown(text)}; paste its result")
                return replace(entry, value=Token("number", text, token.line)) if text else entry
        return entry

    def _nested(self, entry: Entry, geometry: _Geometry) -> Shape | None:
        token, name = entry.value, last_name(entry.maker)
        if COMPUTATION.fullmatch(name) or FRACTION_TYPE.fullmatch(name):
            raise token.error(f"{shown(name)} computes a value, which is not done here; paste its result")
        own_name = entry.maker.rpartition(" ")[2]
        if (typed := WKT.search(entry.maker)) and token.text == "(":
            own_name = ""
            geometry = _Geometry(typed[1].lower(), (typed[2] or geometry.tag).lower())
        geometry = replace(geometry, depth=geometry.depth + 1)
        shape = self._group(token, geometry)
        if type(shape) is Cluster and HAS_RINGS.fullmatch(geometry.kind):
            shape = _as_rings(shape, geometry, token)
        if isinstance(shape, Piece) and len(shape.numbers) == 1 and not shape.label:
            if name:
                raise token.error(f"{shown(name)} is given one number; write out its value or coordinates")
            if token.text == "(":
                raise token.error("a spreadsheet's number in parentheses is negative; use a sign instead")
        if isinstance(shape, Piece) and len(shape.numbers) > 1:
            shape.label = entry.label or shape.label or own_name
        elif isinstance(shape, Named):
            shape.owner = entry.label or shape.owner
        elif isinstance(shape, Cluster) and all(map(is_named_number, shape.parts)):
            return Named(shape.parts, shape.line, entry.label or own_name)
        return shape

    def _run(self, run: list[Entry], group: Token, geometry: _Geometry) -> Shape:
        """Numbers with no brackets between them, grouped by their widest gaps."""
        gaps = {each.gap for each in run[1:]}
        is_pair = len(run) == 2 and gaps == {Gap.SEMICOLON} and group.text == "["
        if is_pair and re.fullmatch("[2-9]", run[1].value.text):
            raise group.error("'[value; count]' repeats the value in Rust but not in Julia; use commas")
        if len(gaps) < 2:
            return self._piece(run, geometry)
        widest = max(gaps)
        parts = _split(run, widest)
        sizes = set(map(len, parts))
        if widest == Gap.COMMA and sizes != {len(parts[0])}:
            raise group.error("commas and spaces group these numbers differently; bracket each point")
        self._refuse_doubtful_commas(parts, widest, group)
        is_layout = widest == Gap.LINE or (widest == Gap.SPACED_COMMA and Gap.SPACE not in gaps)
        if is_layout and self._is_wrapped(parts, run):
            if Gap.SPACE in gaps and gaps & {Gap.COMMA, Gap.SPACED_COMMA}:
                regrouped = [replace(each, gap=min(each.gap, Gap.SPACED_COMMA)) for each in run]
                return self._run(regrouped, group, geometry)
            return self._piece(run, geometry)
        shapes = [self._run(part, group, geometry) for part in parts]
        if isinstance(shapes[0], Piece):
            shapes[0].label = ""
        return Cluster(shapes, run[0].value.line)

    def _is_wrapped(self, parts: list[list[Entry]], run: list[Entry]) -> bool:
        """Whether the breaks are only layout. Parts of one length that could be points are not."""
        size = len(parts[0])
        if len(run) in self._dimensions or any(len(part) != size for part in parts):
            return True
        holds_points = any(size > each and size % each == 0 for each in self._dimensions)
        if size == _WIDEST_POINT and size not in self._dimensions and parts[0][1].gap == Gap.SPACE:
            # A matrix of four columns, unless NumPy has broken a full line or commas show the points.
            is_full = sum(len(each.value.text) for each in parts[0]) > _FULL_LINE
            holds_points = is_full or (holds_points and any(each.gap for each in parts[0][1:]))
        return size != self._width and (size > _WIDEST_POINT or holds_points)

    def _refuse_doubtful_commas(self, parts: list[list[Entry]], gap: Gap, group: Token) -> None:
        if self._mark or gap == Gap.LINE or not all(map(_may_be_one_number, parts)):
            return
        total = sum(map(len, parts))
        in_semicolons = gap == Gap.SEMICOLON and group.text not in ("", "[")
        if len(parts) in self._dimensions or total in self._dimensions or in_semicolons:
            text = ",".join(each.value.text for each in next(part for part in parts if len(part) > 1))
            raise group.error(
                f"{shown(text)} could be one number or two; pass --decimal-mark comma or --decimal-mark point"
            )

    def _piece(self, run: list[Entry], geometry: _Geometry) -> Piece:
        first = run[0].value
        numbers = [plain_number(each.value.text) for each in run]
        if octal := next((each for each in numbers if re.fullmatch(r"[+-]?0\d+", each)), None):
            raise first.error(f"{shown(octal)} could be octal, or part of a longer number; remove its 0")
        label = run[0].label
        if (
            len(run) > 1
            and label[-1:].isalpha()
            and owner_and_axis(label)
            and label.lower() not in self._names
        ):
            raise first.error(
                f"{shown(label)} has {len(run)} numbers; for decimal commas, pass --decimal-mark comma"
            )
        is_wkt = bool(geometry.kind) and len(run) > 1 and run[-1].gap == Gap.SPACE
        if is_wkt and geometry.tag and len(numbers) != 2 + len(geometry.tag):
            wanted = f"{2 + len(geometry.tag)} numbers, not {len(numbers)}"
            raise first.error(f"a point of {geometry.kind.upper()} {geometry.tag.upper()} has {wanted}")
        if is_wkt and ("m" in geometry.tag or len(numbers) == 4):
            numbers.pop()  # the measure, which is not a coordinate
        return Piece(numbers, first.line, label, is_wkt)
