"""The compiled extension, or what stands in for it where it could not be built."""

import sys
from typing import TYPE_CHECKING, Any

__all__ = ["IS_BUILT", "TAKES_CONSTRUCTIONS", "Caller", "address_of", "shipped_kernels"]

IS_BUILT = True
try:
    from certify.calling._native import Caller, address_of, shipped_kernels
except ImportError:
    IS_BUILT = False
    if not TYPE_CHECKING:

        class Caller:
            def __call__(self, /, *values: Any, **named: Any) -> Any:
                return self._call(*values, **named)

            def _accelerate(self, address: int, count: int, slots: bytes, known: bytes, state: bytes) -> None:
                """There is no short path to open."""

        def address_of(array: Any) -> int:
            return array.ctypes.data

        def shipped_kernels() -> dict[str, tuple[str, str, int]]:
            return {}


# An editable install may hold an older build, which would misread a construction's kernel.
TAKES_CONSTRUCTIONS = hasattr(sys.modules.get("certify.calling._native"), "TAKES_CONSTRUCTIONS")
