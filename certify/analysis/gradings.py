"""The degree of each input that makes a polynomial homogeneous. A weight is a squared length, and has 2."""

from dataclasses import dataclass
from itertools import combinations

from certify.analysis.task import Task
from certify.graph.nodes import Node, fold, inputs_of

# With more scalars than this, they are all weights or none is.
MAX_SEARCHED_SCALARS = 6


@dataclass(frozen=True)
class Grading:
    """Every term has this `degree`, if `weights` count twice. Where it `needs_one`, some have less."""

    degree: int
    weights: tuple[Node, ...] = ()
    needs_one: bool = False


def _common_degree(polynomial: Node, weights: tuple[Node, ...]) -> int | None:
    def rule(node: Node, operands: list[int | None]) -> int | None:
        if not operands:
            return 2 if node in weights else node.degree
        degrees = [each for each in operands if each is not None]
        if len(degrees) < len(operands):
            return None
        return sum(degrees) if node.op == "mul" else degrees[0] if len(set(degrees)) == 1 else None

    return fold([polynomial], rule)[polynomial]


def grading_of(task: Task, polynomial: Node) -> Grading:
    """With as few weights as will do. Only a scalar can be one."""
    scalars = [each for each in inputs_of(polynomial) if task.inputs[each.index].argument.dimension is None]
    counts = range(len(scalars) + 1) if len(scalars) <= MAX_SEARCHED_SCALARS else (0, len(scalars))
    for weights in (each for count in counts for each in combinations(scalars, count)):
        if (degree := _common_degree(polynomial, weights)) is not None:
            return Grading(degree, weights)
    return Grading(polynomial.degree, needs_one=True)
