"""Writes small polynomials that are equal up to a renaming of inputs and a sign in one way.

Each way of writing a test costs a proof and several functions, and the branches of `abs`, `min` and `max`
make many ways of writing a few polynomials.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from certify.graph import algebra
from certify.graph.limits import LimitExceeded
from certify.graph.nodes import Node, count_operations, input_node, is_polynomial, substitute, walk
from certify.graph.regroup import SMALL_OPERATIONS, SMALL_TERMS

FEW_SHAPES = 8
MAX_TRIES = 200
Terms = dict[tuple[int, ...], int]


def _inputs(root: Node) -> list[Node]:
    return [node for node in walk([root]) if node.op == "input"]


def _renamed(root: Node, old: Iterable[Node], new: Iterable[Node]) -> Node:
    return substitute(root, dict(zip(old, new, strict=True)))


def _shape(root: Node) -> Node:
    """With its inputs numbered as they are met."""
    inputs = _inputs(root)
    return _renamed(root, inputs, map(input_node, range(len(inputs))))


def _shadow(terms: Terms, inputs: list[int]) -> Counter[tuple[int, ...]]:
    """What the terms show of these inputs alone."""
    return Counter((factor, sum(powers), *(powers[at] for at in inputs)) for powers, factor in terms.items())


def _partial_renamings(model: Terms, terms: Terms, size: int) -> Iterator[list[int]]:
    """Each is the inputs of `terms` for the first few of `model`. A whole one makes the two equal."""
    wanted = [_shadow(model, list(range(count))) for count in range(size + 1)]
    pending: list[list[int]] = [[]]
    while pending:
        if _shadow(terms, chosen := pending.pop()) == wanted[len(chosen)]:
            yield chosen
            pending += [[*chosen, at] for at in reversed(range(size)) if at not in chosen]


def _match(models: dict[Node, Terms], terms: Terms) -> tuple[int, Node] | None:
    size = len(next(iter(terms)))
    for model, known in models.items():
        for sign in (1, -1) if len(known) == len(terms) and len(next(iter(known))) == size else ():
            signed = {powers: sign * factor for powers, factor in terms.items()}
            for chosen in islice(_partial_renamings(known, signed, size), MAX_TRIES):
                if len(chosen) == size:
                    return sign, _renamed(model, map(input_node, range(size)), map(input_node, chosen))
    return None


def in_few_shapes(tests: Iterable[Node]) -> dict[Node, tuple[int, Node]]:
    """For those that change, a sign and a form whose product is the same polynomial."""
    small = (each for each in tests if each.degree > 1 and count_operations(each) <= SMALL_OPERATIONS)
    shapes = {each: _shape(each) for each in small if is_polynomial(each)}
    if len(distinct := dict.fromkeys(shapes.values())) <= FEW_SHAPES:
        return {}
    models: dict[Node, Terms] = {}
    matches = {}
    for shape in sorted(distinct, key=count_operations):
        try:
            (polynomial,) = algebra.expand([shape], limit=SMALL_TERMS)
        except LimitExceeded:
            continue
        terms = {powers: int(algebra.as_fraction(factor)) for powers, factor in polynomial.items()}
        if found := _match(models, terms):
            matches[shape] = found
        else:
            models[shape] = terms
    return {
        test: (
            matches[shape][0],
            substitute(matches[shape][1], {input_node(at): each for at, each in enumerate(_inputs(test))}),
        )
        for test, shape in shapes.items()
        if shape in matches
    }
