"""What an archive does when Python runs it: one request on standard input, one answer on standard output.

scripts/archive-release copies this file into the archive as `__main__.py`, so `certify` here is the archived
release. It runs no prover and writes no file. certify/bundle/archived.py is the other side.
"""

import json
import sys
from dataclasses import replace

from certify.bundle.building import CATALOGUE, CERTIFICATE
from certify.bundle.reading import derive
from certify.errors import BadInput, CertifyError
from certify.provers.gappa import require_satisfiable


def files(certificate):
    """The files that a certificate gives, and what each Gappa script among them claims."""
    bundle, _ = derive(certificate)
    claims = {file: claim for stage in bundle.plan.stages for file, claim in stage.claims.items()}
    for claim in claims.values():
        for lemma in claim.lemmas:
            require_satisfiable(lemma)
    return {
        "files": bundle.files,
        "statements": {file: claim.statement for file, claim in claims.items()},
        "in_catalogue": bundle.source == CATALOGUE and is_in_catalogue(bundle.plan.program.definition),
    }


def is_in_catalogue(definition):
    from certify.calling.loading import load_one
    from certify.calling.predicate import definition_of

    try:
        known = definition_of(load_one(definition.name))
    except BadInput:
        return False
    return (known.arguments, known.decision) == (definition.arguments, definition.decision)


def report(subjects, at, seed, effort, page):
    from certify.report.composing import Request, compose
    from certify.report.page import as_page
    from certify.report.standing import Standing
    from certify.report.text import as_text

    documents = [
        compose(
            replace(derive(each["files"][CERTIFICATE])[0], files=each["files"]),
            Standing(True, each["by_gappa"], tuple(each["by_coq"])),
            Request(at, seed, effort, page),
        )
        for each in subjects
    ]
    return {
        "text": as_page(documents) if page else "\n\n".join(map(as_text, documents)),
        "refuted": [each.name for each in documents if each.refuted],
    }


if __name__ == "__main__":
    request = json.load(sys.stdin)
    try:
        answer = {"files": files, "report": report}[request.pop("job")](**request)
    except CertifyError as error:
        answer = {"error": str(error), "status": error.exit_status}
    json.dump(answer, sys.stdout)
