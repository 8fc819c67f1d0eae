"""Semi-static scales: the largest of some monomials in a few gauges, each the maximum of a group of atoms."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from certify.analysis.gauges import ATOMS, LOWER, UPPER, atoms_of, is_atom, lifts_of, maximum, staged_maximum
from certify.analysis.task import Task, has_axes
from certify.graph.definition import AXES
from certify.graph.nodes import Node, balanced, constant, inputs_of, make, variable, walk
from certify.program.dyadic import round_up
from certify.program.filters import Guard
from certify.program.ledger import Unsuitable

GROUPINGS = ("axes", "lengths", "points", "single", "sums")
MAX_MONOMIALS = 64
MAX_GROUPS = 16

# Each monomial's power of each unit, with its coefficient.
Powers = tuple[int, ...]
Monomials = dict[Powers, Fraction]


@dataclass(frozen=True)
class Group:
    """No atom of the group is larger than `gauge`, or than its root if the gauge is `squared`."""

    name: str
    atoms: tuple[Node, ...]
    gauge: Node
    squared: bool
    upper: Node
    op: str = "max"

    def power(self, exponent: int) -> list[Node]:
        if not self.squared:
            return [self.gauge] * exponent
        return [self.gauge] * (exponent // 2) + [make("sqrt", self.gauge)] * (exponent % 2)


def _keys(task: Task, atoms: Sequence[Node], grouping: str) -> dict[Node, tuple[str, bool]]:
    """Atoms go together if they share an axis, or a scalar. Differences are apart from plain inputs."""
    parents: dict[str, str] = {}

    def leader(name: str) -> str:
        while name in parents:
            name = parents[name]
        return name

    def kind(node: Node) -> str:
        source = task.inputs[node.index]
        if grouping == "single":
            return "atom"
        if not has_axes(source.argument):
            return source.argument.name.lower()
        if grouping not in ("axes", "sums"):
            return "coordinate"
        return AXES[source.axis] if source.axis < len(AXES) else f"axis{source.axis}"

    for atom in atoms:
        first, *others = (leader(kind(node)) for node in inputs_of(atom))
        parents |= {other: first for other in others if other != first}
    return {
        atom: (leader(kind(inputs_of(atom)[0])), atom.op == "sub" or grouping == "single") for atom in atoms
    }


def groups_of(task: Task, root: Node, grouping: str) -> list[Group]:
    groups = []
    lower, upper = LOWER, UPPER
    lifts = list(lifts_of(root)) if grouping == "lengths" else []
    lifted = atoms_of(*lifts)
    if lifts:
        groups.append(Group("max_length2", tuple(lifted), staged_maximum(task, lifts, lower), True, upper))
        lower, upper = variable("lower_plain"), variable("upper_plain")
    elif grouping == "lengths":
        raise Unsuitable
    keys = _keys(task, [atom for atom in atoms_of(root) if atom not in lifted], grouping)
    op, word = ("add", "sum") if grouping == "sums" else ("max", "max")
    for key in dict.fromkeys(keys.values()):
        atoms = tuple(atom for atom in keys if keys[atom] == key)
        gauge = staged_maximum(task, [abs(atom) for atom in atoms], lower, op)
        groups.append(Group(f"{word}_{key[0]}", atoms, gauge, False, upper, op))
    if len(groups) > MAX_GROUPS:
        raise Unsuitable
    return groups


def guards_of(task: Task, groups: Sequence[Group]) -> tuple[Guard, ...]:
    return tuple(
        Guard(
            staged_maximum(task, [group.gauge for group in groups if group.upper is upper], op=groups[0].op),
            upper,
        )
        for upper in dict.fromkeys(group.upper for group in groups)
    )


def monomials_of(root: Node, groups: Sequence[Group]) -> dict[Node, Monomials]:
    """The scale of every node. A product multiplies its operands' scales, and a sum takes the larger."""
    scales: dict[Node, Monomials] = {
        atom: {tuple(int(each is group) for each in groups): Fraction(1)}
        for group in groups
        for atom in group.atoms
    }
    for node in walk([root], ATOMS):
        if node.op == "constant":
            scales[node] = {(0,) * len(groups): node.number}
        elif not is_atom(node):
            left, right = (scales[operand].items() for operand in node.operands)
            terms = [*left, *right]
            if node.op == "mul":
                terms = [(tuple(map(int.__add__, p, q)), c * d) for p, c in left for q, d in right]
            scales[node] = {}
            for powers, coefficient in terms:
                scales[node][powers] = max(coefficient, scales[node].get(powers, coefficient))
            if len(scales[node]) > MAX_MONOMIALS:
                raise Unsuitable
    return scales


def least_scales(monomials: dict[Node, Monomials], groups: Sequence[Group]) -> list[Node]:
    """For each node, one monomial that its scale is at least."""
    distinct = {next(iter(scale.items())) for scale in monomials.values()}
    return [multiplied(factors_of(dict([monomial]), groups)) for monomial in sorted(distinct)]


def _as_double(value: Fraction) -> Node:
    if value.numerator.bit_length() > 1000:
        raise Unsuitable
    return constant(round_up(value, 53))


def multiplied(factors: Sequence[Node]) -> Node:
    return balanced(factors or [constant(1)], Node.__mul__)


def factors_of(scale: Monomials, groups: Sequence[Group]) -> list[Node]:
    """Nodes whose product is at least every monomial of `scale`."""
    common = reduce(lambda p, q: tuple(map(min, p, q)), scale)
    least = min(scale.values())
    if any(common) or (least > 1 and least == max(scale.values())):
        shared = least if least == max(scale.values()) else Fraction(1)
        rest = {tuple(map(int.__sub__, powers, common)): c / shared for powers, c in scale.items()}
        powers_of_groups = [
            node for group, power in zip(groups, common, strict=True) for node in group.power(power)
        ]
        return [*([_as_double(shared)] if shared > 1 else []), *powers_of_groups, *factors_of(rest, groups)]
    if len(scale) == 1:
        return []
    # The largest of several gauges to one power is that power of the largest gauge.
    pure = {
        powers: groups[powers.index(sum(powers))]
        for powers, coefficient in scale.items()
        if coefficient == 1
        and sum(powers) == max(powers) > 1
        and not groups[powers.index(sum(powers))].squared
    }
    exponent, count = next(iter(Counter(map(sum, pure)).most_common(1)), (0, 0))
    if count > 1:
        taken = [powers for powers in pure if sum(powers) == exponent]
        first = [maximum(pure[powers].gauge for powers in taken)] * exponent
    else:
        busiest = max(range(len(groups)), key=lambda index: sum(powers[index] > 0 for powers in scale))
        taken = [powers for powers in scale if powers[busiest]]
        first = factors_of({powers: scale[powers] for powers in taken}, groups)
    rest = {powers: coefficient for powers, coefficient in scale.items() if powers not in taken}
    return [make("max", multiplied(first), multiplied(factors_of(rest, groups)))] if rest else first
