"""The C printer: one self-contained C99 header that is also valid C++."""

from collections.abc import Sequence

from certify.program.routines import Program
from certify.targets.c.header import definitions, opening_comment
from certify.targets.c.layout import paragraphs
from certify.targets.c.names import Names

__all__ = ["render"]


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    names = Names(program)
    usage = [
        f"  int {names.public()}({', '.join(names.parameters(names.arguments))});",
        "",
        "gives -1, 0 or 1, or CERTIFY_UNKNOWN where there is no sign. The public functions end this file.",
    ]
    lines = paragraphs([opening_comment(program, banner, usage), definitions(names)])
    return {f"{program.name}.h": "\n".join(lines) + "\n"}
