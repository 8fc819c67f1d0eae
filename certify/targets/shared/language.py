"""All that the rest of certify knows of a language."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from certify.errors import BadInput
from certify.program.features import Feature
from certify.program.functions import Program
from certify.program.options import Options

# A line counts as a comment only if it could not end a string or a longer comment, or join the next line.
PLAIN_TEXT = r"(?:(?!\*/|\?\?|\"\"\"|''')[ -\[\]-~])*"
SLASH_COMMENT = rf" *//{PLAIN_TEXT}"
BRACKET_COMMENT = r" *\(\* (?:(?!\(\*|\*\))[ !#-~])* \*\)"


@dataclass(frozen=True)
class Packages:
    """What `--package` may be. `what` is the language's word for it, and `refused` cannot be a part of it."""

    what: str
    default: str
    refused: frozenset[str]
    dotted: bool = True
    refused_first: tuple[str, ...] = ()

    def chosen(self, options: Options) -> str:
        if (name := options.package) is None:
            return self.default
        parts = name.split(".") if self.dotted else [name]
        if len(name) > 200 or not all(re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", each) for each in parts):
            raise BadInput(
                f"{name[:60]!r} cannot name {self.what}: use up to 200 ASCII letters, digits and "
                "underscores, starting with a letter" + ", with dots between such names" * self.dotted
            )
        for at, each in enumerate(parts):
            if each in self.refused or (not at and each in self.refused_first):
                raise BadInput(f"{name!r} cannot name {self.what}: {each!r} is reserved there")
        return name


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
    packages: Packages | None = None


def argument_list(program: Program) -> str:
    return ", ".join(each.name for each in program.definition.arguments)


def answer_name(program: Program) -> str:
    return "value" if program.definition.result else "sign"
