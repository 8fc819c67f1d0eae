"""`certify list`."""

import itertools
import json
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from certify.graph.definition import Definition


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
    from certify.calling.predicate import definition_of

    definitions = [definition_of(each) for each in catalogue().values()]
    if as_json:
        entries = [
            {"name": each.name, "arguments": [vars(one) for one in each.arguments], "doc": each.doc}
            for each in definitions
        ]
        click.echo(json.dumps(entries, indent=2))
        return
    for each in definitions:
        summary = each.doc.partition("\n\n")[0]
        click.echo(_signature(each))
        click.echo(click.wrap_text(summary, 100, initial_indent="    ", subsequent_indent="    "))


def _signature(definition: "Definition") -> str:
    groups = (
        ", ".join(f"{each.name}[{each.dimension}]" if each.dimension else each.name for each in group)
        for _, group in itertools.groupby(definition.arguments, lambda each: each.stage)
    )
    return f"{definition.name}({'; '.join(groups)})"
