"""Predicates and constructions inside Numba's `njit`. Only Numba's request for a type imports this.

A call is lowered in place, to a call of the compiled C. Behind a jitted wrapper that can raise, Numba would
count references to each row of an array, which takes ten times as long as a predicate.
"""

import inspect
import math
import operator
from collections.abc import Mapping, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, errors, types
from numba.core.typing.templates import make_intrinsic_template
from numba.extending import NativeValue, models, register_model, unbox

from certify.calling.engine import Engine
from certify.calling.kernels import NO_SIGN
from certify.calling.numbers import LARGEST_EXACT_INTEGER, are_doubles, single_point
from certify.errors import BadInput
from certify.graph.definition import Argument

_DOUBLE, _INT32 = ir.DoubleType(), ir.IntType(32)
_CAUSE = "a coordinate is not finite, or there is a division by zero or a root of a negative number"


class _FormulaType(types.Function):  # type: ignore[misc]
    """The type says which code to call, so the value holds nothing."""


register_model(_FormulaType)(models.OpaqueModel)
unbox(_FormulaType)(lambda kind, value, boxing: NativeValue(boxing.context.get_dummy_value()))


def _is_number(kind: Any) -> bool:
    return kind in (types.float64, types.float32) or isinstance(kind, types.Integer | types.Boolean)


def _fits(argument: Argument, kind: Any) -> bool:
    if argument.dimension is None:
        return _is_number(kind)
    if isinstance(kind, types.BaseTuple):
        return len(kind) == argument.dimension and all(map(_is_number, kind))
    is_row = isinstance(kind, types.List | types.ListType) or (
        isinstance(kind, types.Array) and kind.ndim == 1
    )
    return is_row and _is_number(kind.dtype)


class _Call:
    """Writes the LLVM code of one call."""

    def __init__(self, engine: Engine, context: Any, builder: Any) -> None:
        self.engine, self.context, self.builder = engine, context, builder
        # Numba drops an exception in a parallel loop, and with it the rest of that thread's rows.
        self.can_raise = "__numba_parfor_gufunc" not in builder.function.name

    def refuse(self, condition: Any, message: str) -> None:
        with self.builder.if_then(condition, likely=False):
            self.context.call_conv.return_user_exc(self.builder, BadInput, (message,))

    def _widened(self, narrow: Any) -> Any:
        """A subnormal float32 goes by its bits, as denormals-are-zero would drop it."""
        builder = self.builder
        bits = builder.bitcast(narrow, _INT32)
        magnitude = builder.and_(bits, _INT32(0x7FFFFFFF))
        units = builder.select(builder.icmp_signed("<", bits, _INT32(0)), builder.neg(magnitude), magnitude)
        subnormal = builder.fmul(builder.sitofp(units, _DOUBLE), _DOUBLE(2.0**-149))
        is_subnormal = builder.icmp_unsigned("<", magnitude, _INT32(1 << 23))
        return builder.select(is_subnormal, subnormal, builder.fpext(narrow, _DOUBLE))

    def _bits(self, value: Any, kind: Any) -> Any:
        """Of the equal double. As integers they are out of reach of the caller's `fastmath`."""
        builder, word = self.builder, ir.IntType(64)
        double = self._widened(value) if kind == types.float32 else None
        bits = builder.bitcast(double or self.context.cast(builder, value, kind, types.float64), word)
        if not isinstance(kind, types.Integer) or kind.bitwidth < 64:
            return bits
        least = LARGEST_EXACT_INTEGER * kind.signed
        too_large = builder.icmp_unsigned(
            ">", builder.add(value, word(least)), word(least + LARGEST_EXACT_INTEGER)
        )
        if self.can_raise:
            self.refuse(too_large, f"inside njit, {self.engine.name} takes no integer past 2^53")
        return builder.select(too_large, word(-1), bits)  # a NaN

    def coordinates(self, argument: Argument, value: Any, kind: Any) -> list[Any]:
        context, builder = self.context, self.builder
        if argument.dimension is None:
            return [self._bits(value, kind)]
        if isinstance(kind, types.BaseTuple):
            return list(map(self._bits, cgutils.unpack_tuple(builder, value), kind))

        def applied(function: Any, result: Any, *indices: int) -> Any:
            signature = result(kind, *[types.intp] * len(indices))
            values = [value, *(context.get_constant(types.intp, each) for each in indices)]
            if isinstance(kind, types.Array):
                return context.get_function(function, signature)(builder, values)
            read = (lambda items, index: items[index]) if indices else (lambda items: len(items))
            return context.compile_internal(builder, read, signature, values)

        length = applied(len, types.intp)
        complaint = f"{self.engine.name} takes {argument.name} as a point in {argument.dimension}D"
        self.refuse(builder.icmp_signed("!=", length, length.type(argument.dimension)), complaint)
        return [
            self._bits(applied(operator.getitem, kind.dtype, axis), kind.dtype)
            for axis in range(argument.size)
        ]

    def answer(self, coordinates: Sequence[Any], result: Any, fill: Any) -> Any:
        """`fill` is None, or has the type of one number of the result."""
        engine, builder = self.engine, self.builder
        assert engine.kernel is not None
        size = engine.result.size if engine.result else 0
        row = cgutils.alloca_once(builder, _DOUBLE, size=len(coordinates) + size)
        places = [builder.gep(row, [_INT32(at)]) for at in range(len(coordinates) + size)]
        for coordinate, place in zip(coordinates, places, strict=False):
            builder.store(coordinate, builder.bitcast(place, coordinate.type.as_pointer()))
        out = places[len(coordinates) :]
        # As a dynamic address it keeps Numba from caching the code, which another process could not run.
        address = self.context.add_dynamic_addr(builder, engine.kernel.row_address, info=engine.name)
        passed = [row, *out[:1]]
        prototype = ir.FunctionType(_INT32, [row.type] * len(passed))
        status = builder.call(builder.bitcast(address, prototype.as_pointer()), passed)
        numbers = [builder.load(place) for place in out] or [builder.sext(status, ir.IntType(64))]
        lacks = builder.icmp_signed("==", status, _INT32(NO_SIGN))
        if fill is not None:
            numbers = [builder.select(lacks, fill, number) for number in numbers]
        elif self.can_raise:
            self.refuse(lacks, str(engine.no_answer_error(_CAUSE)))
        return self.context.make_tuple(builder, result, numbers) if engine.shape else numbers[0]


