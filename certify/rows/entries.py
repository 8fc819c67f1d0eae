"""The values inside one pair of brackets, each with the names that stand before it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from certify.rows.fields import shown
from certify.rows.tokens import Token
from certify.rows.vocabulary import DESCRIPTION, KEEPS_VALUE, NUMBER_TYPE, last_name, owner_and_axis

_ELLIPSES = ("...", "\u2026", "\u22ee", "\u22ef")
_MAX_NAMES = 200


class Gap(IntEnum):
    """What stands between two values. A wider gap makes the larger group."""

    SPACE = 0
    COMMA = 1
    SPACED_COMMA = 2
    LINE = 3
    SEMICOLON = 4


@dataclass(slots=True)
class Entry:
    """In `a = new Point(0, 0)` the label is `a`, and the maker is `new Point`."""

    value: Token
    label: str
    maker: str
    gap: Gap


def has_numbers(token: Token) -> bool:
    if token.kind == "string":
        return bool(re.search(r"(?<![\w.])\.?\d|^.[+-]?(nan|inf|infinity).$", token.text, re.IGNORECASE))
    if token.kind == "other":
        return token.text in _ELLIPSES or bool(re.match(r"[+-]?\.?\d|\".*\d", token.text))
    if token.kind != "group":
        return token.kind == "number" or token.text == "EMPTY"
    return any(
        has_numbers(each) and not _is_subscript(each, before, after)
        for before, each, after in _with_neighbours(token.inside)
    )


def _with_neighbours(tokens: list[Token]) -> Iterator[tuple[Token | None, Token, Token | None]]:
    return zip([None, *tokens], tokens, [*tokens[1:], None], strict=False)


def _is_subscript(token: Token, before: Token | None, after: Token | None) -> bool:
    """As in `p[0]`, `[1] =`, `[2]float64` and `new double[3, 2] {`."""
    if token.text != "[" or not all(each.text.isdigit() or each.text == "," for each in token.inside):
        return False
    if after and (after.kind == "assign" or (after.text == "{" and (before or len(token.inside) == 1))):
        return True
    touches_after = after is not None and not after.spaced and after.kind in ("word", "group")
    return len(token.inside) == 1 and (
        touches_after or (before is not None and before.kind in ("word", "group", "size"))
    )


def _is_value(token: Token, before: Token | None, after: Token | None) -> bool:
    if after and after.kind == "assign" and (token.kind == "string" or token.text.isdigit()):
        return False
    if token.kind == "group" and _is_subscript(token, before, after):
        return False
    return token.kind not in ("other", "word") and has_numbers(token)


def _words(tokens: list[Token]) -> list[str]:
    """The names, with subscripts joined on. Casts and the like are left out."""
    words: list[str] = []
    for token in tokens[-_MAX_NAMES:]:
        is_subscript = token.text == "[" and bool(token.inside)
        text = f"[{''.join(each.text for each in token.inside)}]" if is_subscript else token.text
        if words and not token.spaced and (is_subscript or text[:1] == "."):
            words[-1] += text
        elif is_subscript or token.kind in ("word", "string", "number"):
            words.append(text.strip("\"'`")[-_MAX_NAMES:])
    return words


def _is_type(word: str) -> bool:
    return len(word) > 1 and bool(NUMBER_TYPE.fullmatch(last_name(word)))


def _is_field(words: list[str]) -> bool:
    """Whether the last word names a coordinate or a description, and so is no type."""
    last = words[-1] if words else ""
    return bool(DESCRIPTION.fullmatch(last) or (last[-1:] != "]" and owner_and_axis(last)))


def owned(label: str, owner: str) -> str:
    """`b.x` for the `x` of `b: x=0, y=0`."""
    place = owner_and_axis(label) if owner else None
    return f"{owner}.{label}" if place and not place[0] and label.isalpha() else label


def _label_and_maker(names: list[Token]) -> tuple[str, list[Token]]:
    signs = [at for at, each in enumerate(names) if each.kind == "assign"]
    if not signs:
        return "", names
    end = signs[-1]
    words = _words(names[:end])
    if len(signs) > 1 and (names[signs[-2]].text, names[end].text) == (":", "=") and not _is_field(words):
        declared = _words(names[: signs[-2]])  # as in `a: Point = `, but not `Out[1]: a = `
        words = declared if declared and not declared[-1].endswith("]") else words
    if len(words) > 1 and (_is_type(words[-1]) or words[-3:-2] == ["var"]):
        words.pop()
    return words[-1] if words else "", names[signs[-1] + 1 :]


def _refuse_signs(tokens: list[Token]) -> None:
    for token in tokens:
        if token.kind != "other":
            continue
        if token.text in _ELLIPSES:
            raise token.error(f"{shown(token.text)} stands for numbers that were left out; print them all")
        if re.fullmatch(r"[-+*/^%]=?", token.text):
            raise token.error(f"{shown(token.text)} is arithmetic, which is not done here; paste its result")
        raise token.error(f"{shown(token.text)} is not a number")


class _Scan:
    def __init__(self, group: Token) -> None:
        self.group = group
        self.entries: list[Entry] = []
        self.names: list[Token] = []
        self.targets: list[str] = []  # those of `a, b, c = ...` that still wait for their values
        self.listed: list[str] = []
        self.owner = ""
        self.gap = Gap.SPACE
        self.last: Token | None = None  # the value that no separator has followed yet

    def value(self, token: Token) -> None:
        self._refuse_method()
        label, rest = _label_and_maker(self.names)
        _refuse_signs([each for each in self.names if each.text != "*"] + rest)
        if label and self.listed:
            self.targets = [*self.listed, label]
        if self.targets:
            label = self.targets.pop(0)
        maker = " ".join(_words(rest))
        if token.kind == "number" and not _is_type(maker):
            if not label and self.names and self.names[-1].kind == "assign":
                raise token.error(f"{shown(self.names[-1].text)} has no name before it")
            word = maker.rpartition(" ")[2]
            if maker and (label or (self.group.text and not _is_field([word]))):
                raise token.error(f"{shown(maker)} is not a number")
            if [each.kind for each in self.names[-4:]] == ["word", "assign"] * 2 and self.names[
                -3
            ].text == ":":
                self.owner = self.names[-4].text
            label, maker = owned(label or word, self.owner), ""
        self.entries.append(Entry(token, label, maker, self.gap))
        self.names, self.listed, self.gap, self.last = [], [], Gap.SPACE, token

    def _refuse_method(self) -> None:
        first = self.names[0] if self.names and self.last else None
        if (
            first
            and first.kind == "word"
            and first.text[0] == "."
            and not KEEPS_VALUE.fullmatch(first.text[1:])
        ):
            raise first.error(f"{shown(first.text)} may change the numbers; paste its result")

    def end_of_item(self) -> None:
        """Names with no value after them are prose or code, unless they stand where a value should."""
        self._refuse_method()
        names, last, self.names, self.last = self.names, self.last, [], None
        if not names:
            return
        label, rest = _label_and_maker(names)
        words = [each for each in _words(rest) if each != "as" and not _is_type(each)]
        if DESCRIPTION.fullmatch(label):
            return
        if self.group.text or last or any(map(has_numbers, rest)):
            _refuse_signs([each for each in rest if self.group.text or each.text not in ".?!"])
        if label and not owner_and_axis(label):
            return
        if words[-1:] == ["EMPTY"]:
            raise names[0].error("an EMPTY geometry has no points")
        if not words and all(each.kind != "group" or last for each in rest):
            return
        if last and last.kind != "number" and (not self.group.text or words[0][:1] == "."):
            return
        is_statement = not self.group.text or any(each.text == ";" for each in self.group.inside[-3:])
        if last or label or not is_statement:
            what = f"{shown(' '.join(words))} is not a number" if words else "these brackets have no points"
            raise names[0].error(f"{what}; write out every coordinate")
        self.listed += words[-1:]

    def separator(self, token: Token, after: Token | None) -> None:
        if (
            token.text == ","
            and not self.last
            and not self.names
            and self.gap in (Gap.COMMA, Gap.SPACED_COMMA)
        ):
            raise token.error("there is nothing between two commas")
        if token.text == "," and self.group.text and token is self.group.inside[0]:
            raise token.error("there is nothing before the first comma")
        had_names = bool(self.names) and not self.last
        self.end_of_item()
        if token.text == ";":
            self.gap, self.listed, self.targets = Gap.SEMICOLON, [], []
        else:
            self.gap = max(self.gap, Gap.SPACED_COMMA if after and after.spaced else Gap.COMMA)
        if had_names and self.listed and self.entries and token.text == ",":
            self.listed = []


def entries_of(group: Token) -> list[Entry]:
    """Raises `Misread` at whatever could change or stand for a coordinate, such as `-`, `x` or `...`."""
    scan = _Scan(group)
    for _, token, after in _with_neighbours(group.inside):
        if token.kind == "newline":
            if scan.last:
                scan.end_of_item()
            scan.gap = max(scan.gap, Gap.LINE)
        elif token.kind == "separator":
            scan.separator(token, after)
        elif _is_value(token, scan.names[-1] if scan.names else None, after):
            scan.value(token)
        else:
            scan.names.append(token)
    scan.end_of_item()
    return scan.entries
