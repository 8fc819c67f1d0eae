"""What a stage is given, and what it gives back."""

from dataclasses import dataclass, field
from fractions import Fraction

from certify.graph.arithmetic import with_double_constants
from certify.graph.nodes import Node, input_node, inputs_of, is_polynomial, substitute
from certify.program.claims import Claim
from certify.program.filters import FloatFilter
from certify.program.ledger import Unsuitable
from certify.program.options import Options
from certify.program.routines import Arithmetic, Input
from certify.program.theorems import Bound


@dataclass(frozen=True)
class Task:
    """One sign test, in equal `forms` over `inputs`. It is `alone` if the predicate has no other."""

    forms: tuple[Node, ...]
    inputs: tuple[Input, ...]
    labels: dict[Node, str]
    options: Options
    alone: bool
    variant: str = ""

    def in_doubles(self) -> list[Node]:
        return [with_double_constants(form) for form in self.forms]

    def polynomials(self) -> list[Node]:
        if not is_polynomial(self.forms[0]):
            raise Unsuitable
        return self.in_doubles()

    def stage_of(self, node: Node) -> int:
        return max((self.inputs[each.index].argument.stage for each in inputs_of(node)), default=0)

    def is_early(self, node: Node) -> bool:
        """Whether it is known before the last group of a staged predicate's arguments."""
        return self.stage_of(node) < max(each.argument.stage for each in self.inputs)


@dataclass(frozen=True)
class Solution:
    """A filter, an arithmetic routine on `operands`, or one and then the other."""

    filter: FloatFilter | None = None
    routine: Arithmetic | None = None
    operands: tuple[Node, ...] = ()
    claims: tuple[Claim, ...] = ()
    clamp: Fraction = Fraction(0)
    gauges: tuple[Node, ...] = ()
    bounds: dict[Node, Bound] = field(default_factory=dict)


def renumbered(root: Node) -> tuple[Node, tuple[Node, ...]]:
    """`root` over inputs numbered from 0, and the inputs that these stand for."""
    operands = tuple(inputs_of(root))
    return substitute(root, {node: input_node(number) for number, node in enumerate(operands)}), operands
