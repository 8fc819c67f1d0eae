"""Built-in functions that loop, written in Python so that the interpreter sees inside them.

Each reads its arguments and compares its items in the same order as the original.
"""

import builtins
import functools
import itertools
from collections.abc import Iterator
from types import BuiltinMethodType
from typing import Any

from certify.language.calls import as_constructed
from certify.language.interpreter.objects import Cursor, Unseen, iterator

Items = Iterator[Any]
_NOTHING: Any = NotImplemented


def _next(items: Any, default: Any = _NOTHING, /) -> Any:
    if iterator(items) is not items:
        raise TypeError("next takes an iterator")
    for item in items:
        return item
    if default is _NOTHING:
        raise StopIteration
    return default


def _extreme(is_max: bool, *values: Any, key: Any = None, default: Any = _NOTHING) -> Any:
    if not values or (len(values) > 1 and default is not _NOTHING):
        raise TypeError("min and max take several values, or one iterable and a default")
    best, best_rank = default, _NOTHING
    for item in values[0] if len(values) == 1 else values:
        rank = item if key is None else key(item)
        if best_rank is _NOTHING or (rank > best_rank if is_max else rank < best_rank):
            best, best_rank = item, rank
    if best is _NOTHING:
        raise ValueError("min or max of nothing")
    return best


def _sum(items: Any, /, start: Any = 0) -> Any:
    for item in items:
        total = start + item
        # From 3.12 on, Python's own sum of floats carries its rounding errors along.
        if isinstance(total, float) and (total - start != item or total - item != start):
            raise Unseen("sums floats that round")
        start = total
    return start


def _all(items: Any, /) -> bool:
    for item in items:  # noqa: SIM110
        if not item:
            return False
    return True


def _any(items: Any, /) -> bool:
    for item in items:  # noqa: SIM110
        if item:
            return True
    return False


def _list(items: Any = (), /) -> list[Any]:
    return [item for item in items]  # noqa: C416


def _tuple(items: Any = (), /) -> tuple[Any, ...]:
    return (*_list(items),)


def _count(items: Any, wanted: Any, /) -> Any:
    return _sum(1 for item in items if wanted in (item,))


def _sorted(items: Any, /, **options: Any) -> list[Any]:
    result = _list(items)
    result.sort(**options)
    return result


def _zipping(sources: list[Items], strict: bool) -> Items:
    while sources:
        row: list[Any] = []
        for source in sources:
            for item in source:
                row.append(item)
                break
            else:
                if strict and (row or _any(True for other in sources[1:] for _ in other)):
                    raise ValueError("the arguments of zip differ in length")
                return
        yield (*row,)


def _zip(*sources: Any, strict: bool = False) -> Items:
    return _zipping([iterator(each) for each in sources], strict)


def _counting(start: Any = 0, step: Any = 1) -> Items:
    while True:
        yield start
        start = start + step


def _enumerate(iterable: Any, start: Any = 0) -> Items:
    return _zip(_counting(range(start, start).start), iterable)


def _backwards(items: Any, index: int) -> Items:
    while 0 <= index < len(items):
        yield items[index]
        index -= 1


def _reversed(items: Any, /) -> Items:
    if isinstance(items, dict):
        raise Unseen("reverses a dictionary")
    return _backwards(items, len(items) - 1)


def _starmap(function: Any, rows: Any, /) -> Items:
    return (function(*row) for row in rows)


def _map(function: Any, first: Any, /, *others: Any) -> Items:
    return _starmap(function, _zip(first, *others))


def _filter(keeps: Any, items: Any, /) -> Items:
    return (item for item in items if (item if keeps is None else keeps(item)))


def _reduce(function: Any, items: Any, result: Any = _NOTHING, /) -> Any:
    for item in items:
        result = item if result is _NOTHING else function(result, item)
    if result is _NOTHING:
        raise TypeError("reduce of nothing")
    return result


def _chain(*sources: Any) -> Items:
    return (item for source in sources for item in source)


def _pairs(items: Items) -> Items:
    for before in items:
        for item in items:
            yield before, item
            before = item
        return


def _cycling(items: Items) -> Items:
    kept = []
    for item in items:
        kept.append(item)
        yield item
    while kept:
        yield from kept


def _slicing(items: Items, start: int, stop: int | None, step: int) -> Items:
    for at, item in _zip(_counting() if stop is None else range(max(start, stop)), items):
        if at >= start and (at - start) % step == 0:
            yield item


def _islice(items: Any, /, *bounds: Any) -> Items:
    chosen = slice(*bounds)
    start, step = int(chosen.start or 0), 1 if chosen.step is None else int(chosen.step)
    if start < 0 or step < 1 or (chosen.stop or 0) < 0:
        raise ValueError("islice takes no negative bounds")
    return _slicing(iterator(items), start, chosen.stop, step)


def _tabulated(function: Any, *sources: Any, **options: Any) -> Items:
    """For those that read all of their input at the call."""
    return Cursor(table_of(function, sources, options))


def table_of(function: Any, sources: tuple[Any, ...], options: dict[str, Any]) -> tuple[Any, ...]:
    rows = tuple(itertools.islice(function(*sources, **options), 10_001))
    if len(rows) > 10_000:
        raise Unseen(f"takes more than 10,000 rows from {function.__name__}")
    return rows


def constructing(function: Any, *values: Any) -> Any:
    return as_constructed(function(*values))


def instantiating(instance: Any, initialise: Any, /, *values: Any, **named: Any) -> Any:
    initialise(instance, *values, **named)
    return instance


_METHODS = {(list, "count"): _count, (tuple, "count"): _count}
_MODELS: dict[object, Any] = {
    builtins.next: _next,
    builtins.iter: iterator,
    builtins.min: functools.partial(_extreme, False),
    builtins.max: functools.partial(_extreme, True),
    builtins.sum: _sum,
    builtins.all: _all,
    builtins.any: _any,
    builtins.list: _list,
    builtins.tuple: _tuple,
    builtins.sorted: _sorted,
    builtins.zip: _zip,
    builtins.enumerate: _enumerate,
    builtins.reversed: _reversed,
    builtins.map: _map,
    builtins.filter: _filter,
    functools.reduce: _reduce,
    itertools.chain: _chain,
    itertools.chain.from_iterable: lambda sources, /: (item for source in sources for item in source),
    itertools.count: _counting,
    itertools.cycle: lambda items, /: _cycling(iterator(items)),
    itertools.islice: _islice,
    itertools.pairwise: lambda items, /: _pairs(iterator(items)),
    itertools.starmap: _starmap,
} | {
    each: functools.partial(_tabulated, each)
    for each in (
        itertools.product,
        itertools.permutations,
        itertools.combinations,
        itertools.combinations_with_replacement,
    )
}


def model_of(function: Any) -> Any:
    """Or the function itself, if it has none."""
    if (
        isinstance(function, BuiltinMethodType)
        and (kind := (type(function.__self__), function.__name__)) in _METHODS
    ):
        return functools.partial(_METHODS[kind], function.__self__)
    return _MODELS.get(function, function) if callable(function) else function
