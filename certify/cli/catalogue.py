"""`certify list`."""

import itertools
import json

import click

from certify.graph.definition import Argument


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print names, arguments and descriptions as JSON.")
def command(as_json: bool) -> None:
    """List the catalogue of predicates.

    Each argument is shown with its dimension, unless it is a scalar. A semicolon ends a group of
    arguments that can be bound before the rest.

    \b
    Examples:
      certify list
      certify list --json
    """
    from certify.calling.loading import catalogue
    from certify.calling.predicate import engine_of

    entries = [(name, engine_of(each).arguments, each.__doc__ or "") for name, each in catalogue().items()]
    if as_json:
        described = [
            {"name": name, "arguments": [vars(each) for each in arguments], "doc": doc}
            for name, arguments, doc in entries
        ]
        click.echo(json.dumps(described, indent=2))
        return
    for name, arguments, doc in entries:
        summary = doc.partition("\n\n")[0]
        click.echo(f"{name}({_in_groups(arguments)})")
        click.echo(click.wrap_text(summary, 100, initial_indent="    ", subsequent_indent="    "))


def _in_groups(arguments: tuple[Argument, ...]) -> str:
    return "; ".join(
        ", ".join(f"{each.name}[{each.dimension}]" if each.dimension else each.name for each in group)
        for _, group in itertools.groupby(arguments, lambda each: each.stage)
    )
