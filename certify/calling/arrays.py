"""A predicate or construction over arrays, with the broadcasting of a generalized ufunc."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from certify.calling.coordinates import Array, as_array, as_doubles, exact_rows
from certify.calling.engine import Engine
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


def answer_type(engine: Engine) -> type[np.int8 | np.float64]:
    return np.float64 if engine.constructs else np.int8


def _marker(engine: Engine) -> float:
    return math.nan if engine.constructs else NO_SIGN


def unanswered(engine: Engine, answers: Array) -> Array:
    """The rows that `signs_of_rows` left with no sign or no value."""
    if not engine.constructs:
        return np.asarray(answers == NO_SIGN)
    return np.asarray(np.isnan(answers[..., 0] if engine.shape else answers))


def _exact_answer(engine: Engine, row: list[Any]) -> Any:
    if not engine.constructs:
        return NO_SIGN if (sign := engine.exact_sign(row)) is None else sign
    values = engine.rounded_values(row) or (math.nan,) * math.prod(engine.shape)
    return values if engine.shape else values[0]


def signs_of_rows(engine: Engine, columns: Sequence[Array], out: Array) -> bool:
    """Fills `out` from (rows, size) arrays. Returns whether some row may be `unanswered`.

    `out` is packed, of `answer_type`, and has the shape `(rows, *engine.shape)`.
    """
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
        out[some] = [_exact_answer(engine, row) for row in exact_rows([each[some] for each in columns])]
    return True


def _fill_in(engine: Engine, columns: Sequence[Array], answers: Array) -> bool:
    undefined, loop = [], columns[0].shape[:-1]
    count = math.prod(loop)

    def work(piece: Index) -> None:
        rows = [column[piece].reshape(-1, column.shape[-1]) for column in columns]
        undefined.append(signs_of_rows(engine, rows, answers[piece].reshape(-1, *engine.shape)))

    if count <= 2 * LEAST_PIECE:
        work((slice(None),))
    else:
        # Python's own arithmetic holds the GIL, so threads would only get in each other's way.
        compiled = all(column.dtype != object for column in columns) and engine.kernel is not None
        threads = thread_limit() if compiled else 1
        most = min(max(count // (3 * threads), LEAST_PIECE), LARGEST_PIECE)
        for_each(work, _pieces(loop, most), threads)
    return any(undefined)


def _loop_shape(engine: Engine, columns: Sequence[Array], out: Array | None) -> tuple[int, ...]:
    name, shapes = engine.name, [column.shape[:-1] for column in columns]
    try:
        shape = shapes[0] if len(set(shapes)) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, shapes))
        raise BadInput(f"{name} cannot broadcast arguments whose rows have the shapes {listed}") from None
    if out is None:
        return shape
    loop = tuple(out.shape[: out.ndim - len(engine.shape)])
    trailing = zip(reversed(shape), reversed(loop), strict=False)
    spreads = len(shape) <= len(loop) and all(own in (1, given) for own, given in trailing)
    if not spreads or loop + engine.shape != out.shape:
        wanted = shape + engine.shape
        raise BadInput(f"{name} gives {engine.noun}s of shape {wanted}, but out has shape {out.shape}")
    return loop


def _checked_out(engine: Engine, out: Any) -> Array | None:
    if isinstance(out, tuple) and len(out) == 1:
        (out,) = out
    if out is not None:
        own = np.dtype(answer_type(engine))
        if not isinstance(out, np.ndarray) or not np.can_cast(own, out.dtype) or out.dtype.kind in "SU":
            held = "every double" if engine.constructs else "-1, 0 and 1"
            raise TypeError(f"out must be an array of {own}, or of another type that holds {held}")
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
    cause = (
        "a coordinate is masked" if hidden is not None and hidden[index] else why_no_sign(row, engine.kind)
    )
    others = int(undefined.sum()) - 1
    place = f"row {index[0] if len(index) == 1 else index}" + (f" (and {others:,} more)" if others else "")
    return engine.no_answer_error(cause, place)


def _single(answer: Any) -> Any:
    """As a call on plain numbers gives it, unless it is masked."""
    if getattr(answer, "mask", np.False_).any():
        return answer
    return tuple(answer.tolist()) if answer.ndim else answer.item()


def answers_of(engine: Engine, values: Sequence[Any], out: Any, fill: float | None) -> Any:
    """An array, or `out`; plain numbers where every argument is a single point and there is no `out`."""
    out = _checked_out(engine, out)
    columns = []
    for argument, value in zip(engine.arguments, values, strict=True):
        array = checked_array(engine.name, argument, value)
        columns.append(array if argument.dimension else array.reshape(*array.shape, 1))
    shape = _loop_shape(engine, columns, out)
    loop = shape or (1,)
    columns, hidden = _unmasked(columns, loop)
    columns = [
        each if each.shape[:-1] == loop else np.broadcast_to(each, (*loop, each.shape[-1]))
        for each in columns
    ]
    in_place = (
        type(out) is np.ndarray
        and out.dtype == answer_type(engine)
        and out.flags.c_contiguous
        and out.flags.aligned
        and not any(np.may_share_memory(out, column) for column in columns)
    )
    whole = loop + engine.shape
    answers = out.reshape(whole) if in_place and out is not None else np.empty(whole, answer_type(engine))
    keeps_mask = hidden is not None and (out is None or isinstance(out, np.ma.MaskedArray))
    if (answers.size and _fill_in(engine, columns, answers)) or hidden is not None:
        undefined = unanswered(engine, answers)
        if hidden is not None:
            answers[hidden] = _marker(engine)
            undefined = undefined & ~hidden if keeps_mask else undefined | hidden
        if fill is not None:
            answers[undefined] = fill
        elif undefined.any():
            raise _first_error(engine, columns, undefined, hidden)
    if keeps_mask:
        answers = np.ma.array(answers, mask=False, fill_value=_marker(engine))
        answers[hidden] = np.ma.masked
    if out is None:
        return answers if shape else _single(answers[0])
    if not in_place:
        out[...] = answers.reshape(out.shape)
    return out
