"""The threshold is computed in floating point too. This bounds the share of it that rounding can lose."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.analysis.enclosures import Range, enclose, in_parts
from certify.analysis.gauges import ATOMS, is_atom
from certify.analysis.model import NOISE, rounded
from certify.analysis.steps import claims_of
from certify.graph.nodes import Node, variable, walk
from certify.program.claims import Claim, Goal
from certify.program.dyadic import round_up, two_to
from certify.program.ledger import Ledger, Unsuitable

WHOLE, UNDERFLOW, ERROR = variable("whole"), variable("underflow"), variable("error")
# All that underflow takes from the atoms and squares under a clamp, as a share of that clamp.
CLAMPED_NOISE = two_to(-100)
LEAST_SHARE = Fraction(7, 8)
# Room for the Coq checker, which pays for all these roundings at once.
MARGIN = 1 + two_to(-30)


class Shares:
    """For nodes that are never negative: terms for the least share of its exact value that each keeps."""

    def __init__(self, rounding: str) -> None:
        self.rounding = rounding
        self.ranges: dict[Node, Range] = {
            WHOLE: (Fraction(1), Fraction(1)),
            UNDERFLOW: (-CLAMPED_NOISE, CLAMPED_NOISE),
        }
        self.atom = rounded(WHOLE, rounding) + UNDERFLOW
        self.terms: dict[Node, Node] = {}
        self._enclosures: dict[Node, Range] = {}

    def least(self, term: Node) -> Fraction:
        if term not in self._enclosures:
            needed = [node for node in walk([term], self._enclosures) if node in self._enclosures]
            self._enclosures |= enclose(
                [term], self.ranges | {node: self._enclosures[node] for node in needed}
            )
        return self._enclosures[term][0]

    def of(self, root: Node) -> Node:
        for node in walk([root], self):
            if node not in self.terms:
                self.terms[node] = self._term(node)
        return self.terms[root]

    def __contains__(self, node: object) -> bool:
        return node in self.terms or node in ATOMS

    def _term(self, node: Node) -> Node:
        if is_atom(node):
            return self.atom
        if not node.degree and node.op in ("constant", "variable", "exactly"):
            return WHOLE
        operands = [self.terms[operand] for operand in node.operands]
        if node.op in ("mul", "div"):
            left, right = operands
            if right is WHOLE or (left is WHOLE and node.op == "mul"):
                return rounded(left if right is WHOLE else right, self.rounding)
            return rounded(left * right if node.op == "mul" else left / right, self.rounding)
        # The root of a share that is below 1 is above that share.
        worse = min(operands, key=self.least)
        return worse if node.op in ("abs", "max") else rounded(worse, self.rounding)


def prove_threshold(
    ledger: Ledger,
    shares: Shares,
    threshold: Node,
    error: Fraction,
    guarded: Sequence[Node] = (),
    role: str = "delta",
    noise: Fraction = NOISE,
    names: Mapping[Node, str] | None = None,
) -> list[Claim]:
    """Picks the constant `role`, a factor of `threshold`, so that it outweighs `error`."""
    share = shares.of(threshold)
    kept = [share, *map(shares.of, guarded)]
    if min(map(shares.least, kept)) < LEAST_SHARE:
        raise Unsuitable
    delta = ledger.constant(role, lambda: round_up((error + noise) / shares.least(share) * MARGIN)).number
    factor, flushed = variable(role), variable("value_underflow")
    ranges = shares.ranges | {factor: (delta, delta), ERROR: (error, error), flushed: (-noise, noise)}
    least_threshold, largest_wrong = factor * share, rounded(ERROR, shares.rounding) + flushed
    goals = [Goal(least_threshold - largest_wrong, "at least", Fraction(0))]
    goals += [Goal(term, "at least", LEAST_SHARE) for term in kept]
    labels = {shares.of(node): f"{name}_share" for node, name in (names or {}).items()} | {
        shares.atom: "atom_share",
        share: "threshold_share",
        least_threshold: "least_threshold",
        largest_wrong: "largest_wrong_value",
    }
    lemmas = in_parts("The threshold is above any value with a wrong sign.", ranges, goals, labels)
    statement = (
        f"With {role} = {float(delta).hex()} ({float(delta):.6e}), the threshold as it is computed is at "
        "least as large as any computed value whose sign is wrong."
    )
    return claims_of(role.replace("delta", "threshold"), "threshold", statement, lemmas, (role,))
