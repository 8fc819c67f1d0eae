"""Asking Gappa, and judging what it says. Exit status 0 alone proves nothing."""

import operator
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from functools import cached_property
from typing import Any

from certify.errors import MissingTool, ProofFailed
from certify.graph.algebra import RING_OPERATIONS
from certify.graph.nodes import Node, fold, variable
from certify.program.claims import Claim, Goal, Lemma, between
from certify.program.dyadic import two_to
from certify.provers.gappa_rounding import OPERATOR, translated, uses_operator
from certify.provers.gappa_script import render, script_of
from certify.provers.runner import Runner

LEMMAS_PER_QUESTION = 48
MAX_EXPONENT = 100_000
_NUMBER = r"(-?[0-9]{1,400})(?:b(-?[0-9]{1,9}))?(?: \{[^{}\n]*\})?"
_ANSWER = re.compile(rf"  (\w{{1,200}}) in \[{_NUMBER}, {_NUMBER}\]", re.ASCII)
_UNREADABLE = re.compile(r"^Error: (syntax error|unrecognized option|.* at line \d+)", re.MULTILINE)
_OPERATIONS: dict[str, Callable[..., Any]] = {**RING_OPERATIONS, "div": operator.truediv}


def _excerpt(output: str) -> str:
    lines = [
        "".join(c if c.isprintable() else "?" for c in line[:200])
        for line in output.strip().splitlines()[:12]
    ]
    return "".join(f"\n  {line}" for line in lines) or " nothing"


def _number(mantissa: str, exponent: str | None) -> Fraction:
    if abs(int(exponent or 0)) > MAX_EXPONENT:
        raise ProofFailed("Gappa's answer has an exponent that is out of range")
    return int(mantissa) * two_to(int(exponent or 0))


def read_answers(output: str, count: int) -> list[tuple[Fraction, Fraction]]:
    """The enclosures of `answer_1` to `answer_count`, from their exact form. Anything else is a failure."""
    first, *lines = output.splitlines() or [""]
    answers = {}
    for line in lines:
        if match := _ANSWER.fullmatch(line):
            answers[match[1]] = _number(match[2], match[3]), _number(match[4], match[5])
    names = ["answer"] if count == 1 else [f"answer_{number}" for number in range(1, count + 1)]
    if (
        first != "Results:"
        or len(lines) != count
        or set(answers) != set(names)
        or any(a > b for a, b in answers.values())
    ):
        raise ProofFailed(f"Gappa's answer is not what was asked for. It said:{_excerpt(output)}")
    return [answers[name] for name in names]


def require_satisfiable(lemma: Lemma) -> None:
    """Contradictory hypotheses prove anything, silently. This finds values at which they all hold."""
    values: dict[Node, Fraction] = {}

    def rule(node: Node, operands: list[Fraction]) -> Fraction:
        return Fraction(_OPERATIONS[node.op](*operands)) if operands else node.number

    for each in lemma.hypotheses:
        if each.term.op == "variable":
            values.setdefault(each.term, min(max(Fraction(1), each.low), each.high))
        elif each.term.op == "sub" and each.term.operands[0].op == "variable":
            values.setdefault(each.term.operands[0], values[each.term.operands[1]])
    for each in lemma.hypotheses:
        if not each.low <= fold([each.term], rule, values)[each.term] <= each.high:
            raise ProofFailed(f"the hypotheses of a lemma contradict each other: {lemma.comment}")


def _as_question(lemma: Lemma) -> Lemma:
    (goal,) = (goal for goal in lemma.goals if goal.bound is None)
    return Lemma(lemma.comment, lemma.hypotheses, (goal,), (("answer", goal.term),), lemma.identities)


