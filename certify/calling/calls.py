"""What predicates, constructions and their bound forms share: being called, and binding arguments."""

import contextlib
import inspect
import numbers
import struct
import sys
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Any

from certify.calling.engine import Engine
from certify.calling.extension import TAKES_CONSTRUCTIONS, Caller
from certify.calling.numbers import are_doubles, single_point, why_no_sign
from certify.errors import BadInput
from certify.language import session

_OPTIONS = ("out", "fill")


def _checked_fill(engine: Engine, fill: Any) -> float | None:
    if fill is None:
        return None
    if engine.constructs:
        if isinstance(fill, numbers.Real):
            with contextlib.suppress(OverflowError):
                return float(fill)
        raise BadInput(f"fill must be a float, such as math.nan, not {fill!r:.60}")
    if not isinstance(fill, numbers.Integral) or not -128 <= int(fill) <= 127:
        raise BadInput(f"fill must be a whole number from -128 to 127, as signs are int8, not {fill!r}")
    return int(fill)


def _is_lazy(value: Any) -> bool:
    dask = sys.modules.get("dask.array")
    return dask is not None and isinstance(value, dask.Array)


class Calls(Caller):
    """`wanted` lists the positions, among the predicate's arguments, of those that a call supplies.

    `Caller` answers calls on plain doubles in C once it has a kernel, and hands all others to `_call`.
    """

    def __init__(self, engine: Engine, wanted: Iterable[int], bound: dict[int, Any] | None = None) -> None:
        self.__name__ = self.__qualname__ = engine.name
        self._engine = engine
        self._wanted = tuple(wanted)
        self._bound = bound or {}
        self._has_short_path = False
        self._jitted: Any = None

    @property
    def signature(self) -> str:
        """The shapes of a row's arguments, as a generalized ufunc states them."""
        taken = ",".join(f"({self._engine.arguments[each].dimension or ''})" for each in self._wanted)
        return f"{taken}->({''.join(map(str, self._engine.shape))})"

    @property
    def __signature__(self) -> inspect.Signature:
        names, kinds = self._names(), inspect.Parameter
        options = [kinds(name, kinds.KEYWORD_ONLY, default=None) for name in _OPTIONS if name not in names]
        return inspect.Signature([*(kinds(name, kinds.POSITIONAL_OR_KEYWORD) for name in names), *options])

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when jitted code names the object."""
        from certify.calling.jit import numba_type

        if self._jitted is None:
            self._jitted = numba_type(self._engine, self._wanted, self._bound)
        return self._jitted

    def _names(self) -> list[str]:
        return [self._engine.arguments[position].name for position in self._wanted]

    def _in_order(self, values: Sequence[Any], named: dict[str, Any]) -> list[Any]:
        """Every argument of the predicate, bound ones too. Leaves only the options in `named`."""
        given = list(values)
        if named or len(given) != len(self._wanted):
            names = self._names()
            while len(given) < len(names) and names[len(given)] in named:
                given.append(named.pop(names[len(given)]))
            if len(given) != len(names):
                raise TypeError(
                    f"{self.__name__} takes {len(names)} arguments ({', '.join(names)}), not {len(given)}"
                )
            for name in named:
                if name not in _OPTIONS or name in names:
                    raise TypeError(f"{self.__name__} got an unexpected or repeated argument {name!r}")
        if not self._bound:
            return given
        placed = self._bound | dict(zip(self._wanted, given, strict=True))
        return [placed[position] for position in range(len(placed))]

    def _call(self, /, *values: Any, **named: Any) -> Any:
        arguments, engine = self._in_order(values, named), self._engine
        if session.active.get() is not None:
            return self._inline(arguments)
        out, fill = named.get("out"), _checked_fill(engine, named.get("fill"))
        points = [] if out is not None else self._single_points(arguments)
        if points:
            result = self._single_answer(list(chain.from_iterable(points)), fill)
        elif any(map(_is_lazy, arguments)):
            from certify.calling.lazy import lazy_answers

            if out is not None:
                raise TypeError("out= cannot be used with Dask arrays")
            return lazy_answers(self._unbound(), engine, arguments, fill)
        else:
            from certify.calling.arrays import answers_of

            result = answers_of(engine, arguments, out, fill)
        if not self._has_short_path and engine.is_loaded:
            self._open_short_path()
        return result

    def _single_answer(self, coordinates: list[Any], fill: float | None) -> Any:
        engine = self._engine
        answer = engine.values(coordinates) if engine.constructs else engine.sign(coordinates)
        if answer is None:
            if fill is None:
                raise engine.no_answer_error(why_no_sign(coordinates, engine.kind))
            return (fill,) * engine.shape[0] if engine.shape else fill
        return answer[0] if isinstance(answer, tuple) and not engine.shape else answer

    def _single_points(self, arguments: Sequence[Any]) -> list[list[Any]]:
        """Empty if some argument needs NumPy to read it."""
        points = []
        for argument, value in zip(self._engine.arguments, arguments, strict=True):
            if (point := single_point(argument, value)) is None:
                return []
            points.append(point)
        return points

    def _inline(self, values: Sequence[Any]) -> Any:
        raise NotImplementedError

    def _unbound(self) -> "Calls":
        return self

    def _known(self) -> tuple[bytes, bytes] | None:
        """The bound coordinates and the staged state, or None if compiled code cannot take them."""
        return b"", b""

    def _open_short_path(self) -> None:
        self._has_short_path = True
        kernel, arguments = self._engine.kernel, self._engine.arguments
        if kernel and (TAKES_CONSTRUCTIONS or not self._engine.constructs) and (known := self._known()):
            offsets = list(accumulate((argument.size for argument in arguments), initial=0))
            slots = b"".join(
                struct.pack("iii", position, offsets[position], arguments[position].dimension or 0)
                for position in (*self._wanted, *self._bound)
            )
            self._accelerate(kernel.address, len(self._wanted), slots, *known)

    def bind(self, *values: Any) -> "BoundPredicate":
        """Fixes the next arguments, in the order of their stages, and gives a predicate of the rest.

        For a staged predicate on single points, the work that depends on them alone is done once.
        """
        arguments = self._engine.arguments
        order = sorted(self._wanted, key=lambda position: arguments[position].stage)
        if not 0 < len(values) < len(order):
            names = ", ".join(arguments[position].name for position in order)
            raise TypeError(
                f"bind takes the first of ({names}) and leaves at least one, but got {len(values)}"
            )
        bound = {
            position: self._kept(position, value) for position, value in zip(order, values, strict=False)
        }
        return BoundPredicate(self, order[len(values) :], bound)

    def _kept(self, position: int, value: Any) -> Any:
        """A copy, so that the state cannot disagree with a list or array that the caller changes later."""
        if session.active.get() is not None or _is_lazy(value):
            return value
        argument = self._engine.arguments[position]
        if (point := single_point(argument, value)) is None:
            from certify.calling.arrays import checked_array, single_row

            array = checked_array(self.__name__, argument, value)
            if (point := single_row(argument, array)) is None:
                return array.copy()
        return tuple(point) if argument.dimension else point[0]


class BoundPredicate(Calls):
    """A predicate or construction with some arguments fixed. Threads can share it."""

    def __init__(self, parent: Calls, wanted: Iterable[int], bound: dict[int, Any]) -> None:
        super().__init__(parent._engine, wanted, parent._bound | bound)
        self.__doc__ = parent.__doc__
        self._parent = parent
        self._staged: tuple[int, bytes] | None = None

    def _unbound(self) -> Calls:
        return self._parent._unbound()

    def _inline(self, values: Sequence[Any]) -> Any:
        return self._parent._inline(values)

    def _state(self, coordinates: Sequence[Any]) -> tuple[int, bytes]:
        """How many groups are wholly bound, and their state, which starts from the parent's."""
        if self._staged is None:
            kernel, parent = self._engine.kernel, self._parent
            assert kernel is not None
            done, state = parent._state(coordinates) if isinstance(parent, BoundPredicate) else (0, b"")
            groups = self._engine.arguments[self._wanted[0]].stage
            for group in range(done, groups):
                state = kernel.bind(group, state, coordinates)
            self._staged = groups, state
        return self._staged

    def _known(self) -> tuple[bytes, bytes] | None:
        from certify.calling.kernels import packed

        arguments, coordinates = self._engine.arguments, list[Any]()
        for position, argument in enumerate(arguments):
            point = (
                single_point(argument, self._bound[position])
                if position in self._bound
                else [0.0] * argument.size
            )
            if point is None or not are_doubles(point):
                return None
            coordinates += point
        groups, state = self._state(coordinates)
        return packed(coordinates), state if groups == arguments[self._wanted[-1]].stage else b""

    def __reduce__(self) -> tuple[Any, ...]:
        return _bind, (self._unbound(), *self._bound.values())

    def __repr__(self) -> str:
        fixed = ", ".join(self._engine.arguments[position].name for position in self._bound)
        return f"<{self._engine.kind} {self.__name__}({', '.join(self._names())}) with {fixed} bound>"


def _bind(predicate: Calls, *values: Any) -> BoundPredicate:
    return predicate.bind(*values)
