"""`certify explain`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from certify.cli.completion import complete_predicate
from certify.cli.provers import find_prover
from certify.errors import BadInput, ProofFailed

if TYPE_CHECKING:
    from certify.bundle.archived import OldBundle
    from certify.bundle.building import Bundle
    from certify.report.standing import Standing


def _is_stored(reference: str) -> bool:
    """A folder that merely shares a predicate's name does not hide the predicate."""
    from certify.bundle.building import CERTIFICATE
    from certify.calling.loading import entries, file_and_name

    path = Path(reference)
    if reference in entries():
        return (path / CERTIFICATE).exists()
    is_source = bool(file_and_name(reference)[0])
    return bool(reference) and not is_source and (path.exists() or path.name != reference)


def _subjects(
    reference: str, alone: bool, proving: bool, coq: bool, gappa: str | None, runner: str | None
) -> Iterator[tuple["Bundle | OldBundle", "Standing"]]:
    from certify.bundle.building import build
    from certify.bundle.proving import prove, prove_in_coq
    from certify.bundle.reading import find_bundles, read_bundle
    from certify.cli.run import definitions_named
    from certify.program.options import Options
    from certify.report.standing import Standing

    folders = find_bundles(Path(reference)) if _is_stored(reference) else []
    definitions = [] if folders else definitions_named([reference], None, None, None)
    count = len(folders) + len(definitions)
    if alone and count > 1:
        raise BadInput(f"--at is for one predicate, and {reference} has {count}; name one of them")
    prover = find_prover(gappa, runner, coq) if proving or coq or definitions else None

    def judged(bundle: "Bundle | OldBundle", stored: bool) -> tuple["Bundle | OldBundle", Standing]:
        if prover:
            prove(bundle, prover)
        return bundle, Standing(stored, prover is not None, tuple(prove_in_coq(bundle) if coq else ()))

    for folder in folders:
        try:
            yield judged(read_bundle(folder), True)
        except ProofFailed as error:
            raise ProofFailed(f"{folder}: {error}") from None
    for definition, source in definitions:
        assert prover is not None
        yield judged(build(definition, Options(), prover, source), False)


@click.command("explain")
@click.argument("reference", metavar="PREDICATE|BUNDLE", shell_complete=complete_predicate)
@click.option("--at", metavar="POINTS", help="Follow this one input through the stages.")
@click.option(
    "--input",
    "input_type",
    type=click.Choice(["float64", "float32"]),
    help="Round the numbers of --at once to this type.",
)
@click.option(
    "--html",
    metavar="FILE",
    type=click.Path(path_type=Path, dir_okay=False, allow_dash=True),
    help="Write one offline page, with pictures, the proofs and the code.",
)
@click.option("--seed", type=click.IntRange(min=0), default=1, help="Seeds the search for the worst error.")
@click.option(
    "--effort",
    type=click.IntRange(0, 10_000),
    default=1,
    show_default=True,
    help="Search this many times longer. 0 leaves the search out.",
)
@click.option("--prove", "proving", is_flag=True, help="Have Gappa prove a stored bundle first.")
@click.option("--coq", is_flag=True, help="Have both Gappa and Coq check it first.")
@click.option("--gappa", metavar="PATH", help="The Gappa to run, instead of the one on PATH.")
@click.option("--runner", type=click.Choice(["local", "container"]), help="Where Gappa must run.")
def command(
    reference: str,
    at: str | None,
    input_type: str | None,
    html: Path | None,
    seed: int,
    effort: int,
    proving: bool,
    coq: bool,
    gappa: str | None,
    runner: str | None,
) -> None:
    """Show where each constant comes from, and what is proved.

    PREDICATE is a name from `certify list`, FILE.py or FILE.py:NAME; it is generated and proved first.
    BUNDLE is a folder that `certify run` wrote, or a folder of them; it is read with no prover, and none
    of its author's code is run.

    \b
    Examples:
      certify explain insphere
      certify explain proofs/orient2d --at "0.1 0.1 0.2 0.3 0.3 0.5"
      certify explain orient3d --effort 20 --seed 7
      certify explain proofs --html report.html
    """
    from certify.cli.reports import page_on, text_on
    from certify.report.composing import Request
    from certify.report.page import write_page

    if input_type and at is None:
        raise BadInput("--input says how to read --at; give --at too")
    request = Request(at, seed, effort, html is not None, input_type)
    subjects = _subjects(reference, at is not None, proving, coq, gappa, runner)
    refuted: list[str] = []
    if html:
        page = page_on(subjects, request, lambda name: click.echo(f"explaining {name}", err=True))
        refuted += page.refuted
        if html == Path("-"):
            click.echo(page.text.encode())
        else:
            write_page(html, page.text)
            click.echo(f"wrote {html}")
    else:
        encoding = sys.stdout.encoding or "utf-8"
        for number, subject in enumerate(subjects):
            report = text_on(subject, request)
            refuted += report.refuted
            click.echo(
                "\n" * bool(number) + report.text.encode(encoding, "backslashreplace").decode(encoding)
            )
    if refuted:
        raise ProofFailed(f"an input breaks a claim of {', '.join(refuted)}; the report gives it")
