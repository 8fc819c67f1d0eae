"""Pasted text as tokens, nested by its brackets. Nothing here decides what is a coordinate."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from certify.rows.fields import shown

MAX_DEPTH = 64
MAX_TOKENS = 1_000_000
_CLOSERS = dict(zip("([{<\u27e8\uff08", ")]}>\u27e9\uff09", strict=True))

# A repeated group is atomic and never possessive, which matches wrongly before Python 3.11.5.
_DIGITS = r"[0-9]++(?>(?:_[0-9]++)*)"
_SUFFIX = r"(?:_?[fiu](?:8|16|32|64|128|size)|_[dsw]p|[fdm]|u?l{0,2})"
# In Julia `1f-3` has an exponent, and in Rust `1f32` has a type.
_EXPONENT = r"(?:(?:[ed]|f(?!32|64))[+-]?[0-9]++)?"
_HEX = r"0x[0-9a-f]*+(?:\.[0-9a-f]*+)?(?:p[+-]?[0-9]++)?"
_NOT_FINITE = r"(?:\w{1,20}(?:\.|::))?(?:nan|inf(?:inity)?)(?:32)?"
_NAME = r"(?:[^\W\d]|[$@])(?>(?:[\w$@]|::|->|\.(?=[^\W\d])|'(?!\s*[,:\])}])|!(?=\s*[\[({]))*)"
_TYPE_ARGUMENTS = (
    r"<(?=[\w ,:]{0,40}?[a-z]|[0-9, ]{1,9}>(?:[({]|\ *[a-z]))"
    r"(?>(?:[\w ,:*]|<(?>(?:[\w ,:*]|<[\w ,:*]{0,80}+>){0,80})>){1,120})>"
    r"|\{(?=[\w ,{]{0,80}?\b(?-i:Float|Int|BigFloat|Rational|Any\b)|[0-9]\}\()"
    r"(?>(?:[\w ,]|\{(?>(?:[\w ,]|\{[\w ,]{0,80}+\}){0,80})\}){1,120})\}"
)
# Sizes that debuggers and languages print, and that look like numbers but are not data.
_SIZES = (
    r"[0-9]++(?:-element|(?>(?:\u00d7[0-9]++)+))"
    r"|of\ length\ [0-9]++(?:,\ capacity\ [0-9]++)?|with\ [0-9]++\ elements"
    r"|\[{1,4}[a-z][\w:<>]{0,80}+(?>(?:;\ *[0-9]++\])+)|\[\.\.\.\](?=[\w\[])"
)
_PROMPT = re.compile(r"\s*(?:>+|\w+>|[-+*\u2022](?=\s+[^-+.\d\s])|\.\.\.:)(?=\s)|\.\.\.(?= +[^\s,])")
_NUMBER_PARTS = re.compile(rf"([+-]?(?:{_HEX}|[0-9.,_]*[0-9.]{_EXPONENT}))({_SUFFIX})", re.IGNORECASE)


class Misread(Exception):
    """Why pasted text cannot be read, and on which line."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(slots=True)
class Token:
    """`kind` names a part of `_pattern`, or is "newline" or "group". A group's text is its bracket."""

    kind: str
    text: str
    line: int
    spaced: bool = True
    inside: list["Token"] = field(default_factory=list)

    def error(self, cause: str) -> Misread:
        return Misread(self.line, cause)


