"""The routines of a program, and the program itself.

An arithmetic routine takes a list of doubles, which its input nodes number from 0, and gives a sign or
`UNKNOWN`. It knows nothing of the predicate's arguments, so tests of one shape share it.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from certify.graph.definition import Argument, Definition
from certify.graph.nodes import Node
from certify.program.filters import FloatFilter
from certify.program.options import Options
from certify.program.statements import Let, Statement
from certify.program.tapes import Tape

RADIX_BITS = 62
INT64_SPLIT_BITS = 32


@dataclass(frozen=True)
class Tier:
    """Integer code for inputs below `2**bits` in magnitude, in which nothing overflows.

    Words have 64 bits and use add, sub, mul and constants. Wide values have 128 bits: `product` of two
    words, `widen` of one, `wide_add`, `wide_sub`, and `carry`, a shift right by `RADIX_BITS`. `low` takes a
    wide value's lowest `RADIX_BITS` bits and `narrow` all of it, as a word. The result is in `limbs`, lowest
    first: the last has its sign, and the others are not negative.
    """

    bits: int
    limbs: tuple[Node, ...]


@dataclass(frozen=True)
class IntegerRoutine:
    """Scales its inputs by one power of two into the last tier's integers, or gives `UNKNOWN`.

    An earlier tier takes the same integers shifted right, when that loses nothing. `polynomial` is
    homogeneous, so neither changes its sign.
    """

    arity: int
    polynomial: Node
    tiers: tuple[Tier, ...]


@dataclass(frozen=True)
class ExactRoutine:
    """The sign of `polynomial` at any finite inputs, and `UNKNOWN` at others."""

    arity: int
    polynomial: Node
    tape: Tape


@dataclass(frozen=True)
class ExpansionRoutine:
    """Phases B to D on expansions of at most `capacity` doubles, or `UNKNOWN` where they cannot run.

    They need rounding to nearest without excess precision, and each input zero or within
    `least <= abs(x) < most`. Each of `atoms` is split into its rounded head and its tail; the tape's inputs
    are the heads and then the tails. Its first result is the polynomial at the heads, and its second is the
    exact value. The filters read `head_N`, `tail_N`, and of the first result its largest component
    `estimate` and the sum of the others' magnitudes, `rest`.
    """

    arity: int
    least: Node
    most: Node
    atoms: tuple[Node, ...]
    capacity: int
    tape: Tape
    phase_b: FloatFilter
    phase_c: FloatFilter


@dataclass(frozen=True)
class Function:
    """Takes the predicate's arguments and returns a sign or `UNKNOWN`."""

    comment: str
    body: tuple[Statement, ...]


@dataclass(frozen=True)
class Sorting:
    """Calls the function `then` with the point arguments in lexicographic order.

    Gives 0 if two are equal. If `alternating`, each swap flips the sign.
    """

    alternating: bool
    then: str


Arithmetic = IntegerRoutine | ExactRoutine | ExpansionRoutine
Routine = Arithmetic | Function | Sorting


@dataclass(frozen=True)
class Input:
    """Where a program's input node comes from. It is always exactly a double.

    An int64 gives two: `low` is its remainder by 2^32, with its sign, and `high` is the rest.
    """

    argument: Argument
    axis: int
    part: Literal["whole", "high", "low"]
    coordinate: str

    @property
    def name(self) -> str:
        return self.coordinate + ("" if self.part == "whole" else f"_{self.part}")


@dataclass(frozen=True)
class Constant:
    """A named constant node, with the proof files that back it."""

    symbol: str
    value: Fraction
    proofs: tuple[str, ...]


@dataclass(frozen=True)
class Binding:
    """The work for one group of arguments. Later groups read the floats named in `kept`."""

    lets: tuple[Let, ...]
    kept: tuple[str, ...]


@dataclass(frozen=True)
class Staging:
    """One binding for each group of arguments but the last, and the function that takes the last."""

    bindings: tuple[Binding, ...]
    apply: Function


@dataclass(frozen=True)
class Program:
    """A routine comes after those that it calls. `first_filters` has, for each test of `decision`, the
    filter that `main` runs inline, if any."""

    name: str
    definition: Definition
    options: Options
    cascade: tuple[str, ...]
    inputs: tuple[Input, ...]
    constants: tuple[Constant, ...]
    routines: dict[str, Routine]
    main: Function
    filter: Function
    first_filters: tuple[FloatFilter | None, ...]
    staging: Staging | None
