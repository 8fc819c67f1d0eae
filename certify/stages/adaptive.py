"""Nanevski, Blelloch and Harper's four phases. Each atom is a rounded head plus an exact tail.

A is the permanent filter. B evaluates the polynomial exactly at the heads. C adds the first-order effect of
the tails, in doubles. D adds their whole effect exactly, from the expansions that B has left.
"""

from dataclasses import replace
from fractions import Fraction

from certify.analysis import steps
from certify.analysis.gauges import atoms_of, is_atom
from certify.analysis.model import LEAST_RELATIVE, LEAST_SCALE, Draft, rounded
from certify.analysis.ranges import Corners, prove_range, with_constants
from certify.analysis.routines import ExpansionRoutine
from certify.analysis.task import Solution, Task, renumbered
from certify.analysis.thresholds import Shares, prove_threshold
from certify.graph.arithmetic import ZERO
from certify.graph.nodes import (
    Node,
    count_operations,
    input_node,
    make,
    substitute,
    variable,
    walk,
)
from certify.program.claims import Claim, Goal, Lemma
from certify.program.dyadic import two_to
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger
from certify.program.theorems import Bound
from certify.stages import permanent

CAPACITY = 96
# Past these, too few inputs are clear of underflow, or the expansions need too much stack.
MAX_DEGREE, MAX_OPERATIONS = 10, 1_000
# Splitting a factor in two halves multiplies it by 2^27 + 1.
LARGEST_COMPONENT = two_to(990)
# Phases B to D refuse to run in any other mode.
MODE = "nearest"
ESTIMATE, REST, LEAST, MOST = map(variable, ("estimate", "rest", "least", "most"))


def tail_lemma() -> Lemma:
    draft = Draft()
    atom = draft.within("atom", 1 + two_to(-52))
    tail = Goal(draft.named("tail", atom - rounded(atom, MODE)), "within")
    return draft.lemma("the tail of an atom, in units of its head.", tail)


def correction_of_product_lemma(*operands: tuple[Fraction, Fraction, Fraction]) -> Lemma:
    """For each operand: the error of its value, the effect of the tails, and the error of its correction."""
    draft = Draft()
    (x, x_computed, dx, x_correction), (y, y_computed, dy, y_correction) = (
        (
            *draft.operand(name, Bound(Fraction(1), error)),
            *draft.operand(f"{name}_effect", Bound(effect, missed)),
        )
        for name, (error, effect, missed) in zip("xy", operands, strict=True)
    )
    computed = rounded(
        rounded(x_computed * y_correction, MODE) + rounded(x_correction * y_computed, MODE), MODE
    )
    error = draft.named("error", draft.named("correction", computed) - (x * dy + dx * y) - dx * dy)
    return draft.lemma("the correction of a product.", Goal(error, "within"))


def correction_of_sum_lemma(effect: Fraction, missed: Fraction) -> Lemma:
    draft = Draft()
    exact, computed = draft.operand("effect", Bound(effect, missed))
    error = draft.named("error", rounded(computed, MODE) - exact)
    return draft.lemma("the correction of a sum or difference.", Goal(error, "within"))


def _errors(value: Node, ledger: Ledger) -> tuple[Fraction, Fraction, list[Claim]]:
    """The errors of phases B and C, in units of the permanent of the heads."""

    def chain(atom: steps.Step | Bound, mode: str | None) -> steps.Chain:
        def step(node: Node, operands: list[Bound]) -> steps.Step | Bound:
            if not operands:
                return atom if node.operands else steps.EXACT
            return steps.binary_step(node, operands, steps.Rounding(mode), totals=True)

        return steps.chain(value, ledger, step)

    effects, doubles = chain(steps.Step(tail_lemma, ()), None), chain(steps.EXACT, MODE)

    def correction_step(node: Node, missed: list[Bound]) -> steps.Step | Bound:
        if not missed:
            return steps.EXACT
        bounds = [
            (doubles.bounds[operand].error, effects.bounds[operand].error, own.error)
            for operand, own in zip(node.operands, missed, strict=True)
        ]
        if node.op == "mul":
            return steps.Step(correction_of_product_lemma, tuple(sorted(bounds)))
        return steps.Step(correction_of_sum_lemma, tuple(map(max, *bounds))[1:])

    corrections = steps.chain(value, ledger, correction_step)
    error_b, error_c = effects.bounds[value].error, corrections.bounds[value].error
    claims = []
    for topic, lemmas, role, statement in (
        (
            "tails",
            effects.lemmas,
            "delta_b",
            f"The tails move the value by at most {float(error_b):.6e} permanents.",
        ),
        (
            "heads",
            doubles.lemmas,
            "delta_c",
            "These are the errors of the values that the correction is built from.",
        ),
        (
            "correction",
            corrections.lemmas,
            "delta_c",
            f"The correction is off by {float(error_c):.6e} permanents at most.",
        ),
    ):
        claims += steps.claims_of(topic, "adaptive", statement, [steps.mixing_lemma(), *lemmas], (role,))
    return error_b, error_c, claims


