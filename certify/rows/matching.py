"""Which of a predicate's arguments each pasted point or named number is."""

import re
from collections.abc import Sequence
from itertools import pairwise

from certify.plurals import counted
from certify.rows.fields import shown
from certify.rows.readers import Settings
from certify.rows.shapes import Piece, is_named_number
from certify.rows.tokens import Misread
from certify.rows.vocabulary import AXES, COLUMN, key_of, owner_and_axis


def _names_of(pieces: Sequence[Piece]) -> list[str]:
    """`a` for `self.a` and for the declaration `a[2]`. Empty for a shared name, such as a type's."""
    stems = [re.sub(r"\[\d*\]$", "", re.split(r"\.|->", each.label)[-1]) for each in pieces]
    keys = list(map(key_of, stems))
    return [key if keys.count(key) == 1 else "" for key in keys]


class Matching:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._arguments = settings, settings.arguments
        keys = [key_of(each.name) for each in self._arguments]
        # Shewchuk's pa, pb and pc are a, b and c.
        self._places = {f"p{key}": at for at, key in enumerate(keys)} | {
            key: at for at, key in enumerate(keys)
        }
        if len(set(keys)) < len(keys):
            self._places = {}
        self._scalars = {key_of(each.name) for each in self._arguments if each.dimension is None}
        self._coordinates = {
            key_of(each.coordinate_name(axis)): (key_of(each.name), axis)
            for each in self._arguments
            for axis in range(each.dimension or 0)
        }
        self._sizes = {each.size for each in self._arguments} | {len(settings.names)}
        self._sizes |= {a.size + 1 for a, b in pairwise(self._arguments) if b.dimension is None}

    def is_measure(self, piece: Piece) -> bool:
        return is_named_number(piece) and piece.label in ("m", "M") and not self._settings.has_scalars

    def _axis_of(self, piece: Piece) -> tuple[str, int] | None:
        if not is_named_number(piece) or (key := key_of(piece.label)) in self._scalars:
            return None
        return self._coordinates.get(key) or owner_and_axis(piece.label)

    def gathered(self, pieces: Sequence[Piece], owner: str = "") -> list[Piece]:
        """With named coordinates joined into points, each in the place of its first."""
        found: list[Piece | tuple[str, dict[int, Piece]]] = []
        latest: dict[str, dict[int, Piece]] = {}
        for piece in pieces:
            if not (place := self._axis_of(piece)):
                found.append(piece)
                continue
            name, axis = place
            if name not in latest or axis in latest[name]:
                latest[name] = {}
                found.append((name or owner, latest[name]))
            latest[name][axis] = piece
        return [each if isinstance(each, Piece) else self._point(*each) for each in found]

    def _point(self, name: str, axes: dict[int, Piece]) -> Piece:
        order, first = sorted(axes), next(iter(axes.values()))
        is_indexed = not name.isdigit() and all(re.search(r"^\d+$|\]$", each.label) for each in axes.values())
        start = min(order[0], 1) if is_indexed else 0
        is_weighted = order == [0, 1, 3] and self._settings.has_scalars
        is_whole = order == list(range(start, start + len(order))) and len(order) >= min(
            self._sizes - {1} or {1}
        )
        if not is_whole and not is_weighted:
            absent = next(axis for axis in range(start, start + len(order) + 1) if axis not in axes)
            what = f"coordinate {absent}" if is_indexed or absent >= len(AXES) else AXES[absent]
            raise Misread(first.line, f"the point with {shown(first.label)} has no {what}")
        return Piece([axes[axis].numbers[0] for axis in order], first.line, name, not is_indexed)

    def checked(self, piece: Piece) -> Piece:
        """Refuses at once what can be no part of a row. JTS prints a 2D point with NaN for its z."""
        if self._settings.dimensions == {2} and 3 not in self._sizes and piece.numbers[2:] == ["nan"]:
            piece.numbers.pop()
        size = len(piece.numbers)
        if size > 1 and COLUMN.fullmatch(piece.label) and key_of(piece.label) not in self._places:
            raise Misread(
                piece.line, f"{shown(piece.label)} looks like one axis of many points; list the points"
            )
        if size not in self._sizes and not self._axis_of(piece):
            raise self._misfit(piece)
        return piece

    def _misfit(self, piece: Piece, instead: str = "") -> Misread:
        size, text = len(piece.numbers), shown(" ".join(piece.numbers[:20]))
        if is_named_number(piece):
            what = f"{shown(piece.label)} is not the name of a coordinate"
        elif size == 1:
            what = f"the number {text} stands alone"
        else:
            what = f"{text} is " + (
                f"a point in {size}D" if size <= 4 else f"a group of {counted(size, 'number')}"
            )
        return Misread(piece.line, f"{what}{instead}, but a row has {self._settings.wanted}")

    def row(self, pieces: Sequence[Piece]) -> list[tuple[str, int]]:
        """The numbers in the order of the arguments, each with its line. There are as many as in a row."""
        pieces = self.gathered(pieces)
        if len(pieces) > 1 or (pieces[0].is_point and len(self._arguments) > 2):
            places = [self._places.get(name, -1) for name in _names_of(pieces)]
            if -1 not in places and len(set(places)) == len(places):
                pieces = [pieces[at] for at in sorted(range(len(pieces)), key=places.__getitem__)]
            else:
                self._refuse_disorder(pieces)
            self._refuse_misplaced(pieces)
        return [(number, piece.line) for piece in pieces for number in piece.numbers]

    def _refuse_misplaced(self, pieces: Sequence[Piece]) -> None:
        at = 0
        for piece, name in zip(pieces, _names_of(pieces), strict=True):
            argument = self._arguments[at]
            if name and self._places.get(name, at) != at:
                raise Misread(
                    piece.line,
                    f"{shown(piece.label)} stands where a row has {argument.name}; use all of the names "
                    f"{', '.join(each.name for each in self._arguments)}, or none of them",
                )
            # A point may bring the scalars that follow it, such as its weight.
            extra = len(piece.numbers) - argument.size
            scalars = self._arguments[at + 1 : at + 1 + max(extra, 0)]
            is_point_for_scalar = piece.is_point and argument.dimension is None
            if extra < 0 or any(each.dimension for each in scalars) or is_point_for_scalar:
                raise self._misfit(piece, f" in the place of {argument.name}")
            at += 1 + extra

    def _refuse_disorder(self, pieces: Sequence[Piece]) -> None:
        """With `p2` before `p1`, either the names or the order could be meant."""
        series: dict[str, list[tuple[int, Piece]]] = {}
        for piece, name in zip(pieces, _names_of(pieces), strict=True):
            if parts := re.fullmatch(r"(\D*)([0-9]{1,9})", name or key_of(piece.label)):
                series.setdefault(parts[1], []).append((int(parts[2]), piece))
            elif len(name) > 1:
                series.setdefault(f"{name[:-1]} and a letter", []).append((ord(name[-1]), piece))
        for members in series.values():
            for (before, earlier), (after, later) in pairwise(members):
                if after < before and len(dict(members)) == len(members):
                    raise Misread(
                        later.line,
                        f"{shown(later.label)} comes after {shown(earlier.label)}, so the order of the "
                        "points is in doubt; put them in order, or remove the names",
                    )
