"""A call of one predicate or construction from another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from certify.graph.definition import Argument
from certify.language.session import current
from certify.language.values import Point, Scalar, scalar


@dataclass(frozen=True)
class Call:
    """One that is handed back to the interpreter, to make."""

    function: Callable[..., Any]
    arguments: tuple[Argument, ...]
    values: Sequence[Scalar | Point]
    constructs: bool


def as_constructed(result: Any) -> Scalar | Point:
    return Point(result) if isinstance(result, Point | tuple | list) else scalar(result)


def call(
    function: Callable[..., Any],
    arguments: tuple[Argument, ...],
    values: Sequence[Scalar | Point],
    constructs: bool = False,
) -> Any:
    """What an `_inline` method returns, untouched. `values` match `arguments`."""
    if current().scopes:
        return Call(function, arguments, values, constructs)
    result = function(*values)
    return as_constructed(result) if constructs else result
