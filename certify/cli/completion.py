"""Shell completion of the arguments that several commands share."""

import click
from click.shell_completion import CompletionItem

__all__ = ["complete_predicate"]


def complete_predicate(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
    """Catalogue names, or else files. It never looks inside a file, as that would run it."""
    from certify.calling.loading import entries

    names = [CompletionItem(name) for name in entries() if name.startswith(incomplete)]
    return names or [CompletionItem(incomplete, type="file")]
