"""C: one self-contained C99 header that is also valid C++."""

from certify.program.features import STANDARD, Feature
from certify.program.functions import Program
from certify.targets.c.header import render
from certify.targets.shared.language import SLASH_COMMENT, Language, argument_list


def _usage(program: Program) -> str:
    name, arguments = program.name, argument_list(program)
    call = (
        f"status = certify_{name}({arguments}, out)"
        if program.definition.result
        else f"sign = certify_{name}({arguments})"
    )
    return f'#include "{name}.h"   int {call};'


LANGUAGE = Language(
    STANDARD | {Feature.KEEPS, Feature.CONSTRUCTED_POINTS}, (".h",), SLASH_COMMENT, render, _usage
)
