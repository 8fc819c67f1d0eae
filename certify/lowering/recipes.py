"""A construction's recipe: the function that gives a constructed point its homogeneous coordinates."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce

from certify.graph.arithmetic import ONE, with_double_constants
from certify.graph.definition import Argument, Definition, Outcome
from certify.graph.denominators import Quotient, as_quotient
from certify.graph.limits import LimitExceeded
from certify.graph.nodes import Node
from certify.graph.radicals import radicals_of
from certify.lowering.decisions import Resolution, Steps
from certify.lowering.exact import in_long_numbers
from certify.lowering.frames import Frame, Library
from certify.lowering.rounding import DONE, without_minus
from certify.lowering.workspaces import spans_of
from certify.program import points
from certify.program.expressions import Type, op
from certify.program.functions import Input
from certify.program.statements import Do, Return

_GIVEN = Argument("given", points.MAX_GIVEN)
_INPUTS = [Input(_GIVEN, at, "whole", f"given{at}") for at in range(points.MAX_GIVEN)]


def _homogeneous(values: Sequence[Node]) -> list[Node]:
    """The numerators over one denominator, and then that."""
    quotients = [*map(as_quotient, values), Quotient(ONE, 1, Counter())]
    divisor = math.lcm(*(each.divisor for each in quotients))
    factors = reduce(Counter.__or__, (each.factors for each in quotients))
    return [without_minus(with_double_constants(each.numerator_over(divisor, factors))) for each in quotients]


def _fits(roots: Sequence[Node]) -> bool:
    spans = spans_of(roots)
    return all(
        spans[x].lowest >= points.LOWEST_LIMB and spans[x].largest.bit_length() <= points.NUMBER_BITS
        for x in roots
    )


def _storing(library: Library, roots: Sequence[Node]) -> str:
    frame = Frame(library, _INPUTS)
    numbers, evaluation = (
        frame.variable("numbers", Type.NUMBERS),
        in_long_numbers(frame, list(dict.fromkeys(roots))),
    )
    work, below = evaluation.spare(0), evaluation.values[roots[-1]]
    stores = [
        Do(op("numbers.store", numbers, work, evaluation.values[x], below, numbers=(at,)))
        for at, x in enumerate(roots)
    ]
    body = [*evaluation.opening(), *(step for phase in evaluation.phases for step in phase), *stores, DONE]
    return frame.define(
        "recipe", "The exact point, as a numerator for each axis and then their denominator.", body, numbers
    )


def lower_recipe(
    library: Library, definition: Definition, resolve: Callable[[Frame, int], Resolution]
) -> str:
    """The function's name, or none for a construction that is past the limits of a constructed point."""
    decision = definition.decision
    outcomes = dict.fromkeys(
        each.values for each in decision.steps if isinstance(each, Outcome) and each.values
    )
    is_point = definition.result and definition.result.dimension in points.DIMENSIONS
    if (
        not is_point
        or definition.size > points.MAX_GIVEN
        or any(radicals_of(x) for each in outcomes for x in each)
    ):
        return ""
    try:
        homogeneous = {values: _homogeneous(values) for values in outcomes}
        if not all(map(_fits, homogeneous.values())):
            return ""
        names = {values: _storing(library, roots) for values, roots in homogeneous.items()}
    except LimitExceeded:
        return ""
    # A point has a recipe only if it has a value, so one outcome needs no test.
    if len(names) == 1:
        return next(iter(names.values()))
    frame = Frame(library, _INPUTS)
    numbers = frame.variable("numbers", Type.NUMBERS)
    steps = Steps(
        frame,
        decision,
        lambda number: resolve(frame, number),
        on_values=lambda values: Return(frame.call(names[tuple(values)], None, numbers)),
    )
    return frame.define(
        "choose_recipe", "The exact point, by the branches that were taken.", steps.body(), numbers
    )