def _effect(node: Node, heads: list[Node], effects: list[Node | None], *, exact: bool) -> Node | None:
    """What the tails add to an operation, or None for nothing. To first order, unless `exact`."""
    (x, y), (dx, dy) = heads, effects
    if node.op != "mul":
        if dx and dy:
            return make(node.op, dx, dy)
        return dx or (dy if dy is None or node.op == "add" else ZERO - dy)
    if not (dx and dy):
        return dx * y if dx else dy and x * dy
    if x is y:
        # The squaring rule needs one product where the general one needs two.
        return dx * (x + x + dx) if exact else x * dx + x * dx
    return x * dy + dx * (y + dy if exact else y)


def _later_phases(form: Node, ledger: Ledger) -> Solution:
    value, operands = renumbered(form)
    atoms = atoms_of(value)
    heads = {atom: input_node(number) for number, atom in enumerate(atoms)}
    tails = {
        atom: input_node(len(atoms) + number) if atom.operands else None for number, atom in enumerate(atoms)
    }
    magnitudes, first_order, whole = (
        {atom: abs(head) for atom, head in heads.items()},
        dict(tails),
        dict(tails),
    )
    for node in walk([value], tails):
        if node.op == "constant":
            heads[node], magnitudes[node], first_order[node], whole[node] = node, node, None, None
        elif not is_atom(node):
            at_heads = [heads[each] for each in node.operands]
            heads[node] = make(node.op, *at_heads)
            is_square = node.op == "mul" and at_heads[0] is at_heads[1] and at_heads[0].op == "input"
            sizes = at_heads if is_square else [magnitudes[each] for each in node.operands]
            magnitudes[node] = permanent.combined(node, sizes)
            for table in (first_order, whole):
                table[node] = _effect(
                    node, at_heads, [table[each] for each in node.operands], exact=table is whole
                )
    exact_effect, correction = whole[value], first_order[value]
    roots = [heads[value], heads[value] + exact_effect if exact_effect else heads[value]]

    parts = {
        input_node(len(atoms) * half + number): variable(f"{part}_{number}")
        for half, part in enumerate(("head", "tail"))
        for number in range(len(atoms))
    }
    magnitude = substitute(magnitudes[value], parts)
    corrected = ESTIMATE + substitute(correction, parts) if correction else ESTIMATE
    error_b, error_c, claims = _errors(value, ledger)
    filters = []
    for phase, result, error in (("b", ESTIMATE, error_b), ("c", corrected, error_c)):
        # `rest` is a rounded sum of at most CAPACITY terms, which doubling more than makes up for.
        threshold = variable(f"delta_{phase}") * magnitude + (REST + REST)
        filters.append(
            FloatFilter(f"adaptive {phase.upper()}", result, threshold, (), {magnitude: "permanent"})
        )
        claims += prove_threshold(ledger, Shares(MODE), threshold, error, role=f"delta_{phase}")

    corners = Corners(MODE)
    corners.above(
        [*roots, *filter(None, [correction])],
        dict.fromkeys(parts, corners.number(4) * MOST),
        LARGEST_COMPONENT,
    )
    quantum = grain = LEAST * corners.number(two_to(-52))
    for _ in range(value.degree - 1):
        grain *= quantum
    corners.names |= {quantum: "input_grain", grain: "result_grain"}
    corners.at_least([quantum, grain], LEAST_SCALE)
    corners.at_least([variable(role) * grain for role in ("delta_b", "delta_c")], LEAST_RELATIVE)
    ranged = prove_range(ledger, corners, {"least": -1, "most": 1}, "input_range")
    claims += [replace(claim, template="expansions") for claim in ranged]
    phase_b, phase_c = (with_constants(each, ledger) for each in filters)
    least, most = ledger.symbols["least"], ledger.symbols["most"]
    routine = ExpansionRoutine(least, most, tuple(atoms), CAPACITY, roots[0], roots[1], phase_b, phase_c)
    return Solution(routine=routine, operands=operands, claims=tuple(claims))


def solve(task: Task, ledger: Ledger) -> Solution:
    first = permanent.solve(task, ledger, "adaptive A")
    assert first.filter is not None
    form = first.filter.value
    small = form.degree <= MAX_DEGREE and count_operations(form) <= MAX_OPERATIONS
    if ledger.choice("phases", ("A", "ABCD"), lambda: "ABCD" if small else "A") == "A":
        return first
    later = _later_phases(form, ledger)
    return replace(first, routine=later.routine, operands=later.operands, claims=first.claims + later.claims)
