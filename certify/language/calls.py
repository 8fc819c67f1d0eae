"""A call of one predicate or construction from another."""

from collections.abc import Callable, Sequence
from typing import Any

from certify.graph.definition import Argument
from certify.language.values import Point, Scalar, scalar


def as_constructed(result: Any) -> Scalar | Point:
    return Point(result) if isinstance(result, Point | tuple | list) else scalar(result)


def call(
    function: Callable[..., Any],
    arguments: tuple[Argument, ...],
    values: Sequence[Scalar | Point],
    constructs: bool = False,
) -> Any:
    """What an `_inline` method returns, untouched. `values` match `arguments`."""
    result = function(*values)
    return as_constructed(result) if constructs else result
