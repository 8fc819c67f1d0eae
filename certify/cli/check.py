"""`certify check`."""

import json
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from certify.cli.provers import find_prover, prover_options
from certify.errors import ProofFailed
from certify.plurals import counted

if TYPE_CHECKING:
    from certify.graph.definition import Definition


def catalogue_definition(name: str) -> "Definition | None":
    from certify.calling.loading import entries
    from certify.calling.predicate import definition_of

    return definition_of(entries()[name]) if name in entries() else None


def folders_in(paths: tuple[Path, ...]) -> list[Path]:
    from certify.bundle.reading import find_bundles

    return list(dict.fromkeys(folder for path in paths or [Path("proofs")] for folder in find_bundles(path)))


@click.command("check")
@click.argument("paths", metavar="[PATH...]", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--fresh", is_flag=True, help="Also fail on a valid bundle that this release would write differently."
)
@prover_options
def command(
    paths: tuple[Path, ...], fresh: bool, coq: bool, gappa: str | None, runner: str | None, as_json: bool
) -> None:
    """Prove bundles again, and confirm their code.

    Each PATH is a bundle or a folder of them; the default is proofs. Nothing stored is trusted, and none of
    the author's code is run.

    \b
    Examples:
      certify check
      certify check proofs/insphere --coq
      certify check --fresh --json proofs
    """
    from certify.bundle.checking import check

    folders = folders_in(paths)
    prover = find_prover(gappa, runner, coq)
    verdicts = []
    for folder in folders:
        verdict = check(folder, prover, catalogue_definition, coq=coq)
        verdicts.append(verdict)
        if verdict.status == "failed":
            click.echo(f"{folder}: FAILED: {verdict.reason}", err=True)
            continue
        proved = f"Gappa proved {counted(len(verdict.gappa), 'script')}"
        proved += f", Coq checked {counted(len(verdict.coq), 'file')}" * coq
        status = f"valid but outdated: {verdict.reason}" if verdict.reason else "valid"
        renamed = f" (the predicate {verdict.predicate})" * (folder.resolve().name != verdict.predicate)
        click.echo(f"{folder}{renamed}: {status} ({proved})", err=as_json)
        for warning in verdict.warnings:
            click.echo(f"{folder}: warning: {warning}", err=True)
        if verdict.warnings:
            click.echo(f"{folder}: to mend that, run `certify upgrade {shlex.quote(str(folder))}`", err=True)
        if verdict.uncovered:
            names = ", ".join(map(ascii, verdict.uncovered))
            click.echo(f"{folder}: not part of the bundle, and not checked: {names}", err=True)
    failed, outdated = (sum(each.status == status for each in verdicts) for status in ("failed", "outdated"))
    if as_json:
        report = {"ok": not failed and not (fresh and outdated), "bundles": list(map(asdict, verdicts))}
        click.echo(json.dumps(report, indent=2))
    if failed:
        raise ProofFailed(f"{failed} of {counted(len(verdicts), 'bundle')} failed")
    if fresh and outdated:
        raise ProofFailed(
            f"--fresh found {counted(outdated, 'outdated bundle')}; `certify upgrade` writes them again"
        )
