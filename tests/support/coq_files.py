"""The Coq files of plans, and ways to put many questions to one run of coqc."""

import re
import tempfile
from fractions import Fraction
from pathlib import Path

import tools
from programs import plan_of

from certify.program.dyadic import odd_and_exponent
from certify.provers.coq import coq_source
from certify.provers.coq_build import coq_flags, run_coqc

IMPORT = "From Certify Require Import Filters.\n"
PROGRAMS = "From Certify Require Import Programs.\n"
PROGRAM_PROOF = re.compile(r"(run_program_checker Hints\.all (\S+).*?)\.\nQed\.", re.DOTALL)
PROOF = re.compile(r"Proof\.\n(.*?)\.\n  (same_\w+)\.\nQed\.", re.DOTALL)


def theorem_of(predicate, stage, **options):
    """That of the last test. In these samples, any test before it only asks if a divisor is zero."""
    return plan_of(predicate, cascade=(stage,), **options).stages[0].theorems[-1]


def source_of(predicate, stage, **options):
    theorems = [theorem_of(predicate, stage, **options)]
    return coq_source("sample", theorems, options.get("rounding", "nearest"))


def with_constant(source, role, change):
    """Applies `change` to each constant of the file whose name has `role` in it."""

    def changed(found):
        mantissa, exponent = odd_and_exponent(Fraction(change(int(found[2]) * Fraction(2) ** int(found[3]))))
        return f"{found[1]} {mantissa} ({exponent})."

    text, count = re.subn(rf"(Definition \w*_{role}\w* := Dyadic) (\d+) \(?(-?\d+)\)?\.", changed, source)
    assert count and text != source
    return text


def output_of(text):
    tools.require("coqc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Sample.v").write_text(text)
        done = run_coqc([*coq_flags(), "-noglob", "Sample.v"], Path(folder))
    assert done.returncode == 0, done.stderr
    return done.stdout


def outcomes(sources):
    """For each file, the set of what became of its theorems: "proved", "refused" or "different"."""
    modules = []
    for number, source in enumerate(sources.values()):
        proved, refused, different = (
            f'idtac "{number} {each}"' for each in ("proved", "refused", "different")
        )
        attempt = rf"tryif \1 then (tryif \2 then {proved} else {different}) else {refused}. Abort."
        modules.append(f"Module M{number}.\n{PROOF.sub(attempt, source.replace(IMPORT, ''))}End M{number}.\n")
    said = [line.split() for line in output_of(IMPORT + "".join(modules)).splitlines()]
    assert len(said) == sum(len(PROOF.findall(source)) for source in sources.values())
    return {key: {word for at, word in said if at == str(number)} for number, key in enumerate(sources)}


def _dyadics(rows):
    return ";\n".join(
        "[" + "; ".join("Dyadic ({}) ({})".format(*odd_and_exponent(Fraction(x))) for x in row) + "]"
        for row in rows
    )


def ieee_verdicts(source, rows, direction="mode_NE"):
    """Runs a file's one filter in Flocq's binary64. 2 stands for no sign, as in C."""
    (name,) = re.findall(r"Definition (\w+_filter) ", source)
    said = output_of(
        f"""{source[: source.index("Theorem ")]}
From Certify Require Ieee.
Definition verdict row :=
  match Ieee.run BinarySingleNaN.{direction} {name} (map Ieee.double row) with Some s => s | None => 2%Z end.
Open Scope Z_scope.
Set Printing Depth 100000.
Eval vm_compute in map verdict [{_dyadics(rows)}].
"""
    )
    return [int(each) for each in re.findall(r"-?\d+", said)]


def judgements(sources):
    """For each NAME.v: "proved", the checker's refusal, or "different" if it states another definition."""
    modules = []
    for number, source in enumerate(sources.values()):
        found = PROGRAM_PROOF.search(source)
        unit = re.search(r"always_\w+ (\w+)", source[source.rindex("Theorem ") :])[1]
        attempt = f"""
  tryif {found[1]} then idtac "@{number} proved" else
  let why := eval vm_compute in (Control.judgement_on {unit} Code.functions Hints.all {found[2]}) in
  idtac "@{number}" why. Abort.
"""
        modules.append(
            f"Module M{number}.\n{source[: found.start()].replace(PROGRAMS, '')}{attempt}End M{number}.\n"
        )
    said = output_of(PROGRAMS + "".join(modules)).split("@")[1:]
    words = [re.findall(r"\w+", each)[-1].replace("Holds", "different") for each in said]
    return dict(zip(sources, words, strict=True))


def program_answers(source, rows):
    """Runs a NAME.v in Flocq's binary64 and exact integers: whole, and then each test's first stage alone."""
    said = output_of(
        f"""{source[: source.index("(* A wrong hint")]}
From Certify Require Running.
Definition run := Running.run_function BinarySingleNaN.mode_NE Code.functions.
Definition given row := (run 1 row [], run 2 row [0%Z]).
Open Scope Z_scope.
Set Printing Depth 100000.
Eval vm_compute in map given [{_dyadics(rows)}].
"""
    )
    assert "None" not in said
    numbers = [int(each) for each in re.findall(r"-?\d+", said)]
    return numbers[::2], numbers[1::2]
