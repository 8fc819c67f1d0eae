"""Every choice that a stage makes, so that the same bundle can be built again from its certificate.

While generating, a ledger asks the prover and records. While checking, it replays the record. Nothing that
it replays is trusted: each bound and constant ends up in a claim, and the prover judges the claims.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol, TypeVar

from certify.errors import BadInput
from certify.graph.nodes import Node, constant
from certify.graph.serial import typed
from certify.program.claims import Claim, Goal, Lemma
from certify.program.dyadic import round_down, round_up, two_to

T = TypeVar("T")
SLACK = two_to(-40)


class Prover(Protocol):
    def ranges(self, lemmas: Sequence[Lemma]) -> list[tuple[Fraction, Fraction]]:
        """An enclosure for each goal without a bound, in order."""

    def holds(self, claim: Claim) -> bool: ...


class Unsuitable(Exception):
    """A stage can do nothing for a test, which goes straight on to the next stage."""


def read_hex(value: object, what: str) -> Fraction:
    text = typed(value, str, what)
    try:
        if re.fullmatch(r"0x[01]\.[0-9a-f]{1,13}p[-+][0-9]{1,4}", text):
            return Fraction(float.fromhex(text))
    except OverflowError:
        pass
    raise BadInput(f"{what} is {text[:40]!r}, which is not the float.hex() of a finite number from 0 up")


def _as_double(value: Fraction) -> Fraction:
    if value and not two_to(-1000) <= value <= two_to(1022):
        raise Unsuitable
    return value


class Ledger:
    """For one stage and one test. `constants` is the stage's table, shared by its tests."""

    def __init__(
        self,
        stage: str,
        constants: dict[str, str],
        prover: Prover | None,
        stored: dict[str, Any] | None = None,
    ) -> None:
        self.record: dict[str, Any] = {}
        self.symbols: dict[str, Node] = {}
        self._stage = stage
        self._constants = constants
        self._prover = prover
        self._stored = stored or {}

    def choice(self, name: str, allowed: Sequence[T], pick: Callable[[], T]) -> T:
        chosen = pick() if self._prover else self._stored.get(name)
        for each in allowed:
            if type(each) is type(chosen) and each == chosen:
                self.record[name] = each
                return each
        raise BadInput(f"the {name} of stage {self._stage} is not one of {', '.join(map(str, allowed))}")

    def if_provable(self, claim: Claim) -> list[Claim]:
        """For a claim that only adds a second view of what others already prove."""
        prover = self._prover
        shown = self.choice(claim.topic, (False, True), lambda: prover is not None and prover.holds(claim))
        return [claim] if shown else []

    def constant(self, role: str, derive: Callable[[], Fraction]) -> Node:
        """A positive constant of the emitted code. Tests that need the same value share one name."""
        if self._prover:
            spelled = float(_as_double(derive())).hex()
            keys = [role, *(f"{role}_{number}" for number in range(2, len(self._constants) + 2))]
            key = next(key for key in keys if self._constants.setdefault(key, spelled) == spelled)
        else:
            key = typed(typed(self._stored.get("constants"), dict, "constants").get(role), str, role)
            if not re.fullmatch(rf"{role}(_[0-9]{{1,4}})?", key):
                raise BadInput(f"{key[:40]!r} cannot name a {role}")
        value = read_hex(self._constants.get(key), f"the constant {key} of stage {self._stage}")
        if value < two_to(-1022):
            raise BadInput(f"the constant {key} of stage {self._stage} is zero or subnormal")
        self.record.setdefault("constants", {})[role] = key
        self.symbols[role] = constant(value, f"{self._stage}_{key}".replace("-", "_"))
        return self.symbols[role]

    def settle(self, lemmas: Sequence[Lemma]) -> list[Lemma]:
        """Fills in each open goal with the prover's answer, rounded outwards to a short number."""
        questions = [goal for lemma in lemmas for goal in lemma.goals if goal.bound is None]
        recorded = self.record.setdefault("bounds", [])
        if self._prover:
            answers = [
                _as_double(
                    round_down(low * (1 - SLACK))
                    if goal.relation == "at least"
                    else round_up(max(-low, high) * (1 + SLACK))
                )
                for goal, (low, high) in zip(questions, self._prover.ranges(lemmas), strict=True)
            ]
        else:
            stored = typed(self._stored.get("bounds"), list, "bounds")[len(recorded) :][: len(questions)]
            if len(stored) < len(questions):
                raise BadInput(f"stage {self._stage} records too few bounds for this predicate")
            answers = [read_hex(each, "a bound") for each in stored]
        recorded.extend(float(answer).hex() for answer in answers)
        remaining = iter(answers)

        def closed(goal: Goal) -> Goal:
            return replace(goal, bound=next(remaining)) if goal.bound is None else goal

        return [replace(lemma, goals=tuple(map(closed, lemma.goals))) for lemma in lemmas]
