"""`certify doctor`."""

import subprocess
import tempfile
import textwrap
from collections.abc import Callable
from pathlib import Path

import click

from certify.errors import CertifyError, MissingTool


@click.command("doctor")
@click.option("--gappa", type=click.Path(), help="The Gappa program to try.")
@click.option("--runner", type=click.Choice(["local", "container"]), help="Where to look for Gappa.")
def command(gappa: str | None, runner: str | None) -> None:
    """Try the tools that certify uses, and say how to get the rest.

    Only Gappa is essential: without one that works, the exit status is 3.

    \b
    Examples:
      certify doctor
      certify doctor --runner container
    """
    from certify.cache import cache_folder

    can_prove = _report("Gappa", "run and check", lambda: _try_gappa(gappa, runner))
    _report("C compiler", "bench, and fast calls of your own predicates", _try_compiler)
    _report("Coq", "--coq", _try_coq)
    _report("catalogue", "fast calls of the catalogue from Python", _try_extension)
    click.echo(f"{'':8} {'cache':11} {cache_folder()}")
    if not can_prove:
        raise click.exceptions.Exit(MissingTool.exit_status)


def _report(name: str, needed_for: str, attempt: Callable[[], str]) -> bool:
    try:
        click.echo(f"{'ok':8} {name:11} {attempt()}")
    except CertifyError as error:
        click.echo(f"{'missing':8} {name:11} needed for {needed_for}")
        click.echo(textwrap.indent(str(error), " " * 9))
        return False
    return True


def _try_gappa(gappa: str | None, choice: str | None) -> str:
    """Proves orient2d's filter as `run` does, so that a Gappa which passes here will also do there."""
    from certify.bundle.building import build
    from certify.bundle.proving import prove
    from certify.calling.loading import catalogue
    from certify.calling.predicate import definition_of
    from certify.program.options import Options
    from certify.provers.gappa import Gappa
    from certify.provers.runner import find_runner

    runner = find_runner(gappa, choice)
    version = runner.version()
    if runner.run("{ x in [1, 2] -> |float<ieee_64, ne>(x) - x| <= 1b-54 }")[0] == 0:
        raise MissingTool(f"{runner.description} accepts a false claim, so it must not be used")
    prover = Gappa(runner)
    prove(build(definition_of(catalogue()["orient2d"]), Options(cascade=("semi-static",)), prover), prover)
    return f"{version}, {runner.description}; it proved the error bound of orient2d"


def _try_compiler() -> str:
    from certify.calling.compiling import c_compiler

    advice = "On Debian or Ubuntu: apt install gcc libc6-dev"
    try:
        compiler = c_compiler()
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("#include <math.h>\nint main(void) { return 0; }\n")
            _output_of([*compiler, str(source), "-o", str(source.with_suffix("")), "-lm"])
        return _output_of([*compiler, "--version"]).partition("\n")[0]
    except (MissingTool, OSError, subprocess.TimeoutExpired) as error:
        raise MissingTool(f"{error}\n{advice}") from None


def _output_of(command: list[str]) -> str:
    done = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=60
    )
    if done.returncode:
        raise MissingTool(f"{command[0]} does not work: {done.stderr.strip()[:500]}")
    return done.stdout


def _try_coq() -> str:
    from certify.provers.coq_build import run_coqc

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Probe.v").write_text("From Flocq Require Version.\n")
        if run_coqc(["Probe.v"], Path(folder)).returncode:
            raise MissingTool("coqc cannot load Flocq. On Debian: apt install coq libcoq-flocq")
    return run_coqc(["--version"]).stdout.partition("\n")[0] + ", with Flocq"


def _try_extension() -> str:
    from certify.calling.extension import shipped_kernels

    if not (compiled := shipped_kernels()):
        raise MissingTool(
            "It was not compiled when certify was installed. Get a C compiler and Python's headers\n"
            "(apt install gcc libc6-dev python3-dev) and install again; in a checkout, delete .venv."
        )
    return f"{len(compiled)} predicates compiled"
