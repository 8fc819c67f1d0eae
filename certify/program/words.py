"""The integer stage in single words, for languages that have neither 128 bits nor arrays on the stack.

A wide value becomes two words, and the leading part of a number becomes a word and a count.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import count

from certify.program.expressions import Expression, Literal, Operation, Type, Variable, joined, op
from certify.program.functions import Program
from certify.program.scalars import with_bodies
from certify.program.statements import (
    Block,
    If,
    Let,
    OnIntegers,
    Statement,
    flattened,
    with_blocks,
    with_expressions,
)

LIMB_BITS = 62
# Exponent fields: the least at which the unit of every tier is normal, and that of infinity and NaN.
LEAST_TOP, NOT_FINITE = 64, 2047
# An input is less than 2^(its field - BIAS).
BIAS = 1022
Pair = tuple[Expression, Expression]


def _count(number: int) -> Literal:
    return Literal(number, Type.COUNT)


def _lowest(word: Expression, bits: int) -> Expression:
    return op("word.and", word, Literal((1 << bits) - 1, Type.WORD))


class _Words:
    """Rewrites one function. Its own variables have a `#` in their names, which no other has."""

    def __init__(self) -> None:
        self.numbers = count(1)
        self.before: list[Statement] = []
        self.pairs: dict[Expression, Pair] = {}

    def named(self, stem: str, value: Expression) -> Expression:
        if isinstance(value, Variable):
            return value
        self.before.append(let := Let(Variable(f"{stem}#{next(self.numbers)}", value.type), value))
        return let.variable

    def wide(self, value: Expression) -> Pair:
        """The high word and the low one. Only the high one has a sign."""
        if not isinstance(value, Operation):
            return self.pairs[value]
        if value.name == "word.widen":
            low = self.named("word", value.operands[0])
            return op("word.shift", low, numbers=(63,)), low
        if value.name == "word.product":
            x, y = (self.named("word", each) for each in value.operands)
            return op("word.high", x, y), self.named("low", op("word.wrapping_mul", x, y))
        (high, low), *others = map(self.wide, value.operands)
        if value.name == "wide.carry":
            high, bits = self.named("high", high), (LIMB_BITS,)
            across = self.named("low", op("word.across", high, low, numbers=bits))
            return op("word.shift", high, numbers=bits), across
        ((other_high, other_low),) = others
        step, over = {"wide.add": ("add", "word.carry"), "wide.sub": ("sub", "word.borrow")}[value.name]
        wrapping = f"word.wrapping_{step}"
        total = op(wrapping, op(wrapping, high, other_high), op(over, low, other_low))
        return self.named("high", total), self.named("low", op(wrapping, low, other_low))

    def leading(self, value: Expression) -> Pair:
        """The value's floor after a shift right, and by how many bits. After any shift it fills its word."""
        if not isinstance(value, Operation):
            return self.pairs[value]
        head, *limbs = value.operands
        head, dropped = self.named("head", head), list[Expression]([_count(LIMB_BITS * len(limbs))])
        for limb in limbs:
            dropped.append(self.named("room", op("word.room", head)))
            head = self.named("head", op("word.append", head, limb, dropped[-1]))
        return head, self.named("dropped", reduce(lambda x, y: op("count.sub", x, y), dropped))

    def rule(self, value: Expression) -> Expression:
        match value:
            case Operation("wide.narrow", (wide,)):
                return self.wide(wide)[1]
            case Operation("wide.low", (wide,)):
                return _lowest(self.wide(wide)[1], LIMB_BITS)
            case Operation("word.sign", (top, *rest)):
                return op("word.sign", top, joined("word.or", rest) if rest else Literal(0, Type.WORD))
            case Operation("leading.nearest", (above, below, unit), (power,)):
                (x, x_dropped), (y, y_dropped) = self.leading(above), self.leading(below)
                scale = op("count.mul", _count(power), unit)
                return op("word.nearest", x, y, op("count.add", op("count.sub", x_dropped, y_dropped), scale))
        return value

    def on_integers(self, statement: OnIntegers) -> None:
        """Scales once, for the widest tier. A narrower one fits if the lowest bits are then all zero."""
        *_, widest = widths = [tier.bits or 0 for tier in statement.tiers]
        assert widths == sorted(widths)
        inputs = [self.named("given", each) for each in statement.inputs]
        top = self.named("top", _largest([_count(LEAST_TOP), *(op("double.exponent", x) for x in inputs)]))
        exponent = self.named("exponent", op("count.sub", top, _count(BIAS + widest)))
        unit = self.named("unit", op("count.power", exponent))
        scale = self.named("scale", op("count.power", op("count.sub", _count(0), exponent)))
        words = [self.named("whole", op("double.whole", each, scale)) for each in inputs]
        losses: list[Expression] = [op("double.lost", *x, unit) for x in zip(inputs, words, strict=True)]
        is_finite = op("truth.not", op("count.eq", top, _count(NOT_FINITE)))
        fits = op("truth.all", op("word.is_zero", self.named("lost", joined("word.or", losses))), is_finite)
        inner: list[Statement] = []
        for tier, bits in zip(statement.tiers, widths, strict=True):
            spare = widest - bits
            own: dict[Expression, Expression] = dict(zip(statement.integers, words, strict=True))
            if statement.exponent:
                own[statement.exponent] = op("count.add", exponent, _count(spare)) if spare else exponent
            lets: list[Statement] = []
            for variable in statement.integers if spare else ():
                narrow = Variable(f"short#{next(self.numbers)}", Type.WORD)
                lets.append(Let(narrow, op("word.shift", own[variable], numbers=(spare,))))
                own[variable] = narrow
            body = (*lets, *self.block(_substituted(tier.body, own)))
            inner += (
                [If(op("word.is_zero", _lowest(joined("word.or", words), spare)), body)] if spare else body
            )
        self.before.append(If(fits, tuple(inner)))

    def block(self, body: Block) -> Block:
        outer, self.before = self.before, []
        for each in body:
            if isinstance(each, OnIntegers) and each.tiers[0].bits:
                self.on_integers(each)
                continue
            # Inner blocks come first, so that the rule finds nothing left to change in them.
            match with_expressions([with_blocks(each, self.block)], self.rule)[0]:
                case Let(Variable(type=Type.WIDE) as variable, value):
                    high, low = self.wide(value)
                    self.pairs[variable] = self.named("high", high), low
                case Let(Variable(type=Type.LEADING) as variable, value):
                    self.pairs[variable] = self.leading(value)
                case other:
                    self.before.append(other)
        done, self.before = self.before, outer
        return tuple(done)


def _substituted(body: Block, values: dict[Expression, Expression]) -> Block:
    return with_expressions(body, lambda x: values.get(x, x) if isinstance(x, Variable) else x)


def _largest(counts: Sequence[Expression]) -> Expression:
    half = len(counts) // 2
    return op("count.max", _largest(counts[:half]), _largest(counts[half:])) if half else counts[0]


def in_single_words(program: Program) -> Program:
    def rule(body: Block) -> Block:
        return _Words().block(body) if any(isinstance(x, OnIntegers) for x in flattened(body)) else body

    return with_bodies(program, rule)
