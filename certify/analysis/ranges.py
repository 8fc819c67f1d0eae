"""The guards: an upper one under which nothing overflows, and a lower one that makes underflow harmless.

A magnitude only grows with its operands, so it is enough to evaluate two corners.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from certify.analysis.enclosures import in_parts
from certify.analysis.gauges import ATOMS, is_atom, is_atom_squared
from certify.analysis.model import LARGEST, LEAST_RELATIVE, LEAST_SCALE, rounded
from certify.analysis.steps import claims_of
from certify.graph.arithmetic import ZERO
from certify.graph.nodes import Node, constant, fold, make, rebuilt, variable, walk
from certify.program.claims import Claim, Goal
from certify.program.dyadic import two_to
from certify.program.filters import FloatFilter
from certify.program.ledger import Ledger, Unsuitable

WIDEST_EXPONENT = 1000


@dataclass
class Corners:
    """Terms over a filter's constants that must stay at most `tops`, and at least `floors`."""

    rounding: str
    tops: dict[Node, Fraction] = field(default_factory=dict)
    floors: dict[Node, Fraction] = field(default_factory=dict)
    numbers: dict[Node, Fraction] = field(default_factory=dict)
    names: dict[Node, str] = field(default_factory=dict)

    def number(self, value: Fraction | int) -> Node:
        """Gappa cannot round a literal, so it becomes a variable with one value."""
        known = {number: node for node, number in self.numbers.items() if node.name.startswith("number")}
        node = known.get(Fraction(value), variable(f"number{len(known) + 1}"))
        self.numbers[node] = Fraction(value)
        return node

    def at_least(self, terms: Iterable[Node | None], limit: Fraction) -> None:
        self.floors |= {term: max(limit, self.floors.get(term, limit)) for term in terms if term}

    def _leaf(self, node: Node) -> Node:
        return self.number(node.number) if node.op == "constant" else node

    def above(self, roots: Sequence[Node], leaves: Mapping[Node, Node], limit: Fraction = LARGEST) -> None:
        """Keeps every node under `limit`, given the largest magnitude of each of `leaves`."""

        def rule(node: Node, operands: list[Node]) -> Node:
            if not operands:
                # Zero has no logarithm, and any larger number is as good a bound from above.
                return self.number(1) if node is ZERO else self._leaf(node)
            if node.op in ("abs", "neg", "exactly") or (node.op == "max" and operands[0] is operands[1]):
                return operands[0]
            if node.op == "max":
                return operands[0] + operands[1]
            return rounded(make("add" if node.op == "sub" else node.op, *operands), self.rounding)

        self.tops |= dict.fromkeys(fold(roots, rule, dict(leaves)).values(), limit)

    def below(self, roots: Sequence[Node]) -> dict[Node, Node | None]:
        """The least exact value of each node, or None for an atom or a square that no clamp has lifted."""
        least: dict[Node, Node | None] = {}
        for node in walk(roots, ATOMS):
            operands = (
                [] if is_atom(node) else [each for operand in node.operands if (each := least[operand])]
            )
            if not node.operands and node.op != "input":
                least[node] = self._leaf(node)
            elif operands and (node.op in ("max", "exactly") or len(operands) < len(node.operands)):
                least[node] = None if node.op == "mul" else operands[0]
            else:
                least[node] = rebuilt(node, operands) if operands else None
        return least


def guarded_atoms(filter: FloatFilter, corners: Corners) -> dict[Node, Node]:
    """A guard keeps over half of its exact value, so where it holds, that value is under twice its bound."""
    largest: dict[Node, Node] = {}
    for guard in filter.guards:
        twice = guard.bound + guard.bound
        for node in walk([guard.node], ATOMS):
            if node.op == "abs" and is_atom(node.operands[0]):
                largest.setdefault(node.operands[0], twice)
                corners.names[twice] = f"largest_under_{guard.bound.name}"
            elif is_atom_squared(node):
                largest.setdefault(node.operands[0], make("sqrt", twice))
                corners.names[make("sqrt", twice)] = "largest_atom"
    return largest


