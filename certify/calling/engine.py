"""Chooses what evaluates a formula: the extension, code compiled on first use, or exact Python."""

import hashlib
import os
import random
import sys
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certify.calling import extension
from certify.calling.adapter import formula_digest
from certify.calling.exact import exact_sign, exact_values, nearest
from certify.calling.numbers import are_doubles
from certify.errors import BadInput, CertifyError
from certify.graph.definition import Argument, Definition, Result
from certify.graph.limits import LimitExceeded
from certify.graph.serial import to_data
from certify.language.exactly import run_exactly
from certify.language.values import Point

if TYPE_CHECKING:
    from certify.calling.kernels import Kernel

_CHECKOUT = Path(__file__).parents[2]  # in an installed wheel there are no bundles here
_PROBES = 20
_said: set[str] = set()
# A fork waits for a first use in another thread, whose locks and half-done imports would hang the child.
_first_use = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_first_use.acquire, after_in_parent=_first_use.release, after_in_child=_first_use.release
    )


class ExactFallbackWarning(RuntimeWarning):
    """Answers come from Python's own arithmetic: as exact as ever, and far slower."""


def _say_once(reason: str) -> None:
    if reason in _said:
        return
    _said.add(reason)
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("certify."):
        level, frame = level + 1, frame.f_back
    message = (
        f"certify is using exact Python arithmetic, which gives the same answers far more slowly: {reason}"
    )
    warnings.warn(message, ExactFallbackWarning, stacklevel=level)


@dataclass(frozen=True)
class Source:
    """The function as it was written, which can be run on exact numbers if it is too large to trace."""

    function: Callable[..., Any]
    place: str


class Engine:
    """Traces and compiles on first use, so that importing a file of predicates is quick."""

    def __init__(
        self,
        name: str,
        arguments: tuple[Argument, ...],
        define: Callable[[], Definition],
        *,
        constructs: bool = False,
        source: Source | None = None,
    ) -> None:
        self.name = name
        self.arguments = arguments
        self.constructs = constructs
        self.source = source
        self.kind, self.noun = ("construction", "value") if constructs else ("predicate", "sign")
        self._define = define
        self._definition: Definition | None = None
        self._chosen: tuple[Kernel | None] | None = None
        self._is_past_a_limit = False

    @property
    def definition(self) -> Definition:
        if self._definition is None:
            with _first_use:
                self._definition = self._definition or self._define()
        return self._definition

    @property
    def formula(self) -> Definition | None:
        """What exact Python evaluates. None if tracing is past a limit, and the source is run instead."""
        if not self._is_past_a_limit:
            try:
                return self.definition
            except LimitExceeded:
                if self.source is None:
                    raise
                self._is_past_a_limit = True
        return None

    @cached_property
    def result(self) -> Result | None:
        """What a construction gives, and None for a predicate."""
        if not self.constructs:
            return None
        return self.formula.result if self.formula else self._probed_result()

    def _probed_result(self) -> Result | None:
        assert self.source is not None
        function, found, draw = self.source.function, list[Any](), random.Random(0).random

        def watched(*values: Any) -> Any:
            found.append(function(*values))
            return found[-1]

        for _ in range(_PROBES):
            row = [draw() for argument in self.arguments for _ in range(argument.size)]
            if values := run_exactly(watched, self.arguments, row, self.source.place, constructs=True):
                return Result(len(values) if isinstance(found[-1], Point | tuple | list) else None)
        return self.definition.result  # raises the limit's own error

    @property
    def shape(self) -> tuple[int, ...]:
        """Of one answer in an array."""
        return (self.result.dimension,) if self.result and self.result.dimension else ()

    def no_answer_error(self, cause: str, place: str = "these arguments") -> BadInput:
        advice = (
            "Pass fill= to get a number instead." if self.constructs else "Pass fill= to get a value instead."
        )
        return BadInput(f"{self.name} has no {self.noun} for {place}: {cause}. {advice}")

    def prepare_for_command(self) -> None:
        """Reports a mistake in the predicate now, even if no row should come."""
        _ = self.definition

    @property
    def is_loaded(self) -> bool:
        """Whether `kernel` is known, so that asking for it costs nothing."""
        return self._chosen is not None

    @property
    def kernel(self) -> "Kernel | None":
        if self._chosen is None:
            with _first_use:
                if self._chosen is None:
                    self._chosen = (self._load(),)
        return self._chosen[0]

    def _load(self) -> "Kernel | None":
        from certify.calling.kernels import Kernel

        address = None if os.environ.get("CERTIFY_EXACT") == "1" else self._address()
        return Kernel(address) if address else None

    def _address(self) -> int | None:
        from certify.calling.compiling import compiled_address

        if self.formula is None:
            return None
        try:
            return compiled_address(self.definition)
        except LimitExceeded:
            return None  # no tool that the caller could install would help
        except (CertifyError, OSError) as error:
            _say_once(str(error).strip() or type(error).__name__)
            return None

    def _exactly(self, evaluate: Callable[[Definition, list[Any]], Any], coordinates: list[Any]) -> Any:
        if formula := self.formula:
            return evaluate(formula, coordinates)
        assert self.source is not None
        function, place = self.source.function, self.source.place
        return run_exactly(function, self.arguments, coordinates, place, self.constructs)

    def exact_sign(self, coordinates: list[Any]) -> int | None:
        sign: int | None = self._exactly(exact_sign, coordinates)
        return sign

    def exact_values(self, coordinates: list[Any]) -> tuple[Any, ...] | None:
        values: tuple[Any, ...] | None = self._exactly(exact_values, coordinates)
        return values

    def rounded_values(self, coordinates: list[Any]) -> tuple[float, ...] | None:
        values = self.exact_values(coordinates)
        return values and tuple(map(nearest, values))

    def values(self, coordinates: list[Any]) -> tuple[float, ...] | None:
        kernel = self.kernel if are_doubles(coordinates) else None
        return kernel.values(coordinates) if kernel else self.rounded_values(coordinates)

    def sign(self, coordinates: list[Any]) -> int | None:
        kernel = self.kernel if are_doubles(coordinates) else None
        return kernel.sign(coordinates) if kernel else self.exact_sign(coordinates)


