"""From a function to its definition.

The interpreter goes first, as only there can paths join. Where it cannot see, or meets an error, Python
itself runs the function once for each path, and has the last word.
"""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from certify.errors import BadInput
from certify.graph import limits
from certify.graph.definition import Argument, Branch, Definition, Outcome
from certify.graph.limits import LimitExceeded
from certify.graph.nodes import walk
from certify.graph.rewriting import with_factors
from certify.language.calls import Call
from certify.language.interpreter.bytecode import IS_KNOWN
from certify.language.interpreter.lookups import NeedsIdentity
from certify.language.interpreter.machine import Budget, Machine
from certify.language.interpreter.natives import is_ours
from certify.language.interpreter.objects import Unseen
from certify.language.outcomes import outcome_of, traced_arguments
from certify.language.paths import Explorer, GaveUp, Pause
from certify.language.places import authors_line, placed, reported_at
from certify.language.session import NoSign, Session, active
from certify.language.signs import Sign
from certify.language.values import Point

__all__ = ["reported_at", "trace"]

MAX_REPEATS = 100
_TOO_MANY = ("paths", "tests", "operations over all of its branches")
_SHOW_MORE = "Keep state in local variables, and use built-in functions and functions of your own"
_CARRY_LESS = (
    "Check that each loop ends. Paths join only where they hold the same values, so carry a flag or a small "
    "count from one comparison to the next, not a list of answers or a sum of absolute values"
)


@dataclass
class _Shared:
    """Among a predicate and all that it calls. A callee is None if it is traced in line."""

    compare_forms: bool
    place: str
    budget: Budget = field(default_factory=lambda: Budget(limits.MAX_INTERPRETED_STEPS))
    callees: dict[object, Definition | None] = field(default_factory=dict)


@contextmanager
def _within(session: Session) -> Iterator[None]:
    token = active.set(session)
    try:
        yield
    finally:
        active.reset(token)


