"""The pictures, as SVG whose colours come from `pictures.css`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from certify.planning.plans import Plan
from certify.report.document import Block, Figure, Fold, Listing, Panel, Paragraph, Section, Table
from certify.report.tracing import COMPARISON
from certify.report.windows import DISTANCES, SignMap, shares_by_distance, sign_map
from certify.report.wording import power_of_two, row_text

__all__ = ["map_figure", "pictures_section"]

_SIGNS = {1: "positive", -1: "negative", 0: "zero", None: "no-sign"}
_CHART_WIDTH, _CHART_HEIGHT = 430, 212
_LEFT, _TOP, _BAR, _TALL, _GAP = 40, 8, 18, 160, 32
_UNMOVED = ("rounded", "lattice")


def _stage_classes(cascade: Sequence[str], seen: set[str]) -> dict[str, str]:
    classes = {stage: f"stage{number}" for number, stage in enumerate(cascade[:-1])}
    classes |= {"exact": "last-stage", COMPARISON: "no-stage"}
    return {stage: name for stage, name in classes.items() if stage in seen}


def _grid(classes: Sequence[str], side: int) -> str:
    """One path for each class, made of the runs of its cells."""
    paths: dict[str, list[str]] = {}
    for y in range(side):
        x = 0
        for name, run in groupby(classes[y * side : (y + 1) * side]):
            length = len(list(run))
            paths.setdefault(name, []).append(f"M{x} {y}h{length}v1h-{length}z")
            x += length
    return "".join(f'<path class="cells {name}" d="{"".join(runs)}"/>' for name, runs in paths.items())


def _tally(names: Sequence[str]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in Counter(names).most_common())


def map_figure(found: SignMap, cascade: Sequence[str]) -> Figure:
    side, classes = found.window.side, _stage_classes(cascade, set(found.stages))
    plain, exact = ([_SIGNS[each] for each in signs] for signs in (found.plain, found.exact))
    stages, title = _grid([classes[each] for each in found.stages], side), "Deciding stage"
    if found.zoom > 1:
        size = max(side / found.zoom, side / 64)
        corner = (side - size) / 2
        stages += f'<rect class="outline" x="{corner}" y="{corner}" width="{size}" height="{size}"/>'
        title += f", {found.zoom:,} times wider"
    panels = [
        Panel(
            f"Plain doubles: {found.wrong / side**2:.0%} wrong", _tally(plain), side, side, _grid(plain, side)
        ),
        Panel("Exact", _tally(exact), side, side, _grid(exact, side)),
        Panel(title, _tally(found.stages), side, side, stages),
    ]
    legend = {name: name.replace("-", " ") for name in _SIGNS.values() if name in {*plain, *exact}}
    return Figure(panels, legend | {name: f"stage {stage}" for stage, name in classes.items()})


def _label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text class="label" x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'


def _bars(shares: Sequence[Counter[str]], classes: dict[str, str]) -> Iterator[str]:
    floor = _TOP + _TALL
    for part in (0, 50, 100):
        yield _label(_LEFT - 5, floor - _TALL * part / 100 + 4, f"{part}%", "end")
    for number, counts in enumerate(shares):
        unmoved = number - len(DISTANCES)
        x, y = _LEFT + number * _BAR + _GAP * max(0, unmoved + 1), float(floor)
        for stage, name in classes.items():
            if height := _TALL * counts[stage] / counts.total():
                y -= height
                yield f'<rect class="{name}" x="{x}" y="{y:.1f}" width="{_BAR - 2}" height="{height:.1f}"/>'
        if unmoved >= 0:
            yield _label(x + _BAR / 2 - 1, floor + 16, _UNMOVED[unmoved])
        elif number % 2 == 0:
            yield _label(x + _BAR / 2 - 1, floor + 16, str(DISTANCES[number]))
    yield _label(_LEFT + _BAR * len(DISTANCES) / 2, floor + 38, "k, for a distance of 2^-k")


def _map_blocks(plan: Plan, found: SignMap) -> list[Block]:
    window, names = found.window, plan.program.definition.coordinate_names()
    wider = " The third picture is zoomed out; the small square marks the first two." * (found.zoom > 1)
    untied = " Ties are shown unbroken." * bool(plan.program.definition.tie_break)
    said = (
        f"Each cell is one input, in a {window.side} by {window.side} grid around a point where the answer "
        f"changes. `{names[window.across]}` grows to the right and `{names[window.up]}` upwards, by one unit "
        f"in the last place ({power_of_two(window.step)}) for each cell. Of several such grids, this is one "
        f"where plain doubles do badly.{wider}{untied}"
    )
    centre = Fold("The input at the centre", [Listing([row_text(window.centre)])])
    return [Paragraph(said), map_figure(found, plan.program.cascade), centre]


def _share_blocks(plan: Plan, shares: Sequence[Counter[str]]) -> list[Block]:
    classes = _stage_classes(plan.program.cascade, {stage for counts in shares for stage in counts})
    said = (
        f"Each bar has {shares[0].total()} degenerate inputs, moved at random by about 2^-k of their size. "
        'The last two are not moved: "rounded" is as near as the input type gets, and "lattice" is small '
        "integers. An input counts for the latest stage that it needs."
    )
    description = "Stacked bars of the share that each stage decides. The table below has the numbers."
    panel = Panel("Share decided", description, _CHART_WIDTH, _CHART_HEIGHT, "".join(_bars(shares, classes)))
    rows = [
        [name, *(f"{counts[stage] / counts.total():.0%}" for stage in classes)]
        for name, counts in zip([*(f"2^-{each}" for each in DISTANCES), *_UNMOVED], shares, strict=True)
    ]
    table = Table(["Distance", *classes], rows, tuple(range(1, len(classes) + 1)))
    legend = {name: f"stage {stage}" for stage, name in classes.items()}
    return [Paragraph(said), Figure([panel], legend), Fold("The same as a table", [table])]


def pictures_section(plan: Plan, seed: int) -> Section:
    title, found, shares = "Near a degenerate input", sign_map(plan, seed), shares_by_distance(plan, seed)
    if not found and len({stage for counts in shares[:-1] for stage in counts}) == 1:
        return Section(
            title, [Paragraph("There are no pictures, as no suitable degenerate input was found.")]
        )
    missing = Paragraph("There is no map, as no two coordinates were found across which the answer changes.")
    parts = [
        Section("The sign map", _map_blocks(plan, found) if found else [missing]),
        Section("Which stage decides", _share_blocks(plan, shares)),
    ]
    return Section(title, parts)
