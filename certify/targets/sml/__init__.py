"""Standard ML: one structure, curried by group of arguments."""

from certify.program.features import Feature
from certify.program.functions import Program
from certify.targets.shared.language import BRACKET_COMMENT, Language
from certify.targets.sml.printer import render


def _usage(program: Program) -> str:
    groups = (program.staged or program.entries[0]).groups
    arguments = " ".join(f"({', '.join(each.name for each in group.arguments)})" for group in groups)
    return f'use "{program.name}.sml";   its structure has {program.name} {arguments}'


LANGUAGE = Language(frozenset({Feature.SLOW_CALLS}), (".sml",), BRACKET_COMMENT, render, _usage)