@cache
def _pattern(mark: str) -> re.Pattern[str]:
    point = r"\." if mark == "." else r"(?:\.|,(?=[0-9]))"
    unsigned = rf"(?:{_HEX}|(?:{_DIGITS}(?:{point}(?:{_DIGITS})?)?|\.{_DIGITS}){_EXPONENT}){_SUFFIX}"
    kinds = {
        "comment": r"/\*.*?\*/|\"\"\"|(?://|\#(?!(?-i:[A-Z/0]+[!?]|N/A)))(?s:.*)|\\$|&",
        "unended": r"/\*.*",
        "size": _SIZES,
        "number": rf"[+-]?(?:{unsigned}(?:(?://|\ */\ *)[+-]?{unsigned})?|{_NOT_FINITE})(?![\w.+'-])",
        "word": rf"(?:\.|::)?{_NAME}(?!\.[0-9])(?:(?:{_TYPE_ARGUMENTS})(?:::{_NAME})?)?",
        "string": r"\"(?>(?:[^\"\\]|\\.)*)\"|(?<![\])}])'[^']*+'|`[^`]*+`",
        "assign": r":=|=>|<<|<-(?=\s)|=(?!=)|:",
        "separator": r"[,;]",
        "open": f"[{re.escape(''.join(_CLOSERS))}]",
        "close": f"[{re.escape(''.join(_CLOSERS.values()))}]",
        "other": r"\".*|[-+*/=]=|[+-]?[\w.][\w.+'-]*+|\S",
    }
    return re.compile(rf"(\s*+)(?:{'|'.join(f'(?P<{k}>{v})' for k, v in kinds.items())})", re.IGNORECASE)


def plain_number(text: str) -> str:
    """A number token as a table would have it: with no suffix, and no mark between digits."""
    if "/" in text:
        return "/".join(plain_number(each.strip()) for each in re.split("/+", text))
    if not (parts := _NUMBER_PARTS.fullmatch(text)):
        return "nan" if "nan" in text.lower()[-5:] else "-inf" if text[0] == "-" else "inf"
    digits = parts[1].lower().replace("_", "")
    return digits if "x" in digits else digits.replace("f", "e")


class Nesting:
    """Takes lines, and gives a statement's tokens once all its brackets are closed."""

    def __init__(self, mark: str | None) -> None:
        self._match = _pattern(mark or ".").match
        self._open = [Token("group", "", 0)]
        self._count = 0
        self._comment_line = 0

    @property
    def is_open(self) -> bool:
        return len(self._open) > 1

    def _tokens(self, text: str, line: int) -> Iterator[Token]:
        position = prompt.end() if (prompt := _PROMPT.match(text)) and self._open[-1].text != "<" else 0
        if self._comment_line:
            if "*/" not in text:
                return
            self._comment_line, position = 0, text.index("*/") + 2
        elif text.lstrip().startswith(("%", "```")):
            return
        while found := self._match(text, position):
            kind, position = str(found.lastgroup), found.end()
            if kind == "unended":
                self._comment_line = line
            elif kind != "comment":
                yield Token(kind, found[kind], line, bool(found[1]) or not found.start())

    def add(self, text: str, line: int) -> Token | None:
        for token in self._tokens(text, line):
            self._place(token)
        whole = self._open[0]
        if self.is_open:
            self._place(Token("newline", "", line))
        elif whole.inside:
            whole.line = whole.inside[0].line
            self._open, self._count = [Token("group", "", 0)], 0
            return whole
        return None

    def _place(self, token: Token) -> None:
        inner = self._open[-1]
        self._count += 1
        if self._count > MAX_TOKENS:
            raise token.error(f"one bracketed text is past the limit of {MAX_TOKENS:,} words and signs")
        if token.kind == "close":
            if token.text == _CLOSERS.get(inner.text):
                self._open.pop()
                return
            if token.text != ">":
                what = f"does not match the {shown(inner.text)} on line {inner.line}"
                raise token.error(f"{shown(token.text)} {what if inner.text else 'closes no bracket'}")
            token.kind = "other"
        inner.inside.append(token)
        if token.kind == "open":
            if len(self._open) > MAX_DEPTH:
                raise token.error(f"brackets are nested past the limit of {MAX_DEPTH}")
            token.kind = "group"
            self._open.append(token)

    def finish(self) -> None:
        if self._comment_line:
            raise Misread(self._comment_line, "'/*' is never closed")
        if self.is_open:
            raise self._open[-1].error(f"{shown(self._open[-1].text)} is never closed")
