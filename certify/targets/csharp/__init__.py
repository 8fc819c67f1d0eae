"""C#: one static class, which needs only the core library."""

from certify.program.functions import Program
from certify.targets.csharp.printer import PACKAGES, render
from certify.targets.shared.language import SLASH_COMMENT, Language
from certify.targets.shared.scalar import FEATURES, pascal


def _usage(program: Program) -> str:
    method, coordinates = (
        "Value" if program.definition.result else "Sign",
        program.definition.coordinate_names(),
    )
    return f"{PACKAGES.chosen(program.options)}.{pascal(program.name)}.{method}({', '.join(coordinates)})"


LANGUAGE = Language(FEATURES, (".cs",), SLASH_COMMENT, render, _usage, PACKAGES)
