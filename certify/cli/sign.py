"""`certify sign`, and what it shares with `certify approx`."""

import math
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from certify.real import Real

__all__ = ["ExpressionCommand", "command", "effort_option", "print_account", "verbose_option"]

verbose_option = click.option(
    "-v",
    "--verbose",
    "--bounds",
    is_flag=True,
    help="Also print the precision used, and each root bound in bits.",
)
effort_option = click.option(
    "--effort", type=float, default=1, metavar="F", help="Multiply the limits on precision and work by F."
)


class ExpressionCommand(click.Command):
    """A command whose argument may start with a minus, as -sqrt(2) does, and is then no option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {
            name: parameter.is_flag
            for parameter in self.get_params(ctx)
            if isinstance(parameter, click.Option)
            for name in parameter.opts
        }
        options, expressions, words = list[str](), list[str](), iter(args)
        for word in words:
            if word == "--":
                expressions += words
            elif word in flags and not flags[word]:
                if (value := next(words, None)) is None:
                    ctx.fail(f"Option {word!r} requires an argument.")
                options += [word, value]
            elif word in flags or (word[:2] == "--" and word[2:3].isalpha() and "(" not in word):
                options.append(word)
            else:
                expressions.append(word)
        if len(expressions) > 1:
            ctx.fail(f"Expected one expression, not {len(expressions)} words. Put it in quotes.")
        return super().parse_args(ctx, [*options, "--", *expressions])


def print_account(value: "Real", precision: int | None) -> None:
    degree = value.degree_bound()
    print_row("precision used", "exact" if precision is None else f"{precision} bits")
    print_row("degree at most", str(degree) if degree < 10**15 else f"2^{(degree - 1).bit_length()}")
    for name, bits in value.root_bounds().items():
        print_row(name, f"{math.ceil(bits)} bits" if bits < 10**15 else "over 10^15 bits")


def print_row(label: str, text: str) -> None:
    click.echo(f"{label:<16}{text}")


@click.command("sign", cls=ExpressionCommand)
@click.argument("expression", metavar="EXPR")
@click.option(
    "--bound",
    metavar="NAME",
    help="Prove a zero by this root bound, not the best: degree-length, degree-height, degree-measure, "
    "bfms, improved-bfms, scheinerman, li-yap or separation.",
)
@verbose_option
@effort_option
def command(expression: str, verbose: bool, bound: str | None, effort: float) -> None:
    """Print the exact sign of a constant: -1, 0 or 1.

    EXPR has numbers, + - * /, ** or ^, sqrt(x), root(x, k), abs(x) and root_of([coefficients], i).
    Decimals are exact, so 0.1 is one tenth.

    \b
    Examples:
      certify sign "sqrt(2) + sqrt(3) - sqrt(5 + 2*sqrt(6))"
      certify sign "-sqrt(10^40 + 1) + 1e20" --bounds
    """
    from certify import real

    with real.effort(effort):
        value = real.Real(expression)
        decision = value.decide(bound)
    click.echo(decision.sign)
    if verbose:
        print_row("decided by", decision.method + (f" ({decision.bound})" if decision.bound else ""))
        print_account(value, decision.precision)
