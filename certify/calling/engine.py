"""Chooses what evaluates a predicate: the extension, code compiled on first use, or exact Python."""

import hashlib
import os
import sys
import threading
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certify.calling import extension
from certify.calling.adapter import formula_digest
from certify.calling.exact import exact_sign
from certify.calling.numbers import are_doubles
from certify.errors import BadInput, CertifyError
from certify.graph.definition import Argument, Definition
from certify.graph.limits import LimitExceeded
from certify.graph.serial import to_data

if TYPE_CHECKING:
    from certify.calling.kernels import Kernel

_CHECKOUT = Path(__file__).parents[2]  # in an installed wheel there are no bundles here
_said: set[str] = set()
# A fork waits for a first use in another thread, whose locks and half-done imports would hang the child.
_first_use = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_first_use.acquire, after_in_parent=_first_use.release, after_in_child=_first_use.release
    )


class ExactFallbackWarning(RuntimeWarning):
    """Signs come from Python's own arithmetic: as exact as ever, and far slower."""


def no_sign_error(name: str, cause: str, place: str = "these arguments") -> BadInput:
    return BadInput(f"{name} has no sign for {place}: {cause}. Pass fill= to get a value instead.")


def _say_once(reason: str) -> None:
    if reason in _said:
        return
    _said.add(reason)
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("certify."):
        level, frame = level + 1, frame.f_back
    message = (
        f"certify is using exact Python arithmetic, which gives the same signs far more slowly: {reason}"
    )
    warnings.warn(message, ExactFallbackWarning, stacklevel=level)


class Engine:
    """Traces and compiles on first use, so that importing a file of predicates is quick."""

    def __init__(self, name: str, arguments: tuple[Argument, ...], define: Callable[[], Definition]) -> None:
        self.name = name
        self.arguments = arguments
        self._define = define
        self._definition: Definition | None = None
        self._chosen: tuple[Kernel | None] | None = None

    @property
    def definition(self) -> Definition:
        if self._definition is None:
            with _first_use:
                self._definition = self._definition or self._define()
        return self._definition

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

        definition = self.definition
        try:
            return compiled_address(definition)
        except LimitExceeded:
            return None  # no tool that the caller could install would help
        except (CertifyError, OSError) as error:
            _say_once(str(error).strip() or type(error).__name__)
            return None

    def exact_sign(self, coordinates: list[Any]) -> int | None:
        return exact_sign(self.definition, coordinates)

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
    ) -> None:
        super().__init__(name, arguments, define)
        self._sketch = cache(sketch)
        self._perturbed = perturbed
        self._needs_extension = True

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
        sign = exact_sign(self._sketch(), coordinates)
        return super().exact_sign(coordinates) if sign == 0 and self._perturbed else sign
