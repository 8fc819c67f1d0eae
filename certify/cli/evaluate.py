"""`certify eval`."""

import sys
import warnings

import click

from certify.cli.completion import complete_predicate
from certify.errors import BadInput

MARKS = {"point": ".", "comma": ","}


def _note(text: object, *_: object, **__: object) -> None:
    click.echo(f"note: {text}", err=True)


def _print(lines: list[str]) -> None:
    if lines:
        click.echo("\n".join(lines))


@click.command("eval")
@click.argument("reference", metavar="PREDICATE", shell_complete=complete_predicate)
@click.argument("file", default="-", type=click.Path(allow_dash=True, readable=False))
@click.option("--decimal", is_flag=True, help="Take the numbers exactly as typed, and fractions such as 1/3.")
@click.option(
    "--input",
    "input_type",
    type=click.Choice(["float64", "float32"]),
    help="Round each number once to this type, as a program that holds it would.  [default: float64]",
)
@click.option(
    "--decimal-mark", type=click.Choice(list(MARKS)), help="Say what a file leaves open, as in 1,234."
)
@click.option("--fill", metavar="TEXT", help="Print this for a row that has no answer, and go on.")
def command(
    reference: str,
    file: str,
    decimal: bool,
    input_type: str | None,
    decimal_mark: str | None,
    fill: str | None,
) -> None:
    """Print -1, 0 or 1 for each row of coordinates in FILE, or on standard input.

    A row holds the arguments' coordinates in order. FILE is a table with a row or a point to a line,
    points pasted from code or a debugger, WKT, GeoJSON or .npy. Each number is read as the nearest double:
    points that are collinear as decimals often are not as doubles, and --decimal shows the difference.

    For a construction, each line has the doubles nearest to the exact result.

    A row with NaN or an infinity, or at which the predicate divides by zero, has no sign. That stops the
    command with status 2, unless --fill is given.

    \b
    Examples:
      echo 0 0 1 0 0 1 | certify eval orient2d
      echo 2 0 0 2 0.4 1.6 | certify eval orient2d --decimal
      echo "LINESTRING (0 0, 1 0, 0 1)" | certify eval orient2d
      certify eval insphere points.npy
      certify eval mine.py:above rows.csv --fill nan
    """
    import numpy as np

    from certify.calling.arrays import answer_type, signs_of_rows, unanswered
    from certify.calling.coordinates import exact_rows
    from certify.calling.loading import load_one
    from certify.calling.numbers import why_no_sign
    from certify.calling.predicate import engine_of
    from certify.rows.reading import read_rows

    if decimal and input_type:
        raise BadInput(f"--decimal rounds nothing, and --input rounds to {input_type}; give one of them")
    mark, float32 = MARKS.get(decimal_mark or ""), input_type == "float32"
    engine = engine_of(load_one(reference))
    engine.prepare_for_command()
    if file == "-" and sys.stdin is not None and sys.stdin.isatty():
        _note("reading rows from the keyboard; end with Ctrl-D")
    block = None
    with warnings.catch_warnings(action="default"):
        warnings.showwarning = _note  # type: ignore[assignment]
        for block in read_rows(file, engine.arguments, decimal=decimal, float32=float32, mark=mark):
            answers = np.empty((len(block.rows), *engine.shape), answer_type(engine))
            signs_of_rows(engine, block.columns(engine.arguments), answers)
            listed = answers.tolist()
            printed = (
                [" ".join(map(repr, each)) for each in listed] if engine.shape else list(map(repr, listed))
            )
            for row in np.flatnonzero(unanswered(engine, answers)).tolist():
                if fill is None:
                    _print(printed[:row])
                    cause = why_no_sign(exact_rows([block.rows[row : row + 1]])[0], engine.kind)
                    raise BadInput(
                        f"{block.place(row)}: {engine.name} has no {engine.noun}, as {cause}. "
                        "--fill TEXT prints TEXT for such rows."
                    )
                printed[row] = fill
            _print(printed)
    if block is None:
        _note("there are no rows")
