"""Puts a bundle's report together, with what a reviewer asks first at the top."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from certify.bundle.building import CERTIFICATE, Bundle
from certify.graph.definition import Definition, Outcome
from certify.plurals import counted
from certify.report.document import (
    Block,
    Code,
    Document,
    File,
    Fold,
    Listing,
    Paragraph,
    Quote,
    Section,
    Text,
)
from certify.report.filters import cascade_section, constants_section, errors_section
from certify.report.formulas import formula_of
from certify.report.goals import Backed, constants_of
from certify.report.pictures import pictures_section
from certify.report.single import input_section
from certify.report.standing import Standing, machine_section, notice, trust_section
from certify.report.tightness import alarms, searches_of, tightness_section
from certify.report.wording import percent

__all__ = ["Request", "compose"]


@dataclass(frozen=True)
class Request:
    """`at` is one input, as typed. A report `for_page` has pictures and files, and is never abridged."""

    at: str | None = None
    seed: int = 1
    effort: int = 1
    for_page: bool = False
    held_as: str | None = None


def _formula_section(bundle: Bundle) -> Section:
    definition = bundle.plan.program.definition
    blocks: list[Block] = []
    if definition.doc:
        blocks += [Paragraph("Its author describes it so:"), Quote(definition.doc)]
    coordinates = ", ".join(f"`{each}`" for each in definition.coordinate_names()[:40])
    tests = len(definition.decision.tests)
    said = f"Over the real numbers, with the inputs {coordinates}{', ...' * (definition.size > 40)}"
    blocks.append(Paragraph(f"{said}, it {f'takes up to {tests} signs' if tests > 1 else 'is'}:"))
    undefined = ", or when it would divide by zero or take the root of a negative number" * (
        Outcome(None) in definition.decision.steps
    )
    convention = "The answer is +1, -1 or 0, and `sign` is +1 for a positive number."
    if bundle.plan.program.options.input_type.startswith("float"):
        convention += f" There is no sign when an input is NaN or infinite{undefined}."
    elif undefined:
        convention += f" There is no sign{undefined.removeprefix(', or')}."
    if undefined:
        convention += " This is the formula as compiled, with any denominators cleared."
    if len(definition.decision.steps) > 1:
        convention = f"Read it upwards from `return`: only the tests on the way are computed. {convention}"
    return Section("The formula", [*blocks, Listing(formula_of(definition)), Paragraph(convention)])


def _file_blocks(bundle: Bundle, file: str, constants: Sequence[Backed]) -> Iterator[Block]:
    text = bundle.files[file].removesuffix("\n")
    links = {each.symbol: each.goals[0] for each in constants}
    if file.endswith((".gappa", ".json")):
        links = {}
    # A C header opens with a runtime that every predicate shares.
    own = (
        re.search(rf"^#ifndef CERTIFY_{bundle.name}_\w+$", text, re.MULTILINE)
        if file.endswith(".h")
        else None
    )
    shared = text[: own.start()] if own else ""
    if shared:
        summary = (
            Code(file),
            f": the opening and the shared runtime, {counted(shared.count(chr(10)), 'line')}",
        )
        yield Fold(summary, [File(file, shared.removesuffix("\n"), {})])
    rest = text.removeprefix(shared)
    size = counted(rest.count("\n") + 1, "line")
    summary = (Code(file), f": {'the constants and the predicate, ' * bool(shared)}{size}")
    yield Fold(summary, [File(file, rest, links, shared.count("\n") + 1)])


def _file_sections(bundle: Bundle, constants: Sequence[Backed]) -> Iterator[Section]:
    proofs = [*bundle.files_ending(".gappa"), *bundle.files_ending(".v")]
    code = [file for file in bundle.files if file not in proofs and file != CERTIFICATE]
    openings = {
        "The proofs": "A Gappa script names terms, then states `{ hypotheses -> goals }`. `x in [a, b]` "
        'bounds a term, `/\\` is "and", `3b-52` is 3 times 2^-52, and `r -/ x in [...]` bounds the '
        "relative error of r, which is x rounded. `homogen80x(x)` is also x after one "
        "rounding. A `.v` file is for Coq. Comments are for the reader, and no prover checks them.",
        "The code": "Each constant links to its goal. The certificate is the data from which `certify check` "
        "derives every other file again.",
    }
    for (title, opening), files in zip(openings.items(), (proofs, [*code, CERTIFICATE]), strict=True):
        if files:
            folds = [block for file in files for block in _file_blocks(bundle, file, constants)]
            yield Section(title, [Paragraph(opening), *folds])


def _title(name: str, definition: Definition) -> str:
    groups = [
        ", ".join(each.name for each in definition.arguments if each.stage == stage)
        for stage in range(definition.stage_count)
    ]
    return f"{name}({'; '.join(groups)})"


def compose(bundle: Bundle, standing: Standing, request: Request) -> Document:
    plan, definition = bundle.plan, bundle.plan.program.definition
    title, opening = _title(bundle.name, definition), list[Block]([notice(bundle, standing)])
    single, is_wrong = (
        input_section(plan, request.at, request.held_as) if request.at is not None else (None, False)
    )
    if single and not request.for_page:
        return Document(bundle.name, title, opening, [single], {}, is_wrong)

    constants = constants_of(bundle)
    searches = searches_of(bundle, request.seed, request.effort) if request.effort else {}
    sections = [
        _formula_section(bundle),
        cascade_section(bundle),
        single,
        constants_section(bundle, constants),
        errors_section(bundle),
        tightness_section(searches, request.seed) if searches else None,
        pictures_section(plan, request.seed) if request.for_page else None,
        machine_section(bundle),
        trust_section(bundle, standing),
        *(_file_sections(bundle, constants) if request.for_page else ()),
    ]
    refuted = is_wrong or any(each.refutes for each in searches.values())
    worst = max((each.error.share for each in searches.values() if each.error), default=0)
    standing_word = "proved" if standing.by_gappa else "claimed"
    if not bundle.files_ending(".gappa"):
        standing_word = "nothing to prove"
    summary: dict[str, Text] = {
        "Cascade": ", ".join(f"`{each}`" for each in plan.program.cascade),
        "Tests": str(len(definition.decision.tests)),
        "Largest error found": f"{percent(worst)} of delta" if worst else "",
        "Standing": "REFUTED" if refuted else standing_word,
    }
    opening += alarms(searches)
    return Document(bundle.name, title, opening, list(filter(None, sections)), summary, refuted)
