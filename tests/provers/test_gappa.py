"""Exit status 0 is not enough: the ways in which Gappa, or what stands for it, can seem to agree."""

from fractions import Fraction

import pytest
import tools
from programs import prover

from certify import ProofFailed
from certify.graph.nodes import variable
from certify.program.claims import Claim, Goal, Identity, Lemma, between
from certify.provers.gappa import Gappa, read_answers
from certify.provers.gappa_script import render
from certify.provers.runner import find_runner

X = variable("x")


def prove(lemma):
    claim = Claim("test", "steps", "A statement.", (lemma,))
    prover().prove({"test.gappa": (claim, render(claim, "A test"))})


def test_answers_are_read_from_their_exact_form():
    output = "Results:\n  answer_2 in [0, 5]\n  answer_1 in [-3b-52 {-9.9, -2^(-1)}, 7b1 {0.0, 2^(0)}]\n"
    assert read_answers(output, 2) == [(Fraction(-3, 2**52), 14), (0, 5)]


@pytest.mark.parametrize(
    "output",
    [
        "",
        "Results:\n",
        "Results:\n  other in [0, 1]\n",
        "Results:\n  answer in [0.5, 1]\n",
        "Results:\n  answer in [2, 1]\n",
        "Results:\n  answer in [0, 1b999999999]\n",
        "Results:\n  answer in [0, 1]\n  answer in [0, 2]\n",
        "Warning: something\nResults:\n  answer in [0, 1]\n",
        "Results:\n  remaining results are pointless, anything can be proved.\n",
    ],
)
def test_any_other_output_is_a_failure(output):
    with pytest.raises(ProofFailed):
        read_answers(output, 1)


def test_a_true_claim_passes_and_a_false_one_fails():
    prove(Lemma("True.", (between(X, 1, 2),), (Goal(X * X, "at most", Fraction(4)),)))
    with pytest.raises(ProofFailed, match="did not prove test"):
        prove(Lemma("False.", (between(X, 1, 2),), (Goal(X * X, "at most", Fraction(3)),)))


def test_contradictory_hypotheses_prove_nothing():
    with pytest.raises(ProofFailed, match="contradict"):
        prove(Lemma("Empty.", (between(X, 1, 2), between(X, 3, 4)), (Goal(X, "at most", Fraction(0)),)))


def test_a_false_hint_proves_nothing():
    goal = Goal(X * X, "at most", Fraction(2))
    with pytest.raises(ProofFailed, match="Warning"):
        prove(Lemma("Hinted.", (between(X, 1, 2),), (goal,), identities=(Identity(X * X, X),)))


@pytest.mark.parametrize("body", ["exit 0", "printf 'Results:\\n  answer in [1, 9]\\n' >&2"])
def test_a_program_that_agrees_to_everything_is_no_prover(tmp_path, body):
    stand_in = tools.executable(tmp_path / "gappa", f"cat >/dev/null; {body}")
    with pytest.raises(ProofFailed):
        Gappa(find_runner(str(stand_in))).require_sound()
