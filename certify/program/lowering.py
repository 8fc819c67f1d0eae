"""Turns a decision diagram into structured statements.

Each step is nested in the step that dominates it, and each float is computed once, in the innermost step
that dominates all of its uses. Where paths join, an integer `next` says which step comes next.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from certify.graph.definition import Branch, Decision, Outcome, tests_of
from certify.graph.names import Namer
from certify.graph.nodes import Node, fold, walk
from certify.program.filters import FloatFilter, Guard
from certify.program.naming import Lets
from certify.program.routines import Binding
from certify.program.statements import (
    UNKNOWN,
    Assign,
    Compare,
    Decided,
    Declare,
    If,
    Let,
    Positive,
    Product,
    Return,
    SignValue,
    Statement,
    Sure,
    always_returns,
)

NO_SIGN = Return(Product(UNKNOWN))
_RELATIONS = {(-1,): "<", (0,): "==", (1,): ">", (-1, 0): "<=", (-1, 1): "!=", (0, 1): ">="}


@dataclass(frozen=True)
class Resolution:
    """How a test gets its sign: from `filter` if that is sure, else from `fallback`."""

    filter: FloatFilter | None
    fallback: SignValue
    may_be_unknown: bool = False


def verdict(
    filter: FloatFilter, lets: Lets, accept: Callable[[int], Statement], otherwise: Sequence[Statement] = ()
) -> If:
    value = lets[filter.value]
    guards = tuple(Guard(lets[guard.node], guard.bound) for guard in filter.guards)
    accepted = (Decided(filter.label), If(Positive(value), (accept(1),), (accept(-1),)))
    return If(Sure(value, lets[filter.threshold], guards), accepted, tuple(otherwise))


def lets_for(
    filters: Sequence[FloatFilter], labels: Mapping[Node, str], namer: Namer, forced: Sequence[Node] = ()
) -> Lets:
    names = {node: label for each in filters for node, label in each.labels.items()} | dict(labels)
    for each in filters:
        names.setdefault(each.value, "value")
        names.setdefault(each.threshold, "threshold")
    roots = [root for each in filters for root in each.roots]
    return Lets(roots, names, namer, set(forced), {each.value for each in filters})


def attempt(filter: FloatFilter, labels: Mapping[Node, str], namer: Namer) -> list[Statement]:
    """Returns the filter's sign if it is sure, and otherwise carries on."""
    lets = lets_for([filter], labels, namer)
    return [*lets.lets.values(), verdict(filter, lets, lambda sign: Return(Product(sign)))]