@dataclass
class _Trace:
    function: Callable[..., Any]
    name: str
    doc: str
    arguments: tuple[Argument, ...]
    constructs: bool
    shared: _Shared
    paths: int = 0
    obstacle: str = ""

    def new_session(self, keeps_quotients: bool = True) -> Session:
        return Session(self.arguments, self.shared.compare_forms, self.constructs, keeps_quotients)

    def _definition(self, session: Session, start: int) -> Definition:
        decision = session.diagram.finish(start)
        limits.require_within(len(walk(decision.roots)), limits.MAX_OPERATIONS, "operations")
        decision = with_factors(decision, self.arguments)
        limits.require_within(len(decision.tests), limits.STORED * limits.MAX_TESTS, "tests")
        used = walk(decision.roots)
        limits.require_within(len(used), limits.STORED * limits.MAX_OPERATIONS, "operations")
        if self.constructs and not session.results:
            raise BadInput("the construction has no value for any input")
        labels = {node: session.labels[node] for node in used if node in session.labels}
        result = next(iter(session.results), None)
        return Definition(
            self.name, self.doc, self.arguments, decision, None, labels, self.shared.place, result
        )

    def by_python(self, session: Session) -> Definition:
        with _within(session):
            values = traced_arguments(self.arguments)
            run = partial(_ending, session, lambda _: self.function(*values))
            return self._definition(session, Explorer(session, run).explore())

    def by_interpreter(self) -> Definition:
        try:
            return self._joined(by_identity=False)
        except NeedsIdentity:
            return self._joined(by_identity=True)

    def _joined(self, by_identity: bool) -> Definition:
        """Paths keep all that they know, unless that keeps too many of them apart."""
        session = self.new_session()
        with suppress(GaveUp):
            return self._interpreted(session, by_identity, max_repeats=MAX_REPEATS)
        try:
            return self._interpreted(session, by_identity, forgets=True)
        except (BadInput, Unseen) as error:
            # It may lie on a path that no input takes. Past a limit, only a short search is worth it.
            most = limits.MAX_PATHS if isinstance(error, LimitExceeded) else math.inf
            with suppress(GaveUp):
                return self._interpreted(self.new_session(), by_identity, max_paths=most)
            raise

    def _interpreted(self, session: Session, by_identity: bool, **strategy: Any) -> Definition:
        with _within(session):
            values, call_as_test = traced_arguments(self.arguments), partial(self._call_as_test, session)
            machine = Machine(session, self.function, values, call_as_test, self.shared.budget, by_identity)
            session.scopes = machine.scopes
            explorer = Explorer(session, partial(_ending, session, machine.run), **strategy)
            try:
                return self._definition(session, explorer.explore())
            except (GaveUp, NeedsIdentity):
                raise
            except Exception as error:
                where = authors_line(machine.lines(), self.shared.place)
                self.paths = max(self.paths, explorer.paths)
                if session.unjoined:
                    reason, lines = session.unjoined
                    self.obstacle = f"at {authors_line(lines, self.shared.place)} it {reason}"
                if not isinstance(error, Unseen):
                    raise placed(error, where) from error
                if self.shared.budget.left >= 0:
                    self.obstacle = f"at {where} it {error}"
                error.add_note(where)
                raise
            finally:
                machine.outside.restore()

    def _call_as_test(self, session: Session, call: Call) -> Sign | None:
        scalars = [each for value in call.values for each in (value if isinstance(value, Point) else [value])]
        operands = tuple(each.node for each in scalars)
        if len(set(operands)) < len(operands) or any(each.op != "input" for each in operands):
            return None
        callees, function = self.shared.callees, call.function
        if function not in callees:
            callees[function] = None  # also for a call of itself
            doc = inspect.getdoc(function) or ""
            # A callee that cannot stand alone may still work here, on what this path knows.
            with suppress(BadInput, Unseen):
                found = _Trace(
                    function, function.__name__, doc, call.arguments, False, self.shared
                ).by_interpreter()
                branches = any(isinstance(step, Branch) for step in found.decision.steps)
                if branches and sum(map(bool, callees.values())) < limits.MAX_CALLEES:
                    callees[function] = found
        if (callee := callees[function]) is None:
            return None
        test = session.diagram.called(callee, operands)
        limits.require_within(len(session.diagram.tests), limits.MAX_TESTS, "tests")
        session.require_sign(test)
        return Sign(1, (test,))

    def advised(self, error: LimitExceeded) -> LimitExceeded:
        if not str(error).endswith(_TOO_MANY):
            return error
        advice = _CARRY_LESS
        if self.obstacle:
            remedy = _SHOW_MORE if IS_KNOWN else "Use CPython 3.11 to 3.14"
            advice = f"Its paths cannot join, because {self.obstacle}. {remedy}"
        advised = LimitExceeded(f"{error}. {advice}")
        advised.is_placed = True  # type: ignore[attr-defined]
        return advised

    def definition(self) -> Definition:
        failure: BadInput | None = None
        try:
            if not IS_KNOWN:
                self.obstacle = "certify does not know the bytecode of this Python"
            # The functions that stand for text and for SymPy's expressions have no loops to join.
            elif not is_ours(self.function):  # type: ignore[arg-type]
                return self.by_interpreter()
        except LimitExceeded:
            raise
        except BadInput as error:
            failure = error
        except Unseen as error:
            if self.shared.budget.left < 0 and self.paths > limits.MAX_PATHS:
                excess = LimitExceeded(f"the predicate is past the limit of {limits.MAX_PATHS:,} paths")
                raise placed(excess, error.__notes__[-1]) from None
        session = self.new_session()
        try:
            with reported_at(self.shared.place):
                return self.by_python(session)
        except LimitExceeded as error:
            raise (failure or error) from error.__cause__
        except BadInput:
            if not session.has_quotients:
                raise
        # The error may lie on a path that the signs of a quotient's factors rule out.
        with reported_at(self.shared.place):
            return self.by_python(self.new_session(keeps_quotients=False))


def _ending(session: Session, run: Callable[[Any], Any], saved: Any) -> Outcome | Pause:
    try:
        result = run(saved)
    except NoSign:
        return Outcome(None)
    return result if isinstance(result, Pause) else outcome_of(result, session)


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
    tracing = _Trace(function, name, doc, arguments, constructs, _Shared(compare_forms, place))
    try:
        return tracing.definition()
    except LimitExceeded as error:
        raise tracing.advised(error) from error.__cause__