def polynomial_corners(filter: FloatFilter, scales: Sequence[Node], rounding: str) -> Corners:
    corners = Corners(rounding)
    corners.above(filter.roots, guarded_atoms(filter, corners))
    in_threshold, least = corners.below([filter.threshold]), corners.below(scales)
    corners.at_least(in_threshold.values(), LEAST_RELATIVE)
    corners.at_least((least[scale] for scale in scales), LEAST_SCALE)
    if threshold := in_threshold[filter.threshold]:
        corners.names[threshold] = "least_threshold"
    return corners


def _log2(value: Fraction) -> float:
    return math.log2(value.numerator) - math.log2(value.denominator)


def _logarithm(node: Node, operands: list[float]) -> float:
    x, y = operands[0], operands[-1]
    if node.op == "add":
        return max(x, y) + math.log2(1 + 2 ** -abs(x - y))
    return {"mul": x + y, "div": x - y, "sqrt": x / 2, "round": x}[node.op]


def _widest(fits: Callable[[int], bool], start: int) -> int:
    return start - 1 + bisect_left(range(start, WIDEST_EXPONENT), True, key=lambda each: not fits(each))


def prove_range(
    ledger: Ledger,
    corners: Corners,
    powers: Mapping[str, int],
    topic: str = "range",
    given: Sequence[str] = (),
) -> list[Claim]:
    """Picks the widest guards. A role with the power -2 is the square of the lower bound, and so on."""
    fixed = corners.numbers | {variable(role): node.number for role, node in ledger.symbols.items()}

    def fits(down: int, up: int) -> bool:
        known = {node: _log2(value) for node, value in fixed.items()}
        known |= {
            variable(role): float(power * (up if power > 0 else down)) for role, power in powers.items()
        }
        logs = fold([*corners.tops, *corners.floors], _logarithm, known)
        return all(logs[term] <= _log2(limit) - 0.5 for term, limit in corners.tops.items()) and all(
            logs[term] >= _log2(limit) + 0.5 for term, limit in corners.floors.items()
        )

    @cache
    def exponents() -> tuple[int, int]:
        # Only a quotient ties the two sides together, and then they start out even.
        even = _widest(lambda both: fits(both, both), 1)
        if even < 1:
            raise Unsuitable
        down = _widest(lambda each: fits(each, even), even)
        return down, _widest(lambda each: fits(down, each), even)

    if not powers and not fits(0, 0):
        raise Unsuitable
    for role, power in powers.items():
        chosen = ledger.constant(role, lambda power=power: two_to(power * exponents()[power > 0]))  # type: ignore[misc]
        fixed[variable(role)] = chosen.number
    ranges = {node: (value, value) for node, value in fixed.items()}
    tops = [Goal(term, "at most", limit) for term, limit in corners.tops.items()]
    floors = [Goal(term, "at least", limit) for term, limit in corners.floors.items()]
    lemmas = [
        *in_parts("Overflow: every magnitude at the upper guard.", ranges, tops, corners.names),
        *in_parts("Underflow: every scale at the lower guard.", ranges, floors, corners.names),
    ]
    chosen_values = ", ".join(f"{role} = {float(fixed[variable(role)]).hex()}" for role in (*given, *powers))
    statement = (
        f"With {chosen_values}, nothing overflows, and underflow is within what the other proofs allow."
    )
    return claims_of(topic, "range", statement, lemmas, (*given, *powers))


def with_constants(filter: FloatFilter, ledger: Ledger) -> FloatFilter:
    """Puts the chosen constants in place of their stand-ins, and works out the terms marked `exactly`."""
    values = {variable(role): node for role, node in ledger.symbols.items()}
    for node in walk(filter.roots):
        if node.op == "exactly":
            factors = node.operands[0]
            count, (left, right) = factors.operands[0], factors.operands[1].operands
            value = count.number * values[left].number * values[right].number
            if not two_to(-1022) <= value <= LARGEST or float(value) != value:
                raise Unsuitable
            values[node] = constant(value)
    return filter.with_nodes(values)
