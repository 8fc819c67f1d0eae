"""Typed expressions.

The reals of a definition are graph nodes; all that a machine computes is one of these.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction


class Type(Enum):
    GIVEN = "given"  # a coordinate as the caller passes it, where that is not a double
    GIVEN_POINT = "given point"
    DOUBLE = "double"
    POINT = "point"  # a fixed number of doubles
    TRUTH = "truth"
    SIGN = "sign"  # -1, 0, 1 or UNKNOWN
    COUNT = "count"  # a small integer: the number of a step, or an exponent
    WORD = "word"  # 64 bits, signed
    WIDE = "wide"  # 128 bits, signed
    LEADING = "leading"  # the sign, the leading 64 bits and the length of an integer
    BIG = "big"  # the language's own integer of any length
    LONG = "long"  # limbs of 64 bits times a power of two, in cells of a workspace
    CELLS = "cells"  # a workspace for long numbers, or a part of one
    EXPANSION = "expansion"  # an exact sum of doubles, in cells of a workspace
    DOUBLE_CELLS = "double cells"  # a workspace for expansions, or a part of one
    LANES = "lanes"  # one double for each of several rows
    LANE_SIGNS = "lane signs"  # one sign or truth for each of several rows
    CONSTRUCTED = "constructed"  # a constructed point: see points.py
    NUMBERS = "numbers"  # room for its homogeneous coordinates
    NUMBER = "number"  # one of those: a long number outside the workspace
    RESULT = "result"  # where a construction stores its doubles


# Each line has operations, the types of their operands, and that of their result. `...` repeats the last
# operand any number of times. An operation's `numbers`, which are fixed when it is lowered, are in brackets.
_SIGNATURES = """
given.at                        : given_point -> given              # [axis]
given.float32 given.int32 given.high given.low : given -> double    # exact; an int64 is high + low
point.at                        : point -> double                   # [axis]
point.of                        : double ... -> point
point.same                      : point point -> truth              # true only if they are equal
point.not_finite                : point -> truth
double.add double.sub double.mul double.div : double double -> double
double.max double.min           : double double -> double           # either one, beside a NaN
double.neg double.abs double.sqrt : double -> double
double.pin                      : double -> double                  # every use sees one double
double.less double.equal double.unequal : double double -> truth
double.not_finite               : double -> truth
double.sign                     : double -> sign                    # of one that is not zero
double.order                    : double double -> sign             # exact, for any but NaN
double.head double.tail         : double double -> double           # a rounded sum, and the rest
double.can_expand               : double double double -> truth     # 0, or within these two sizes
double.is_zero                  : double -> truth                   # judged by its bits
double.grid                     : double double -> double           # [degree] see lowering/grids.py
double.on_grid                  : double double -> truth            # [power] only if a multiple of unit^power
point.on_grid                   : point double -> truth             # [power] of each coordinate
double.next double.gap double.even : double -> double               # see lowering/rounding.py
double.middle                   : double double -> double
truth.all truth.any             : truth ... -> truth
truth.not truth.likely          : truth -> truth
truth.rounds_plainly            : -> truth                          # to nearest, in 53 bits
sign.neg                        : sign -> sign
sign.mul                        : sign ... -> sign                  # none is UNKNOWN
sign.lt sign.le sign.eq sign.ne sign.ge sign.gt : sign sign -> truth
count.eq                        : count count -> truth
word.add word.sub word.mul      : word word -> word
word.product                    : word word -> wide
word.widen                      : word -> wide
word.sign                       : word ... -> sign                  # of limbs, the highest first
word.leading                    : word ... -> leading               # of the same
leading.nearest                 : leading leading count -> double   # [power] or NaN if unsure
wide.add wide.sub               : wide wide -> wide
wide.carry                      : wide -> wide                      # shifted right by 62 bits
wide.low wide.narrow            : wide -> word                      # its lowest 62 bits; all of it
double.same                     : double double -> truth            # from here to `big`, see scalars.py
double.nan                      : -> double                         # and words.py
double.is_nan                   : double -> truth
double.exponent                 : double -> count                   # the field in its bits
double.whole                    : double double -> word             # their product, less its fraction
double.lost                     : double word double -> word        # 0 if it is the other two's product
count.add count.sub count.mul count.max : count count -> count
count.power                     : count -> double                   # of two, which is normal
word.or word.and                : word word ... -> word
word.is_zero                    : word -> truth
word.shift                      : word -> word                      # [bits] to the right, with its sign
word.wrapping_add word.wrapping_sub word.wrapping_mul : word word -> word
word.high word.carry word.borrow : word word -> word                # what those leave out
word.across                     : word word -> word                 # [bits] high and low, shifted right
word.room                       : word -> count                     # how far it can move left, up to 62
word.append                     : word word count -> word           # that many of a limb's leading bits
word.nearest                    : word word count -> double         # to x / y * 2^count, or NaN if unsure
big.add big.sub big.mul         : big big -> big
big.sign                        : big -> sign
big.nearest                     : big big -> double                 # to the quotient
limbs.at                        : count -> double                   # [index] after this cell of one array
limbs.put                       : count double -> truth             # [index] the same, as a store
limbs.cut                       : -> count                          # [inputs] see lowering/limbs.py
cells.part                      : cells -> cells                    # [start, count]
cells.share                     : cells -> cells                    # [start] absent if its operand is
cells.either                    : cells cells -> cells              # the first, unless it is absent
cells.lacks cells.mark          : cells -> truth                    # [phase] asks; says that it is kept
cells.absent                    : -> cells
long.load                       : cells double -> long
long.sum long.difference        : cells double double -> long
long.add long.sub long.mul      : cells long long -> long
long.kept                       : cells -> long                     # what an earlier call left there
long.sign                       : long -> sign
long.nearest                    : cells long long -> double         # to the quotient
long.copy                       : cells number -> long
numbers.at                      : numbers -> number                 # [axis]
numbers.store                   : numbers cells long long -> truth  # [axis] times the sign of the second
constructed.rounded             : constructed -> point
constructed.radius              : constructed -> double
constructed.is_plain            : constructed -> truth              # its rounded coordinates are exact
constructed.not_finite          : constructed -> truth              # it has no value
constructed.unpack              : numbers constructed -> truth      # [dimension]
double_cells.part double_cells.share : double_cells -> double_cells
double_cells.either             : double_cells double_cells -> double_cells
double_cells.lacks double_cells.mark : double_cells -> truth
double_cells.absent             : -> double_cells
expansion.load                  : double_cells double -> expansion
expansion.add expansion.sub expansion.mul : double_cells expansion expansion double_cells -> expansion
expansion.kept                  : double_cells -> expansion
expansion.too_long              : expansion -> truth                # it, or one before it, did not fit
expansion.estimate expansion.rest : expansion -> double
expansion.sign                  : expansion -> sign
lanes.all                       : double -> lanes
lanes.axis                      : -> lanes                          # [input]
lanes.difference                : -> lanes                          # [input, input]
lanes.add lanes.sub lanes.mul lanes.div : lanes lanes -> lanes
lanes.max lanes.min             : lanes lanes -> lanes
lanes.neg lanes.abs lanes.sqrt lanes.pin : lanes -> lanes
lanes.less                      : lanes lanes -> lane_signs
lanes.sign                      : lanes -> lane_signs
lane_signs.all                  : sign -> lane_signs
lane_signs.and lane_signs.mul   : lane_signs ... -> lane_signs
lane_signs.negative             : lane_signs -> lane_signs
lane_signs.pick                 : lane_signs lane_signs lane_signs -> lane_signs
"""


@dataclass(frozen=True)
class Signature:
    operands: tuple[Type, ...]
    repeats: bool
    result: Type

    def admits(self, types: tuple[Type, ...]) -> bool:
        return types == self.operands + self.operands[-1:] * (
            self.repeats * (len(types) - len(self.operands))
        )


def _signatures() -> Iterator[tuple[str, Signature]]:
    for line in _SIGNATURES.strip().splitlines():
        names, _, types = line.partition("#")[0].partition(":")
        *operands, result = (Type[word.upper()] for word in types.split() if word not in ("->", "..."))
        yield from ((name, Signature(tuple(operands), "..." in types, result)) for name in names.split())


OPERATIONS = dict(_signatures())


@dataclass(frozen=True)
class Variable:
    """`parts` names the coordinates of a point, for languages that pass them one by one."""

    name: str
    type: Type
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Literal:
    """A `name` makes it a constant that is declared once, as those of the certificate are."""

    number: Fraction | int
    type: Type
    name: str = ""


@dataclass(frozen=True)
class Operation:
    """One of `OPERATIONS`. Operands of the wrong type are refused."""

    name: str
    operands: tuple[Expression, ...]
    numbers: tuple[int, ...] = ()
    type: Type = field(init=False, compare=False)

    def __post_init__(self) -> None:
        signature, types = OPERATIONS[self.name], tuple(each.type for each in self.operands)
        if not signature.admits(types):
            raise TypeError(f"{self.name} cannot take {', '.join(each.value for each in types)}")
        object.__setattr__(self, "type", signature.result)


@dataclass(frozen=True)
class Call:
    function: str
    operands: tuple[Expression, ...]
    type: Type = Type.SIGN


Expression = Variable | Literal | Operation | Call
TRUE, FALSE = Literal(1, Type.TRUTH), Literal(0, Type.TRUTH)


def op(name: str, *operands: Expression, numbers: tuple[int, ...] = ()) -> Operation:
    return Operation(name, operands, numbers)


def sign(number: int) -> Literal:
    return Literal(number, Type.SIGN)


def joined(name: str, operands: list[Expression]) -> Expression:
    """An operation that takes any number of operands, or else the only one."""
    return operands[0] if len(operands) == 1 else op(name, *operands)


def within(expression: Expression) -> Iterator[Expression]:
    """The expression, and every part of it."""
    yield expression
    if isinstance(expression, Operation | Call):
        for operand in expression.operands:
            yield from within(operand)


def rewritten(expression: Expression, rule: Callable[[Expression], Expression]) -> Expression:
    """Applies `rule` to every part, operands first."""
    if isinstance(expression, Operation | Call):
        operands = tuple([rewritten(each, rule) for each in expression.operands])
        if any(map(operator.is_not, operands, expression.operands)):
            expression = replace(expression, operands=operands)
    return rule(expression)
