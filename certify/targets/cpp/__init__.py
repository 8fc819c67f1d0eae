"""C++: the C code, behind templates in a namespace that take any indexable point."""

from certify.program.functions import Program
from certify.targets import c
from certify.targets.cpp.printer import render
from certify.targets.shared.language import SLASH_COMMENT, Language, answer_name, argument_list


def _usage(program: Program) -> str:
    name = program.name
    return f'#include "{name}.hpp"   auto {answer_name(program)} = certify::{name}({argument_list(program)});'


LANGUAGE = Language(c.LANGUAGE.features, (".hpp",), SLASH_COMMENT, render, _usage)
