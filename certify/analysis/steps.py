"""The rounding error of an expression, as a chain of small lemmas.

Operations of one kind on operands with the same bounds share a lemma, so a large determinant needs few.
"""

from collections.abc import Callable, Container, Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from certify.analysis.gauges import ATOMS, is_atom
from certify.analysis.model import NOISE, Draft, rounded
from certify.graph.nodes import Node, count_operations, walk
from certify.program.claims import Claim, Goal, Lemma
from certify.program.dyadic import round_up
from certify.program.ledger import Ledger
from certify.program.theorems import Bound

EXACT = Bound(Fraction(1), Fraction(0))
OPERATIONS_PER_FILE = 240


@dataclass(frozen=True)
class Rounding:
    """What ends an operation. With no `mode` its result is left as it is."""

    mode: str | None
    noise: Fraction = NOISE

    def error(self, draft: Draft, computed: Node, exact: Node) -> Goal:
        if self.mode is None:
            return Goal(draft.named("error", computed - exact), "within")
        error = rounded(computed, self.mode) - exact + draft.within("underflow", self.noise)
        return Goal(draft.named("error", error), "within")

    def remark(self, operation: str) -> str:
        return f"{operation}." if self.mode else f"{operation}, not rounded."


@dataclass(frozen=True)
class Step:
    """`write(*arguments)` is a lemma that asks for the error, and then states the size unless that is 1."""

    write: Callable[..., Lemma]
    arguments: tuple[Hashable, ...]


def input_lemma(size: Fraction, noise: Fraction) -> Lemma:
    draft = Draft()
    x, read = draft.operand("x", Bound(size, noise))
    goals = Goal(draft.named("error", read - x), "within"), Goal(x, "within", size)
    return draft.lemma("an input, which may be read as zero if it is subnormal.", *goals)


def atom_lemma(rounding: Rounding) -> Lemma:
    draft = Draft()
    x, read = draft.operand("x", Bound(Fraction(1), rounding.noise))
    return draft.lemma(rounding.remark("a sum or difference of two inputs"), rounding.error(draft, read, x))


def product_lemma(left: Bound, right: Bound, rounding: Rounding) -> Lemma:
    draft = Draft()
    (x, x_computed), (y, y_computed) = draft.operand("x", left), draft.operand("y", right)
    size = Goal(draft.named("exact", x * y), "within", round_up(left.size * right.size))
    return draft.lemma(
        rounding.remark("a product"), rounding.error(draft, x_computed * y_computed, x * y), size
    )


def sum_lemma(left: Bound, right: Bound, rounding: Rounding) -> Lemma:
    draft = Draft()
    (x, x_computed), (y, y_computed) = draft.operand("x", left), draft.operand("y", right)
    size = Goal(draft.named("exact", x + y), "within", round_up(left.size + right.size))
    error = rounding.error(draft, x_computed + y_computed, x + y)
    return draft.lemma(rounding.remark("a sum or difference"), error, size)


def weighted_sum_lemma(worse: Bound, rounding: Rounding) -> Lemma:
    draft = Draft()
    total, computed = draft.operand("total", worse)
    comment = rounding.remark("a sum or difference, which by the mixing lemma starts as its worse operand")
    return draft.lemma(comment, rounding.error(draft, computed, total))


def mixing_lemma() -> Lemma:
    draft = Draft()
    share, x, y = draft.between("share", 0, 1), draft.within("x", 1), draft.within("y", 1)
    mixed = draft.named("mixed", share * x + (1 - share) * y)
    above = draft.rewrite(1 - mixed, share * (1 - x) + (1 - share) * (1 - y))
    below = draft.rewrite(1 + mixed, share * (1 + x) + (1 - share) * (1 + y))
    comment = "Mixing: where two scales add up, a bound that holds for both operands holds for their sum."
    return draft.lemma(comment, Goal(above, "at least", Fraction(0)), Goal(below, "at least", Fraction(0)))


def polynomial_step(node: Node, operands: list[Bound], rounding: Rounding, *, totals: bool) -> Step | Bound:
    if node.op == "constant":
        return EXACT
    if node.op == "neg":
        return operands[0]
    if node.op == "input":
        return Step(input_lemma, (Fraction(1), rounding.noise))
    if is_atom(node):
        return Step(atom_lemma, (rounding,))
    return binary_step(node, operands, rounding, totals=totals)


def binary_step(node: Node, operands: list[Bound], rounding: Rounding, *, totals: bool) -> Step:
    """The scale of a sum is the total of its operands' if `totals`, and otherwise the larger."""
    left, right = sorted(operands, key=lambda bound: (bound.error, bound.size))
    if node.op == "mul":
        return Step(product_lemma, (left, right, rounding))
    return Step(weighted_sum_lemma, (right, rounding)) if totals else Step(sum_lemma, (left, right, rounding))


@dataclass(frozen=True)
class Chain:
    bounds: dict[Node, Bound]
    lemmas: tuple[Lemma, ...]


def chain(
    root: Node,
    ledger: Ledger,
    step_of: Callable[[Node, list[Bound]], Step | Bound],
    leaves: Container[Node] = ATOMS,
) -> Chain:
    """Bounds every node. All the lemmas at one depth go to the prover together."""
    depth: dict[Node, int] = {}
    levels: dict[int, list[Node]] = {}
    for node in walk([root], leaves):
        depth[node] = 0 if node in leaves else 1 + max((depth[each] for each in node.operands), default=-1)
        levels.setdefault(depth[node], []).append(node)
    bounds: dict[Node, Bound] = {}
    results: dict[Step, Bound] = {}
    numbers: dict[Bound, int] = {}
    lemmas: list[Lemma] = []
    for level in range(len(levels)):
        operands = {node: [bounds[each] for each in node.operands if level] for node in levels[level]}
        steps = {node: step_of(node, operands[node]) for node in operands}
        new = {step: node for node, step in steps.items() if isinstance(step, Step) and step not in results}
        for step, lemma in zip(
            new, ledger.settle([each.write(*each.arguments) for each in new]), strict=True
        ):
            error, size, *_ = (*(Fraction(goal.bound or 0) for goal in lemma.goals), Fraction(1))
            results[step] = Bound(size, error)
            sources = sorted({numbers[each] for each in operands[new[step]] if each in numbers})
            uses = f" It builds on step {' and step '.join(map(str, sources))}." if sources else ""
            lemmas.append(replace(lemma, comment=f"Step {len(lemmas) + 1}: {lemma.comment}{uses}"))
            numbers.setdefault(results[step], len(lemmas))
        bounds |= {node: results[step] if isinstance(step, Step) else step for node, step in steps.items()}
    return Chain(bounds, tuple(lemmas))


def claims_of(
    topic: str, template: str, statement: str, lemmas: Sequence[Lemma], backs: tuple[str, ...]
) -> list[Claim]:
    """Gappa slows down on a long script, so a long list of lemmas is cut into several."""
    files: list[list[Lemma]] = []
    room = 0
    for lemma in lemmas:
        operations = count_operations(*(goal.term for goal in lemma.goals))
        if not files or operations > room:
            files.append([])
            room = OPERATIONS_PER_FILE
        files[-1].append(lemma)
        room -= operations
    return [Claim(topic, template, statement, tuple(each), backs) for each in files]


def error_statement(error: Fraction, scale: str) -> str:
    bound = f"{float(error):.6e} times {scale}" if scale else f"{float(error):.6e}"
    return f"Before its last rounding, the computed value is off by at most {bound}."
