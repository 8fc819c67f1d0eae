"""Follows every path through a function, and joins those that pause in the same state.

What follows a pause also depends on the signs that the path already knew. So a *visit* of a state records
the facts that it used, and serves every later path that knows those facts too.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from certify.errors import BadInput
from certify.graph.definition import Branch, Diagram, Outcome
from certify.language.session import Fork, Session

MAX_WIDENINGS = 2


@dataclass(frozen=True)
class Pause:
    key: object
    saved: Any


class GaveUp(Exception):
    """There are more paths, or more second visits to a state, than were asked for."""


@dataclass(eq=False)
class _Place:
    """A fork with what follows each answer, a pause with what follows it, or an outcome.

    `wider` does the same on fewer facts.
    """

    fork: Fork | None = None
    outcome: Outcome | None = None
    children: dict[bool, _Place] = field(default_factory=dict)
    wider: _Place | None = None


@dataclass(eq=False)
class _Visit:
    """`answers` lead to the next path to run, and are None after the last."""

    pause: Pause | None
    facts: int
    depth: int
    answers: list[bool] | None = field(default_factory=list)
    start: _Place = field(default_factory=_Place)
    used: int = 0
    learnt: int = 0
    paths: int = 0


class Explorer:
    """`run` goes from the start, given None, or from what a `Pause` saved.

    If it `forgets`, a state that is reached with other facts is visited again on only those that the visits
    have in common. That may test a sign twice, and may follow a path that no input takes.
    """

    def __init__(
        self,
        session: Session,
        run: Callable[[Any], Outcome | Pause],
        forgets: bool = False,
        max_repeats: float = math.inf,
        max_paths: float = math.inf,
    ) -> None:
        self._session, self._run, self._forgets = session, run, forgets
        self._max_repeats, self._max_paths = max_repeats, max_paths
        self._visits: dict[object, list[_Visit]] = {}
        self._open = [_Visit(None, 0, 0)]
        self._repeats = 0
        self.paths = 0  # counted as if none joined

    def explore(self) -> int:
        """The first step, in the session's diagram."""
        while True:
            visit = self._open[-1]
            if visit.answers is not None:
                self._follow(visit, visit.answers)
            elif visit.pause is None:
                return _reduce(visit.start, self._session.diagram)
            else:
                self._open.pop()
                earlier = self._visits[visit.pause.key]
                for other in earlier if self._forgets else ():
                    other.start.wider = visit.start if not visit.used & ~other.used else other.start.wider
                earlier.append(visit)
                visit.pause = None
                self._go_on(self._open[-1], visit)

    def _follow(self, visit: _Visit, answers: list[bool]) -> None:
        session = self._session
        session.start_path(answers, visit.facts, visit.depth)
        end = self._run(visit.pause and visit.pause.saved)
        place = visit.start
        for fork, answer in zip(session.forks, answers, strict=False):
            if place.fork not in (None, fork):
                break
            place.fork = fork
            if answer not in place.children:
                place.children[answer] = _Place()
            place = place.children[answer]
        if place.fork is not None or len(session.forks) != len(answers):
            raise BadInput(
                "the predicate ran differently for the same signs; it must depend on its arguments alone"
            )
        visit.learnt = session.learnt
        visit.used |= session.used & ~session.learnt
        if isinstance(end, Outcome):
            place.outcome = end
            visit.paths += 1
            self.paths += 1
        else:
            place.children[True] = self._arrive(visit, end).start
        while answers and not (answers[-1] and session.forks[len(answers) - 1].no):
            answers.pop()
        visit.answers = [*answers[:-1], False] if answers else None

    def _arrive(self, visit: _Visit, pause: Pause) -> _Visit:
        facts, earlier = self._session.facts, self._visits.setdefault(pause.key, [])
        for other in reversed(earlier):
            if not other.used & ~facts:
                self._go_on(visit, other)
                self.paths += other.paths
                return other
        self._repeats += bool(earlier)
        if self._repeats > self._max_repeats or self.paths > self._max_paths:
            raise GaveUp
        if self._forgets and earlier:
            facts &= earlier[-1].used if len(earlier) < MAX_WIDENINGS else 0
        self._open.append(_Visit(pause, facts, visit.depth + len(self._session.forks)))
        return self._open[-1]

    @staticmethod
    def _go_on(visit: _Visit, following: _Visit) -> None:
        visit.used |= following.used & ~visit.learnt
        visit.paths += following.paths


def _branch(fork: Fork, following: list[int], diagram: Diagram) -> int:
    def target(sign: int) -> int:
        number = following[not fork.yes >> sign + 1 & 1]
        step = diagram.steps[number]
        return step.targets[sign + 1] if isinstance(step, Branch) and step.test == fork.test else number

    return diagram.step(Branch(fork.test, (target(-1), target(0), target(1))))


def _reduce(start: _Place, diagram: Diagram) -> int:
    steps: dict[_Place, int] = {}
    pending, entered = [start], {start}
    while pending:
        place = pending[-1]
        # A wider visit that is still being reduced leads here, and taking it would make a loop.
        wider = place.wider if place.wider in steps or place.wider not in entered else None
        following = [wider] if wider else list(place.children.values())
        if waiting := [each for each in following if each not in steps]:
            pending.append(waiting[0])
            entered.add(waiting[0])
            continue
        pending.pop()
        if wider or (following and not place.fork):
            steps[place] = steps[following[0]]
        elif place.fork:
            steps[place] = _branch(place.fork, [steps[each] for each in following], diagram)
        else:
            assert place.outcome is not None
            steps[place] = diagram.step(place.outcome)
    return steps[start]
