"""Expressions as text, with the parentheses that keep the order of the tree."""

from collections.abc import Callable, Mapping

from certify.graph.nodes import Node

SYMBOLS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_PRECEDENCE = {"add": 1, "sub": 1, "mul": 2, "div": 2, "neg": 3}
_TIGHTEST = 4


def infix(root: Node, leaf: Callable[[Node], str | None], calls: Mapping[str, str]) -> str:
    """`leaf` spells the nodes that have a name. `calls` has a format for each other operation."""

    def spell(node: Node) -> tuple[str, int]:
        if (text := leaf(node)) is not None:
            return text, 0 if text.startswith("-") else _TIGHTEST
        if node.op in calls:
            return calls[node.op].format(*(spell(operand)[0] for operand in node.operands)), _TIGHTEST
        level = _PRECEDENCE[node.op]
        if node.op == "neg":
            return "-" + within(node.operands[0], _TIGHTEST), level
        left, right = node.operands
        return f"{within(left, level)} {SYMBOLS[node.op]} {within(right, level + 1)}", level

    def within(node: Node, level: int) -> str:
        text, own = spell(node)
        return text if own >= level else f"({text})"

    return spell(root)[0]
