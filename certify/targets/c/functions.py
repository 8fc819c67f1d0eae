"""The routines that take the predicate's own arguments."""

from collections.abc import Sequence

from certify.program.routines import Function, Sorting
from certify.targets.c.layout import block, function, listed, unused
from certify.targets.c.names import CACHE, Names
from certify.targets.c.statements import Scope
from certify.targets.text import comment

_RANKS = {"double": "cfy2_rank({})", "float": "cfy2_rank(cfy2_from_float({}))"}


def _taking_all(names: Names, head: str, body: list[str], more: Sequence[str] = ()) -> list[str]:
    ignored = unused((each.name for each in names.arguments), body)
    return function(head, [*names.parameters(names.arguments), *more], ignored + body)


def public_function(names: Names, suffix: str, routine: Function) -> list[str]:
    body = names.detached(names.arguments) + Scope(names).body(routine.body)
    return comment(routine.comment) + _taking_all(names, f"CFY2_PUBLIC int {names.public(suffix)}", body)


def private_function(names: Names, name: str, routine: Function) -> list[str]:
    head = f"CFY2_OUTLINE int {names.private(name)}"
    carries = name in names.caches.carriers
    body = Scope(names, cache=CACHE if carries else "NULL").body(routine.body)
    cache = [f"{names.private('cache')} *{CACHE}"] if carries else []
    return comment(routine.comment) + _taking_all(names, head, body, cache)


def sorting(names: Names, name: str, routine: Sorting) -> list[str]:
    points = [each for each in names.arguments if each.dimension]
    row, flip, order, held, sign, i, j, k = map(
        names.namer().fresh, ("sorted", "flip", "order", "held", "sign", *"ijk")
    )
    left, right = (_RANKS.get(names.element, "{}").format(f"{row}[{at}][{k}]") for at in (f"{j} - 1", j))
    insertion = [
        f"int {order} = 0;",
        *block(
            f"for (int {k} = 0; {k} < {points[0].size} && !{order}; {k}++)",
            [f"{order} = cfy2_compare({left}, {right});"],
        ),
        f"if ({order} == 0) return 0;",
        f"if ({order} < 0) break;",
        f"const {names.element} *{held} = {row}[{j}];",
        f"{row}[{j}] = {row}[{j} - 1], {row}[{j} - 1] = {held};",
        *([f"{flip} = -{flip};"] if routine.alternating else []),
    ]
    arguments = [f"{row}[{points.index(each)}]" if each.dimension else each.name for each in names.arguments]
    arguments += ["NULL"] if routine.then in names.caches.carriers else []
    body = [
        *listed(f"const {names.element} *{row}[] = {{", (each.name for each in points), "};"),
        f"int {flip} = 1;",
        *block(
            f"for (int {i} = 1; {i} < {len(points)}; {i}++)",
            block(f"for (int {j} = {i}; {j} > 0; {j}--)", insertion),
        ),
        *listed(f"const int {sign} = {names.private(routine.then)}(", arguments, ");"),
        f"return {sign} == CERTIFY_UNKNOWN ? {sign} : {flip} * {sign};",
    ]
    summary = "// Breaks a tie with the points in lexicographic order. Two equal points give 0."
    return [summary, *_taking_all(names, f"CFY2_OUTLINE int {names.private(name)}", body)]
