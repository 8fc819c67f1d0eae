"""Exact code on inputs that are scaled to integers: in words, in limbs of doubles, or in big integers."""

from collections.abc import Callable, Sequence

from certify.analysis.limbs import INPUT_LIMBS, LIMB_BITS, limb_sum, rounder
from certify.analysis.routines import IntegerRoutine
from certify.analysis.task import renumbered
from certify.analysis.words import limbs_of
from certify.graph.arithmetic import ONE, homogenized
from certify.graph.nodes import Node, constant, input_node, inputs_of, substitute, variable
from certify.lowering.frames import Frame, double
from certify.program.dyadic import two_to
from certify.program.expressions import Expression, Type, Variable, joined, op
from certify.program.features import Feature
from certify.program.statements import NO_SIGN, Block, Decided, If, OnIntegers, Return, Statement, Tier, When

ABOUT = "The sign in exact integers, if one power of two scales the inputs to short ones."


def integers_for(frame: Frame, operands: Sequence[Node], kind: Type) -> tuple[Variable, ...]:
    """Each is named for the input that it scales. The constant 1 becomes `unit`."""
    names = [f"{frame.inputs[each.index].name}_n" if each.op == "input" else "unit" for each in operands]
    return tuple(frame.variable(name, kind) for name in names)


def in_words(
    frame: Frame,
    roots: Sequence[Node],
    operands: Sequence[Node],
    widths: Sequence[int],
    finish: Callable[[list[list[Expression]]], Sequence[Statement]],
    exponent: Variable | None = None,
) -> OnIntegers:
    """`finish` gets the words of each root, the highest first."""
    words, tiers = integers_for(frame, operands, Type.WORD), []
    for bits in widths:
        limbs = limbs_of(roots, bits)
        lets, values = frame.computed([word for each in limbs for word in each[::-1]], Type.WORD, words)
        results = [[values.pop(0) for _ in each] for each in limbs]
        tiers.append(Tier(bits, (*lets, *finish(results)), tuple(roots)))
    return OnIntegers(tuple(map(frame.expression, operands)), words, tuple(tiers), exponent)


def in_big_integers(
    frame: Frame,
    roots: Sequence[Node],
    operands: Sequence[Node],
    finish: Callable[[list[Expression]], Sequence[Statement]],
) -> Block:
    """The roots are over the operands and one more input, which stands for 1."""
    operands = [*operands, *[ONE] * (input_node(len(operands)) in inputs_of(*roots))]
    integers = integers_for(frame, operands, Type.BIG)
    lets, values = frame.computed(roots, Type.BIG, integers)
    tier = Tier(None, (*lets, *finish(values)))
    return (OnIntegers(tuple(map(frame.expression, operands)), integers, (tier,)), NO_SIGN)


def big_sign(frame: Frame, root: Node) -> Block:
    polynomial, operands = renumbered(root)
    roots = [homogenized(polynomial, len(operands))]
    return in_big_integers(frame, roots, operands, lambda values: [Return(op("big.sign", *values))])


def _in_limbs(frame: Frame, routine: IntegerRoutine, operands: Sequence[Node]) -> Block:
    """Tries the top limb of each input alone, and then all three.

    analysis/limbs.py says why nothing rounds.
    """
    short, long = (limb_sum(routine.polynomial, count) for count in (1, INPUT_LIMBS))
    if short is None:
        return ()
    body: list[Statement] = []

    def named(stem: str, node: Node) -> Node:
        body.append(let := frame.let(stem, frame.expression(node)))
        return variable(let.variable.name)

    def cut(node: Node, place: int) -> Node:
        return (node + rounder(place)) - rounder(place)

    def compared(name: str, lefts: Sequence[Node], rights: Sequence[Node]) -> list[Expression]:
        return [op(name, *map(frame.expression, pair)) for pair in zip(lefts, rights, strict=True)]

    def sign_at(total: Node, limbs: Sequence[Node]) -> Block:
        lets, values = frame.computed([substitute(total, {input_node(at): x for at, x in enumerate(limbs)})])
        return (*lets, Return(op("double.order", *values, double(0))))

    size = abs(operands[0])
    for each in operands[1:]:
        size += abs(each)
    body.append(
        scale := frame.let(
            "scale", op("double.scale", frame.expression(size), numbers=(LIMB_BITS * INPUT_LIMBS,))
        )
    )
    stems = [frame.inputs[each.index].name if each.op == "input" else "unit" for each in operands]
    wholes = [
        named(f"{stem}_all", x * variable(scale.variable.name))
        for stem, x in zip(stems, operands, strict=True)
    ]
    tops = [named(f"{stem}_2", cut(x, 2)) for stem, x in zip(stems, wholes, strict=True)]
    unit = constant(two_to(-2 * LIMB_BITS), "per_top_unit")
    alone = sign_at(short, [x * unit for x in tops])
    body.append(If(joined("truth.all", compared("double.equal", tops, wholes)), alone))
    if long is None:
        return tuple(body)
    limbs: list[Node] = []
    for stem, whole, top in zip(stems, wholes, tops, strict=True):
        rest = named(f"{stem}_rest", whole - top)
        middle = named(f"{stem}_1", cut(rest, 1))
        limbs += [named(f"{stem}_0", rest - middle), middle, top]
    lows = limbs[::INPUT_LIMBS]
    body.append(
        If(joined("truth.any", compared("double.unequal", lows, [cut(x, 0) for x in lows])), (NO_SIGN,))
    )
    return (*body, *sign_at(long, limbs))


def integer_body(frame: Frame, routine: IntegerRoutine, operands: Sequence[Node]) -> Block:
    """With neither words nor limbs it does nothing, and the exact stage is as quick."""

    def finish(results: list[list[Expression]]) -> Block:
        return (Decided("integer"), Return(op("word.sign", *results[0])))

    words = in_words(frame, [routine.polynomial], operands, routine.widths, finish)
    limbs = _in_limbs(frame, routine, operands)
    return (When(Feature.WORDS, (words,), (When(Feature.LIMBS, limbs),)), NO_SIGN)
