"""What a function is given, and what its result means."""

from collections.abc import Sequence
from itertools import count, islice
from numbers import Integral

from certify.errors import BadInput
from certify.graph import limits
from certify.graph.definition import Argument, Outcome, Result
from certify.graph.nodes import input_node
from certify.language.session import Session
from certify.language.signs import Sign
from certify.language.values import Point, Scalar, as_node


def _constructed(result: object, session: Session) -> Outcome:
    is_point = isinstance(result, Point | tuple | list)
    nodes = [as_node(each) for each in (result if is_point else [result])]  # type: ignore[attr-defined]
    values = tuple(node for node in nodes if node is not None)
    if isinstance(result, bool) or not values or len(values) != len(nodes):
        raise BadInput(
            f"a construction returns a number or a point, and this one returned {repr(result)[:60]}"
        )
    limits.require_within(len(values), limits.MAX_COORDINATES, "coordinates")
    session.results.add(Result(len(values) if is_point else None))
    if len(session.results) > 1:
        kinds = sorted(
            f"a point in {each.dimension}D" if each.dimension else "a number" for each in session.results
        )
        raise BadInput(f"a construction returns {kinds[0]} on one path and {kinds[1]} on another")
    return Outcome(0, (), values)


def outcome_of(result: object, session: Session) -> Outcome:
    if session.constructs:
        return _constructed(result, session)
    if isinstance(result, Integral) and not isinstance(result, bool) and abs(int(result)) <= 1:
        return Outcome(int(result))
    if not isinstance(result, Sign):
        found = (
            "a number that is not wrapped in sign(...)" if isinstance(result, Scalar) else repr(result)[:60]
        )
        raise BadInput(f"a predicate returns a sign or a literal -1, 0 or 1, and this one returned {found}")
    result = result.settled()
    return Outcome(result.coefficient, result.tests)


def traced_arguments(arguments: Sequence[Argument]) -> list[Scalar | Point]:
    inputs = (Scalar(input_node(index)) for index in count())
    return [
        next(inputs) if each.dimension is None else Point(islice(inputs, each.size)) for each in arguments
    ]
