"""The options of the commands that run a prover."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from certify.plurals import counted

if TYPE_CHECKING:
    from certify.provers.gappa import Gappa

Command = TypeVar("Command", bound=Callable[..., Any])
QUIET_SECONDS = 5


class _Progress:
    """Says nothing of quick work."""

    def __init__(self) -> None:
        self.runs, self.said = 0, time.monotonic()

    def count(self) -> None:
        self.runs += 1
        if time.monotonic() - self.said > QUIET_SECONDS:
            self.said = time.monotonic()
            click.echo(f"  Gappa has run {counted(self.runs, 'script')} so far", err=True)


def prover_options(command: Command) -> Command:
    for option in (
        click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
        click.option("--runner", type=click.Choice(["local", "container"]), help="Where Gappa must run."),
        click.option("--gappa", metavar="PATH", help="The Gappa to run, instead of the one on PATH."),
        click.option("--coq", is_flag=True, help="Also have Coq check the whole program."),
    ):
        command = option(command)
    return command


def find_prover(gappa: str | None, runner: str | None, coq: bool) -> "Gappa":
    """Fails before any work is done if a tool is missing or is not what it seems."""
    from certify.provers.coq_build import coq_flags
    from certify.provers.gappa import Gappa
    from certify.provers.runner import find_runner

    prover = Gappa(find_runner(gappa, runner), _Progress().count)
    prover.require_sound()
    if coq:
        coq_flags()
    return prover
