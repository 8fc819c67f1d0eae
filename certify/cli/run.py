"""`certify run`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

from certify.cli.completion import complete_predicate
from certify.cli.provers import find_prover, prover_options
from certify.errors import BadInput
from certify.program.options import CONSTRUCTED, INPUT_TYPES, ROUNDINGS, Options
from certify.targets import LANGUAGES, check_options

if TYPE_CHECKING:
    from certify.graph.definition import Definition


def _listed(texts: tuple[str, ...], flag: str) -> tuple[str, ...]:
    """A flag that is given again adds to its list."""
    items = tuple(item.strip() for text in texts for item in text.split(","))
    if not all(items):
        raise BadInput(f"{flag} has an empty item; separate names with single commas")
    return items


def definitions_named(
    references: list[str], expression: str | None, name: str | None, declared: str | None
) -> list[tuple["Definition", str]]:
    """Each with its source. That names no folder, so the bytes do not depend on where they are made."""
    from certify.bundle.building import CATALOGUE
    from certify.calling.loading import file_and_name, in_catalogue, load_with_names
    from certify.calling.predicate import definition_of

    found: list[tuple[Definition, str]] = []
    for reference in references:
        for each, selector in load_with_names(reference).items():
            file = Path(file_and_name(reference)[0]).name
            source = CATALOGUE if in_catalogue(each) else shlex.quote(f"{file}:{selector}")
            found.append((definition_of(each), source))
    if expression is not None and name is not None:
        from certify.language.symbolic import define_from_text

        words = [
            "--expr",
            " ".join(expression.split()),
            "--name",
            name,
            *(["--args", declared] if declared else []),
        ]
        found.append((define_from_text(expression, name, declared), shlex.join(words)))
    elif expression is not None or name is not None or declared is not None:
        raise BadInput("--expr and --name go together, and --args needs both")
    distinct: dict[str, tuple[Definition, str]] = {}
    for definition, source in found:
        if distinct.setdefault(definition.name.lower(), (definition, source))[0] != definition:
            raise BadInput(
                f"two different predicates are named {definition.name}, and would share one folder"
            )
    if not distinct:
        raise BadInput("name a predicate, as in `certify run insphere`, or use --all or --expr")
    return list(distinct.values())


@click.command("run")
@click.argument("references", metavar="PREDICATE...", nargs=-1, shell_complete=complete_predicate)
@click.option("--all", "everything", is_flag=True, help="The whole catalogue.")
@click.option("--expr", metavar="TEXT", help="The sign of this expression. It is parsed, never run.")
@click.option("--name", metavar="NAME", help="The name of the predicate that --expr gives.")
@click.option("--args", "declared", metavar="LIST", help="The arguments of --expr, as in a:2,b:2,radius.")
@click.option("--out", default="proofs", show_default=True, metavar="DIR", type=click.Path(path_type=Path))
@click.option("--lang", multiple=True, metavar="LIST", help=f"From {','.join(LANGUAGES)}. The default is c.")
@click.option(
    "--cascade",
    multiple=True,
    metavar="LIST",
    help="The stages to try, in order. The default suits the predicate.",
)
@click.option("--bound", type=float, metavar="B", help="The largest input that the stage static decides.")
@click.option(
    "--input",
    "input_type",
    type=click.Choice([*INPUT_TYPES, CONSTRUCTED]),
    default="float64",
    show_default=True,
)
@click.option("--rounding", type=click.Choice(ROUNDINGS), default="nearest", show_default=True)
@click.option("--package", metavar="NAME", help="The package or namespace, in Java, C# and Go.")
@prover_options
def command(
    references: tuple[str, ...],
    everything: bool,
    expr: str | None,
    name: str | None,
    declared: str | None,
    out: Path,
    lang: tuple[str, ...],
    cascade: tuple[str, ...],
    bound: float | None,
    input_type: str,
    rounding: str,
    package: str | None,
    coq: bool,
    gappa: str | None,
    runner: str | None,
    as_json: bool,
) -> None:
    """Prove predicates, and emit their code.

    PREDICATE is a name from `certify list`, FILE.py, or FILE.py:NAME. Each gets a folder under --out with
    its code, its proofs and a certificate. The stages are semi-static, permanent, static, dynamic, bfs,
    interval, adaptive, integer and exact.

    \b
    Examples:
      certify run insphere
      certify run mine.py --lang c,rust --out generated
      certify run orient2d --cascade semi-static,exact --coq
      certify run --expr "norm2(p) - r^2" --args p:2,r --name outside
    """
    from certify.bundle.building import build
    from certify.bundle.proving import prove, prove_in_coq
    from certify.bundle.storing import store
    from certify.calling.loading import entries
    from certify.cli.summary import as_data, as_text
    from certify.planning.cascade import checked

    languages = tuple(dict.fromkeys(_listed(lang, "--lang"))) or Options().languages
    constructed = input_type == CONSTRUCTED
    input_type = "float64" if constructed else input_type
    options = Options(
        languages, _listed(cascade, "--cascade"), bound, input_type, rounding, constructed, package
    )
    check_options(options)
    if options.cascade:
        checked(options.cascade, options)
    wanted = definitions_named([*references, *(entries() if everything else ())], expr, name, declared)
    prover = find_prover(gappa, runner, coq)
    proved = []
    for number, (definition, source) in enumerate(wanted, 1):
        click.echo(f"[{number}/{len(wanted)}] " * (len(wanted) > 1) + f"proving {definition.name}", err=True)
        bundle = build(definition, options, prover, source)
        prove(bundle, prover)
        proved.append((bundle, prove_in_coq(bundle) if coq else []))
    stored = [(bundle, *store(bundle, out), in_coq) for bundle, in_coq in proved]
    if as_json:
        click.echo(json.dumps({"bundles": [as_data(*each) for each in stored]}, indent=2))
    else:
        click.echo("\n\n".join(as_text(*each) for each in stored))
