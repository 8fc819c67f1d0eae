"""Exact code on inputs that are scaled to integers: in words, in limbs of doubles, or in big integers."""

from collections.abc import Callable, Sequence

from certify.analysis.routines import IntegerRoutine
from certify.analysis.task import renumbered
from certify.analysis.words import limbs_of
from certify.graph.arithmetic import ONE, homogenized
from certify.graph.nodes import Node, input_node, inputs_of
from certify.lowering.frames import Frame
from certify.lowering.limbs import in_limbs
from certify.program.expressions import Expression, Type, Variable, op
from certify.program.features import Feature
from certify.program.statements import NO_SIGN, Block, Decided, OnIntegers, Return, Statement, Tier, When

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
    weights: int = 0,
) -> OnIntegers:
    """`finish` gets the words of each root, the highest first."""
    words, tiers = integers_for(frame, operands, Type.WORD), []
    words += (frame.variable("ratio", Type.WORD),) if weights else ()
    for bits in widths:
        limbs = limbs_of(roots, bits, weights)
        lets, values = frame.computed([word for each in limbs for word in each[::-1]], Type.WORD, words)
        results = [[values.pop(0) for _ in each] for each in limbs]
        tiers.append(Tier(bits, (*lets, *finish(results)), tuple(roots)))
    return OnIntegers(tuple(map(frame.expression, operands)), words, tuple(tiers), exponent, weights)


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


def integer_body(frame: Frame, routine: IntegerRoutine, operands: Sequence[Node], after_grid: bool) -> Block:
    """With neither words nor limbs it does nothing, and the exact stage is as quick.

    It is `after_grid` if lowering/grids.py has had its try, which leaves little for the narrow width.
    """

    def finish(results: list[list[Expression]]) -> Block:
        return (Decided("integer"), Return(op("word.sign", *results[0])))

    def tiers(widths: Sequence[int]) -> Block:
        return (in_words(frame, [routine.polynomial], operands, widths, finish),) if widths else ()

    words, long = tiers(routine.widths), routine.widths[bool(routine.narrow) :]
    if after_grid and routine.narrow:
        frame = Frame(frame.library, frame.inputs)
        words = (When(Feature.GRIDS, tiers(long), words),)
    if form := routine.weighted:
        frame = Frame(frame.library, frame.inputs)
        graded = in_words(frame, [form.polynomial], form.operands, long, finish, weights=form.weights)
        words = (When(Feature.WEIGHTS, (graded,), words),)
    limbs = in_limbs(frame, routine.polynomial, operands)
    return (When(Feature.WORDS, words, (When(Feature.LIMBS, limbs),)), NO_SIGN)
