"""Turns a decision diagram into structured statements.

Each step is nested in the step that dominates it, and a test runs when it is reached. Where paths join, an
integer `next` says which step comes next.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from certify.graph.arithmetic import ZERO
from certify.graph.definition import Branch, Decision, Outcome, Rewritten, tests_of
from certify.graph.nodes import Node
from certify.lowering.exact import product
from certify.lowering.filters import attempt
from certify.lowering.frames import Frame
from certify.program.expressions import Expression, Literal, Type, op, sign
from certify.program.filters import FloatFilter
from certify.program.statements import (
    NO_SIGN,
    UNKNOWN,
    Assign,
    Block,
    If,
    Reached,
    Return,
    Statement,
    always_returns,
)

_RELATIONS = {(-1,): "lt", (0,): "eq", (1,): "gt", (-1, 0): "le", (-1, 1): "ne", (0, 1): "ge"}
Signs = dict[int, Expression]


@dataclass(frozen=True)
class Resolution:
    """How a test gets its sign: from `filter` if that is sure, and else as `value`, after `before`."""

    value: Expression
    may_be_unknown: bool = False
    before: Block = ()
    filter: FloatFilter | None = None
    labels: Mapping[Node, str] = field(default_factory=dict)


class Steps:
    """`on_zero` answers in place of 0, and `on_values` gives a construction's result."""

    def __init__(
        self,
        frame: Frame,
        decision: Decision,
        resolve: Callable[[int], Resolution],
        on_zero: Block = (),
        on_values: Callable[[Sequence[Node]], Statement] | None = None,
    ) -> None:
        self.frame, self.tests, self.steps = frame, decision.tests, decision.steps
        self.resolve, self.on_zero, self.on_values = resolve, on_zero, on_values
        self.start = len(self.steps) - 1
        self._find_dominators()
        self.next = frame.let("next", Literal(-1, Type.COUNT), mutable=True)
        # The joins to which the block that is being written may jump.
        self.jumps: set[int] = set()

    def _find_dominators(self) -> None:
        sources: dict[int, list[int]] = {}
        self.dominator: dict[int, int] = {}
        self.joins: dict[int, list[int]] = {}
        self.joined: set[int] = set()
        for number in range(self.start, -1, -1):
            step = self.steps[number]
            if number != self.start:
                above = self.dominator[number] = reduce(self._common_dominator, sources[number])
                if len(sources[number]) > 1 and tests_of(step):
                    self.joins.setdefault(above, []).append(number)
                    self.joined.add(number)
            for target in dict.fromkeys(step.targets if isinstance(step, Branch) else ()):
                sources.setdefault(target, []).append(number)

    def _common_dominator(self, first: int, second: int) -> int:
        while first != second:
            first, second = self.dominator[min(first, second)], max(first, second)
        return first

    def body(self) -> list[Statement]:
        statements = [self.next, *self._step(self.start, {})]
        return statements if always_returns(statements) else [*statements, NO_SIGN]

    def _declare(self, number: int, signs: Signs) -> list[Statement]:
        if number in signs:
            return []
        if isinstance(test := self.tests[number], Rewritten):
            before = [each for factor in test.factors for each in self._declare(factor, signs)]
            resolution = Resolution(
                product(test.sign, [signs[each] for each in test.factors]), before=tuple(before)
            )
        else:
            resolution = self.resolve(number)
        let = self.frame.let(
            "sign#", sign(0) if resolution.filter else resolution.value, bool(resolution.filter)
        )
        signs[number] = let.variable
        check = [If(op("sign.eq", let.variable, sign(UNKNOWN)), (NO_SIGN,))] * resolution.may_be_unknown
        if resolution.filter is None:
            return [*resolution.before, let, *check]
        unsure: list[Statement] = [Assign(let.variable, resolution.value), *check]
        return [
            let,
            *attempt(
                self.frame, resolution.filter, resolution.labels, lambda x: Assign(let.variable, x), unsure
            ),
        ]

    def _outcome(self, outcome: Outcome, signs: Signs) -> list[Statement]:
        if outcome.sign is None:
            return [NO_SIGN]
        if outcome.values and self.on_values:
            return [self.on_values(outcome.values)]
        if outcome.sign == 0 and self.on_zero:
            return list(self.on_zero)
        only = (
            outcome.factors[0]
            if len(outcome.factors) == 1 and outcome.sign == 1 and not self.on_zero
            else None
        )
        if only is not None and only not in signs and not isinstance(self.tests[only], Rewritten):
            last = self.resolve(only)
            filtered = attempt(self.frame, last.filter, last.labels) if last.filter else []
            return [*filtered, *last.before, Return(last.value)]
        statements = [each for test in outcome.factors for each in self._declare(test, signs)]
        factors = [signs[test] for test in outcome.factors]
        if self.on_zero:
            statements += [If(op("sign.eq", each, sign(0)), self.on_zero) for each in dict.fromkeys(factors)]
        return [*statements, Return(product(outcome.sign, factors))]

    def _go_to(self, target: int, signs: Signs) -> list[Statement]:
        if target in self.joined:
            self.jumps.add(target)
            return [Assign(self.next.variable, Literal(target, Type.COUNT))]
        return self._step(target, signs)

    def _early_exits(
        self, branch: Branch, value: Expression
    ) -> tuple[list[Statement], dict[int, tuple[int, ...]]]:
        """The arms that return at once, and the signs that lead to each of the others."""
        arms = {
            target: tuple(each for each in (-1, 0, 1) if branch.targets[each + 1] == target)
            for target in branch.targets
        }
        exits: list[Statement] = []
        negative, positive = self.steps[branch.targets[0]], self.steps[branch.targets[2]]
        for factor in (1, -1):
            if len(arms) == 3 and (negative, positive) == (Outcome(-factor), Outcome(factor)):
                exits.append(If(_is_among(value, (-1, 1)), (Return(product(factor, [value])),)))
                arms = {branch.targets[1]: (0,)}
        for target in list(arms):
            if len(arms) > 1 and not tests_of(self.steps[target]):
                exits.append(If(_is_among(value, arms.pop(target)), tuple(self._step(target, {}))))
        return exits, arms

    def _step(self, number: int, signs: Signs) -> list[Statement]:
        """A chain with one way on stays flat, however long, and so does a join that every path meets."""
        signs, statements = dict(signs), list[Statement]()
        # The joins that are still to be written, the last first, each with the signs that are known there.
        joins: list[tuple[int, Signs]] = []
        outer, self.jumps = self.jumps, set()
        way_on: int | None = number
        while way_on is not None:
            written, way_on = self._one_step(way_on, signs, joins)
            statements += written
            while way_on is None and joins:
                join, signs = joins.pop()
                self.jumps.discard(join)
                if self.jumps:
                    is_next = op("count.eq", self.next.variable, Literal(join, Type.COUNT))
                    statements.append(If(is_next, tuple(self._step(join, signs))))
                else:
                    way_on = join
        self.jumps |= outer
        return statements

    def _one_step(
        self, number: int, signs: Signs, joins: list[tuple[int, Signs]]
    ) -> tuple[list[Statement], int | None]:
        """Its statements, and the step that follows them, if there is just one."""
        step = self.steps[number]
        if isinstance(step, Outcome):
            return [Reached(number), *self._outcome(step, signs)], None
        statements = [Reached(number), *self._declare(step.test, signs)]
        joins += [(join, dict(signs)) for join in reversed(self.joins.get(number, []))]
        exits, arms = self._early_exits(step, signs[step.test])
        *others, last = arms
        if not others and last not in self.joined:
            return statements + exits, last
        chain = self._go_to(last, signs)
        for target in reversed(others):
            chain = [
                If(_is_among(signs[step.test], arms[target]), tuple(self._go_to(target, signs)), tuple(chain))
            ]
        return statements + exits + chain, None


def _is_among(value: Expression, signs: tuple[int, ...]) -> Expression:
    return op(f"sign.{_RELATIONS[signs]}", value, sign(0))


def comparison(frame: Frame, atom: Node) -> Expression:
    """The sign of an input, or of the sum or difference of two, which are finite."""
    left, right = (frame.expression(each) for each in atom.operands or (atom, ZERO))
    return op("double.order", left, op("double.neg", right) if atom.op == "add" else right)
