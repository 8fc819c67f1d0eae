"""`certify list`."""

import itertools
import json

import click

from certify.graph.definition import Argument


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print names, arguments and descriptions as JSON.")
def command(as_json: bool) -> None:
    """List the catalogue of predicates and constructions.

    Each argument is shown with its dimension, unless it is a scalar. A semicolon ends a group of
    arguments that can be bound before the rest. An arrow shows what a construction gives.

    \b
    Examples:
      certify list
      certify list --json
    """
    from certify.calling.loading import entries
    from certify.calling.predicate import engine_of

    listed = [(engine_of(each), each.__doc__ or "") for each in entries().values()]
    if as_json:
        described = [
            {"name": engine.name, "arguments": [vars(each) for each in engine.arguments], "doc": doc}
            | ({"result": vars(engine.result)} if engine.result else {})
            for engine, doc in listed
        ]
        click.echo(json.dumps(described, indent=2))
        return
    for engine, doc in listed:
        summary = doc.partition("\n\n")[0]
        gives = f" -> point[{engine.shape[0]}]" if engine.shape else " -> number" * engine.constructs
        click.echo(f"{engine.name}({_in_groups(engine.arguments)}){gives}")
        click.echo(click.wrap_text(summary, 100, initial_indent="    ", subsequent_indent="    "))


def _in_groups(arguments: tuple[Argument, ...]) -> str:
    return "; ".join(
        ", ".join(f"{each.name}[{each.dimension}]" if each.dimension else each.name for each in group)
        for _, group in itertools.groupby(arguments, lambda each: each.stage)
    )
