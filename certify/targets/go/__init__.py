"""Go: one file, whose private names all start with the predicate's, so that many share a package."""

from certify.program.functions import Program
from certify.targets.go.printer import PACKAGES, render
from certify.targets.shared.language import PLAIN_TEXT, Language, answer_name, argument_list
from certify.targets.shared.scalar import FEATURES, pascal

# A comment with no space after its slashes may be an order to the compiler, and so is a build constraint.
_COMMENT = rf"\t*//(?! *\+build)(?: {PLAIN_TEXT})?"


def _usage(program: Program) -> str:
    function = f"{PACKAGES.chosen(program.options)}.{pascal(program.name)}"
    return f"{answer_name(program)}, ok := {function}({argument_list(program)})"


LANGUAGE = Language(FEATURES, (".go",), _COMMENT, render, _usage, PACKAGES)
