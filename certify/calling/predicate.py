"""The object that `@predicate` makes."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, overload

from certify.calling.exact import exact_sign
from certify.errors import BadInput
from certify.graph.definition import Argument, Definition
from certify.graph.names import check_identifier
from certify.language import session
from certify.language.signature import Stages, arguments_of
from certify.language.tracing import reported_at, trace
from certify.language.values import Point, scalar


class Predicate:
    """A predicate. Call it with points for a sign, or from another predicate to reuse its formula."""

    def __init__(
        self,
        name: str,
        doc: str,
        arguments: tuple[Argument, ...],
        define: Callable[[], Definition],
        function: Callable[..., Any] | None = None,
    ) -> None:
        self.__name__ = name
        self.__doc__ = doc
        self._arguments = arguments
        self._define = define
        self._function = function

    @cached_property
    def _definition(self) -> Definition:
        """Traced on first use, so that importing a file of predicates is quick."""
        return self._define()

    def __call__(self, *values: Any) -> Any:
        if len(values) != len(self._arguments):
            raise TypeError(f"{self.__name__} takes {len(self._arguments)} arguments, not {len(values)}")
        if session.active.get() is not None:
            return self._inline(values)
        pairs = zip(self._arguments, values, strict=True)
        flat = [Fraction(x) for argument, value in pairs for x in (value if argument.dimension else [value])]
        return exact_sign(self._definition, flat)

    def _inline(self, values: Sequence[Any]) -> Any:
        if self._function is None:
            raise BadInput(f"{self.__name__} is perturbed or symbolic, so another predicate cannot call it")
        traced = []
        for argument, value in zip(self._arguments, values, strict=True):
            traced.append(scalar(value) if argument.dimension is None else Point(value))
            if isinstance(traced[-1], Point) and len(traced[-1]) != argument.dimension:
                raise BadInput(
                    f"mismatched dimensions: {self.__name__} takes {argument.name} in "
                    f"{argument.dimension}D, not {len(traced[-1])}D"
                )
        return self._function(*traced)

    def __repr__(self) -> str:
        return f"<predicate {self.__name__}({', '.join(each.name for each in self._arguments)})>"


def definition_of(predicate: Predicate) -> Definition:
    return predicate._definition


def _perturbed(definition: Definition) -> Definition:
    from certify.graph.perturbation import with_tie_break

    with reported_at(definition.place):
        return with_tie_break(definition)


def _decorate(function: Callable[..., Any], stages: Stages | None, perturb: bool) -> Predicate:
    if not inspect.isfunction(function):
        raise BadInput("@predicate goes on a function; options are given by name, as in @predicate(stages=...)")
    place = f"{function.__code__.co_filename}:{function.__code__.co_firstlineno}"
    name, doc = function.__name__, inspect.getdoc(function) or ""
    with reported_at(place):
        check_identifier(name, "a predicate")
        arguments = arguments_of(function, stages)

    def define() -> Definition:
        definition = trace(function, name, doc, arguments, place)
        return _perturbed(definition) if perturb else definition

    made = Predicate(name, doc, arguments, define, None if perturb else function)
    made.__module__ = function.__module__
    return made


@overload
def predicate(function: Callable[..., Any], /) -> Predicate: ...
@overload
def predicate(
    *, stages: Stages | None = None, perturb: bool = False
) -> Callable[[Callable[..., Any]], Predicate]: ...
def predicate(
    function: Callable[..., Any] | None = None, /, *, stages: Stages | None = None, perturb: bool = False
) -> Predicate | Callable[[Callable[..., Any]], Predicate]:
    """Makes a predicate of an annotated function that returns a sign.

    `stages` lists the groups in which the arguments arrive. `perturb` breaks ties by simulation of
    simplicity, so that distinct points never give 0.
    """
    if function is None:
        return lambda later: _decorate(later, stages, perturb)
    return _decorate(function, stages, perturb)


def from_sympy(
    expression: Any,
    arguments: Sequence[Any] | Mapping[str, Any],
    name: str = "expression",
    *,
    stages: Stages | None = None,
    perturb: bool = False,
) -> Predicate:
    """The predicate that gives the sign of a SymPy expression.

    Each argument is a symbol, or a sequence of symbols for a point. A mapping also names them.
    """
    from certify.language.symbolic import define_from_sympy

    caller = sys._getframe(1)
    place = f"{caller.f_code.co_filename}:{caller.f_lineno}"
    with reported_at(place):
        check_identifier(name, "a predicate")
    plain = define_from_sympy(expression, arguments, name, stages, place)
    definition = _perturbed(plain) if perturb else plain
    made = Predicate(name, definition.doc, definition.arguments, lambda: definition)
    made.__module__ = caller.f_globals.get("__name__", "__main__")
    return made
