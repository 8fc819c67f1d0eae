"""Reads a hand-written runtime, so that an emitted file holds only the part that it uses."""

import re
from collections.abc import Iterable
from functools import cache
from importlib import resources

__all__ = ["Runtime", "read_runtime"]

_COMMENT = re.compile(r"\s*(//|#|/\*|\*|\(\*)")
_DEFINITION = re.compile(
    r"^(?:(?:pub |const (?=fn ))?(?:class|const|def|fn|fun|function|struct|structure|val) "
    r"|(?:from|import) .* as |(?=\w+ = ))(\w+)",
    re.MULTILINE,
)


def _words(lines: Iterable[str]) -> set[str]:
    """Those outside comments, but for methods and fields."""
    return {
        word
        for line in lines
        if not _COMMENT.match(line)
        for word in re.findall(r"(?<![\w)]\.)(?<!::)\b\w+", line)
    }


class Runtime:
    """Blocks begin at the left margin after a blank line, or with an import. Each is named by its first
    definition, and one that defines nothing is a remark for the runtime's maintainers."""

    def __init__(self, text: str) -> None:
        self._blocks: dict[str, list[str]] = {}
        for block in re.split(r"\n{2,}(?=\S)|\n(?=from |import )", text.strip()):
            if definition := _DEFINITION.search(block):
                self._blocks[definition[1]] = block.split("\n")
        self.names = frozenset(self._blocks)

    def blocks_for(self, code: Iterable[str], prefix: str = "") -> list[list[str]]:
        """What `code` reaches by writing `prefix` and a name, in the runtime's own order."""
        text = "\n".join(line for line in code if not _COMMENT.match(line))
        pending = self.names & set(re.findall(rf"\b{re.escape(prefix)}(\w+)", text))
        needed: set[str] = set()
        while pending:
            needed |= pending
            pending = (self.names & _words(line for name in pending for line in self._blocks[name])) - needed
        return [block for name, block in self._blocks.items() if name in needed]


@cache
def read_runtime(language: str) -> Runtime:
    folder = resources.files("certify.targets") / "runtime" / language
    files = sorted((each for each in folder.iterdir() if each.is_file()), key=lambda each: each.name)
    return Runtime("\n\n".join(each.read_text(encoding="utf-8").strip() for each in files))
