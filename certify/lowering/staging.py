"""The part of a staged predicate's first filters that is done when early arguments are bound."""

from collections.abc import Mapping

from certify.graph.nodes import Node, fold, variable, walk
from certify.lowering.filters import names_for
from certify.lowering.frames import Frame
from certify.program.filters import FloatFilter
from certify.program.naming import Lets
from certify.program.statements import Block


def hoisted(
    frame: Frame, filters: Mapping[int, FloatFilter], labels: Mapping[Node, str], last: int
) -> tuple[list[Block], dict[int, FloatFilter]]:
    """The statements for each group before the `last`, and the filters over what those have computed."""
    roots = [root for each in filters.values() for root in each.roots]
    group: dict[Node, int] = fold(
        roots,
        lambda x, operands: (
            frame.inputs[x.index].argument.stage if x.op == "input" else max(operands, default=0)
        ),
    )
    wanted = [*roots, *(each for node in walk(roots) for each in node.operands if group[each] < group[node])]
    handed_on = list(dict.fromkeys(node for node in wanted if node.operands and group[node] < last))
    lets = Lets(handed_on, names_for(list(filters.values()), labels), frame.namer, set(handed_on))
    statements = dict(zip(lets.lets, frame.lets(lets), strict=True))
    early: list[Block] = [
        tuple(let for node, let in statements.items() if group[node] == at) for at in range(last)
    ]
    known = {node: variable(lets.lets[node].name) for node in handed_on}
    return early, {test: each.with_nodes(known) for test, each in filters.items()}
