"""A predicate over arrays, with the broadcasting of a generalized ufunc."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from certify.calling.coordinates import Array, as_array, as_doubles, exact_rows
from certify.calling.engine import Engine, no_sign_error
from certify.calling.kernels import NO_SIGN
from certify.calling.numbers import exact_number, why_no_sign
from certify.calling.threads import for_each, thread_limit
from certify.errors import BadInput
from certify.graph.definition import Argument

LEAST_PIECE, LARGEST_PIECE = 4096, 65536
_EXACT_PIECE = 4096
Index = tuple[int | slice, ...]


def check_shape(name: str, argument: Argument, shape: tuple[int, ...]) -> None:
    if argument.dimension and shape[-1:] != (argument.dimension,):
        raise BadInput(
            f"{name} takes {argument.name} as a point in {argument.dimension}D, or an array of shape "
            f"(..., {argument.dimension}), but its shape is {shape}"
        )


def checked_array(name: str, argument: Argument, value: Any) -> Array:
    try:
        array = as_array(value)
    except (BadInput, TypeError) as error:
        raise type(error)(f"{name}, argument {argument.name}: {error}") from None
    if argument.dimension and array.shape == (0,):  # an empty list of points
        array = array.reshape(0, argument.dimension)
    if array.dtype == object and array.ndim == 0 and argument.dimension:
        raise TypeError(f"{name} takes {argument.name} as a sequence or an array, not {type(value).__name__}")
    check_shape(name, argument, array.shape)
    return array


def single_row(argument: Argument, array: Array) -> list[Any] | None:
    """The exact coordinates in an array that holds one point, and no mask."""
    if type(array) is not np.ndarray or array.ndim != bool(argument.dimension):
        return None
    return list(map(exact_number, array.flat))


def _pieces(shape: tuple[int, ...], most: int) -> list[Index]:
    """Cuts an array into runs of consecutive rows, at most `most` in each."""
    axis = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= most)
    step = most // math.prod(shape[axis + 1 :])
    return [
        (*outer, slice(start, start + step))
        for outer in np.ndindex(shape[:axis])
        for start in range(0, shape[axis], step)
    ]


def signs_of_rows(engine: Engine, columns: Sequence[Array], out: Array) -> bool:
    """Fills the packed int8 `out` from (rows, size) arrays. Returns whether some row may be `NO_SIGN`."""
    converted = [as_doubles(column) for column in columns]
    changed = [mask for _, mask in converted if mask is not None]
    inexact = np.logical_or.reduce(changed) if changed else None
    kernel = None if inexact is not None and inexact.all() else engine.kernel
    undefined = kernel is not None and kernel.signs([doubles for doubles, _ in converted], out)
    if kernel is not None and inexact is None:
        return undefined
    left = np.arange(len(out)) if kernel is None or inexact is None else np.flatnonzero(inexact)
    for start in range(0, len(left), _EXACT_PIECE):
        some = left[start : start + _EXACT_PIECE]
        signs = [engine.exact_sign(row) for row in exact_rows([each[some] for each in columns])]
        out[some] = [NO_SIGN if sign is None else sign for sign in signs]
    return True


def _fill_in(engine: Engine, columns: Sequence[Array], signs: Array) -> bool:
    undefined = []

    def work(piece: Index) -> None:
        rows = [column[piece].reshape(-1, column.shape[-1]) for column in columns]
        undefined.append(signs_of_rows(engine, rows, signs[piece].reshape(-1)))

    if signs.size <= 2 * LEAST_PIECE:
        work((slice(None),))
    else:
        # Python's own arithmetic holds the GIL, so threads would only get in each other's way.
        compiled = all(column.dtype != object for column in columns) and engine.kernel is not None
        threads = thread_limit() if compiled else 1
        most = min(max(signs.size // (3 * threads), LEAST_PIECE), LARGEST_PIECE)
        for_each(work, _pieces(signs.shape, most), threads)
    return any(undefined)


def _loop_shape(name: str, columns: Sequence[Array], out: Array | None) -> tuple[int, ...]:
    shapes = [column.shape[:-1] for column in columns]
    try:
        shape = shapes[0] if len(set(shapes)) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, shapes))
        raise BadInput(f"{name} cannot broadcast arguments whose rows have the shapes {listed}") from None
    if out is None:
        return shape
    trailing = zip(reversed(shape), reversed(out.shape), strict=False)
    if len(shape) > out.ndim or any(own not in (1, given) for own, given in trailing):
        raise BadInput(f"{name} gives signs of shape {shape}, but out has shape {out.shape}")
    return tuple(out.shape)


def _checked_out(out: Any) -> Array | None:
    if isinstance(out, tuple) and len(out) == 1:
        (out,) = out
    if out is not None:
        if not isinstance(out, np.ndarray) or not np.can_cast(np.int8, out.dtype) or out.dtype.kind in "SU":
            raise TypeError("out must be an array of int8, or of another type that holds -1, 0 and 1")
        if not out.flags.writeable:
            raise BadInput("out is read-only")
    return out  # type: ignore[no-any-return]


def _unmasked(columns: list[Array], shape: tuple[int, ...]) -> tuple[list[Array], Array | None]:
    """The data with zeros in the masked places, and the rows that have such a place."""
    masked = [each for each in columns if type(each) is not np.ndarray]
    if not masked:
        return columns, None
    hidden = np.zeros(shape, bool)
    for each in masked:
        hidden |= np.ma.getmaskarray(each).any(axis=-1)
    return [np.asarray(np.ma.filled(each, 0)) for each in columns], hidden


def _first_error(
    engine: Engine, columns: Sequence[Array], undefined: Array, hidden: Array | None
) -> BadInput:
    index = tuple(map(int, np.unravel_index(undefined.argmax(), undefined.shape)))
    (row,) = exact_rows([column[index][None] for column in columns])
    cause = "a coordinate is masked" if hidden is not None and hidden[index] else why_no_sign(row)
    others = int(undefined.sum()) - 1
    place = f"row {index[0] if len(index) == 1 else index}" + (f" (and {others:,} more)" if others else "")
    return no_sign_error(engine.name, cause, place)


def signs_of(engine: Engine, values: Sequence[Any], out: Any, fill: int | None) -> Any:
    """An int8 array, or `out`; an int where every argument is a single point and there is no `out`."""
    out = _checked_out(out)
    columns = []
    for argument, value in zip(engine.arguments, values, strict=True):
        array = checked_array(engine.name, argument, value)
        columns.append(array if argument.dimension else array.reshape(*array.shape, 1))
    shape = _loop_shape(engine.name, columns, out)
    loop = shape or (1,)
    columns, hidden = _unmasked(columns, loop)
    columns = [
        each if each.shape[:-1] == loop else np.broadcast_to(each, (*loop, each.shape[-1]))
        for each in columns
    ]
    in_place = (
        type(out) is np.ndarray
        and out.dtype == np.int8
        and out.flags.c_contiguous
        and not any(np.may_share_memory(out, column) for column in columns)
    )
    signs = out.reshape(loop) if in_place and out is not None else np.empty(loop, np.int8)
    keeps_mask = hidden is not None and (out is None or isinstance(out, np.ma.MaskedArray))
    if (signs.size and _fill_in(engine, columns, signs)) or hidden is not None:
        undefined = signs == NO_SIGN
        if hidden is not None:
            signs[hidden] = NO_SIGN
            undefined = undefined & ~hidden if keeps_mask else undefined | hidden
        if fill is not None:
            signs[undefined] = fill
        elif undefined.any():
            raise _first_error(engine, columns, undefined, hidden)
    result = np.ma.array(signs, mask=np.asarray(hidden), fill_value=NO_SIGN) if keeps_mask else signs
    if out is None:
        return result if shape else result[0] if keeps_mask and result[0] is np.ma.masked else int(result[0])
    if not in_place:
        out[...] = result.reshape(shape)
    return out
