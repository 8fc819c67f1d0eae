"""Java 11 and later: one class of static methods."""

from certify.program.functions import Program
from certify.targets.java.printer import PACKAGES, render
from certify.targets.shared.language import SLASH_COMMENT, Language
from certify.targets.shared.scalar import FEATURES, lower_camel, pascal


def _usage(program: Program) -> str:
    name, coordinates = program.name, ", ".join(program.definition.coordinate_names())
    return f"{pascal(name)}.{lower_camel(name)}({coordinates})"


LANGUAGE = Language(FEATURES, (".java",), SLASH_COMMENT, render, _usage, PACKAGES)
