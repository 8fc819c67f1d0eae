"""What a stage is given, and what it gives back."""

from dataclasses import dataclass, field
from fractions import Fraction

from certify.analysis.routines import Routine
from certify.graph.arithmetic import with_double_constants
from certify.graph.definition import Argument
from certify.graph.nodes import Node, input_node, inputs_of, is_polynomial, substitute
from certify.program.claims import Claim
from certify.program.filters import FloatFilter
from certify.program.functions import Input
from certify.program.ledger import Unsuitable
from certify.program.options import Options
from certify.program.theorems import Bound


class Coordinate(Argument):
    """One coordinate of a point, passed as a number. Its `Input` keeps the axis."""


def has_axes(argument: Argument) -> bool:
    return argument.dimension is not None or isinstance(argument, Coordinate)


@dataclass(frozen=True)
class Task:
    """One shape of sign test, in equal `forms` over `inputs`.

    It is `alone` if the predicate has no other test.

    `last_group` numbers the last group of the predicate's arguments.
    """

    forms: tuple[Node, ...]
    inputs: tuple[Input, ...]
    labels: dict[Node, str]
    options: Options
    alone: bool
    last_group: int = 0
    variant: str = ""
    slow_maximum: bool = False

    def in_doubles(self) -> list[Node]:
        return [with_double_constants(form) for form in self.forms]

    def polynomials(self) -> list[Node]:
        if not is_polynomial(self.forms[0]):
            raise Unsuitable
        return self.in_doubles()

    def group_of(self, node: Node) -> int:
        """The group of arguments with which a node becomes known."""
        return max((self.inputs[each.index].argument.stage for each in inputs_of(node)), default=0)


@dataclass(frozen=True)
class Solution:
    """A filter, an arithmetic routine on `operands`, or one and then the other."""

    filter: FloatFilter | None = None
    routine: Routine | None = None
    operands: tuple[Node, ...] = ()
    claims: tuple[Claim, ...] = ()
    clamp: Fraction = Fraction(0)
    gauges: tuple[Node, ...] = ()
    bounds: dict[Node, Bound] = field(default_factory=dict)


def renumbered(root: Node) -> tuple[Node, tuple[Node, ...]]:
    """`root` over inputs numbered from 0, and the inputs that these stand for."""
    operands = tuple(inputs_of(root))
    return substitute(root, {node: input_node(number) for number, node in enumerate(operands)}), operands
