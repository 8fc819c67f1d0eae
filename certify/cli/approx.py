"""`certify approx`."""

import click

from certify.cli.sign import ExpressionCommand, effort_option, print_account, verbose_option

__all__ = ["command"]


@click.command("approx", cls=ExpressionCommand)
@click.argument("expression", metavar="EXPR")
@click.option(
    "--digits",
    type=click.IntRange(min=1),
    default=30,
    metavar="N",
    help="Significant digits (30 by default).",
)
@verbose_option
@effort_option
def command(expression: str, digits: int, verbose: bool, effort: float) -> None:
    """Print a constant, correctly rounded to N significant digits.

    EXPR is written as for `certify sign`. A tie goes to the even digit, and an exact zero prints as 0.

    \b
    Examples:
      certify approx "(1 + sqrt(5))/2" --digits 50
      certify approx "-root_of([1, 0, 0, 0, -1, -1], 0)"
    """
    from certify import real

    with real.effort(effort):
        value = real.Real(expression)
        click.echo(format(value.to_decimal(digits), "g"))
        if verbose:
            print_account(value, value.known_precision())
