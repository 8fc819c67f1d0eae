"""One trace in progress: the tests met so far, and the path that this run of the function takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from types import CodeType
from typing import Any, NamedTuple

from certify.errors import BadInput
from certify.graph import limits
from certify.graph.arithmetic import unsigned
from certify.graph.definition import Argument, Diagram, Result, SignTest, may_have_no_sign, point_spans
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, input_node, walk
from certify.graph.radicals import radicals_of
from certify.graph.rewriting import cleared, constant_value
from certify.graph.serial import check_test
from certify.language.places import Line

ANY_SIGN = 0b111  # a set of signs has the bit `sign + 1` for each
PASSES = 8  # how often the nodes of a new test are read
Product = tuple[int, tuple[int, ...]]
Scope = tuple[CodeType, Mapping[str, Any]]

# What a path knows is a set of *facts*, held as bits. Each test has four: that it is not negative, not zero,
# not positive, and that it has a sign.
_FACTS_PER_TEST, _HAS_SIGN = 4, 0b1000
_ONLY_SIGN_LEFT = {0b110: -1, 0b101: 0, 0b011: 1}


class NoSign(BaseException):
    """Ends a path that divides by zero or takes the root of a negative number.

    Not an `Exception`, so that the predicate's own handlers cannot swallow it.
    """


class WouldFork(Exception):
    """Raised in place of a fork while `may_fork` is off."""


class Fork(NamedTuple):
    """A question that the path so far did not settle: is the sign of `test` in `yes`, or in `no`?

    With nothing in `no`, the path only makes sure that the test has a sign.
    """

    test: int
    yes: int
    no: int


class Session:
    """Its tests are as they were written, or unless it `keeps_quotients`, each of their factors."""

    def __init__(
        self,
        arguments: Sequence[Argument],
        compare_forms: bool = True,
        constructs: bool = False,
        keeps_quotients: bool = True,
    ) -> None:
        self.arguments, self.compare_forms = arguments, compare_forms
        self.constructs, self.keeps_quotients = constructs, keeps_quotients
        self.has_quotients, self.may_fork = False, True
        self.results: set[Result] = set()
        self.diagram = Diagram()
        self.labels: dict[Node, str] = {}
        names = (each.name for each in arguments if each.dimension)
        self.points = {
            name: list(map(input_node, span))
            for name, span in zip(names, point_spans(arguments), strict=True)
        }
        self.regrouped: dict[Node, Node] = {}
        # The interpreter's frames, while it runs the function in place of Python.
        self.scopes: Callable[[], Iterator[Scope]] | None = None
        self.unjoined: tuple[str, list[Line]] | None = None
        self._results: dict[object, Node] = {}
        self._products: dict[Node, Product] = {}
        self.steps = self._paths = 0
        self.start_path([])

    def start_path(self, answers: list[bool], facts: int = 0, depth: int = 0) -> None:
        """Forks take these answers in order, and True once they run out. `depth` forks came before."""
        self.answers = answers
        self.forks: list[Fork] = []
        self.facts, self.learnt, self.used = facts, 0, 0
        self._depth = depth
        self._path_start = self.steps

    def note_unjoined(self, reason: str, lines: list[Line]) -> None:
        self.unjoined = reason, lines

    def count_step(self, steps: int = 1) -> None:
        self.steps += steps
        if self.steps - self._path_start > 5 * limits.MAX_OPERATIONS:
            raise limits.LimitExceeded(
                f"the predicate is past the limit of {limits.MAX_OPERATIONS:,} operations; "
                "does a loop never end?"
            )
        if self.steps > limits.MAX_TRACED_STEPS:
            limits.require_within(self.steps, limits.MAX_TRACED_STEPS, "operations over all of its branches")

    def result_of(self, operation: Callable[..., Node], *operands: Any) -> Node:
        """Remembered, as most operations are met again on many paths."""
        key = operation, operands
        if (node := self._results.get(key)) is None:
            node = self._results[key] = operation(*operands)
        return node

    def count_walk(self, node: Node, passes: int = PASSES) -> None:
        """Charges for reading a whole expression, which in a loop takes quadratic time."""
        size = len(walk([node]))
        limits.require_within(size, limits.MAX_OPERATIONS, "operations")
        self._path_start += passes * size
        self.count_step(passes * size)

    def check_degree(self, node: Node) -> None:
        if node.degree > limits.MAX_DEGREE:
            limits.require_within(node.degree, limits.MAX_DEGREE, "on the degree")

    def known_sign(self, test: int) -> int | None:
        ruled_out = self.facts >> _FACTS_PER_TEST * test & ANY_SIGN
        if ruled_out not in _ONLY_SIGN_LEFT:
            return None
        self.used |= ruled_out << _FACTS_PER_TEST * test
        return _ONLY_SIGN_LEFT[ruled_out]

    def ask(self, test: int, wanted: Callable[[int], bool]) -> bool:
        self.count_step()
        yes, shift = bool(wanted(-1)) | bool(wanted(0)) << 1 | bool(wanted(1)) << 2, _FACTS_PER_TEST * test
        no, ruled_out = ANY_SIGN ^ yes, self.facts >> shift
        for answer, others in ((True, no), (False, yes)):
            if others & ruled_out == others:
                self.used |= others << shift
                return answer
        return self._fork(Fork(test, yes, no))

    def require_sign(self, test: int) -> None:
        """A call that has no sign ends the path there, even if its answer is never used."""
        has_sign = _HAS_SIGN << _FACTS_PER_TEST * test
        if self.facts & has_sign:
            self.used |= has_sign
        elif may_have_no_sign(self.diagram.tests[test]):
            self._fork(Fork(test, ANY_SIGN, 0))

    def _fork(self, fork: Fork) -> bool:
        if not self.may_fork:
            raise WouldFork
        if self._depth + len(self.forks) >= limits.MAX_BRANCH_DEPTH:
            raise limits.LimitExceeded(
                f"the predicate is past the limit of {limits.MAX_BRANCH_DEPTH:,} branches on one path; "
                "does a loop never stop branching?"
            )
        if len(self.forks) == len(self.answers):
            self._paths += 1
            if self._paths >= limits.MAX_PATHS:
                raise limits.LimitExceeded(f"the predicate is past the limit of {limits.MAX_PATHS:,} paths")
            self.answers.append(True)
        answer = self.answers[len(self.forks)]
        self.forks.append(fork)
        self.learnt |= ((fork.no if answer else fork.yes) | _HAS_SIGN) << _FACTS_PER_TEST * fork.test
        self.facts |= self.learnt
        return answer

    def sign_of(self, node: Node, *other_forms: Node, name_values: Callable[[], None]) -> Product:
        """The sign as a constant times a product of tests."""
        limits.require_within(1 + len(other_forms), limits.MAX_FORMS, "forms of one test")
        if node not in self._products:
            name_values()
            self.check_degree(node)
            self.count_walk(node)
            self._products[node] = self._in_forms(node, other_forms) if other_forms else self._written(node)
            limits.require_within(len(self.diagram.tests), limits.MAX_TESTS, "tests")
        return self._products[node]

    def _written(self, node: Node) -> Product:
        sign, factors = cleared(node)
        for factor in factors:
            limits.require_within(len(walk([factor])), limits.MAX_OPERATIONS, "operations")
        if factors and self.keeps_quotients:
            self.has_quotients |= factors != [unsigned(node)[1]]
            sign, node = unsigned(node)
            factors = [node]
        numbered = [self.diagram.test(factor) for factor in factors]
        return sign * math.prod(each for _, each in numbered), tuple(test for test, _ in numbered)

    def _in_forms(self, node: Node, other_forms: tuple[Node, ...]) -> Product:
        if radicals_of(node) or any(sign_factors(form) != [form] for form in (node, *other_forms)):
            raise BadInput("only a polynomial with integer constants can be given in several forms")
        if (known := constant_value(node)) is not None:
            if any(constant_value(form) != known for form in other_forms):
                raise BadInput("the forms of a test are different polynomials")
            return (known > 0) - (known < 0), ()
        sign, node = unsigned(node)
        forms = (node, *(_times(sign, form) for form in other_forms))
        for checked in [forms] if self.compare_forms else [(form,) for form in forms]:
            check_test(SignTest(checked))
        test, orientation = self.diagram.test(*forms)
        return sign * orientation, (test,)


def _times(sign: int, form: Node) -> Node:
    """`sign * form` without a negation, which a difference allows."""
    own, form = unsigned(form)
    if own == sign:
        return form
    if form.op != "sub":
        raise BadInput(
            "the forms of a test are different polynomials, or one is written with a leading minus"
        )
    return form.operands[1] - form.operands[0]


active: ContextVar[Session | None] = ContextVar("certify_session", default=None)


def current() -> Session:
    session = active.get()
    if session is None:
        raise BadInput(
            "points, traced values, det, dot, cross and norm2 work only inside a predicate; "
            "call one with tuples, lists or arrays"
        )
    return session
