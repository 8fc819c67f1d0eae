"""A compiled predicate, reached through ctypes, which releases the GIL for each call."""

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
        ("signs", CFUNCTYPE(c_int, c_size_t, c_char_p, c_void_p)),
        ("state_size", c_size_t),
        ("bind", CFUNCTYPE(None, c_int, c_void_p, c_char_p)),
    )


def packed(coordinates: Sequence[Any]) -> bytes:
    return struct.pack(f"{len(coordinates)}d", *coordinates)


class Kernel:
    """Libraries are never unloaded, so an address stays good for the life of the process."""

    def __init__(self, address: int) -> None:
        self.address = address
        functions = _Functions.from_address(address)
        self._sign, self._signs, self._bind = functions.sign, functions.signs, functions.bind
        self._state_size: int = functions.state_size

    def sign(self, coordinates: Sequence[Any]) -> int | None:
        sign: int = self._sign(packed(coordinates))
        return None if sign == NO_SIGN else sign

    def signs(self, columns: Sequence["NDArray[Any]"], out: "NDArray[Any]") -> bool:
        """Fills the packed int8 `out` from one (rows, size) float64 array for each argument.

        Returns whether some row is `NO_SIGN`.
        """
        table = b"".join([struct.pack("Pnn", address_of(column), *column.strides) for column in columns])
        return bool(self._signs(len(out), table, address_of(out)))

    def bind(self, group: int, earlier: bytes, coordinates: Sequence[Any]) -> bytes:
        """The staged state after `group`, from the state before it."""
        state = ctypes.create_string_buffer(earlier, self._state_size)
        self._bind(group, state, packed(coordinates))
        return state.raw
