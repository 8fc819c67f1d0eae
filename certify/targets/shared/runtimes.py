"""Reads a hand-written runtime, so that an emitted file holds only the part that it uses."""

import re
from collections.abc import Iterable
from functools import cache
from importlib import resources

__all__ = ["AFTER_A_TYPE", "Runtime", "read_runtime"]

AFTER_A_KEYWORD = (
    r"(?m)^(?:(?:pub |const (?=fn ))?"
    r"(?:class|const|def|exception|fn|fun|func|function|struct|structure|type|val) "
    r"|(?:from|import) .* as |(?=\w+ = ))(\w+)"
)
AFTER_A_TYPE = r"(?m)^(?:[\w\[\]?]+ )+(\w+)(?:\(| = | \{)"


def _words(code: str) -> set[str]:
    """All but methods and fields."""
    return set(re.findall(r"(?<![\w)]\.)(?<!::)\b\w+", code))


class Runtime:
    """Blocks begin at the left margin after a blank line, or with an import. Each is named by its first
    definition, and one that defines nothing is a remark for the runtime's maintainers."""

    def __init__(self, text: str, comment: str, definitions: str) -> None:
        self._comment = re.compile(comment)
        self._blocks: dict[str, list[str]] = {}
        for block in re.split(r"\n{2,}(?=\S)|\n(?=from |import )", text.strip()):
            if definition := re.search(definitions, block):
                self._blocks[definition[1]] = block.split("\n")
        self.names = frozenset(self._blocks)

    def _uncommented(self, lines: Iterable[str]) -> str:
        return self._comment.sub("", "\n".join(lines))

    def blocks_for(self, code: Iterable[str], prefix: str = "") -> list[list[str]]:
        """What `code` reaches by writing `prefix` and a name, in the runtime's own order."""
        pending = self.names & set(re.findall(rf"\b{re.escape(prefix)}(\w+)", self._uncommented(code)))
        needed: set[str] = set()
        while pending:
            needed |= pending
            text = self._uncommented(line for name in pending for line in self._blocks[name])
            pending = (self.names & _words(text)) - needed
        return [block for name, block in self._blocks.items() if name in needed]


@cache
def read_runtime(language: str, comment: str, definitions: str = AFTER_A_KEYWORD) -> Runtime:
    """`comment` is a pattern for comments on lines of their own, and `definitions` for a block's name."""
    folder = resources.files(f"certify.targets.{language}") / "runtime"
    files = sorted((each for each in folder.iterdir() if each.is_file()), key=lambda each: each.name)
    text = "\n\n".join(each.read_text(encoding="utf-8").strip() for each in files)
    return Runtime(text, comment, definitions)