class Lowering:
    """`on_zero` answers in place of 0. `stage_of` gives each input's stage, to bind early work ahead."""

    def __init__(
        self,
        decision: Decision,
        resolutions: Sequence[Resolution],
        labels: Mapping[Node, str],
        namer: Namer,
        on_zero: SignValue | None = None,
        stage_of: Sequence[int] = (0,),
    ) -> None:
        self.steps, self.resolutions, self.namer, self.on_zero = decision.steps, resolutions, namer, on_zero
        self.start = len(self.steps) - 1
        self._find_dominators()
        filters = [each.filter for each in resolutions if each.filter]
        self._place_floats(filters, labels, stage_of)
        self.next = namer.fresh("next") if self.joins else ""

    def _find_dominators(self) -> None:
        sources: dict[int, list[int]] = {}
        self.dominator: dict[int, int] = {}
        self.known: dict[int, frozenset[int]] = {self.start: frozenset()}
        self.joins: dict[int, list[int]] = {}
        self.joined: set[int] = set()
        for number in range(self.start, -1, -1):
            step = self.steps[number]
            if number != self.start:
                above = self.dominator[number] = reduce(self._common_dominator, sources[number])
                self.known[number] = self.known[above] | set(tests_of(self.steps[above]))
                if len(sources[number]) > 1 and tests_of(step):
                    self.joins.setdefault(above, []).append(number)
                    self.joined.add(number)
            for target in dict.fromkeys(step.targets if isinstance(step, Branch) else ()):
                sources.setdefault(target, []).append(number)

    def _common_dominator(self, first: int, second: int) -> int:
        while first != second:
            first, second = self.dominator[min(first, second)], max(first, second)
        return first

    def _place_floats(
        self, filters: list[FloatFilter], labels: Mapping[Node, str], stages: Sequence[int]
    ) -> None:
        last = max(stages)
        roots = [root for each in filters for root in each.roots]
        stage: dict[Node, int] = fold(
            roots,
            lambda node, operands: (
                stages[node.index] if node.op == "input" and last else max(operands, default=0)
            ),
        )
        needed_until = dict.fromkeys(roots, last)
        for node in walk(roots):
            for operand in node.operands:
                needed_until[operand] = max(needed_until.get(operand, 0), stage[node])
        handed_on = [node for node in stage if stage[node] < needed_until[node]]
        self.lets = lets_for(filters, labels, self.namer, handed_on)

        named = self.lets.lets
        self.bindings = tuple(
            Binding(
                tuple(let for node, let in named.items() if stage[node] == level),
                tuple(let.name for node, let in named.items() if stage[node] <= level < needed_until[node]),
            )
            for level in range(last)
        )
        home: dict[Node, int] = {}
        for number, step in enumerate(self.steps):
            for test in set(tests_of(step)) - self.known[number]:
                filter = self.resolutions[test].filter
                for node in walk(filter.roots if filter else ()):
                    home[node] = self._common_dominator(home.get(node, number), number)
        self.floats: dict[int, list[Let]] = {}
        for node, let in named.items():
            if stage[node] == last:
                self.floats.setdefault(home[node], []).append(let)

    def body(self) -> list[Statement]:
        statements = self._step(self.start, {})
        if self.next:
            statements.insert(0, Declare(self.next, Product(-1), mutable=True))
        return statements if always_returns(statements) else [*statements, NO_SIGN]

    def _declare(self, test: int, signs: dict[int, str]) -> list[Statement]:
        if test in signs:
            return []
        name = signs[test] = self.namer.numbered("sign")
        resolution = self.resolutions[test]
        check = [If(Compare(name, "==", UNKNOWN), (NO_SIGN,))] if resolution.may_be_unknown else []
        if resolution.filter is None:
            return [Declare(name, resolution.fallback), *check]
        unsure: list[Statement] = [Assign(name, resolution.fallback), *check]
        if resolution.fallback == NO_SIGN.value:
            unsure = [NO_SIGN]
        filtered = verdict(resolution.filter, self.lets, lambda sign: Assign(name, Product(sign)), unsure)
        return [Declare(name, Product(0), mutable=True), filtered]

    def _outcome(self, outcome: Outcome, signs: dict[int, str]) -> list[Statement]:
        factor, statements = outcome.sign, list[Statement]()
        if factor is None:
            return [NO_SIGN]
        if not outcome.factors:
            return [Return(self.on_zero if factor == 0 and self.on_zero else Product(factor))]
        if len(outcome.factors) == 1 and outcome.factors[0] not in signs:
            resolution = self.resolutions[outcome.factors[0]]
            if resolution.filter:
                statements.append(
                    verdict(resolution.filter, self.lets, lambda s: Return(Product(factor * s)))
                )
            if resolution.fallback == NO_SIGN.value or (factor == 1 and not self.on_zero):
                return [*statements, Return(resolution.fallback)]
            name = signs[outcome.factors[0]] = self.namer.numbered("sign")
            statements.append(Declare(name, resolution.fallback))
            if resolution.may_be_unknown:
                statements.append(If(Compare(name, "==", UNKNOWN), (NO_SIGN,)))
        for test in outcome.factors:
            statements += self._declare(test, signs)
        names = tuple(signs[test] for test in outcome.factors)
        if self.on_zero:
            statements += [
                If(Compare(name, "==", 0), (Return(self.on_zero),)) for name in dict.fromkeys(names)
            ]
        return [*statements, Return(Product(factor, names))]

    def _go_to(self, target: int, signs: dict[int, str]) -> list[Statement]:
        return [Assign(self.next, Product(target))] if target in self.joined else self._step(target, signs)

    def _early_exits(self, branch: Branch, name: str) -> tuple[list[Statement], dict[int, tuple[int, ...]]]:
        """The arms that return at once, and the signs that lead to each of the others."""
        arms = {
            target: tuple(sign for sign in (-1, 0, 1) if branch.targets[sign + 1] == target)
            for target in branch.targets
        }
        exits: list[Statement] = []
        negative, positive = self.steps[branch.targets[0]], self.steps[branch.targets[2]]
        for factor in (1, -1):
            if len(arms) == 3 and (negative, positive) == (Outcome(-factor), Outcome(factor)):
                exits.append(If(Compare(name, "!=", 0), (Return(Product(factor, (name,))),)))
                arms = {branch.targets[1]: (0,)}
        for target in list(arms):
            if len(arms) > 1 and not tests_of(self.steps[target]):
                exits.append(If(_is_among(name, arms.pop(target)), tuple(self._step(target, {}))))
        return exits, arms

    def _step(self, number: int, signs: dict[int, str]) -> list[Statement]:
        # A chain of branches with one way on stays flat, however long it is.
        signs = dict(signs)
        statements: list[Statement] = []
        joins: list[Statement] = []
        while True:
            step = self.steps[number]
            statements += self.floats.get(number, [])
            if isinstance(step, Outcome):
                return statements + self._outcome(step, signs) + joins
            statements += self._declare(step.test, signs)
            joins[:0] = [
                If(Compare(self.next, "==", join), tuple(self._step(join, signs)))
                for join in self.joins.get(number, [])
            ]
            exits, arms = self._early_exits(step, signs[step.test])
            statements += exits
            *others, number = arms
            if others or number in self.joined:
                chain = self._go_to(number, signs)
                for target in reversed(others):
                    condition = _is_among(signs[step.test], arms[target])
                    chain = [If(condition, tuple(self._go_to(target, signs)), tuple(chain))]
                return statements + chain + joins


def _is_among(name: str, signs: tuple[int, ...]) -> Compare:
    return Compare(name, _RELATIONS[signs], 0)  # type: ignore[arg-type]
