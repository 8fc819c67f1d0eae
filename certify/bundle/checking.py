"""The verdict on one stored bundle."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from certify.bundle.archived import OldBundle
from certify.bundle.building import CATALOGUE, CERTIFICATE, Bundle, build
from certify.bundle.faults import warnings_about
from certify.bundle.proving import prove, prove_in_coq
from certify.bundle.reading import read_bundle, uncovered
from certify.errors import BadInput, ProofFailed
from certify.graph.definition import Definition
from certify.planning.plans import as_planned
from certify.provers.gappa import Gappa


@dataclass(frozen=True)
class Verdict:
    """An outdated bundle is proved, but is not what this release writes.

    `gappa` and `coq` list the files that were proved, and `uncovered` what else is in the folder.
    `warnings` has the known faults in the code of an earlier release.
    """

    path: str
    predicate: str | None
    status: Literal["valid", "outdated", "failed"]
    reason: str = ""
    gappa: tuple[str, ...] = ()
    coq: tuple[str, ...] = ()
    uncovered: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _why_outdated(
    bundle: Bundle | OldBundle, prover: Gappa, current: Callable[[str], Definition | None]
) -> str:
    if isinstance(bundle, OldBundle):
        reason = f"it has format {bundle.format}, which `certify upgrade` rewrites"
        foreign = bundle.certificate["source"] == CATALOGUE and not bundle.in_catalogue
        return "its formula is not the one in the catalogue, and " * foreign + reason
    program = bundle.plan.program
    definition = current(program.definition.name) if bundle.source == CATALOGUE else program.definition
    if definition is None:
        return "the catalogue has no such predicate"
    definition = as_planned(definition, program.options)
    if (definition.arguments, definition.decision) != (
        program.definition.arguments,
        program.definition.decision,
    ):
        return "its formula is not the one in the catalogue"
    try:
        fresh = build(definition, program.options, prover, bundle.source).files
    except BadInput as error:
        return f"this release would not build it: {error}"
    changed = sorted(
        file for file in {*fresh, *bundle.files} - {CERTIFICATE} if fresh.get(file) != bundle.files.get(file)
    )
    if json.loads(fresh[CERTIFICATE]) != bundle.certificate and not changed:
        changed = [CERTIFICATE]
    return (
        f"this release would write {', '.join(changed[:3])}{' and more' * (len(changed) > 3)} differently"
        * bool(changed)
    )


def check(
    folder: Path, prover: Gappa, current: Callable[[str], Definition | None], *, coq: bool = False
) -> Verdict:
    """`current` gives the catalogue's definition of a name."""
    name = None
    try:
        bundle = read_bundle(folder)
        name = bundle.name
        prove(bundle, prover)
        in_coq = prove_in_coq(bundle) if coq else []
        reason = _why_outdated(bundle, prover, current)
    except ProofFailed as error:
        return Verdict(str(folder), name, "failed", str(error))
    files = tuple(bundle.files_ending(".gappa")), tuple(in_coq), tuple(uncovered(folder, bundle.files))
    warnings = warnings_about(bundle) if isinstance(bundle, OldBundle) else ()
    return Verdict(str(folder), name, "outdated" if reason else "valid", reason, *files, warnings)
