"""Neighbours in a mesh share points, and a determinant is zero where two of its points are equal."""

from itertools import combinations

from certify.analysis.task import Task
from certify.graph.algebra import hidden_constant
from certify.graph.arithmetic import ZERO, simplified
from certify.graph.definition import Argument
from certify.graph.nodes import Node, count_operations, fold, input_node, is_polynomial

EQUAL_POINTS = "equal points"
# Comparing more points, or expanding a polynomial of a higher degree, would cost what it saves.
MAX_POINTS, MAX_DEGREE = 6, 6


def inputs_of_point(task: Task, point: Argument) -> list[Node]:
    return [input_node(at) for at, each in enumerate(task.inputs) if each.argument == point]


def vanishing_pairs(task: Task) -> list[tuple[Argument, Argument]]:
    """The test is zero, as a polynomial, wherever such a pair is equal.

    A predicate that is one test gets none, as its callers seldom pass equal points.
    """
    root = min(task.forms, key=count_operations)
    points = list(dict.fromkeys(each.argument for each in task.inputs if each.argument.dimension))
    if task.alone or not is_polynomial(root) or root.degree > MAX_DEGREE or len(points) > MAX_POINTS:
        return []

    def vanishes(p: Argument, q: Argument) -> bool:
        same = dict(zip(inputs_of_point(task, q), inputs_of_point(task, p), strict=True))
        rest = fold([root], simplified, same)[root]
        return rest is ZERO or hidden_constant(rest) == 0

    return [(p, q) for p, q in combinations(points, 2) if p.dimension == q.dimension and vanishes(p, q)]
