"""What `certify run` says of a bundle that it has proved and stored."""

import textwrap
from pathlib import Path
from typing import Any

from certify import targets
from certify.bundle.building import Bundle
from certify.graph.algebra import shape_of
from certify.graph.definition import is_plain_test
from certify.graph.nodes import is_polynomial
from certify.planning.plans import StagePlan
from certify.plurals import counted
from certify.program.functions import Program
from certify.provers.coq_program import hypotheses_of
from certify.report.standing import languages_apart

MAX_CONSTANTS_SHOWN = 6
_PROVED = {
    "steps": "the error bound",
    "rules": "the rule of each operation",
    "threshold": "that the computed threshold is large enough",
    "range": "that the guards rule out overflow and harmful underflow",
}


def _shape(program: Program) -> str:
    tests = program.definition.decision.tests
    if result := program.definition.result:
        value = f"a point in {result.dimension}D" if result.dimension else "a number"
        return f"{value}, correctly rounded" + f", after {counted(len(tests), 'sign test')}" * bool(tests)
    if (
        len(tests) == 1
        and is_plain_test(tests[0])
        and is_polynomial(tests[0].expression)
        and (shape := shape_of(tests[0].expression))
    ):
        kind = "homogeneous polynomial" if shape.homogeneous else "polynomial"
        return f"a {kind} of degree {shape.degree} with {counted(shape.terms, 'term')}"
    if not tests:
        answer = program.definition.decision.run(lambda _: 0)
        return "no input has a sign" if answer is None else f"the constant {answer}"
    return counted(len(tests), "sign test")


def _stage_lines(stage: StagePlan) -> list[str]:
    if stage.records and not any(stage.solutions):
        return ["applies to no test of this predicate"]
    lines = [f"{key} = {text} ({float.fromhex(text):.5g})" for key, text in stage.constants.items()]
    hidden = len(lines) - MAX_CONSTANTS_SHOWN
    return [*lines[:MAX_CONSTANTS_SHOWN], f"and {hidden} more in the certificate"] if hidden > 0 else lines


def _only_tested(bundle: Bundle) -> list[str]:
    if f"{bundle.name}.v" not in bundle.files:
        return ["the branches and the exact stages: Coq's theorems are about the filters alone"]
    assumed = ", ".join(dict.fromkeys(each.about for each in hypotheses_of(bundle.plan.program)))
    others = ", ".join(languages_apart(bundle.plan.program))
    return [
        *[f"{assumed}: Coq's theorem has a hypothesis for each"] * bool(assumed),
        *[f"the integer and exact stages in {others}: Coq's theorem is about those in C"] * bool(others),
    ]


def as_text(bundle: Bundle, folder: Path, removed: list[str], in_coq: list[str]) -> str:
    program, stages = bundle.plan.program, bundle.plan.stages
    scripts, theorems = bundle.files_ending(".gappa"), bundle.files_ending(".v")
    topics = {claim.topic for stage in stages for claim in stage.claims.values()}
    proved = "; ".join(text for topic, text in _PROVED.items() if topic in topics)
    code = [file for file in bundle.files if file.endswith(targets.code_suffixes())]
    rows = {"cascade": [", ".join(program.cascade)]} | {stage.name: _stage_lines(stage) for stage in stages}
    said = (
        f"by Gappa, in {counted(len(scripts), 'script')}: {proved}"
        if scripts
        else "nothing: it has no filter"
    )
    rows["proved"] = textwrap.wrap(said, 84)
    if in_coq:
        rows["proved"].append(f"by Coq, for all finite inputs: {', '.join(in_coq)}")
    if tested := _only_tested(bundle):
        rows["only tested"] = [line for each in tested for line in textwrap.wrap(each, 84)]
    counts = f"{len(scripts)} .gappa, {len(theorems)} .v"
    rows["wrote"] = [f"{folder}/: {', '.join(code)}, certificate.json, {counts}"]
    if dropped := [file for file in removed if file.endswith(targets.code_suffixes())]:
        rows["removed"] = [f"{', '.join(dropped)}, as --lang no longer has their language"]
    rows["call"] = [targets.language(language).usage(program) for language in program.options.languages]
    lines = [
        f"  {'' if at else title:<13}{line}" for title, row in rows.items() for at, line in enumerate(row)
    ]
    return "\n".join([f"{bundle.name}: {_shape(program)}", *lines])


def as_data(bundle: Bundle, folder: Path, removed: list[str], in_coq: list[str]) -> dict[str, Any]:
    stages = [
        {key: stage[key] for key in ("name", "constants", "proofs")} for stage in bundle.certificate["stages"]
    ]
    return {
        "path": str(folder),
        "predicate": bundle.name,
        "stages": stages,
        "files": list(bundle.files),
        "removed": removed,
        "gappa": bundle.files_ending(".gappa"),
        "coq": in_coq,
        "hypotheses": [each.name for each in hypotheses_of(bundle.plan.program)],
    }
