"""A decision over plain tests alone, for readers that care only about its answers."""

from collections.abc import Callable
from functools import partial

from certify.graph.definition import (
    Branch,
    Called,
    Decision,
    Diagram,
    Outcome,
    Rewritten,
    is_plain_test,
)
from certify.graph.limits import MAX_PATHS, require_within

Targets = tuple[int, int, int]


class _Flattening:
    def __init__(self) -> None:
        self.diagram = Diagram()
        self.no_sign = self.diagram.step(Outcome(None))

    def product(self, decision: Decision, sign: int, factors: tuple[int, ...], targets: Targets) -> int:
        """A step that goes to one of `targets`, by `sign` times the signs of `factors`."""
        for number in reversed(factors):
            negative, zero, positive = (
                self.branch(decision, number, (targets[1 - by], targets[1], targets[1 + by]))
                for by in (-1, 0, 1)
            )
            targets = negative, zero, positive
        return targets[sign + 1]

    def branch(self, decision: Decision, number: int, targets: Targets) -> int:
        require_within(len(self.diagram.steps), 20 * MAX_PATHS, "branches once its calls are written out")
        test = decision.tests[number]
        if isinstance(test, Rewritten):
            return self.product(decision, test.sign, test.factors, targets)
        if isinstance(test, Called):
            if len(set(targets)) == 1 and not test.decision.may_have_no_sign:
                return targets[0]
            return self.copy(test.decision, partial(self.going_on, test.decision, targets))
        number, orientation = self.diagram.test(*test.forms)
        return self.diagram.step(Branch(number, targets if orientation > 0 else targets[::-1]))

    def going_on(self, decision: Decision, targets: Targets, outcome: Outcome) -> int:
        if outcome.sign is None:
            return self.no_sign
        return self.product(decision, outcome.sign, outcome.factors, targets)

    def answering(self, decision: Decision, outcome: Outcome) -> int:
        if not outcome.sign:
            return self.diagram.step(outcome)
        sign, factors = outcome.sign, []
        for number in outcome.factors:
            test = decision.tests[number]
            if isinstance(test, Called):
                negative, zero, positive = (self.diagram.step(Outcome(each)) for each in (-1, 0, 1))
                return self.going_on(decision, (negative, zero, positive), outcome)
            sign *= test.sign if isinstance(test, Rewritten) else 1
            for each in test.factors if isinstance(test, Rewritten) else (number,):
                own, orientation = self.diagram.test(*decision.tests[each].forms)
                sign *= orientation
                factors.append(own)
        return self.diagram.step(Outcome(sign, tuple(factors)))

    def copy(self, decision: Decision, ending: Callable[[Outcome], int]) -> int:
        numbers: list[int] = []
        for step in decision.steps:
            if isinstance(step, Branch):
                negative, zero, positive = (numbers[each] for each in step.targets)
                numbers.append(self.branch(decision, step.test, (negative, zero, positive)))
            else:
                numbers.append(ending(step))
        return numbers[-1]


def flattened(decision: Decision) -> Decision:
    """Calls are written out, and a quotient branches on each of its factors."""
    if all(map(is_plain_test, decision.tests)):
        return decision
    flattening = _Flattening()
    return flattening.diagram.finish(flattening.copy(decision, partial(flattening.answering, decision)))
