"""Constructed points that are kept exact."""

from collections.abc import Sequence
from typing import Any

from certify.calling.engine import Engine
from certify.calling.exact import nearest
from certify.calling.numbers import single_point, why_no_sign
from certify.errors import BadInput
from certify.graph.definition import Argument


class ExactPoint(tuple[Any, ...]):
    """A tuple of exact coordinates, each a Fraction or, after a square root, a Real.

    Predicates and constructions take it as they take any point. It compares and hashes by exact value.
    """

    __slots__ = ()

    @property
    def rounded(self) -> tuple[float, ...]:
        """The nearest doubles."""
        return tuple(map(nearest, self))

    def __repr__(self) -> str:
        return f"<exact point near {self.rounded}>"


def _coordinates(name: str, argument: Argument, value: Any) -> list[Any]:
    if (point := single_point(argument, value)) is None:
        from certify.calling.arrays import checked_array, single_row

        if (point := single_row(argument, checked_array(name, argument, value))) is None:
            raise TypeError(f"{name}.exact builds one value, so {argument.name} cannot be an array of rows")
    return point


def exact_result(engine: Engine, values: Sequence[Any]) -> Any:
    pairs = zip(engine.arguments, values, strict=True)
    coordinates = [each for argument, value in pairs for each in _coordinates(engine.name, argument, value)]
    if (found := engine.exact_values(coordinates)) is None:
        cause = why_no_sign(coordinates, engine.kind)
        raise BadInput(f"{engine.name} has no value for these arguments: {cause}")
    return ExactPoint(found) if engine.shape else found[0]
