"""Rust: one module, which needs neither `std` nor a heap."""

from certify.program.features import Feature
from certify.program.functions import Program
from certify.targets.rust.printer import render
from certify.targets.shared.language import PLAIN_TEXT, Language, answer_name, argument_list

# rustdoc runs a fenced or indented block of a doc comment as a test.
_COMMENT = rf" *//(?![/!].*(?:```|~~~|    )){PLAIN_TEXT}"
_FEATURES = frozenset(
    {Feature.WORDS, Feature.WEIGHTS, Feature.GRIDS, Feature.WORKSPACE, Feature.CONSTRUCTED_POINTS}
)


def _usage(program: Program) -> str:
    name = program.name
    return f"mod {name};   let {answer_name(program)} = {name}::{name}({argument_list(program)});"


LANGUAGE = Language(_FEATURES, (".rs",), _COMMENT, render, _usage)
