"""All that the rest of certify knows of a language."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from certify.program.features import Feature
from certify.program.functions import Program

# A line counts as a comment only if it could not end a string or a longer comment, or join the next line.
PLAIN_TEXT = r"(?:(?!\*/|\?\?|\"\"\"|''')[ -\[\]-~])*"
SLASH_COMMENT = rf" *//{PLAIN_TEXT}"
BRACKET_COMMENT = r" *\(\* (?:(?!\(\*|\*\))[ !#-~])* \*\)"


@dataclass(frozen=True)
class Language:
    """`render` takes the program as it is adapted to `features`, and a banner, and gives the files by name.

    `comment_line` is a pattern for a line that cannot change what a file does.
    `usage` shows how to call the code.
    """

    features: frozenset[Feature]
    suffixes: tuple[str, ...]
    comment_line: str
    render: Callable[[Program, Sequence[str]], dict[str, str]]
    usage: Callable[[Program], str]


def argument_list(program: Program) -> str:
    return ", ".join(each.name for each in program.definition.arguments)


def answer_name(program: Program) -> str:
    return "value" if program.definition.result else "sign"
