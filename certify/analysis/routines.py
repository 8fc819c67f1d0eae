"""What the stages `integer` and `adaptive` plan for one test. Input nodes number a routine's own operands."""

from dataclasses import dataclass

from certify.graph.nodes import Node
from certify.program.filters import FloatFilter


@dataclass(frozen=True)
class Weighted:
    """A polynomial that is homogeneous if the last `weights` of its operands count twice."""

    polynomial: Node
    operands: tuple[Node, ...]
    weights: int


@dataclass(frozen=True)
class IntegerRoutine:
    """Scales its operands by a power of two to integers below 2^bits, for the first of `widths` that fits.

    `polynomial` is homogeneous, so that keeps its sign. The `narrow` width, at which everything fits one
    word, is the first of `widths`, or 0. A language that can takes the `weighted` form instead, without that
    width.
    """

    polynomial: Node
    widths: tuple[int, ...]
    narrow: int = 0
    weighted: Weighted | None = None


@dataclass(frozen=True)
class ExpansionRoutine:
    """Phases B to D, on expansions.

    They need rounding to nearest without excess precision, and each operand zero or within `least <= abs(x) <
    most`. Each of `atoms` is split into its rounded head and its tail. The inputs of `at_heads` and `whole`,
    the exact value, are the heads and then the tails. The filters read `head_N`, `tail_N`, and of `at_heads`
    its largest component `estimate` and the sum of the others' magnitudes, `rest`.
    """

    least: Node
    most: Node
    atoms: tuple[Node, ...]
    capacity: int
    at_heads: Node
    whole: Node
    phase_b: FloatFilter
    phase_c: FloatFilter


Routine = IntegerRoutine | ExpansionRoutine
