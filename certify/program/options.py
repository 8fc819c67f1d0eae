"""The choices of `certify run` that shape a bundle."""

import math
from dataclasses import dataclass

from certify.errors import BadInput

INPUT_TYPES = ("float64", "float32", "int32", "int64")
CONSTRUCTED = "constructed"
ROUNDINGS = ("nearest", "any")


@dataclass(frozen=True)
class Options:
    """An empty `cascade` leaves the choice to the cost model. With `constructed`, points are of that type."""

    languages: tuple[str, ...] = ("c",)
    cascade: tuple[str, ...] = ()
    bound: float | None = None
    input_type: str = "float64"
    rounding: str = "nearest"
    constructed: bool = False
    package: str | None = None

    def __post_init__(self) -> None:
        for what, chosen, known in (
            ("input type", self.input_type, INPUT_TYPES),
            ("rounding", self.rounding, ROUNDINGS),
        ):
            if chosen not in known:
                raise BadInput(f"there is no {what} {chosen!r}; there are {', '.join(known)}")
        if not self.languages:
            raise BadInput("there is no language to emit")
        if self.constructed and self.input_type != "float64":
            raise BadInput("constructed points are made of doubles, and go with no other input type")
        if self.bound is not None and not 0 < self.bound < math.inf:
            raise BadInput("--bound must be a positive, finite number")

    @property
    def input_name(self) -> str:
        """As `--input` has it."""
        return CONSTRUCTED if self.constructed else self.input_type

    def emitted_name(self, name: str) -> str:
        return name if self.input_name == "float64" else f"{name}_{self.input_name}"
