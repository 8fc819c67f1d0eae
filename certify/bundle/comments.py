"""Tells a change of wording from a change of meaning, so that a release may reword what it prints."""

import re

# A line counts as a comment only if it could not end a string or a longer comment, or join the next line.
_PLAIN = r"(?:(?!\*/|\?\?|\"\"\"|''')[ -\[\]-~])*"
_SLASHES = re.compile(rf" *//{_PLAIN}")
_BRACKETS = re.compile(r" *\(\* (?:(?!\(\*|\*\))[ !#-~])* \*\)")
_COMMENT_LINES = {
    "h": _SLASHES,
    "hpp": _SLASHES,
    # rustdoc runs a fenced or indented block of a doc comment as a test.
    "rs": re.compile(rf" *//(?![/!].*(?:```|~~~|    )){_PLAIN}"),
    "mjs": _SLASHES,
    "mts": _SLASHES,
    "py": re.compile(rf" *#(?!.*coding[:=]){_PLAIN}"),
    "gappa": re.compile(r" *#(?!.*#?@)[ -~]*"),
    "sml": _BRACKETS,
    "v": _BRACKETS,
}


def meaningful_lines(file: str, text: str) -> list[tuple[int, str]]:
    """The numbered lines of a file, without the blank ones and those that are only a comment."""
    comment = _COMMENT_LINES[file.rpartition(".")[2]]
    kept, previous = [], ""
    for number, line in enumerate(text.split("\n"), 1):
        if previous.endswith("\\") or (line and not comment.fullmatch(line)):
            kept.append((number, line))
        previous = line
    return kept
