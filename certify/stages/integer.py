"""Fixed-width integers, for inputs that are all small multiples of one power of two."""

from contextlib import suppress
from functools import cache, lru_cache
from itertools import product

from certify.analysis.gradings import grading_of
from certify.analysis.routines import IntegerRoutine, Weighted
from certify.analysis.task import Solution, Task, renumbered
from certify.analysis.words import WORD_LIMIT, limbs_of
from certify.graph.arithmetic import ONE, homogenized
from certify.graph.nodes import Node, fold, input_node, inputs_of, substitute, walk
from certify.program.ledger import Ledger, Unsuitable

WIDTHS = (60, 61, 62)
LEAST_SMALL_WIDTH = 6
# The variant `brief` takes the first of these at which its code has at most so many products, or else none.
BRIEF_WIDTHS, MAX_BRIEF_WORK = (WIDTHS[0], 40, 28, 20, 14), 2_000
# In products: what `exact` costs for each operation of the polynomial.
EXACT_COST = 24
# The widest tier follows a narrower one only if it cuts the cost to this share, as it doubles the code.
SECOND_WIDTH_GAIN = 0.8


@lru_cache(maxsize=64)
def work_in(polynomial: Node, bits: int) -> int:
    """A carry costs about as much as a product."""
    return sum(node.op in ("product", "mul", "carry") for node in walk(*limbs_of([polynomial], bits)))


def _small_width(polynomial: Node) -> int:
    """The most bits for which everything fits one word, or 0 if that is too few to matter."""

    def fits(bits: int) -> bool:
        def rule(node: Node, operands: list[int]) -> int:
            if not operands:
                return (1 << bits) - 1 if node.op == "input" else int(node.number)
            return operands[0] * operands[1] if node.op == "mul" else sum(operands)

        return fold([polynomial], rule)[polynomial] < WORD_LIMIT

    widths = range(min(62 // polynomial.degree, WIDTHS[0] - 1), LEAST_SMALL_WIDTH - 1, -1)
    return next(filter(fits, widths), 0)


def _brief_width(polynomial: Node) -> int:
    if sum(node.op == "mul" for node in walk([polynomial])) <= MAX_BRIEF_WORK:
        for bits in BRIEF_WIDTHS:
            with suppress(Unsuitable):
                if work_in(polynomial, bits) <= MAX_BRIEF_WORK:
                    return bits
    return 0


def _weighted(task: Task, form: Node, bits: int) -> Weighted | None:
    if not (weights := grading_of(task, form).weights) or not bits:
        return None
    operands = (*(each for each in inputs_of(form) if each not in weights), *weights)
    polynomial = substitute(form, {each: input_node(at) for at, each in enumerate(operands)})
    try:
        limbs_of([polynomial], bits, len(weights))
    except Unsuitable:
        return None
    return Weighted(polynomial, operands, len(weights))


def solve(task: Task, ledger: Ledger) -> Solution:
    forms, shapes = task.polynomials(), []
    for polynomial, operands in map(renumbered, forms):
        scaled = homogenized(polynomial, len(operands))
        shapes.append((scaled, operands if scaled is polynomial else (*operands, ONE)))

    @cache
    def cost(form: int, *widths: int) -> float:
        """Of a hard row, when each width is tried in turn and then `exact`."""
        polynomial, operands = shapes[form]
        if not widths:
            return EXACT_COST * len(walk([polynomial]))
        # A random coordinate that is this much smaller than the largest has bits that do not fit.
        # About half of the hard rows have such coordinates, and the others lie on a grid.
        missed = [1, *(min(1, len(operands) * 2.0 ** (51 - bits)) for bits in widths)]
        tried = sum(share * work_in(polynomial, bits) for share, bits in zip(missed, widths, strict=False))
        return tried + missed[-1] * cost(form)

    @cache
    def best() -> tuple[int, int]:
        if task.variant:
            shortest = min(range(len(shapes)), key=lambda form: cost(form))
            return shortest, _brief_width(shapes[shortest][0])
        return min(product(range(len(shapes)), WIDTHS), key=lambda choice: cost(*choice))

    form = ledger.choice("form", range(len(shapes)), lambda: best()[0])
    bits = ledger.choice("bits", sorted({*WIDTHS, *BRIEF_WIDTHS, 0}), lambda: best()[1])
    polynomial, operands = shapes[form]
    may_widen = task.alone and bits in WIDTHS[:-1]
    widens = may_widen and ledger.choice(
        "widens",
        (False, True),
        lambda: not task.variant and cost(form, bits, WIDTHS[-1]) < SECOND_WIDTH_GAIN * cost(form, bits),
    )
    narrow = _small_width(polynomial)
    narrow *= narrow < bits
    widths = tuple(filter(None, [narrow, bits, WIDTHS[-1] * widens]))
    if widths:
        work_in(polynomial, widths[-1])  # refuses a recorded choice that is too long
    weighted = _weighted(task, forms[form], max(widths, default=0))
    return Solution(routine=IntegerRoutine(polynomial, widths, narrow, weighted), operands=operands)
