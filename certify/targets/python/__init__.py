"""Python: one module that needs only the standard library."""

from certify.program.features import Feature
from certify.program.functions import Program
from certify.targets.python.printer import render
from certify.targets.shared.language import PLAIN_TEXT, Language, answer_name, argument_list


def _usage(program: Program) -> str:
    name = program.name
    return f"from {name} import {name};   {answer_name(program)} = {name}({argument_list(program)})"


LANGUAGE = Language(
    frozenset({Feature.SLOW_CALLS}), (".py",), rf" *#(?!.*coding[:=]){PLAIN_TEXT}", render, _usage
)
