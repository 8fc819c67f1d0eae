"""Chooses how a text is read: as a table of rows, as a table of points, or as pasted from code.

A reader gets only what those before it refuse, so pasted forms never change what a table means.
"""

import re
from collections.abc import Generator, Iterator
from itertools import takewhile

from certify.errors import BadInput
from certify.rows.fields import is_number, without_comment
from certify.rows.lines import Lines
from certify.rows.pasted import PastedText, is_whole_row
from certify.rows.points import PointTable, point_columns
from certify.rows.readers import Reader, Rows, Settings
from certify.rows.tables import Table
from certify.rows.vocabulary import owner_and_axis

_NUMBER = r"[-+]?\.?\d[\w.+/-]{0,400}+"
_SYNTAX = re.compile(r"[][(){}<>=\u27e8\uff08]|(?<!\d):|:(?!\d)|/\*")
_RATIONAL = re.compile(r"\d//\d")
_SUFFIX = re.compile(r"(?<![\w.])[\d.]++(?:e[-+]?\d++)?(?:_?f(?:32|64|-?\d)?|[dl])(?![\w.])", re.IGNORECASE)
_GROUPS = re.compile(
    rf"^\s*+{_NUMBER}(?:(?:\s++{_NUMBER}){{1,3}}\s*+(?:;|,(?:\s|$))|(?:,\ ?{_NUMBER}){{1,3}};\s*+{_NUMBER},)"
)
_LABELLED = re.compile(rf"\s*+(?:[^\W\d]\w*+[\s,]++){{1,3}}(?:{_NUMBER}[\s,]*+){{2,4}}(?:$|[^\W\d])")
_POINT_OR_OPENING = re.compile(
    r"[(\[{<][^)\]}>]{0,200}?\d\.?[\s,;]+[^\d]{0,20}\d|[=:]\s*[-+]?\.?\d++(?![-:])|[(\[{]$"
)


def _looks_pasted(line: str) -> bool:
    bare = without_comment(line) or line
    return any(each.search(bare) for each in (_SYNTAX, _SUFFIX, _GROUPS)) or bool(_RATIONAL.search(line))


def _is_labelled(line: str) -> bool:
    """As `p1 0 0`, or a debugger's `ax 0.5`."""
    name, value, *_ = [*line.split(maxsplit=2), "", ""]
    return bool(
        _LABELLED.match(line) or (is_number(value) and name[:1].isalpha() and owner_and_axis(name[:80]))
    )


def _is_pasted_row(line: str, settings: Settings) -> bool:
    """It takes more than words and numbers, as `x 1; y 1; x 2; ...` is a header."""
    return bool(_SYNTAX.search(line)) and is_whole_row(line, settings)


def _may_hold_points(line: str) -> bool:
    return bool(_POINT_OR_OPENING.search(line)) or sum(map(is_number, re.split(r"[\s,;]+", line))) > 1


def _attempt(reader: Reader) -> Generator[Rows, None, BadInput | None]:
    try:
        yield from reader.blocks()
    except BadInput as error:
        return error
    return None


def _unread(table: Table) -> dict[int, str]:
    return table.unread if table.has_read else table.headings | table.unread


def text_blocks(lines: Lines, settings: Settings) -> Iterator[Rows]:
    """Line numbers and rows."""
    table = Table(lines, settings.names, settings, lambda line: _is_pasted_row(line, settings))
    if not (error := (yield from _attempt(table))):
        return
    blamed, unread = table, _unread(table)
    if point_columns(settings) and not table.has_read and table.is_plain and lines.put_back(unread):
        table = PointTable(lines, settings, _may_hold_points)
        if not (own_error := (yield from _attempt(table))):
            return
        if table.fits:
            blamed, error = table, own_error
        unread = _unread(table) if table.unread or not table.fits else {}
    if table.has_read:
        opening = {number: text for number, text in table.headings.items() if text.endswith(tuple("([{"))}
        is_pasted = any(
            _looks_pasted(text) and (opening or re.search(r"\d|[(\[{:]$", text)) for text in unread.values()
        )
        titles, unread = {}, unread and opening | unread
    else:
        is_pasted = any(_looks_pasted(text) or _is_labelled(text) for text in unread.values())
        titles = dict(takewhile(lambda each: _is_title(each[1]), table.headings.items()))
    rest = {number: text for number, text in unread.items() if number not in titles}
    if is_pasted and table.is_plain and lines.put_back(rest):
        pasted = PastedText(lines, settings, titles)
        if not (own_error := (yield from _attempt(pasted))):
            if pasted.has_read or table.has_read:
                return
        elif pasted.has_read or any(map(_looks_pasted, rest.values())):
            pasted.tell_notes()
            raise own_error
    blamed.tell_notes()
    raise error


def _is_title(line: str) -> bool:
    """Words with a number or two, which would be refused among pasted points."""
    is_data = _SYNTAX.search(line) or _may_hold_points(line) or _is_labelled(line)
    return bool(re.search(r"\d", line)) and not is_data
