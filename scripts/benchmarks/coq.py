"""Coq's time on our theorems, beside its time on Gappa's proof of one filter's error bound."""

import os
import subprocess
import tempfile
from pathlib import Path

import click

from certify.analysis.gauges import ATOMS, is_atom
from certify.analysis.model import UNIT
from certify.calling.loading import load_one
from certify.calling.predicate import definition_of
from certify.graph.infix import SYMBOLS
from certify.graph.nodes import walk
from certify.planning.plans import plan
from certify.program.dyadic import odd_and_exponent, round_up
from certify.program.options import Options
from certify.provers.coq import check_with_coq, coq_source
from certify.provers.coq_build import coq_flags
from certify.provers.coq_program import program_source
from certify.provers.gappa import Gappa
from certify.provers.runner import find_runner


def spelled(number):
    return "{}b{}".format(*odd_and_exponent(round_up(number)))


def gappa_script(theorem):
    """Over the reals, with each rounding error as a hypothesis: Coq's Gappa library lacks homogen80x."""
    root = theorem.filter.value
    numbers = {node: number for number, node in enumerate(walk([root], ATOMS))}
    definitions, hypotheses = [], []
    for node, n in numbers.items():
        bound = theorem.bounds[node]
        if is_atom(node):
            hypotheses += [f"|x{n}| <= 1", f"|t{n} - x{n}| <= {spelled(bound.error)}"]
            continue
        left, right = (numbers[operand] for operand in node.operands)
        definitions.append(f"x{n} = x{left} {SYMBOLS[node.op]} x{right};")
        computed = f"t{left} {SYMBOLS[node.op]} t{right}"
        if node is root:
            goal = f"|({computed}) - x{n}| <= {spelled(bound.error * 101 / 100)}"
        else:
            hypotheses.append(f"|t{n} - ({computed})| <= {spelled(UNIT * (bound.size + bound.error))}")
    return "\n".join(
        ["#@ -Eno-auto-dichotomy", *definitions, "{", " /\\\n".join(hypotheses), "->", goal, "}"]
    )


def seconds(job, rounds):
    """The least CPU time of the processes that `job` starts."""
    times = []
    for _ in range(rounds):
        before = os.times()
        job()
        after = os.times()
        times.append(
            after.children_user + after.children_system - before.children_user - before.children_system
        )
    return min(times)


@click.command()
@click.argument("predicate", default="insphere")
@click.option("--rounds", default=3, show_default=True)
@click.option(
    "--peer/--no-peer", default=True, help="The peer needs libcoq-gappa, and a test without constants."
)
def main(predicate, rounds, peer):
    """Times the whole program of PREDICATE, and its semi-static filter, with the library cached."""
    definition, gappa = definition_of(load_one(predicate)), Gappa(find_runner())
    whole = program_source(plan(definition, Options(), gappa).program)
    options = Options(cascade=("semi-static",))
    theorems = plan(definition, options, gappa).stages[0].theorems
    source = coq_source(theorems[0].name, theorems, options.rounding)
    with tempfile.TemporaryDirectory() as folder:

        def run(*command, **more):
            return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, **more).stdout

        flags = coq_flags()
        Path(folder, "Ours.v").write_text(source, encoding="utf-8")
        Path(folder, "Whole.v").write_text(whole, encoding="utf-8")
        jobs = {
            "the whole program": lambda: run("coqc", *flags, "Whole.v"),
            "the same, and its assumptions": lambda: check_with_coq("Whole.v", whole),
            "the semi-static filters alone": lambda: run("coqc", *flags, "Ours.v"),
        }
        if peer:
            Path(folder, "Peer.v").write_bytes(
                run("gappa", "-Bcoq", input=gappa_script(theorems[0]).encode())
            )
            jobs["`gappa -Bcoq` for the error bound"] = lambda: run("coqc", "Peer.v")
        click.echo("| Coq checks | CPU seconds |\n| --- | --- |")
        for name, job in jobs.items():
            click.echo(f"| {name} | {seconds(job, rounds):.1f} |")


if __name__ == "__main__":
    main()
