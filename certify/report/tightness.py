"""The section on how much of each bound real rounding errors use."""

from collections.abc import Iterator

from certify.bundle.building import Bundle
from certify.graph.nodes import count_operations
from certify.report.document import Block, Listing, Notice, Paragraph, Section, Table
from certify.report.filters import kinds_of
from certify.report.formulas import name_of_test
from certify.report.search import Tightness, search
from certify.report.wording import percent, row_text

__all__ = ["alarms", "searches_of", "tightness_section"]

LOOSE = 0.25


def searches_of(bundle: Bundle, seed: int, effort: int) -> dict[str, Tightness]:
    """For each stage with a threshold, on its largest test. The key names both."""
    program, found = bundle.plan.program, {}
    for stage in bundle.plan.stages:
        if (kinds := kinds_of(bundle.plan, stage)) and stage.name not in ("interval", "rounded"):
            kind = max(kinds, key=lambda each: count_operations(each.filter.value))
            name = name_of_test(program.definition, kind.tests[0])
            key = kind.filter.label + f", {name}" * (name != "value")
            found[key] = search(program, kind.filter, seed, effort)
    return found


def alarms(searches: dict[str, Tightness]) -> Iterator[Block]:
    for name, found in searches.items():
        if found.wrong_sign and found.wrong_sign.share > 1:
            yield Notice(
                f"Do not use this bundle. Its filter ({name}) gives a wrong sign at this input:", True
            )
            yield Listing([row_text(found.wrong_sign.row)])
        elif found.error and found.error.share > 1:
            said = f"Do not use this bundle. The error of its filter ({name}) passes its bound at this input:"
            yield Notice(said, True)
            yield Listing([row_text(found.error.row)])


def tightness_section(searches: dict[str, Tightness], seed: int) -> Section:
    tried = sum(each.tried for each in searches.values())
    opening = (
        f"A search (seed {seed}) tried {tried:,} inputs, looking for the largest rounding error and for the "
        "largest computed value whose sign is wrong. Both are confirmed in exact arithmetic, and given as a "
        "share of the threshold, which is to say of `delta`."
    )
    rows, inputs = [], list[str]()
    for name, found in searches.items():
        finds = {"largest error": found.error, "largest wrong value": found.wrong_sign}
        rows.append([name, *(percent(each.share) if each else "none found" for each in finds.values())])
        for what, find in finds.items():
            if find:
                inputs += [f"# {name}: {what}", row_text(find.row)]
    closing = (
        "With `delta` cut to less than the last column, that filter would give a wrong sign. A search only "
        "shows that errors get this large, and `--effort` prolongs it."
    )
    if any(each.error and each.error.share < LOOSE for each in searches.values()):
        closing += (
            " A small share is safe. A bound allows for every term to be at its largest at once, which the "
            "terms of a long formula seldom can be."
        )
    blocks: list[Block] = [
        Paragraph(opening),
        Table(("Filter", "Largest error", "Largest wrong value"), rows, (1, 2)),
        Paragraph(closing),
    ]
    if inputs:
        blocks += [Paragraph("The inputs, which `--at` takes:"), Listing(inputs)]
    return Section("How tight is the bound?", blocks)
