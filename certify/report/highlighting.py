"""Source text as lines of classed tokens, which a page escapes and shows."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any, ClassVar, NamedTuple

from pygments.lexer import RegexLexer
from pygments.lexers import get_lexer_by_name
from pygments.token import Comment, Keyword, Number, String, Text

from certify.report.document import Place

__all__ = ["Token", "highlighted"]

_LEXERS = {
    "h": "c",
    "hpp": "cpp",
    "json": "json",
    "mjs": "javascript",
    "mts": "typescript",
    "py": "python",
    "rs": "rust",
    "sml": "sml",
    "v": "coq",
}
_CLASSES = ((Comment.Preproc, "k"), (Comment, "c"), (Keyword, "k"), (Number, "n"), (String, "s"))
_WORD = re.compile(r"([A-Za-z]\w*)")


class Token(NamedTuple):
    text: str
    style: str
    target: Place | None


class _GappaLexer(RegexLexer):  # type: ignore[misc]
    """It serves for the report's own formulas too."""

    tokens: ClassVar[dict[str, list[tuple[str, Any]]]] = {
        "root": [
            (r"#@.*", Comment.Preproc),
            (r"#.*", Comment),
            (r"(?:in|homogen80x|sqrt|sign|max|min|if|then|else|and|return)\b|->|/\\", Keyword),
            (r"[A-Za-z_]\w*", Text),
            (r"\d+(?:\.\d+)?(?:[be][-+]?\d+)?", Number),
            (r"[\s\S]", Text),
        ]
    }


def _squashed(name: str) -> str:
    """Languages differ in their capitals and underscores."""
    return name.replace("_", "").lower()


def _linked(text: str, style: str, links: dict[str, Place], whole: bool) -> Iterator[Token]:
    def target(word: str) -> Place | None:
        if whole:
            return links.get(word)
        squashed = _squashed(word)
        return next((place for name, place in links.items() if squashed.endswith(name)), None)

    words = _WORD.split(text) if links and style != "c" else [text]
    places = [(word, target(word) if at % 2 else None) for at, word in enumerate(words)]
    for place, run in groupby(places, key=lambda each: each[1]):
        if joined := "".join(word for word, _ in run):
            yield Token(joined, style, place)


def highlighted(text: str, file: str, links: dict[str, Place]) -> list[list[Token]]:
    """With no `file` it is a formula, where a link is on a whole name and not on the end of one."""
    language = _LEXERS.get(file.rpartition(".")[2])
    lexer = get_lexer_by_name(language) if language else _GappaLexer()
    links = {_squashed(name): place for name, place in links.items()} if file else links
    styled = (
        (next((style for parent, style in _CLASSES if kind in parent), ""), part)
        for _, kind, part in lexer.get_tokens_unprocessed(text + "\n")
    )
    lines: list[list[Token]] = [[]]
    for style, run in groupby(styled, key=lambda each: each[0]):
        for at, part in enumerate("".join(part for _, part in run).split("\n")):
            lines += [[]] * (at > 0)
            lines[-1] += _linked(part, style, links, whole=not file)
    return lines[:-1]
