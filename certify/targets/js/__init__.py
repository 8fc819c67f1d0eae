"""JavaScript: one ES module, with its TypeScript declarations."""

from certify.program.features import Feature
from certify.program.functions import Program
from certify.targets.js.printer import render
from certify.targets.shared.language import SLASH_COMMENT, Language

_FEATURES = frozenset(
    {Feature.LIMBS, Feature.SLOW_MAXIMUM, Feature.SLOW_CALLS, Feature.SHORT_INLINING, Feature.DOWNLOADED}
)


def _usage(program: Program) -> str:
    name, coordinates = program.name, ", ".join(program.definition.coordinate_names())
    return f'import {{ {name} }} from "./{name}.mjs";   {name}({coordinates})'


LANGUAGE = Language(_FEATURES, (".mjs", ".d.mts"), SLASH_COMMENT, render, _usage)
