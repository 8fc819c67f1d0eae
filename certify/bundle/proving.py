"""Runs the provers on the files of a bundle."""

from certify.bundle.archived import OldBundle
from certify.bundle.building import Bundle, Files
from certify.provers.confirming import confirm_filters
from certify.provers.coq import check_with_coq
from certify.provers.coq_build import coq_flags
from certify.provers.gappa import Gappa
from certify.provers.parallel import cores, in_parallel


def prove(bundle: Bundle | OldBundle, prover: Gappa) -> None:
    """Raises `ProofFailed` unless Gappa proves every script."""
    if isinstance(bundle, OldBundle):
        prover.prove_texts({file: (said, bundle.files[file]) for file, said in bundle.statements.items()})
        return
    confirm_filters(bundle.plan)
    claims = {file: claim for stage in bundle.plan.stages for file, claim in stage.claims.items()}
    prover.prove({file: (claim, bundle.files[file]) for file, claim in claims.items()})


def prove_in_coq(bundle: Files) -> list[str]:
    """The files that Coq has checked. A cascade without a filter that the library covers has none."""
    coq_flags()
    files = bundle.files_ending(".v")
    list(in_parallel(lambda file: check_with_coq(file, bundle.files[file]), files, cores(4)))
    return files
