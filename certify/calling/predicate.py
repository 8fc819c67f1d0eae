"""The objects that `@predicate` and `@construction` make."""

import functools
import importlib
import inspect
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self, overload

from certify.calling.calls import Calls
from certify.calling.engine import CatalogueEngine, Engine, Source
from certify.calling.points import exact_result
from certify.errors import BadInput
from certify.graph.definition import Argument, Definition
from certify.graph.names import check_identifier
from certify.graph.serial import from_data, to_data
from certify.language import session, signature
from certify.language.calls import call
from certify.language.signature import Stages
from certify.language.tracing import reported_at, trace
from certify.language.values import Point, scalar

CATALOGUE = "certify.predicates"
CONSTRUCTIONS = "certify.constructions"


class Formula(Calls):
    """What a predicate and a construction share. `function` is None if no other formula can call it."""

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
        return call(self._function, self._engine.arguments, traced, self._engine.constructs)

    def __reduce__(self) -> str | tuple[Any, ...]:
        """By formula, so that a process that cannot import the function can still use it."""
        engine = self._engine
        if isinstance(engine, CatalogueEngine):
            return _from_catalogue, (engine.name, engine.constructs)
        if definition := engine.formula:
            return _from_json, (json.dumps(to_data(definition)), self.__module__, definition.place)
        if getattr(sys.modules.get(self.__module__), self.__name__, None) is self:
            return engine.name
        stages = sorted({each.stage for each in engine.arguments})
        groups = [tuple(each.name for each in engine.arguments if each.stage == stage) for stage in stages]
        return _decorate, (self._function, groups, False, engine.constructs)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<{self._engine.kind} {self.__name__}({', '.join(self._names())})>"

    def _repr_html_(self) -> str:
        from certify.calling.display import formula_html

        return formula_html(definition_of(self))


class Predicate(Formula):
    """A predicate. Call it with points for a sign, or from another predicate to reuse its formula.

    Arrays of points broadcast and give an int8 array, or fill `out=`. Where there is no sign the call raises
    ValueError, unless `fill=` gives a value to use instead.
    """


class Construction(Formula):
    """A construction. Call it for the doubles nearest to its exact value: a float, or a tuple for a point.

    Arrays of points broadcast and give a float64 array, or fill `out=`. Where there is no value the call
    raises ValueError, unless `fill=` gives a number to use instead. Inside a predicate or another
    construction it is not rounded.
    """

    def exact(self, /, *values: Any, **named: Any) -> Any:
        """The value itself: an `ExactPoint`, or else a Fraction or Real. Any predicate takes it."""
        arguments = self._in_order(values, named)
        if named:
            raise TypeError(f"{self.__name__}.exact got an unexpected argument {next(iter(named))!r}")
        return self._inline(arguments) if session.active.get() else exact_result(self._engine, arguments)


def engine_of(predicate: Formula) -> Engine:
    return predicate._engine


def arguments_of(predicate: Formula) -> tuple[Argument, ...]:
    """Known without a trace."""
    return engine_of(predicate).arguments


def definition_of(predicate: Formula) -> Definition:
    return engine_of(predicate).definition


def _defined(definition: Definition, module: str) -> Any:
    constructs = definition.result is not None
    engine = Engine(definition.name, definition.arguments, lambda: definition, constructs=constructs)
    return (Construction if constructs else Predicate)(engine, definition.doc, module)


def _from_catalogue(name: str, constructs: bool = False) -> Any:
    return getattr(importlib.import_module(CONSTRUCTIONS if constructs else CATALOGUE), name)


@functools.lru_cache(maxsize=256)
def _from_json(text: str, module: str, place: str) -> Any:
    """Cached, as a worker is sent the same predicate with every task."""
    return _defined(replace(from_data(json.loads(text)), place=place), module)


def _perturbed(definition: Definition) -> Definition:
    from certify.graph.perturbation import with_tie_break

    with reported_at(definition.place):
        return with_tie_break(definition)


def _decorate(
    function: Callable[..., Any], stages: Stages | None, perturb: bool, constructs: bool = False
) -> Any:
    if not inspect.isfunction(function):
        raise BadInput(
            "@construction goes on a function, and has no options"
            if constructs
            else "@predicate goes on a function; options are given by name, as in @predicate(stages=...)"
        )
    place = f"{function.__code__.co_filename}:{function.__code__.co_firstlineno}"
    name, doc = function.__name__, inspect.getdoc(function) or ""
    with reported_at(place):
        check_identifier(name, "a construction" if constructs else "a predicate")
        arguments = signature.arguments_of(function, stages)

    def define() -> Definition:
        definition = trace(function, name, doc, arguments, place, constructs=constructs)
        return _perturbed(definition) if perturb else definition

    def sketch() -> Definition:
        return trace(function, name, doc, arguments, place, compare_forms=False, constructs=constructs)

    module = function.__module__ or "__main__"
    if module.startswith(f"{CATALOGUE}."):
        engine: Engine = CatalogueEngine(name, arguments, define, sketch, perturb, constructs)
    else:
        source = None if perturb else Source(function, place)
        engine = Engine(name, arguments, define, constructs=constructs, source=source)
    return (Construction if constructs else Predicate)(engine, doc, module, None if perturb else function)


def construction(function: Callable[..., Any], /) -> Construction:
    """Makes a construction of an annotated function that returns a number or a point."""
    made: Construction = _decorate(function, None, False, constructs=True)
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

    def decorate(later: Callable[..., Any]) -> Predicate:
        made: Predicate = _decorate(later, stages, perturb)
        return made

    return decorate if function is None else decorate(function)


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
    made: Predicate = _defined(definition, caller.f_globals.get("__name__", "__main__"))
    return made
