"""The `certify` command. Each subcommand is the `command` of its own module, imported on demand."""

import difflib
import importlib
import os
import sys
from typing import Any

import click

from certify.errors import BadInput, CertifyError

__all__ = ["main"]

COMMANDS = {
    "run": "run",
    "check": "check",
    "upgrade": "upgrade",
    "eval": "evaluate",
    "explain": "explain",
    "bench": "bench",
    "sign": "sign",
    "approx": "approx",
    "list": "catalogue",
    "doctor": "doctor",
    "include-dir": "include_dir",
    "coq-flags": "coq_flags",
}
INTERRUPTED = 130


class Commands(click.Group):
    """Loads subcommands lazily and turns failures into one message and an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            close = difflib.get_close_matches(cmd_name, COMMANDS, n=1)
            ctx.fail(f"No such command {cmd_name!r}." + (f" Did you mean {close[0]!r}?" if close else ""))
        command: click.Command = importlib.import_module(f"certify.cli.{COMMANDS[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except CertifyError as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(error.exit_status)
        except BrokenPipeError:
            # The reader left, as `head` does. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            click.echo(f"error: {place}{error.strerror or error}", err=True)
            ctx.exit(BadInput.exit_status)
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="certify-predicates", prog_name="certify")
def main() -> None:
    """Compile geometric predicates to exact, fast code with proved error bounds.

    \b
    Examples:
      certify run insphere                 prove and emit proofs/insphere/
      certify check proofs                 prove every bundle again
      certify explain insphere             see where each constant comes from
      echo 0 0 1 0 0 1 | certify eval orient2d
    """
