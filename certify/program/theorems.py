"""What a stage asserts of one filter, for provers and reports to read."""

from dataclasses import dataclass, field
from fractions import Fraction

from certify.graph.nodes import Node
from certify.program.filters import FloatFilter


@dataclass(frozen=True)
class Bound:
    """In units of a node's scale: its exact value is at most `size`, and its error at most `error`."""

    size: Fraction
    error: Fraction


@dataclass(frozen=True)
class FilterTheorem:
    """If `filter` is sure, its sign is the sign of `expression`.

    `clamp` is the least scale of an atom, and `gauges` are the maxima that a semi-static scale is built
    from. `bounds` has each node of the value; the root's leaves out its own rounding.
    """

    name: str
    method: str
    filter: FloatFilter
    expression: Node
    input_names: tuple[str, ...]
    clamp: Fraction = Fraction(0)
    gauges: tuple[Node, ...] = ()
    bounds: dict[Node, Bound] = field(default_factory=dict, compare=False)
