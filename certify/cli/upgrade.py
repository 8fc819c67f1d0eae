"""`certify upgrade`."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from certify.cli.check import catalogue_definition, folders_in
from certify.cli.provers import find_prover, prover_options
from certify.errors import BadInput, ProofFailed
from certify.plurals import counted


@click.command("upgrade")
@click.argument("paths", metavar="[PATH...]", nargs=-1, type=click.Path(path_type=Path))
@prover_options
def command(paths: tuple[Path, ...], coq: bool, gappa: str | None, runner: str | None, as_json: bool) -> None:
    """Rewrite bundles of an earlier release, in place.

    Each PATH is a bundle or a folder of them; the default is proofs. A bundle is checked, built again from
    its certificate and proved. It ends either wholly new or as it was, and its functions keep their
    signatures. No .py file is needed.

    \b
    Examples:
      certify upgrade
      certify upgrade generated/orient2d --coq
    """
    from certify.bundle.upgrading import upgrade

    folders = folders_in(paths)
    prover = find_prover(gappa, runner, coq)
    results = []
    for folder in folders:
        results.append(result := upgrade(folder, prover, catalogue_definition, coq=coq))
        if result.reason:
            click.echo(f"{folder}: FAILED, and left as it was: {result.reason}", err=True)
        else:
            said = "upgraded" if result.status == "upgraded" else "already as this release writes it"
            removed = f"; removed {', '.join(result.removed)}" * bool(result.removed)
            click.echo(f"{folder}: {said}{removed}", err=as_json)
    left = [each.status for each in results if each.reason]
    if as_json:
        click.echo(json.dumps({"ok": not left, "bundles": list(map(asdict, results))}, indent=2))
    if left:
        error = ProofFailed if "failed" in left else BadInput
        raise error(f"{len(left)} of {counted(len(results), 'bundle')} could not be upgraded")
