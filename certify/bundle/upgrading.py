"""Writes a stored bundle again as this release would, from its certificate."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from certify.bundle.archived import OldBundle
from certify.bundle.building import Bundle, build
from certify.bundle.proving import prove, prove_in_coq
from certify.bundle.reading import options_of, read_bundle
from certify.bundle.storing import store_in
from certify.errors import BadInput, ProofFailed
from certify.graph.definition import Definition
from certify.graph.perturbation import with_tie_break
from certify.graph.serial import from_data
from certify.provers.gappa import Gappa


@dataclass(frozen=True)
class Upgrade:
    """A bundle is `failed` if it does not pass its check, and `refused` if it cannot be built or written."""

    path: str
    predicate: str | None
    status: Literal["upgraded", "current", "failed", "refused"]
    reason: str = ""
    removed: tuple[str, ...] = ()


def _definition(stored: Bundle | OldBundle, current: Callable[[str], Definition | None]) -> Definition:
    if isinstance(stored, Bundle):
        return stored.plan.program.definition
    definition = from_data(stored.certificate["definition"])
    # A predicate of the catalogue keeps its meaning, but a release may compute it by other tests.
    today = current(definition.name) if stored.in_catalogue else None
    if today and today.arguments == definition.arguments:
        return today
    return with_tie_break(definition) if definition.tie_break else definition


def upgrade(
    folder: Path, prover: Gappa, current: Callable[[str], Definition | None], *, coq: bool = False
) -> Upgrade:
    """`current` gives the catalogue's definition of a name. Only an `upgraded` folder has changed.

    The stored bundle must pass first, so that no edit is lost and no forgery comes out looking sound.
    """
    name = None
    try:
        stored = read_bundle(folder)
        name, certificate = stored.name, stored.certificate
        prove(stored, prover)
        options = options_of(certificate["options"])
        bundle = build(_definition(stored, current), options, prover, certificate["source"])
        prove(bundle, prover)
        if coq:
            prove_in_coq(bundle)
        if bundle.files == stored.files:
            return Upgrade(str(folder), name, "current")
        return Upgrade(str(folder), name, "upgraded", removed=tuple(store_in(bundle, folder)))
    except ProofFailed as error:
        return Upgrade(str(folder), name, "failed", str(error))
    except BadInput as error:
        return Upgrade(str(folder), name, "refused", str(error))
