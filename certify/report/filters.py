"""The sections on a bundle's stages: the cascade, the constants, and how the error builds up."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from certify.analysis.gauges import is_atom
from certify.analysis.routines import IntegerRoutine
from certify.bundle.building import Bundle
from certify.graph.infix import SYMBOLS
from certify.graph.nodes import Node, count_operations, fold, rebuilt
from certify.lowering.rounding import WIDTH
from certify.planning.plans import Plan, StagePlan
from certify.plurals import counted
from certify.program.filters import FloatFilter
from certify.program.functions import Program
from certify.program.theorems import Bound
from certify.report.document import Block, Code, Fold, Items, Listing, Paragraph, Place, Section, Table, Text
from certify.report.formulas import FilterText, formula_of, name_of_test
from certify.report.goals import Backed
from certify.report.search import counts_last_rounding
from certify.report.sites import sites_of
from certify.report.wording import joined, tests_named

__all__ = ["Kind", "cascade_section", "constants_section", "errors_section", "kinds_of"]

MAX_OPEN_LINES = 14
MAX_EXAMPLE_LENGTH = 36

_METHODS = {
    "semi-static": "A filter (Melquiond and Pion). Its threshold is a constant times a product of maxima.",
    "rounded": "A semi-static filter on the rounded coordinates of constructed points, whose threshold "
    "allows for their rounding. Where it is unsure, plain points go on to the next stage, and any others "
    "to `exact`.",
    "permanent": "A filter. Its threshold is a constant times the permanent: the formula on magnitudes, "
    "with every minus a plus.",
    "static": "A filter (Fortune and Van Wyk) for inputs within a known bound. Its threshold is a constant.",
    "dynamic": "A filter (Fortune and Van Wyk) that carries an error bound through every operation.",
    "bfs": "A filter (Burnikel, Funke and Schirra). Its threshold is a constant times the magnitude: the "
    "formula with every minus a plus, and with rules for quotients and square roots.",
    "interval": "Interval arithmetic. It decides when the last interval is clear of zero.",
    "adaptive": "Four phases (Nanevski, Blelloch and Harper). A is a filter on the permanent, B and C refine "
    "its value, and D is exact. B to D need inputs that are neither huge nor tiny.",
    "integer": "Exact, in fixed-width integers. It decides when one power of two scales the inputs to "
    "integers of {bits} bits.",
    "exact": "Exact, in numbers as long as they need to be. It decides every finite input.",
}
# By role, or by stage and role where a stage uses the name in its own way.
_MEANINGS = {
    "delta": "bounds the rounding error",
    "lower": "keeps underflow harmless",
    "upper": "rules out overflow",
    "static upper": "bounds the inputs",
    "dynamic delta": "covers rounding in the error bound",
    "unit": "bounds one rounding",
    "ratio": "limits cancellation under / and sqrt",
    "tiny": "keeps divisors and roots off zero",
    "interval tiny": "widens a result against underflow",
    "widening": "widens a result against rounding",
    "delta_b": "bounds the error of phase B",
    "delta_c": "bounds the error of phase C",
    "least": "keeps expansions from underflow",
    "most": "keeps expansions from overflow",
}
_SCALES = {
    "semi-static": "A value's scale is the product of the maxima that bound its factors.",
    "rounded": "A value's scale is a product of maxima, each of which is at least the points' radius.",
    "permanent": "A value's scale is its own part of the permanent.",
    "adaptive": "This is phase A. A value's scale is its own part of the permanent.",
    "bfs": "A value's scale is its own part of the magnitude.",
    "static": "Here every scale is 1, so the bounds are absolute.",
}


@dataclass(frozen=True)
class Kind:
    """The tests for which a stage has the same bounds and constants, and the filter of the first."""

    tests: list[tuple[int, ...]]
    filter: FloatFilter
    bounds: dict[Node, Bound]


def kinds_of(plan: Plan, stage: StagePlan) -> list[Kind]:
    kinds: dict[tuple[str, int], Kind] = {}
    for site in sites_of(plan) if stage.solutions else ():
        if (solution := stage.solutions[site.shape]) and solution.filter:
            key = repr(stage.records[site.shape]), count_operations(solution.filter.value)
            if key not in kinds:
                moved = fold(solution.bounds, rebuilt, dict(site.renaming))
                bounds = {moved[node]: bound for node, bound in solution.bounds.items()}
                kinds[key] = Kind([], solution.filter.with_nodes(site.renaming), bounds)
            kinds[key].tests.append(site.path)
    return list(kinds.values())


def _outermost(paths: Iterable[tuple[int, ...]]) -> list[int]:
    return list(dict.fromkeys(path[0] for path in paths))


def _method(plan: Plan, stage: StagePlan) -> str:
    routines = [each.routine for each in stage.solutions if each]
    if stage.name == "integer" and plan.program.definition.result and not routines:
        return _METHODS[stage.name].format(bits=WIDTH)
    if stage.name != "exact" and not routines:
        return "It applies to no test of this predicate."
    widths = sorted({x for each in routines if isinstance(each, IntegerRoutine) for x in each.widths[-1:]})
    method = _METHODS[stage.name].format(bits=" or ".join(map(str, widths)))
    if stage.name == "integer" and not widths:
        method = "Exact. It finds the value to be zero where the inputs lie on a coarse grid."
    skipped = [site.path for site in sites_of(plan) if routines and not stage.solutions[site.shape]]
    own = [path for path in skipped if len(path) == 1]
    return method + (f" It leaves out {tests_named(_outermost(own))}." if own else "")


def cascade_section(bundle: Bundle) -> Section:
    program, stages = bundle.plan.program, bundle.plan.stages
    opening = (
        f"{'Each test' if len(program.definition.decision.tests) > 1 else 'An input'} goes through these "
        "stages until one decides."
    )
    if any(stage.claims for stage in stages):
        opening += (
            " A filter evaluates the formula in doubles. It decides only if the value is further from zero "
            "than a threshold that rounding errors cannot reach."
        )
    rows = [(f"`{stage.name}`", _method(bundle.plan, stage)) for stage in stages]
    blocks: list[Block] = [Paragraph(opening), Table(("Stage", "Method"), rows)]
    if any(is_atom(task.forms[0]) for task in bundle.plan.shapes.tasks):
        blocks.append(Paragraph("A test that only compares two inputs, or one with zero, needs no stage."))
    return Section("The cascade", blocks)


def _caption(program: Program, kind: Kind) -> Iterator[Block]:
    if len(program.definition.decision.tests) > 1 or len(kind.tests[0]) > 1:
        first, *others = kind.tests
        alike = f", and likewise {tests_named(_outermost(others))}" if others else ""
        yield Paragraph(f"With `value` for `{name_of_test(program.definition, first)}`{alike}:")


def _filter_blocks(program: Program, stage: str, kind: Kind, constants: Sequence[Backed]) -> Iterator[Block]:
    text = FilterText(program, stage, kind.filter)
    links = {text.name_of(each.symbol): each.goals[0] for each in constants}
    is_known = set(text.value_lines) <= set(formula_of(program.definition))
    lines = ([] if is_known else text.value_lines) + text.test_lines
    yield from _caption(program, kind)
    if stage == "interval":
        yield Paragraph(
            "Here `value` becomes the end of the last interval that is nearer to zero, or else 0."
        )
    elif not is_known and len(program.definition.decision.tests) == 1:
        yield Paragraph("It computes `value` in a form that is equal to the formula over the real numbers.")
    if len(lines) <= MAX_OPEN_LINES:
        yield Listing(lines + text.verdict_lines, links)
        return
    last = text.test_lines if len(text.test_lines) <= MAX_OPEN_LINES // 2 else []
    last = last or [line for line in text.test_lines if line.startswith("threshold = ")]
    yield Listing(
        [f"# {len(lines) - len(last)} earlier lines are left out", *last, *text.verdict_lines], links
    )
    yield Fold(
        f"The whole filter, in {counted(len(lines), 'line')}", [Listing(lines + text.verdict_lines, links)]
    )


def _constant_row(constant: Backed) -> tuple[Text, ...]:
    value, role = float(constant.value), constant.role.removesuffix("_plain").removesuffix("_squared")
    goal = constant.goals[0]
    return (
        Code(constant.key, goal),
        Code(value.hex(), goal),
        f"`{value:.6e}`",
        _MEANINGS.get(f"{constant.stage} {role}") or _MEANINGS.get(role, ""),
    )


def _claims(stage: StagePlan, constants: Sequence[Backed]) -> list[Text]:
    """A long proof is cut into several files that all state one claim."""
    grouped: dict[tuple[str, tuple[str, ...]], list[Code]] = {}
    for file, claim in stage.claims.items():
        backed = {each.key: goal for each in constants for goal in each.goals if goal.file == file}
        goals = [Code(str(goal), goal) for goal in dict.fromkeys(backed.values())]
        grouped.setdefault((claim.statement, tuple(backed)), []).extend(goals or [Code(file, Place(file))])
    return [
        (*joined([f"`{key}`" for key in keys]), ": ", statement, " See ", *joined(files), ".")
        for (statement, keys), files in grouped.items()
    ]


def constants_section(bundle: Bundle, constants: Sequence[Backed]) -> Section:
    program, blocks = bundle.plan.program, list[Block]()
    for stage in bundle.plan.stages:
        if own := [each for each in constants if each.stage == stage.name]:
            parts = [
                each
                for kind in kinds_of(bundle.plan, stage)
                for each in _filter_blocks(program, stage.name, kind, own)
            ]
            parts.append(Table(("Constant", "Hex", "Decimal", "Purpose"), list(map(_constant_row, own))))
            parts += [Paragraph("The claims behind them:"), Items(_claims(stage, own))]
            blocks.append(Section(f"Stage {stage.name}", parts))
    opening = (
        "For each filter: its test, its constants, and the claim behind each, with the line of the proof "
        "that states it as a goal. The scale is what `delta` is multiplied by. Further conditions are "
        "guards, which keep the filter to the range in which its bound holds."
    )
    return Section("The constants", [Paragraph(opening if blocks else "There are none."), *blocks])


def _error_rows(text: FilterText, kind: Kind) -> list[tuple[Text, ...]]:
    """One row for all the operations of one sort whose operands come from the same rows."""
    steps: dict[tuple[str, tuple[int, ...], Bound], list[Node]] = {}
    numbers: dict[Node, int] = {}
    order: dict[object, int] = {}
    for node, bound in kind.bounds.items():
        sources = tuple(numbers.get(each, 0) for each in node.operands)
        is_sum = node.op in ("add", "sub")
        key = "sum" if is_sum else node.op, sources if node.op == "div" else tuple(sorted(sources)), bound
        if node.op != "constant":
            steps.setdefault(key, []).append(node)
            numbers[node] = order.setdefault(key, len(order) + 1)
    rows: list[tuple[Text, ...]] = []
    for number, ((op, sources, bound), nodes) in enumerate(steps.items(), 1):
        example = min(map(text.operation, nodes), key=len)
        names = [f"({each})" if each else "input" if is_atom(nodes[0]) else "constant" for each in sources]
        symbol = "/".join(sorted({SYMBOLS.get(each.op, "") for each in nodes}))
        forms = {"input": "input", "neg": "-{}", "sqrt": "root of {}"}
        operation = forms.get(op, f"{{}} {symbol} {{}}").format(*names)
        if len(example) > MAX_EXAMPLE_LENGTH:
            example = example[: MAX_EXAMPLE_LENGTH - 3] + "..."
        size, error = float(bound.size), float(bound.error) * 2.0**53
        error_text = (
            "0" if error < 1e-15 and size >= 1 else f"{error:.3f}" if 0.01 < error < 1e6 else f"{error:.3e}"
        )
        rows.append(
            (
                f"({number})",
                f"`{operation}`",
                str(len(nodes)),
                f"{size:.4g}",
                f"`{error_text} u`",
                Code(example),
            )
        )
    return rows


def errors_section(bundle: Bundle) -> Section | None:
    program, blocks = bundle.plan.program, list[Block]()
    for stage in bundle.plan.stages:
        parts: list[Block] = []
        for kind in kinds_of(bundle.plan, stage):
            if not kind.bounds:
                continue
            rows = _error_rows(FilterText(program, stage.name, kind.filter), kind)
            heading = ("Step", "Operation", "Count", "Size", "Error", "For example")
            error = float(kind.bounds[kind.filter.value].error)
            last = (
                "`delta` adds a margin, for the rounding of the threshold and for the coarser bounds in Coq."
                if counts_last_rounding(stage.name)
                else "Its own rounding is left out, as that cannot change a sign. `delta` is that bound, "
                "raised to cover the rounding of the threshold."
            )
            parts += [*_caption(program, kind), Table(heading, rows, (2, 3, 4))]
            parts.append(Paragraph(f"The last step's error is at most {error:.6e} times its scale. {last}"))
        if parts:
            blocks.append(Section(f"Stage {stage.name}", [Paragraph(_SCALES[stage.name]), *parts]))
        elif stage.claims:
            said = "It works out its bound as it runs, by one rule for each operation, so there is no table."
            blocks.append(Section(f"Stage {stage.name}", [Paragraph(said)]))
    opening = Paragraph(
        "Each operation inherits its operands' errors and adds one rounding. A row stands for all the "
        "operations of one kind. It bounds the size of their exact values, and their errors, as multiples "
        "of their scale. The unit u is 2^-53."
    )
    return Section("How the error builds up", [opening, *blocks]) if blocks else None
