"""A filter as statements. program/reading.py reads them back for the provers."""

from collections.abc import Callable, Collection, Mapping, Sequence

from certify.graph.nodes import Node
from certify.lowering.frames import Frame
from certify.program.expressions import Expression, joined, op
from certify.program.filters import FloatFilter
from certify.program.naming import Lets
from certify.program.statements import Decided, If, Return, Statement
from certify.program.theorems import FilterTheorem


def names_for(filters: Sequence[FloatFilter], labels: Mapping[Node, str]) -> dict[Node, str]:
    names = {node: label for each in filters for node, label in each.labels.items()} | dict(labels)
    for each in filters:
        names.setdefault(each.value, "value")
        names.setdefault(each.threshold, "threshold")
    return names


def lets_for(
    frame: Frame, filters: Sequence[FloatFilter], labels: Mapping[Node, str], forced: Collection[Node] = ()
) -> Lets:
    roots = [root for each in filters for root in each.roots]
    return Lets(roots, names_for(filters, labels), frame.namer, forced, {each.value for each in filters})


def attempt(
    frame: Frame,
    filter: FloatFilter,
    labels: Mapping[Node, str],
    accept: Callable[[Expression], Statement] = Return,
    otherwise: Sequence[Statement] = (),
    theorem: FilterTheorem | None = None,
) -> list[Statement]:
    """Hands the filter's sign to `accept` if it is sure."""
    lets = lets_for(frame, [filter], labels)
    statements = frame.lets(lets)
    value, threshold = frame.expression(lets[filter.value]), frame.expression(lets[filter.threshold])
    tests: list[Expression] = [op("double.less", threshold, op("double.abs", value))]
    for guard in filter.guards:
        tests.append(op("double.less", frame.expression(lets[guard.node]), frame.expression(guard.bound)))
    sure = op("truth.likely", joined("truth.all", tests))
    return [
        *statements,
        If(sure, (Decided(filter.label, theorem), accept(op("double.sign", value))), tuple(otherwise)),
    ]
