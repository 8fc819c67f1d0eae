"""The object that `@predicate` makes."""

import functools
import importlib
import inspect
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

from certify.calling.calls import Calls
from certify.calling.engine import CatalogueEngine, Engine
from certify.errors import BadInput
from certify.graph.definition import Argument, Definition
from certify.graph.names import check_identifier
from certify.graph.serial import from_data, to_data
from certify.language import signature
from certify.language.signature import Stages
from certify.language.tracing import reported_at, trace
from certify.language.values import Point, scalar

CATALOGUE = "certify.predicates"


class Predicate(Calls):
    """A predicate. Call it with points for a sign, or from another predicate to reuse its formula.

    Arrays of points broadcast and give an int8 array, or fill `out=`. Where there is no sign the call raises
    ValueError, unless `fill=` gives a value to use instead.
    """

    def __init__(
        self, engine: Engine, doc: str, module: str, function: Callable[..., Any] | None = None
    ) -> None:
        super().__init__(engine, range(len(engine.arguments)))
        self.__doc__ = doc
        self.__module__ = module
        self._function = function

    def _inline(self, values: Sequence[Any]) -> Any:
        if self._function is None:
            raise BadInput(
                f"{self.__name__} is perturbed, symbolic or unpickled, so another predicate cannot call it"
            )
        traced = []
        for argument, value in zip(self._engine.arguments, values, strict=True):
            traced.append(scalar(value) if argument.dimension is None else Point(value))
            if isinstance(traced[-1], Point) and len(traced[-1]) != argument.dimension:
                raise BadInput(
                    f"mismatched dimensions: {self.__name__} takes {argument.name} in "
                    f"{argument.dimension}D, not {len(traced[-1])}D"
                )
        return self._function(*traced)

    def __reduce__(self) -> tuple[Any, ...]:
        """By formula, so that a process that cannot import the function can still use it."""
        if isinstance(self._engine, CatalogueEngine):
            return _from_catalogue, (self._engine.name,)
        definition = definition_of(self)
        return _from_json, (json.dumps(to_data(definition)), self.__module__, definition.place)

    def __copy__(self) -> "Predicate":
        return self

    def __deepcopy__(self, memo: object) -> "Predicate":
        return self

    def __repr__(self) -> str:
        return f"<predicate {self.__name__}({', '.join(each.name for each in self._engine.arguments)})>"

    def _repr_html_(self) -> str:
        from certify.calling.display import formula_html

        return formula_html(definition_of(self))


def engine_of(predicate: Predicate) -> Engine:
    return predicate._engine


def arguments_of(predicate: Predicate) -> tuple[Argument, ...]:
    """Known without a trace."""
    return engine_of(predicate).arguments


def definition_of(predicate: Predicate) -> Definition:
    return engine_of(predicate).definition


def _defined(definition: Definition, module: str) -> Predicate:
    return Predicate(
        Engine(definition.name, definition.arguments, lambda: definition), definition.doc, module
    )


def _from_catalogue(name: str) -> Any:
    return getattr(importlib.import_module(CATALOGUE), name)


@functools.lru_cache(maxsize=256)
def _from_json(text: str, module: str, place: str) -> Predicate:
    """Cached, as a worker is sent the same predicate with every task."""
    return _defined(replace(from_data(json.loads(text)), place=place), module)


def _perturbed(definition: Definition) -> Definition:
    from certify.graph.perturbation import with_tie_break

    with reported_at(definition.place):
        return with_tie_break(definition)


def _decorate(function: Callable[..., Any], stages: Stages | None, perturb: bool) -> Predicate:
    if not inspect.isfunction(function):
        raise BadInput(
            "@predicate goes on a function; options are given by name, as in @predicate(stages=...)"
        )
    place = f"{function.__code__.co_filename}:{function.__code__.co_firstlineno}"
    name, doc = function.__name__, inspect.getdoc(function) or ""
    with reported_at(place):
        check_identifier(name, "a predicate")
        arguments = signature.arguments_of(function, stages)

    def define() -> Definition:
        definition = trace(function, name, doc, arguments, place)
        return _perturbed(definition) if perturb else definition

    def sketch() -> Definition:
        return trace(function, name, doc, arguments, place, compare_forms=False)

    module = function.__module__ or "__main__"
    shipped = module.startswith(f"{CATALOGUE}.")
    engine = (
        CatalogueEngine(name, arguments, define, sketch, perturb)
        if shipped
        else Engine(name, arguments, define)
    )
    return Predicate(engine, doc, module, None if perturb else function)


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
    return _defined(definition, caller.f_globals.get("__name__", "__main__"))
