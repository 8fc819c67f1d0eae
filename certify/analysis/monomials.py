"""A polynomial multiplied out and grouped again, so that no point is subtracted from the others.

Where inputs differ much in size, subtracting a large one swamps the others, and the terms then cancel. In
this form no term cancels for that reason, and a filter sees the largest.
"""

from fractions import Fraction
from functools import lru_cache

from certify.analysis.gauges import atoms_of
from certify.graph.arithmetic import unsigned, with_double_constants
from certify.graph.identities import MAX_WORK, Budget, terms_of
from certify.graph.limits import LimitExceeded
from certify.graph.nodes import Node, count_operations, walk
from certify.graph.regroup import Horner

# Terms multiplied. Past this, the form would be too long to use.
MAX_EXPANDING_WORK = 10_000
# How many times longer than the polynomial the form may be. Its filter then costs a quarter of `exact`.
MAX_GROWTH, MAX_OPERATIONS = 3, 300


def _negated(node: Node) -> Node | None:
    """With no leading minus, and no more operations."""
    if node.op == "sub":
        return node.operands[1] - node.operands[0]
    for first, second in (node.operands, node.operands[::-1]) if node.operands else ():
        if flipped := _negated(first):
            return flipped * second if node.op == "mul" else flipped - second
    return None


@lru_cache(maxsize=16)
def without_origin(polynomial: Node) -> Node | None:
    """None if the polynomial subtracts no inputs anyway, or if this form is too long."""
    if not any(atom.operands for atom in atoms_of(polynomial)):
        return None
    inputs, budget = [node for node in walk([polynomial]) if node.op == "input"], Budget()
    budget.spend(MAX_WORK - MAX_EXPANDING_WORK)
    try:
        terms = terms_of(polynomial, budget)
    except LimitExceeded:
        return None
    order = sorted(range(len(inputs)), key=lambda at: inputs[at].index)
    powers = {tuple(map(monomial.count, order)): Fraction(factor) for monomial, factor in terms.items()}
    # A filter vouches only for the inputs that it reads.
    if not powers or not all(map(any, zip(*powers, strict=True))):
        return None
    horner = Horner([inputs[at] for at in order])
    own, grouped = unsigned(horner.evaluate(dict(sorted(powers.items(), reverse=True))))
    form = grouped if own > 0 else _negated(grouped)
    most = min(MAX_GROWTH * count_operations(polynomial), MAX_OPERATIONS)
    if form is None or count_operations(form) > most or set(atoms_of(polynomial)) <= set(atoms_of(form)):
        return None
    return with_double_constants(form)