def numba_type(engine: Engine, wanted: Sequence[int], bound: Mapping[int, Any]) -> Any:
    """The type of a function that takes the `wanted` arguments, and then `fill`."""
    name, arguments = engine.name, [engine.arguments[position] for position in wanted]
    fixed = {position: single_point(engine.arguments[position], value) for position, value in bound.items()}
    number = types.float64 if engine.constructs else types.int64

    def generate(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> Any:
        call, kinds = _Call(engine, context, builder), signature.args
        points = {position: list(map(_DOUBLE, point or ())) for position, point in fixed.items()}
        points |= dict(zip(wanted, map(call.coordinates, arguments, values, kinds), strict=True))
        fill = None if kinds[-1] == types.none else context.cast(builder, values[-1], kinds[-1], number)
        row = [each for position in sorted(points) for each in points[position]]
        return call.answer(row, signature.return_type, fill)

    def typed(*given: Any, **named: Any) -> Any:
        if engine.kernel is None:
            raise errors.TypingError(
                f"{name} has no compiled code, so it cannot be called inside njit. `certify doctor` shows "
                "whether a tool is missing, and `certify run` whether it is past a limit."
            )
        if not all(point is not None and are_doubles(point) for point in fixed.values()):
            raise errors.TypingError(f"inside njit, {name} can be bound only to single points of doubles")
        passed = parameters.bind(*given, **named).arguments
        kinds = [types.unliteral(passed[argument.name]) for argument in arguments]
        for argument, kind in zip(arguments, kinds, strict=True):
            if not _fits(argument, kind):
                point = f"a tuple of {argument.dimension} real numbers, or one row of an array"
                wants = point if argument.dimension else "a real number"
                raise errors.TypingError(f"inside njit, {name} takes {argument.name} as {wants}, not {kind}")
        fill = types.unliteral(passed.get(option, types.none))
        if fill != types.none and not (
            _is_number(fill) if engine.constructs else isinstance(fill, types.Integer)
        ):
            raise errors.TypingError(
                f"fill must be {'a number' if engine.constructs else 'an integer'}, not {fill}"
            )
        result = types.UniTuple(number, math.prod(engine.shape)) if engine.shape else number
        return result(*kinds, fill), generate

    names = [argument.name for argument in arguments]
    option, context = (_unused(word, names) for word in ("fill", "context"))
    either = inspect.Parameter.POSITIONAL_OR_KEYWORD
    listed = [inspect.Parameter(each, either) for each in (context, *names)]
    parameters = inspect.Signature([*listed, inspect.Parameter(option, either, default=None)])
    typed.__signature__ = parameters  # type: ignore[attr-defined]
    typed.__name__ = typed.__qualname__ = name
    return _FormulaType(make_intrinsic_template(typed, typed, name, kwargs={}))


def _unused(word: str, names: Sequence[str]) -> str:
    return _unused(f"{word}_", names) if word in names else word
