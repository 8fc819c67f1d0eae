"""A constant times the expression evaluated on magnitudes: phase A of Nanevski, Blelloch and Harper.

Each atom's magnitude is clamped from below. Ozaki's form, which adds the smallest normal number once
instead, is wrong where subnormals are flushed or read as zero.
"""

from dataclasses import dataclass

from certify.analysis.costs import first_form, shortest_form
from certify.analysis.gauges import DELTA, LOWER, UPPER, atoms_of, is_atom, lifts_of, staged_maximum
from certify.analysis.ranges import polynomial_corners, prove_range, with_constants
from certify.analysis.steps import Rounding, chain, claims_of, error_statement, mixing_lemma, polynomial_step
from certify.analysis.task import Solution, Task
from certify.analysis.thresholds import Shares, prove_threshold
from certify.graph.nodes import Node, constant, make, variable, walk
from certify.program.filters import FloatFilter, Guard
from certify.program.ledger import Ledger


@dataclass(frozen=True)
class Permanent:
    """`scales` has the magnitudes, and those of the atoms and squares inside the sums of squares."""

    magnitudes: dict[Node, Node]
    scales: list[Node]
    guards: tuple[Guard, ...]
    powers: dict[str, int]


def combined(node: Node, operands: list[Node]) -> Node:
    """The magnitude of a node that is not an atom, from those of its operands."""
    if node.op == "constant":
        return node
    return operands[0] if node.op == "neg" else make("mul" if node.op == "mul" else "add", *operands)


def clamped(atom: Node) -> Node:
    return make("max", abs(atom), LOWER)


def permanent_of(task: Task, value: Node, *, shortcuts: bool = True) -> Permanent:
    """With `shortcuts`, a sum of squares is its own magnitude, but for the clamps of its atoms."""
    lifts = lifts_of(value) if shortcuts else {}
    magnitudes = {
        lift: lift + make("exactly", constant(count) * (LOWER * LOWER)) for lift, count in lifts.items()
    }
    for node in walk([value], {*lifts, *atoms_of(value)}):
        if node not in lifts:
            magnitudes[node] = (
                clamped(node)
                if is_atom(node)
                else combined(node, [magnitudes[each] for each in node.operands])
            )
    lifted = set(atoms_of(*lifts))
    plain = [abs(atom) for atom in atoms_of(value) if atom not in lifted]
    guards, powers = list[Guard](), {"lower": -1}
    for nodes, power in ((plain, 1), (list(lifts), 2)):
        if nodes:
            guards.append(Guard(staged_maximum(task, nodes), variable("upper_squared") if guards else UPPER))
            powers[guards[-1].bound.name] = power
    scales = [*magnitudes.values(), *([LOWER, LOWER * LOWER] if lifts else [])]
    return Permanent(magnitudes, scales, tuple(guards), powers)


def solve(task: Task, ledger: Ledger, label: str = "permanent") -> Solution:
    forms, mode = task.polynomials(), task.options.rounding
    value = shortest_form(forms, ledger) if task.variant else first_form(forms, ledger)
    permanent = permanent_of(task, value)
    magnitude = permanent.magnitudes[value]
    filter = FloatFilter(label, value, DELTA * magnitude, permanent.guards, {magnitude: "permanent"})
    steps = chain(
        value,
        ledger,
        lambda node, operands: polynomial_step(
            node, operands, Rounding(None if node is value else mode), totals=True
        ),
    )
    error = steps.bounds[value].error
    statement = error_statement(error, "the permanent")
    claims = claims_of("steps", "permanent", statement, [mixing_lemma(), *steps.lemmas], ("delta",))
    guarded = [guard.node for guard in filter.guards]
    claims += prove_threshold(ledger, Shares(mode), filter.threshold, error, guarded, names=filter.labels)
    claims += prove_range(ledger, polynomial_corners(filter, permanent.scales, mode), permanent.powers)
    clamp = ledger.symbols["lower"].number
    return Solution(with_constants(filter, ledger), claims=tuple(claims), clamp=clamp, bounds=steps.bounds)
