"""One trace in progress: the tests met so far, and the path that this run of the function takes."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction

from certify.errors import BadInput
from certify.graph import algebra, limits
from certify.graph.arithmetic import unsigned, value_of
from certify.graph.balancing import with_balanced_sums
from certify.graph.definition import Diagram, Result, SignTest
from certify.graph.denominators import sign_factors
from certify.graph.nodes import Node, walk
from certify.graph.radicals import radicals_of
from certify.graph.serial import check_test

ANY_SIGN = frozenset((-1, 0, 1))
PASSES = 8  # how often the nodes of a new test are read
Product = tuple[int, tuple[int, ...]]


class NoSign(BaseException):
    """Ends a path that divides by zero or takes the root of a negative number.

    Not an `Exception`, so that the predicate's own handlers cannot swallow it.
    """


@dataclass(frozen=True)
class Fork:
    """A question that the path so far did not settle: is the sign of `test` in `yes`, or in `no`?"""

    test: int
    yes: frozenset[int]
    no: frozenset[int]


class Session:
    def __init__(self, compare_forms: bool = True, constructs: bool = False) -> None:
        self.constructs = constructs
        self.results: set[Result] = set()
        self.compare_forms = compare_forms
        self.diagram = Diagram()
        self.labels: dict[Node, str] = {}
        self.points: dict[str, list[Node]] = {}
        self.regrouped: dict[Node, Node] = {}
        self._products: dict[Node, Product] = {}
        self._steps = 0
        self.start_path([])

    def start_path(self, answers: list[bool]) -> None:
        """Forks take these answers in order, and True once they run out."""
        self.answers = answers
        self.forks: list[Fork] = []
        self._possible: dict[int, frozenset[int]] = {}
        self._path_start = self._steps

    def count_step(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps - self._path_start > 5 * limits.MAX_OPERATIONS:
            raise limits.LimitExceeded(
                f"the predicate is past the limit of {limits.MAX_OPERATIONS:,} operations; "
                "does a loop never end?"
            )
        limits.require_within(self._steps, limits.MAX_TRACED_STEPS, "operations over all of its branches")

    def count_walk(self, node: Node, passes: int = PASSES) -> None:
        """Charges for reading a whole expression, which in a loop takes quadratic time."""
        size = len(walk([node]))
        limits.require_within(size, limits.MAX_OPERATIONS, "operations")
        self._path_start += passes * size
        self.count_step(passes * size)

    def check_degree(self, node: Node) -> None:
        limits.require_within(node.degree, limits.MAX_DEGREE, "on the degree")

    def possible(self, test: int) -> frozenset[int]:
        return self._possible.get(test, ANY_SIGN)

    def ask(self, test: int, wanted: Callable[[int], bool]) -> bool:
        self.count_step()
        yes = frozenset(filter(wanted, self.possible(test)))
        no = self.possible(test) - yes
        if not yes or not no:
            return bool(yes)
        if len(self.forks) == limits.MAX_BRANCH_DEPTH:
            raise limits.LimitExceeded(
                f"the predicate is past the limit of {limits.MAX_BRANCH_DEPTH} branches on one path; "
                "does a loop never stop branching?"
            )
        if len(self.forks) == len(self.answers):
            self.answers.append(True)
        answer = self.answers[len(self.forks)]
        self.forks.append(Fork(test, yes, no))
        self._possible[test] = yes if answer else no
        return answer

    def sign_of(self, node: Node, *other_forms: Node, name_values: Callable[[], None]) -> Product:
        """The sign as a constant times a product of tests."""
        limits.require_within(1 + len(other_forms), limits.MAX_FORMS, "forms of one test")
        if node not in self._products:
            name_values()
            self._products[node] = self._new_product(node, other_forms)
        return self._products[node]

    def _new_product(self, node: Node, other_forms: tuple[Node, ...]) -> Product:
        self.check_degree(node)
        self.count_walk(node)
        node = node if other_forms else with_balanced_sums(node)
        has_radicals = bool(radicals_of(node))
        factors = [node] if has_radicals else sign_factors(node)
        if other_forms and (
            has_radicals or any(sign_factors(form) != [form] for form in (node, *other_forms))
        ):
            raise BadInput("only a polynomial with integer constants can be given in several forms")
        coefficient, tests = 1, []
        for factor in factors:
            self.check_degree(factor)
            known = value_of(factor) if has_radicals else _constant_value(factor)
            if known is not None:
                if any(_constant_value(form) != known for form in other_forms):
                    raise BadInput("the forms of a test are different polynomials")
                coefficient *= (known > 0) - (known < 0)
                continue
            sign, factor = unsigned(factor)
            forms = (factor, *(_times(sign, form) for form in other_forms))
            for checked in [forms] if self.compare_forms else [(form,) for form in forms]:
                check_test(SignTest(checked))
            test, orientation = self.diagram.test(*forms)
            limits.require_within(len(self.diagram.tests), limits.MAX_TESTS, "tests")
            coefficient *= sign * orientation
            tests.append(test)
        return coefficient, tuple(tests) if coefficient else ()


def _constant_value(polynomial: Node) -> Fraction | None:
    known = value_of(polynomial)
    return algebra.hidden_constant(polynomial) if known is None else known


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
