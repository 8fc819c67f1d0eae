"""Puts a header together."""

from collections.abc import Sequence

from certify.program.routines import Function, Program, Routine, Sorting
from certify.targets.c import runtime
from certify.targets.c.arithmetic import arithmetic
from certify.targets.c.batch import BatchPrinter
from certify.targets.c.functions import private_function, public_function, sorting
from certify.targets.c.layout import digest, hex_literal, paragraphs
from certify.targets.c.names import Names
from certify.targets.c.staging import StagedPrinter, cache_type
from certify.targets.text import comment


def opening_comment(program: Program, banner: Sequence[str], usage: Sequence[str]) -> list[str]:
    doc = [program.definition.doc] if program.definition.doc else []
    return comment(paragraphs([banner, doc, usage]))


def include_guard(stem: str, code: Sequence[str]) -> list[str]:
    """With a digest in it, a different predicate of the same name is an error, and not silently skipped."""
    guard = f"CERTIFY_{stem}_" + digest("\n".join(code))
    return [f"#ifndef {guard}", f"#define {guard}", "", *code, "#endif"]


def _constants(names: Names) -> list[str]:
    lines, last = [], None
    for each in names.program.constants:
        if each.proofs and each.proofs != last:
            lines += comment(f"Proved in {', '.join(each.proofs)}.")
        lines.append(f"static const double {names.private(each.symbol)} = {hex_literal(float(each.value))};")
        last = each.proofs
    return lines


def _routine(names: Names, name: str, routine: Routine) -> list[str]:
    if isinstance(routine, Function):
        return private_function(names, name, routine)
    return sorting(names, name, routine) if isinstance(routine, Sorting) else arithmetic(names, name, routine)


def definitions(names: Names, extra_runtime: Sequence[str] = ()) -> list[str]:
    """All the code of a C header. `extra_runtime` is other code whose needs the runtime must meet."""
    program = names.program
    code = paragraphs(
        [
            _constants(names),
            cache_type(names),
            *(_routine(names, name, routine) for name, routine in program.routines.items()),
            public_function(names, "filter", program.filter),
            public_function(names, "", program.main),
            *(StagedPrinter(names, program.staging).parts() if program.staging else []),
            *BatchPrinter(names).parts(),
        ]
    )
    return paragraphs(
        [
            runtime.guarded("compiler"),
            ["CFY2_BEGIN"],
            *runtime.parts_for([*code, *extra_runtime]),
            include_guard(program.name, code),
            ["CFY2_END"],
        ]
    )
