"""A predicate or construction over Dask arrays. A caller who holds one has imported Dask already."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from certify.calling.arrays import answer_type, check_shape, checked_array
from certify.calling.engine import Engine


def lazy_answers(
    function: Callable[..., Any], engine: Engine, values: Sequence[Any], fill: float | None
) -> Any:
    dask: Any = sys.modules["dask"]
    arrays = []
    for argument, value in zip(engine.arguments, values, strict=True):
        if not isinstance(value, dask.array.Array):
            # Left to Dask, a list of integers and floats would be rounded.
            array = checked_array(engine.name, argument, value)
            value = dask.array.from_array(array, chunks=-1, asarray=False)
        check_shape(engine.name, argument, value.shape)
        arrays.append(value.rechunk({-1: -1}) if argument.dimension and value.numblocks[-1] > 1 else value)
    loops = [array.ndim - bool(each.dimension) for each, array in zip(engine.arguments, arrays, strict=True)]
    axes = tuple(range(max(loops)))
    indexed: list[Any] = []
    for number, (array, loop) in enumerate(zip(arrays, loops, strict=True)):
        own_axis = (len(axes) + number,) if array.ndim > loop else ()
        indexed += [array, axes[len(axes) - loop :] + own_axis]
    # The coordinates of a constructed point are a new axis, in one chunk.
    added = {len(axes) + len(arrays): size for size in engine.shape}
    meta = np.empty((0,) * (len(axes) + len(added)), answer_type(engine))
    return dask.array.blockwise(
        function, (*axes, *added), *indexed, new_axes=added, concatenate=True, meta=meta, fill=fill
    )
