"""Puts a header together: the public signatures, the first filters, the runtime and the later stages."""

from collections.abc import Sequence

from certify.program.functions import Program
from certify.program.statements import functions_called
from certify.targets.c import parts
from certify.targets.c.batch import Batch
from certify.targets.c.entries import point_function, public_functions
from certify.targets.c.printer import C
from certify.targets.shared.layout import Lines, paragraphs, text_of, wrapped
from certify.targets.shared.printer import LATER_STAGES, RUNTIME

# The signatures come before the other macros, for the reader's sake.
_ANYWHERE = (
    "#ifdef __CUDACC__",
    "#define CFY2_ANYWHERE __host__ __device__",
    "#else",
    "#define CFY2_ANYWHERE",
    "#endif",
)


def include_guard(stem: str, code: Sequence[str]) -> Lines:
    """With a digest in it, a different predicate of the same name is an error, and not silently skipped."""
    guard = f"CERTIFY_{stem}_" + parts.digest("\n".join(code))
    return [f"#ifndef {guard}", f"#define {guard}", "", *code, "#endif"]


def _later_declarations(c: C) -> Lines:
    """Of the later functions that the early ones call."""
    bodies = [each.body for each in c.program.functions if each.early]
    bodies += [group.body for entry in c.program.entries for group in entry.groups]
    called, lines = {name for body in bodies for name in functions_called(body)}, []
    for each in c.program.functions:
        if each.name in called and not each.early:
            c.start_function(each.parameters)
            lines += wrapped(f"{c.head(each)};")
    return lines


def definitions(c: C) -> Lines:
    """All the code of a C header."""
    publics = public_functions(c)
    early = paragraphs([*c.functions(early=True), *(each.definition() for each in publics)])
    main, later = c.program.entries[0], c.functions(early=False)
    late = [c.heading(LATER_STAGES) if later else [], *later]
    if main.recipe:
        publics.append(point_function(c, main))
        late.append(publics[-1].definition())
    if not c.program.options.constructed:
        batch = Batch(c)
        late += [c.heading("Batches."), batch.kernels(c.program.lanes) if c.program.lanes else []]
        publics.append(batch.public())
        late.append(publics[-1].definition())
    ahead = [*parts.declarations_for(early), *_later_declarations(c)]
    code = [
        ["#include <stddef.h>", "#include <stdint.h>", *_ANYWHERE],
        parts.guarded("constructed") if main.recipe or c.program.options.constructed else [],
        [line for each in publics for line in each.declaration(c)],
        parts.guarded("macros"),
        ["CFY2_BEGIN"],
        ["// These are defined further down.", *ahead] if ahead else [],
        c.heading("The constants, the first filters and the public functions."),
        c.constants(),
        early,
        c.heading(RUNTIME),
        parts.guarded("machine"),
        *parts.parts_for([*early, *paragraphs(late)]),
        *late,
        ["CFY2_END"],
    ]
    return include_guard(c.program.name, paragraphs(code))


def render(program: Program, banner: Sequence[str] = ()) -> dict[str, str]:
    c = C(program)
    return {f"{program.name}.h": text_of(paragraphs([c.opening(banner), definitions(c)]))}
