"""What the stages `integer` and `adaptive` plan for one test. Input nodes number a routine's own operands."""

from dataclasses import dataclass

from certify.graph.nodes import Node
from certify.program.filters import FloatFilter


@dataclass(frozen=True)
class IntegerRoutine:
    """Scales its operands by a power of two to integers below 2^bits, for the first of `widths` that fits.

    `polynomial` is homogeneous, so that keeps its sign.
    """

    polynomial: Node
    widths: tuple[int, ...]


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
