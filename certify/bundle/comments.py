"""Tells a change of wording from a change of meaning, so that a release may reword what it prints."""

import re

from certify import targets
from certify.targets.shared.language import BRACKET_COMMENT

_IN_PROOFS = {".gappa": r" *#(?!.*#?@)[ -~]*", ".v": BRACKET_COMMENT}


def _comment_line(file: str) -> re.Pattern[str]:
    languages = map(targets.language, targets.LANGUAGES)
    patterns = _IN_PROOFS | {suffix: each.comment_line for each in languages for suffix in each.suffixes}
    return re.compile(next(pattern for suffix, pattern in patterns.items() if f".{file}".endswith(suffix)))


def meaningful_lines(file: str, text: str) -> list[tuple[int, str]]:
    """The numbered lines of a file, without the blank ones and those that are only a comment."""
    comment = _comment_line(file)
    kept, previous = [], ""
    for number, line in enumerate(text.split("\n"), 1):
        if previous.endswith("\\") or (line and not comment.fullmatch(line)):
            kept.append((number, line))
        previous = line
    return kept
