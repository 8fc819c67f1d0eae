"""What every emitted file opens with: the formula, the sign convention and the contract."""

from collections.abc import Sequence

from certify.program.formulas import formula_lines
from certify.program.functions import Program
from certify.targets.shared.layout import Lines, paragraphs

MAX_FORMULA_LINES = 16
_ROOM = 96


def _formula(program: Program) -> Lines:
    lines: Lines = []
    for each in formula_lines(program.definition):
        if lines and not each.startswith(("return", "#")) and len(lines[-1]) + len(each) < _ROOM:
            lines[-1] += f";  {each}"
        else:
            lines.append(f"  {each}")
    if len(lines) > MAX_FORMULA_LINES:
        lines[MAX_FORMULA_LINES - 2 : -1] = ["  ... `certify explain` shows the whole formula ..."]
    return ["The formula, over the real numbers:", *lines]


def contract(program: Program, answers: str, none: str) -> str:
    """`answers` and `none` say how this language gives an answer, and how it gives none."""
    result = program.definition.result
    what = (
        f"the {'doubles' if result.dimension else 'double'} nearest to the exact value"
        if result
        else "the exact sign"
    )
    return (
        f"For every finite input it gives {what}, as {answers}. {none} where there is no "
        f"{'value' if result else 'sign'}: at a NaN or an infinity, a division by zero or the square "
        "root of a negative number."
    )


def opening(program: Program, banner: Sequence[str], promise: str) -> Lines:
    definition = program.definition
    heading = f"{program.name}({', '.join(each.name for each in definition.arguments)})"
    modes = "any rounding mode" if program.options.rounding == "any" else "rounding to nearest"
    stages = f"It needs {modes}. Its stages are {', '.join(program.cascade)}."
    return paragraphs(
        [[heading, *filter(None, [definition.doc])], _formula(program), [f"{promise} {stages}"], list(banner)]
    )