class Gappa:
    """Remembers what it has asked and proved. `on_run` is called as each script is done."""

    def __init__(self, runner: Runner, on_run: Callable[[], None] = lambda: None) -> None:
        self._runner = runner
        self._on_run = on_run
        self._answers: dict[Lemma, tuple[Fraction, Fraction]] = {}
        self._proved: set[Hashable] = set()
        self._trials: dict[tuple[Lemma, ...], bool] = {}
        self._tried = False

    @cached_property
    def has_operator(self) -> bool:
        """Whether this Gappa runs a script with `homogen80x` as it is."""
        return self._runner.run(f"{{ x in [1, 2] -> |{OPERATOR}(x) - x| <= 1b-51 }}") == (0, "")

    def _require_read(self, what: str, output: str) -> None:
        """Every script is certify's own, so one that cannot be read says nothing about a bundle."""
        if _UNREADABLE.search(output):
            raise MissingTool(
                f"{self._runner.description} cannot read {what}, so nothing was proved or refuted. "
                f"certify works with Gappa 1.4.1 to 1.8. It said:{_excerpt(output)}"
            )

    def _run(self, script: str) -> tuple[int, str]:
        status, output = self._runner.run(script)
        self._require_read("a script of certify's", output)
        return status, output

    def _ask(self, questions: Sequence[Lemma]) -> list[tuple[Fraction, Fraction]]:
        status, output = self._run(script_of(questions))
        self._on_run()
        if status:
            raise ProofFailed(
                f"Gappa ended with status {status} when asked for a bound. It said:{_excerpt(output)}"
            )
        return read_answers(output, len(questions))

    def require_sound(self) -> None:
        """A program that accepts everything, as /bin/true does, must not pass for a prover."""
        if not self._tried:
            x = variable("x")
            asked, false = (
                Lemma("A known case.", (between(x, 1, 3),), (Goal(x * x, "within", bound),))
                for bound in (None, Fraction(8))
            )
            if (
                self._ask([_as_question(asked)]) != [(Fraction(1), Fraction(9))]
                or self._run(script_of([false]))[0] == 0
            ):
                raise ProofFailed("the program that stands for Gappa gives a wrong answer on a known case")
            self._tried = True

    def ranges(self, lemmas: Sequence[Lemma]) -> list[tuple[Fraction, Fraction]]:
        """Each lemma has one open goal."""
        questions = [_as_question(lemma) for lemma in lemmas]
        new = [each for each in dict.fromkeys(questions) if each not in self._answers]
        for start in range(0, len(new), LEMMAS_PER_QUESTION):
            batch = new[start : start + LEMMAS_PER_QUESTION]
            self._answers.update(zip(batch, self._ask(batch), strict=True))
        return [self._answers[each] for each in questions]

    def holds(self, claim: Claim) -> bool:
        """The answer shapes a bundle, so every version is asked in the same words."""
        if claim.lemmas not in self._trials:
            self._trials[claim.lemmas] = self._run(translated(render(claim, "A trial"))) == (0, "")
        return self._trials[claim.lemmas]

    def prove(self, scripts: Mapping[str, tuple[Claim, str]]) -> None:
        """Each file with its claim and its text."""
        for claim, _ in scripts.values():
            for lemma in claim.lemmas:
                require_satisfiable(lemma)
        self._prove([(file, claim.lemmas, claim.statement, text) for file, (claim, text) in scripts.items()])

    def prove_texts(self, scripts: Mapping[str, tuple[str, str]]) -> None:
        """Each file with its statement and its text. Its hypotheses must be known to be satisfiable."""
        self._prove([(file, text, statement, text) for file, (statement, text) in scripts.items()])

    def _prove(self, scripts: Sequence[tuple[str, Hashable, str, str]]) -> None:
        """A warning is a failure: a false hint gives only that."""
        self.require_sound()
        new = [each for each in scripts if each[1] not in self._proved]
        texts = [
            translated(text) if uses_operator(text) and not self.has_operator else text for *_, text in new
        ]
        with closing(self._runner.run_all(texts)) as results:
            for (file, key, statement, _), (status, output) in zip(new, results, strict=True):
                self._require_read(file, output)
                if status or output:
                    raise ProofFailed(f"Gappa did not prove {file}: {statement}\nIt said:{_excerpt(output)}")
                self._proved.add(key)
                self._on_run()
