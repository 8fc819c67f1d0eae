"""Long sums as shallow trees.

Python's `sum` builds a chain. Its rounding error grows with its length, and every link needs a lemma of
its own, where a tree needs about one for each level.
"""

from collections import Counter

from certify.graph.arithmetic import add, negate, simplified
from certify.graph.nodes import Node, walk

LONGEST_CHAIN = 16


def _in_pairs(terms: list[Node]) -> Node:
    """Pairs from the left, so that sums which begin alike still share most of their work."""
    while len(terms) > 1:
        pairs = (terms[at : at + 2] for at in range(0, len(terms), 2))
        terms = [add(*pair) if len(pair) == 2 else pair[0] for pair in pairs]
    return terms[0]


def with_balanced_sums(root: Node) -> Node:
    """The same value. Short sums stay as they are written, and so does a partial sum that is used twice."""
    order = walk([root])
    uses = Counter(operand for node in order for operand in node.operands)
    # For each sum, its length as a chain and which operand continues that chain.
    length: Counter[Node] = Counter()
    link: dict[Node, int] = {}
    for node in order:
        if node.op in ("add", "sub"):
            lengths = [length[operand] if uses[operand] == 1 else 0 for operand in node.operands]
            length[node] = 1 + max(lengths)
            if max(lengths):
                link[node] = lengths.index(max(lengths))
    if max(length.values(), default=0) <= LONGEST_CHAIN:
        return root
    inner = {node.operands[side] for node, side in link.items()}
    result: dict[Node, Node] = {}
    for node in order:
        if node in inner or length[node] <= LONGEST_CHAIN:
            result[node] = simplified(node, [result[operand] for operand in node.operands])
            continue
        terms, rest, sign = [], node, 1
        while rest in link:
            side, signs = link[rest], (sign, -sign if rest.op == "sub" else sign)
            terms.append((signs[1 - side], rest.operands[1 - side]))
            rest, sign = rest.operands[side], signs[side]
        terms.append((sign, rest))
        result[node] = _in_pairs(
            [result[term] if by > 0 else negate(result[term]) for by, term in terms[::-1]]
        )
    return result[root]
