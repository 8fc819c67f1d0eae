"""Naming the line of the author's own code at which something went wrong."""

import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from certify.errors import BadInput
from certify.graph import limits


class Line(NamedTuple):
    scope: Mapping[str, Any]
    file: str
    number: int


def authors_line(lines: Sequence[Line], place: str) -> str:
    """The last of `lines` that is in the file of `place`, or in no library."""
    own_file = place.rpartition(":")[0] or place
    for scope, file, number in reversed(lines):
        is_library = str(scope.get("__name__")).startswith("certify.") or "/lib/python" in file
        if file == own_file or not (is_library or file.startswith("<")):
            return f"{file}:{number}"
    return place


def placed(error: Exception, where: str) -> BadInput:
    cause = str(error) if isinstance(error, BadInput) else f"{type(error).__name__}: {error}"
    kind = limits.LimitExceeded if isinstance(error, limits.LimitExceeded) else BadInput
    result = kind(f"{where}: {cause}")
    result.is_placed = True  # type: ignore[attr-defined]
    return result


@contextmanager
def reported_at(place: str) -> Iterator[None]:
    """Turns any failure into a `BadInput` that names the author's line, or else `place`."""
    try:
        yield
    except Exception as error:
        if getattr(error, "is_placed", False):
            raise
        lines = [
            Line(frame.f_globals, frame.f_code.co_filename, number)
            for frame, number in traceback.walk_tb(error.__traceback__)
        ]
        raise placed(error, authors_line(lines, place)) from error
