"""The arguments of a predicate, read from annotations and from `stages=`."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any, get_args, get_origin

from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.graph.serial import check_arguments
from certify.language import values

KINDS = "Scalar, Point2, Point3, Point4 or Annotated[Point, n]"
Stages = Sequence[Sequence[str]]


def argument_of(name: str, annotation: object) -> Argument:
    if annotation is values.Scalar:
        return Argument(name, None)
    details = get_args(annotation) if get_origin(annotation) is Annotated else ()
    if len(details) == 2 and details[0] is values.Point and type(details[1]) is int:
        return Argument(name, details[1])
    problem = "has no annotation" if annotation is inspect.Parameter.empty else "has the wrong annotation"
    raise BadInput(f"the argument {name!r} {problem}: use {KINDS}")


def staged(arguments: Sequence[Argument], stages: Stages | None) -> tuple[Argument, ...]:
    """Checks the arguments and gives each its stage."""
    if isinstance(stages, set | frozenset):
        raise BadInput("a set has no order; list the stages in the order that they arrive")
    if stages is not None:
        groups = [[group] if isinstance(group, str) else list(group) for group in stages]
        listed = [name for group in groups for name in group]
        names = [argument.name for argument in arguments]
        if sorted(listed) != sorted(names) or not all(groups):
            raise BadInput(f"stages must name each of {', '.join(names)} once, in groups that are not empty")
        stage_of = {name: stage for stage, group in enumerate(groups) for name in group}
        for group in groups:
            if group != [name for name in names if name in group]:
                raise BadInput(f"the stage {tuple(group)} must list its arguments in the function's order")
        arguments = [replace(argument, stage=stage_of[argument.name]) for argument in arguments]
    check_arguments(tuple(arguments))
    return tuple(arguments)


def arguments_of(function: Callable[..., Any], stages: Stages | None) -> tuple[Argument, ...]:
    signature = inspect.signature(function, eval_str=True)
    arguments = []
    for name, parameter in signature.parameters.items():
        positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        if not positional or parameter.default is not parameter.empty:
            raise BadInput(f"the argument {name!r} must be positional, with no default")
        arguments.append(argument_of(name, parameter.annotation))
    return staged(arguments, stages)