class CatalogueEngine(Engine):
    """`sketch` traces the formula without SymPy: it compares no forms and derives no tie-break."""

    def __init__(
        self,
        name: str,
        arguments: tuple[Argument, ...],
        define: Callable[[], Definition],
        sketch: Callable[[], Definition],
        perturbed: bool,
        constructs: bool,
    ) -> None:
        super().__init__(name, arguments, define, constructs=constructs)
        self._sketch = cache(sketch)
        self._perturbed = perturbed
        self._needs_extension = True

    @property
    def formula(self) -> Definition:
        return self._sketch()

    def prepare_for_command(self) -> None:
        """A command is expected to use the tools that are there, so it compiles what was not shipped."""
        self._needs_extension = False

    def _address(self) -> int | None:
        if self._needs_extension and not extension.IS_BUILT:
            _say_once(
                f"its extension is not built in {_CHECKOUT}. If that is a clone, start Python in another "
                "folder. If not, install a C compiler and Python's headers, then certify again."
            )
            return None
        return self.shipped_address() or super()._address()

    def shipped_address(self) -> int | None:
        """None unless the extension was built from this very formula, and from the header as it is now."""
        formula, code, address = extension.shipped_kernels().get(self.name, ("", "", None))
        if formula != formula_digest(to_data(self._sketch()), self._perturbed):
            return None
        header = _CHECKOUT / "proofs" / self.name / f"{self.name}.h"
        return (
            None if header.is_file() and hashlib.sha256(header.read_bytes()).hexdigest() != code else address
        )

    def exact_sign(self, coordinates: list[Any]) -> int | None:
        sign = super().exact_sign(coordinates)
        return exact_sign(self.definition, coordinates) if sign == 0 and self._perturbed else sign
