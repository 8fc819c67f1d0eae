"""Runs a function once for each path through it, and gathers the paths into a definition."""

import os
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count, islice
from numbers import Integral
from pathlib import Path
from typing import Any

from certify.errors import BadInput
from certify.graph import limits
from certify.graph.definition import Argument, Branch, Definition, Diagram, Outcome, Result
from certify.graph.nodes import input_node, walk
from certify.language.session import Fork, NoSign, Session, active
from certify.language.signs import Sign
from certify.language.values import Point, Scalar, as_node

PACKAGE = str(Path(__file__).parent.parent) + os.sep
_PATHS = (
    "paths. Each min, max, abs or if that does not return doubles them; "
    "compare the candidates in pairs, and return at the first test that fails"
)


@dataclass
class _Tree:
    """A fork with its two subtrees, or the outcome of a path."""

    fork: Fork | None = None
    outcome: Outcome | None = None
    children: dict[bool, "_Tree"] = field(default_factory=dict)


@contextmanager
def reported_at(place: str) -> Iterator[None]:
    """Turns any failure into a `BadInput` that names the author's line, or else `place`."""
    try:
        yield
    except Exception as error:
        if getattr(error, "is_placed", False):
            raise
        own_file = place.rpartition(":")[0] or place
        lines = [
            f"{frame.filename}:{frame.lineno}"
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == own_file
            or not (frame.filename.startswith((PACKAGE, "<")) or "/lib/python" in frame.filename)
        ]
        cause = str(error) if isinstance(error, BadInput) else f"{type(error).__name__}: {error}"
        kind = limits.LimitExceeded if isinstance(error, limits.LimitExceeded) else BadInput
        placed = kind(f"{lines[-1] if lines else place}: {cause}")
        placed.is_placed = True  # type: ignore[attr-defined]
        raise placed from error


def _constructed(result: object, session: Session) -> Outcome:
    is_point = isinstance(result, Point | tuple | list)
    nodes = [as_node(each) for each in (result if is_point else [result])]  # type: ignore[attr-defined]
    values = tuple(node for node in nodes if node is not None)
    if isinstance(result, bool) or not values or len(values) != len(nodes):
        raise BadInput(
            f"a construction returns a number or a point, and this one returned {repr(result)[:60]}"
        )
    limits.require_within(len(values), limits.MAX_COORDINATES, "coordinates")
    session.results.add(Result(len(values) if is_point else None))
    if len(session.results) > 1:
        kinds = sorted(
            f"a point in {each.dimension}D" if each.dimension else "a number" for each in session.results
        )
        raise BadInput(f"a construction returns {kinds[0]} on one path and {kinds[1]} on another")
    return Outcome(0, (), values)


def outcome_of(result: object, session: Session) -> Outcome:
    if session.constructs:
        return _constructed(result, session)
    if isinstance(result, Integral) and not isinstance(result, bool) and abs(int(result)) <= 1:
        return Outcome(int(result))
    if not isinstance(result, Sign):
        found = (
            "a number that is not wrapped in sign(...)" if isinstance(result, Scalar) else repr(result)[:60]
        )
        raise BadInput(f"a predicate returns a sign or a literal -1, 0 or 1, and this one returned {found}")
    sign, factors = result.coefficient, []
    for test in result.tests:
        if len(session.possible(test)) == 1:
            sign *= min(session.possible(test))
        else:
            factors.append(test)
    return Outcome(sign, tuple(factors) if sign else ())


def traced_arguments(arguments: Sequence[Argument]) -> list[Scalar | Point]:
    inputs = (Scalar(input_node(index)) for index in count())
    return [
        next(inputs) if each.dimension is None else Point(islice(inputs, each.size)) for each in arguments
    ]


def _explore(function: Callable[..., Any], arguments: Sequence[Argument], session: Session) -> _Tree:
    root = _Tree()
    values = traced_arguments(arguments)
    for argument, value in zip(arguments, values, strict=True):
        if isinstance(value, Point):
            session.points[argument.name] = [each.node for each in value]
    answers: list[bool] = []
    for paths in count(1):
        limits.require_within(paths, limits.MAX_PATHS, _PATHS)
        session.start_path(answers)
        try:
            outcome = outcome_of(function(*values), session)
        except NoSign:
            outcome = Outcome(None)
        tree = root
        for fork, answer in zip(session.forks, answers, strict=False):
            if tree.fork not in (None, fork):
                break
            tree.fork = fork
            tree = tree.children.setdefault(answer, _Tree())
        if tree.fork is not None or len(session.forks) != len(answers):
            raise BadInput(
                "the predicate ran differently for the same signs; it must depend on its arguments alone"
            )
        tree.outcome = outcome
        while answers and not answers[-1]:
            answers.pop()
        if not answers:
            break
        answers[-1] = False
    return root


def _reduce(tree: _Tree, diagram: Diagram) -> int:
    if tree.outcome is not None:
        return diagram.step(tree.outcome)
    assert tree.fork is not None
    test = tree.fork.test
    targets = {}
    for answer, signs in ((True, tree.fork.yes), (False, tree.fork.no)):
        target = _reduce(tree.children[answer], diagram)
        step = diagram.steps[target]
        for sign in sorted(signs):
            targets[sign] = (
                step.targets[sign + 1] if isinstance(step, Branch) and step.test == test else target
            )
    # A sign that an earlier fork ruled out may lead anywhere.
    negative, zero, positive = (targets.get(sign, targets[max(targets)]) for sign in (-1, 0, 1))
    return diagram.step(Branch(test, (negative, zero, positive)))


def trace(
    function: Callable[..., Any],
    name: str,
    doc: str,
    arguments: tuple[Argument, ...],
    place: str,
    compare_forms: bool = True,
    constructs: bool = False,
) -> Definition:
    """Comparing the forms of a test loads SymPy. A caller that turns it off must vouch for them itself.

    With `constructs`, the function returns a number or a point in place of a sign.
    """
    session = Session(compare_forms, constructs)
    token = active.set(session)
    try:
        with reported_at(place):
            decision = session.diagram.finish(
                _reduce(_explore(function, arguments, session), session.diagram)
            )
            used = walk(decision.roots)
            if constructs and not session.results:
                raise BadInput("the construction has no value for any input")
            limits.require_within(len(used), limits.MAX_OPERATIONS, "operations")
    finally:
        active.reset(token)
    labels = {node: session.labels[node] for node in used if node in session.labels}
    return Definition(
        name, doc, arguments, decision, labels=labels, place=place, result=next(iter(session.results), None)
    )
