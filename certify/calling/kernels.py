"""A compiled predicate or construction, reached through ctypes, which releases the GIL for each call."""

import ctypes
import struct
from collections.abc import Sequence
from ctypes import CFUNCTYPE, c_char_p, c_int, c_size_t, c_void_p
from typing import TYPE_CHECKING, Any

from certify.calling.extension import address_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

NO_SIGN = 2


class _Functions(ctypes.Structure):
    """`certify_kernel` of native/kernel.h."""

    _fields_ = (
        ("sign", CFUNCTYPE(c_int, c_char_p)),
        ("rows", CFUNCTYPE(c_int, c_size_t, c_char_p, c_void_p)),
        ("state_size", c_size_t),
        ("bind", CFUNCTYPE(None, c_int, c_void_p, c_char_p)),
        ("apply", c_void_p),
        ("construct", CFUNCTYPE(c_int, c_char_p, c_void_p)),
        ("dimension", c_size_t),
    )


def packed(coordinates: Sequence[Any]) -> bytes:
    return struct.pack(f"{len(coordinates)}d", *coordinates)


class Kernel:
    """Libraries are never unloaded, so an address stays good for the life of the process."""

    def __init__(self, address: int) -> None:
        self.address = address
        functions = _Functions.from_address(address)
        self._sign, self._rows, self._bind = functions.sign, functions.rows, functions.bind
        if not self._sign:
            self._construct, self._values = functions.construct, ctypes.c_double * (functions.dimension or 1)
        # Of the one of `sign` and `construct` that it has, for other compiled code to call.
        self.row_address = ctypes.cast(self._sign or self._construct, c_void_p).value or 0
        self._state_size: int = functions.state_size

    def sign(self, coordinates: Sequence[Any]) -> int | None:
        sign: int = self._sign(packed(coordinates))
        return None if sign == NO_SIGN else sign

    def values(self, coordinates: Sequence[Any]) -> tuple[float, ...] | None:
        out = self._values()
        return None if self._construct(packed(coordinates), out) else tuple(out)

    def signs(self, columns: Sequence["NDArray[Any]"], out: "NDArray[Any]") -> bool:
        """Fills the packed `out`, of signs or values, from one (rows, size) float64 array for each argument.

        Returns whether some row has none.
        """
        table = b"".join([struct.pack("Pnn", address_of(column), *column.strides) for column in columns])
        return bool(self._rows(len(out), table, address_of(out)))

    def bind(self, group: int, earlier: bytes, coordinates: Sequence[Any]) -> bytes:
        """The staged state after `group`, from the state before it."""
        state = ctypes.create_string_buffer(earlier, self._state_size)
        self._bind(group, state, packed(coordinates))
        return state.raw
