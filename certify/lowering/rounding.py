"""A construction's values, each rounded to the nearest double. No floating-point error bound is involved.

A quotient of polynomials is computed exactly, and divided by the runtime. A value with a square root is found
by bisection among the doubles, with an exact sign at each midpoint. For that the runtime has, on doubles that
are not negative: `next`, the double after; `gap`, the distance to that one, as if there were no overflow;
`even`, the double or the next, whichever has an even last bit; and `middle`, halfway from one double to
another by count.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from certify.analysis.words import limbs_of
from certify.graph import arithmetic
from certify.graph.arithmetic import ONE, ZERO, homogenized, unsigned, value_of, with_double_constants
from certify.graph.definition import Argument
from certify.graph.denominators import as_quotient
from certify.graph.names import Namer
from certify.graph.nodes import Node, count_operations, fold, input_node, inputs_of, rebuilt
from certify.graph.radicals import radicals_of
from certify.lowering.exact import ExactSigns, in_long_numbers
from certify.lowering.frames import Frame, Library, double
from certify.lowering.integers import in_big_integers, in_words
from certify.lowering.workspaces import spans_of
from certify.program.dyadic import two_to
from certify.program.expressions import Call, Expression, Type, Variable, joined, op, sign
from certify.program.features import Feature
from certify.program.functions import Input
from certify.program.ledger import Unsuitable
from certify.program.statements import NO_SIGN, UNKNOWN, Block, Decided, If, Return, Statement, Store, When

WIDTH = 61
# Past this many operations times degree, code on words is too long to read.
MAX_WORD_WORK = 4_000
# The first two probes of a bisection lie this far from the value in plain doubles. They are only guesses.
PROBES = (1 - two_to(-50), 1 + two_to(-50))
DONE = Return(sign(0))
Quotients = dict[int, tuple[Node, Node]]


def _quotient(value: Node) -> tuple[Node, Node]:
    """A numerator and a denominator with constants that are doubles.

    Only the first may have a leading minus.
    """
    quotient = as_quotient(value)
    powers = [arithmetic.power(factor, count) for factor, count in quotient.factors.items()]
    below = arithmetic.multiply(arithmetic.number(quotient.divisor), arithmetic.product(powers))
    return with_double_constants(quotient.numerator), with_double_constants(below)


def without_minus(root: Node) -> Node:
    own, root = unsigned(root)
    return root if own > 0 else root.operands[1] - root.operands[0] if root.op == "sub" else ZERO - root


class _Quotients:
    """The coordinates that have no square root, by axis."""

    def __init__(self, library: Library, inputs: Sequence[Input], quotients: Quotients) -> None:
        self.library, self.inputs, self.quotients = library, inputs, quotients
        roots = [root for pair in quotients.values() for root in pair]
        self.operands = inputs_of(*roots)
        self.unit = input_node(len(self.operands))
        nodes = fold(roots, rebuilt, {node: input_node(at) for at, node in enumerate(self.operands)})
        self.scaled = [without_minus(homogenized(nodes[root], self.unit.index)) for root in roots]
        self.powers = [above.degree - below.degree for above, below in quotients.values()]

    def _frame(self) -> tuple[Frame, Variable]:
        frame = Frame(self.library, self.inputs)
        return frame, frame.variable("out", Type.RESULT)

    def _stored(self, out: Variable, values: Sequence[Expression]) -> Block:
        return (*(Store(out, axis, each) for axis, each in zip(self.quotients, values, strict=True)), DONE)

    def in_words(self) -> str | None:
        if count_operations(*self.scaled) * max(each.degree for each in self.scaled) > MAX_WORD_WORK:
            return None
        distinct = list(dict.fromkeys(self.scaled))
        try:
            limbs_of(distinct, WIDTH)
        except Unsuitable:
            return None
        frame, out = self._frame()
        exponent = frame.variable("exponent", Type.COUNT)

        def finish(limbs: list[list[Expression]]) -> Block:
            leading = {
                root: frame.let("leading#", op("word.leading", *each))
                for root, each in zip(distinct, limbs, strict=True)
            }
            values = [
                frame.let(
                    "rounded#",
                    op(
                        "leading.nearest",
                        leading[x].variable,
                        leading[y].variable,
                        exponent,
                        numbers=(power,),
                    ),
                )
                for x, y, power in zip(self.scaled[::2], self.scaled[1::2], self.powers, strict=True)
            ]
            unsure = If(
                joined("truth.any", [op("double.not_finite", each.variable) for each in values]), (NO_SIGN,)
            )
            stored = self._stored(out, [each.variable for each in values])
            return (*leading.values(), *values, unsure, Decided("integer"), *stored)

        operands = [*self.operands, *[ONE] * (self.unit in inputs_of(*distinct))]
        body = (
            When(Feature.WORDS, (in_words(frame, distinct, operands, [WIDTH], finish, exponent),)),
            NO_SIGN,
        )
        about = "The nearest doubles, if the inputs fit one scale and no result is near a tie."
        return frame.define("round_integer", about, body, out, inlining="always")

    def _in_long_numbers(self, frame: Frame, out: Variable) -> Block:
        pairs = [(without_minus(above), below) for above, below in self.quotients.values()]
        roots = list(dict.fromkeys(root for pair in pairs for root in pair))
        evaluation, spans = in_long_numbers(frame, roots), spans_of(roots)
        # For a midpoint of two limbs, the denominator times that, and its difference from the numerator.
        room = max(2 * spans[below].cells + spans[above].cells + 12 for above, below in pairs)
        spare = evaluation.spare(room)
        values = [op("long.nearest", spare, evaluation.values[x], evaluation.values[y]) for x, y in pairs]
        steps = [step for phase in evaluation.phases for step in phase]
        finite = frame.refusal_unless_finite(roots)
        return (*finite, *evaluation.opening(), *steps, Decided("exact"), *self._stored(out, values))

    def exactly(self) -> str:
        frame, out = self._frame()
        roots: list[Node] = []
        for above, below, power in zip(self.scaled[::2], self.scaled[1::2], self.powers, strict=True):
            units = arithmetic.power(self.unit, abs(power))
            roots += [above, arithmetic.multiply(below, units)] if power >= 0 else [above * units, below]

        def finish(values: list[Expression]) -> Block:
            return self._stored(
                out, [op("big.nearest", *each) for each in zip(values[::2], values[1::2], strict=True)]
            )

        choice = When(
            Feature.WORKSPACE,
            self._in_long_numbers(frame, out),
            in_big_integers(frame, roots, self.operands, finish),
        )
        return frame.define("round_exact", "The nearest doubles, at any finite inputs.", [choice], out)


def _with_scalars(inputs: Sequence[Input], *stems: str) -> list[Input]:
    namer = Namer([*(each.name for each in inputs), *(each.argument.name for each in inputs)])
    return [*inputs, *(Input(Argument(name, None), 0, "whole", name) for name in map(namer.fresh, stems))]


def _bisection(library: Library, exact: ExactSigns, inputs: Sequence[Input], value: Node) -> str:
    """The function takes the sign of the value as a double, and finds its rounded magnitude."""
    asking = Frame(library, _with_scalars(inputs, "direction", "probe", "gap"))
    direction, probe, gap = (input_node(len(inputs) + at) for at in range(3))
    before, beyond = exact.of(
        asking, arithmetic.multiply(direction + direction, value) - ((probe + probe) + gap)
    )
    about = "The sign of the value's magnitude less the midpoint that follows the probe."
    side = asking.define("side", about, [*before, Return(beyond)], inlining="maybe")

    frame = Frame(library, _with_scalars(inputs, "direction", "low", "high", "guess", "second_guess"))
    *given, low, high, guess, second = frame.parameters
    name = library.namer.fresh("bisect")

    def order(relation: str, x: Expression, y: Expression) -> Expression:
        return op(f"sign.{relation}", op("double.order", x, y), sign(0))

    def again(*bounds: Expression) -> Return:
        return Return(Call(name, (*given, *bounds, second, double(-1)), Type.DOUBLE))

    is_inside = op("truth.all", order("le", low, guess), order("lt", guess, high))
    answer = frame.let("beyond", Call(side, (*given, guess, op("double.gap", guess))))
    body = (
        If(op("truth.any", op("double.not_finite", low), order("eq", low, high)), (Return(low),)),
        If(
            op("truth.not", is_inside),
            (Return(Call(name, (*given, low, high, op("double.middle", low, high), second), Type.DOUBLE)),),
        ),
        answer,
        If(op("sign.gt", answer.variable, sign(0)), (again(op("double.next", guess), high),)),
        If(op("sign.lt", answer.variable, sign(0)), (again(low, guess),)),
        Return(op("double.even", guess)),
    )
    about = "The double nearest to the value's magnitude, which is known to be from low to high."
    return frame.define("", about, body, name=name, result=Type.DOUBLE)


def _with_roots(library: Library, exact: ExactSigns, inputs: Sequence[Input], value: Node) -> str:
    bisect, frame = _bisection(library, exact, inputs, value), Frame(library, inputs)
    before, found = exact.of(frame, value)
    own = frame.let("own_sign", found)
    lets, (plain,) = frame.computed([abs(with_double_constants(value))])
    guess = frame.let("guess", plain)
    infinity = op("double.next", double(Fraction(sys.float_info.max)))

    def magnitude(direction: int) -> Call:
        probes = [op("double.pin", op("double.mul", guess.variable, double(each))) for each in PROBES]
        return Call(bisect, (*frame.parameters, double(direction), double(0), infinity, *probes), Type.DOUBLE)

    body = (
        *before,
        own,
        If(op("sign.eq", own.variable, sign(0)), (Return(double(0)),)),
        *lets,
        guess,
        If(op("sign.gt", own.variable, sign(0)), (Return(magnitude(1)),)),
        Return(op("double.neg", magnitude(-1))),
    )
    return frame.define(
        "round_root", "The double nearest to a value with square roots.", body, result=Type.DOUBLE
    )


def lower_values(
    library: Library, exact: ExactSigns, inputs: Sequence[Input], values: Sequence[Node], has_integers: bool
) -> str:
    """The function stores the nearest doubles and returns 0.

    The values are defined, and the inputs finite.
    """
    inputs = [replace(each, argument=replace(each.argument, stage=0)) for each in inputs]
    frame, body = Frame(library, inputs), list[Statement]()
    out, quotients = frame.variable("out", Type.RESULT), Quotients()
    for axis, value in enumerate(values):
        if radicals_of(value):
            body.append(Store(out, axis, frame.call(_with_roots(library, exact, inputs, value))))
        elif (number := value_of(_quotient(value)[0])) == 0 or (number := value_of(value)) is not None:
            body.append(Store(out, axis, double(Fraction(float(number or 0)))))
        else:
            quotients[axis] = _quotient(value)
    if not quotients:
        return frame.define("values", "Stores the nearest doubles.", [*body, DONE], out)
    writer = _Quotients(library, inputs, quotients)
    if has_integers and (quick := writer.in_words()):
        let = frame.let("status", frame.call(quick, None, out))
        body += [let, If(op("sign.ne", let.variable, sign(UNKNOWN)), (Return(let.variable),))]
    body.append(Return(frame.call(writer.exactly(), None, out)))
    return frame.define("values", "Stores the nearest doubles.", body, out)
