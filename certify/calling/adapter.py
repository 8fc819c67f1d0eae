"""The C that gives an emitted header the one shape that Python calls, and the flags that compile it.

setup.py runs this file on its own, so it imports only the standard library. A definition is given as the
data of `graph.serial.to_data`, which is also what a certificate holds.
"""

import hashlib
import json
import re
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

FLAGS = ("-O2", "-g0", "-fno-fast-math")
# Cancelling these is not enough: given to the linker, they switch on flush-to-zero for the whole process.
_UNSAFE_FLAG = re.compile(
    r"-Ofast|-m(daz-ftz|pc32|pc64)|-ffp-model=.*|-fdenormal-fp-math.*|[-/]fp:fast|-fno-(signed-zeros|honor-.*)"
    r"|-f(fast-math|unsafe-math-optimizations|(associative|reciprocal)-math|finite-math-only|approx-func)"
    r"|-fsingle-precision-constant|-fexcess-precision=fast"
)
_BLOCK_DOUBLES = 2048  # rows are gathered in blocks that stay in the first-level cache
_VECTOR_ROWS = 16


def safe_command(words: Iterable[str]) -> list[str]:
    """A compiler's command line without the flags that change floating-point results."""
    return [word for word in words if not _UNSAFE_FLAG.fullmatch(word)]


def formula_digest(definition: dict[str, Any], perturbed: bool) -> str:
    """Ignores names and documentation. A tie-break follows from the formula, so it need not be derived."""
    shapes = [(argument["dimension"], argument["stage"]) for argument in definition["arguments"]]
    parts = [shapes, definition["decision"], perturbed]
    parts += [formula_digest(callee, False) for callee in definition.get("callees", ())]
    parts += [definition["result"]] if "result" in definition else []
    text = json.dumps(parts, sort_keys=True)
    return hashlib.sha256(re.sub(r' as \w+"', '"', text).encode()).hexdigest()


def _staged_functions(name: str, groups: list[str]) -> str:
    last = len(groups) - 1
    states = [f"certify_{name}_stage{stage}" for stage in range(1, last + 1)]
    members = " ".join(f"{state} stage{number};" for number, state in enumerate(states, 1))
    binds = "\n".join(
        f"    if (group == {group}) certify_{name}_bind{group + 1}(&next.stage{group + 1}, "
        f"{f'&earlier.stage{group}, ' if group else ''}{groups[group]});"
        for group in range(last)
    )
    return f"""
typedef union {{ {members} }} bound_state_{name};

static void bind_group_{name}(int group, void *state, const double *x) {{
    bound_state_{name} earlier, next;
    memcpy(&earlier, state, sizeof earlier);
    next = earlier;
{binds}
    memcpy(state, &next, sizeof next);
}}

static int apply_state_{name}(void *state, const double *x) {{
    return certify_{name}_apply(&((bound_state_{name} *)state)->stage{last}, {groups[last]});
}}
"""


def _rows_function(name: str, sizes: list[int], result_size: int) -> str:
    """`result_size` is 0 for a predicate."""
    if result_size:
        out, lacks = (
            f"(double *)out + start * {result_size}",
            f"certify_lacks_value(out, rows, {result_size})",
        )
    else:
        out, lacks = "(int8_t *)out + start", "memchr(out, CERTIFY_UNKNOWN, rows) != NULL"
    *offsets, width = accumulate(sizes, initial=0)
    block = max(1, _BLOCK_DOUBLES // width // _VECTOR_ROWS) * _VECTOR_ROWS

    def for_each(text: str, separator: str) -> str:
        return separator.join(
            text.format(n=number, size=size, place=f"block + {offset * block}")
            for number, (size, offset) in enumerate(zip(sizes, offsets, strict=True))
        )

    copy = "memcpy({place} + i * {size}, certify_row(&c{n}, start + i), {size} * sizeof(double));"
    return f"""
static int fill_rows_{name}(size_t rows, const certify_column *columns, void *out) {{
    double block[{block * width}];
    const certify_column {for_each("c{n} = columns[{n}]", ", ")};
    const int are_slices = {for_each("certify_is_slice(&c{n}, {size})", " && ")};
    for (size_t start = 0; start < rows; start += {block}) {{
        const size_t count = rows - start < {block} ? rows - start : {block};
        const double {for_each("*p{n} = {place}", ", ")};
        if (are_slices) {{ /* most likely of one table, which is best read in one pass */
            for (size_t i = 0; i < count; i++) {{ {for_each(copy, " ")} }}
        }} else {{
            {for_each("p{n} = certify_gather(&c{n}, {size}, start, count, {place});", " ")}
        }}
        certify_{name}_batch(count, {for_each("p{n}", ", ")}, {out});
    }}
    return {lacks};
}}
"""


def adapter_source(definition: dict[str, Any], symbol: str) -> str:
    """C that includes NAME.h and defines `symbol`, a `certify_kernel` of native/kernel.h.

    Those of different names can share a translation unit.
    """
    name, arguments = definition["name"], definition["arguments"]
    sizes = [argument["dimension"] or 1 for argument in arguments]
    passed = [
        f"x + {offset}" if argument["dimension"] else f"x[{offset}]"
        for argument, offset in zip(arguments, accumulate(sizes, initial=0), strict=False)
    ]
    groups = [
        ", ".join(
            text for text, argument in zip(passed, arguments, strict=True) if argument["stage"] == stage
        )
        for stage in sorted({argument["stage"] for argument in arguments})
    ]
    if "result" in definition:
        dimension = definition["result"]["dimension"] or 0
        more, sign, construct = ", double *out", "NULL", f"of_row_{name}, {dimension}"
        functions = _rows_function(name, sizes, dimension or 1)
        passed.append("out")
    else:
        more, sign, construct = "", f"of_row_{name}", "NULL, 0"
        functions = _rows_function(name, sizes, 0)
    staging = "0, NULL, NULL"
    if len(groups) > 1:
        functions += _staged_functions(name, groups)
        staging = f"sizeof(bound_state_{name}), bind_group_{name}, apply_state_{name}"
    return f"""#include "kernel.h"
#include "{name}.h"

static int of_row_{name}(const double *x{more}) {{
    return certify_{name}({", ".join(passed)});
}}
{functions}
CERTIFY_EXPORT const certify_kernel {symbol} = {{{sign}, fill_rows_{name}, {staging}, {construct}}};
"""
