"""`certify bench`."""

import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from certify.cli.completion import complete_predicate
from certify.cli.evaluate import MARKS
from certify.errors import BadInput

if TYPE_CHECKING:
    from certify.bench.workloads import Rows
    from certify.graph.definition import Definition

MOST_OWN_ROWS = 1 << 20


def _own_rows(definition: "Definition", file: str, mark: str | None) -> "Rows":
    from certify.bench.workloads import sampled
    from certify.rows.reading import read_rows

    blocks = read_rows(file, definition.arguments, mark=MARKS.get(mark or ""))
    rows, total = sampled((block.rows.astype(float) for block in blocks), MOST_OWN_ROWS)
    if not total:
        raise BadInput(f"{'standard input' if file == '-' else file} has no rows to time")
    if len(rows) < total:
        click.echo(f"note: measuring a random {len(rows):,} of the {total:,} rows", err=True)
    return rows


@click.command("bench")
@click.argument("reference", metavar="PREDICATE", shell_complete=complete_predicate)
@click.option("--points", metavar="FILE", help="Your own rows, as `certify eval` reads them; - is the input.")
@click.option("--decimal-mark", type=click.Choice(list(MARKS)), help="For --points, as in `certify eval`.")
@click.option(
    "--workload",
    "workloads",
    metavar="NAME",
    multiple=True,
    help="uniform, terrain, far, near, lattice, tenths or wide. Repeatable. [default: all, unless --points]",
)
@click.option("--cascade", "cascades", metavar="LIST", multiple=True, help="Stages to measure. Repeatable.")
@click.option("--bound", type=float, metavar="B", help="The largest coordinate that `static` accepts.")
@click.option("--search/--no-search", default=True, help="Whether to try other cascades too. [default: do]")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
@click.option("--gappa", type=click.Path(), help="The Gappa program to use.")
@click.option("--runner", type=click.Choice(["local", "container"]), help="Where Gappa runs.")
def command(
    reference: str,
    points: str | None,
    decimal_mark: str | None,
    workloads: tuple[str, ...],
    cascades: tuple[str, ...],
    bound: float | None,
    search: bool,
    as_json: bool,
    gappa: str | None,
    runner: str | None,
) -> None:
    """Time a predicate, show which stages decide, and recommend a cascade.

    It needs Gappa and a C compiler. The output explains its columns.

    \b
    Examples:
      certify bench insphere
      certify bench orient2d --points survey.csv
      certify bench mine.py:side --cascade permanent,exact --workload near --json
    """
    from certify.bench.summary import summary
    from certify.bench.survey import survey
    from certify.bench.timing import MANY_ROWS
    from certify.bench.workloads import WORKLOADS, make_rows
    from certify.calling.compiling import c_compiler
    from certify.calling.loading import load_one, suggestion
    from certify.calling.predicate import definition_of
    from certify.provers.gappa import Gappa
    from certify.provers.runner import find_runner

    for name in workloads:
        if name not in WORKLOADS:
            known = ", ".join(WORKLOADS)
            raise BadInput(f"there is no workload {name!r}; there are {known}.{suggestion(name, WORKLOADS)}")
    definition = definition_of(load_one(reference))
    rows = {} if points is None else {"points": _own_rows(definition, points, decimal_mark)}
    c_compiler()
    prover = Gappa(find_runner(gappa, runner))
    rows |= {
        name: make_rows(definition, name, MANY_ROWS // 4) for name in workloads or (() if rows else WORKLOADS)
    }

    def progress(message: str) -> None:
        if sys.stderr.isatty():
            click.echo(message, err=True)

    found = survey(definition, rows, prover, cascades=cascades, bound=bound, search=search, progress=progress)
    click.echo(json.dumps(asdict(found), indent=2) if as_json else summary(found))
