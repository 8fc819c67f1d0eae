"""The stages by name, and the default order of them."""

import difflib
from collections.abc import Callable, Sequence

from certify.analysis.monomials import without_origin
from certify.analysis.task import Solution, Task
from certify.errors import BadInput
from certify.graph.nodes import count_operations, is_polynomial
from certify.lowering.constructed import ROUNDED
from certify.program.ledger import Ledger
from certify.program.options import Options
from certify.stages import adaptive, bfs, dynamic, integer, interval, permanent, rounded, semi_static, static

SOLVERS: dict[str, Callable[[Task, Ledger], Solution]] = {
    "semi-static": semi_static.solve,
    "permanent": permanent.solve,
    "static": static.solve,
    "dynamic": dynamic.solve,
    "bfs": bfs.solve,
    "interval": interval.solve,
    "adaptive": adaptive.solve,
    "integer": integer.solve,
}
STAGES = (*SOLVERS, "exact")
# No cascade names it: it goes in front of any other, for constructed points.
SOLVERS[ROUNDED] = rounded.solve
# The stages whose choices depend on what a maximum costs.
WEIGHING_MAXIMA = ("semi-static",)
FASTEST = "semi-static:fastest"
FASTEST_PERMANENT = "permanent:fastest"
BRIEF_INTEGER = "integer:brief"
EXPANDED_BFS = "bfs:expanded"
VARIANTS = (FASTEST, FASTEST_PERMANENT, BRIEF_INTEGER, EXPANDED_BFS)
# Past this many operations times degree, the widest integers may make code that is too long to compile.
MAX_DEFAULT_INTEGER_WORK = 1_500
# Past this, a product of maxima so overstates a typical value that it leaves ordinary input undecided.
MAX_DEFAULT_SEMI_STATIC_DEGREE = 10


def checked(cascade: Sequence[str], options: Options) -> tuple[str, ...]:
    """The cascade that a user asked for, ending in `exact`."""
    names = [stage.partition(":")[0] for stage in cascade]
    for stage, name in zip(cascade, names, strict=True):
        if stage not in (*STAGES, *VARIANTS):
            close = difflib.get_close_matches(stage, [*STAGES, *VARIANTS], n=1)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            raise BadInput(f"there is no stage {stage[:40]!r}.{hint} The stages are {', '.join(STAGES)}.")
        if names.count(name) > 1:
            raise BadInput(f"the stage {name} is in the cascade twice")
    if "exact" in names[:-1]:
        raise BadInput("the stage exact decides every input, so it must end the cascade")
    if "static" in names and options.bound is None:
        raise BadInput("the stage static needs --bound, the largest magnitude of an input")
    if "static" not in names and options.bound is not None:
        raise BadInput("--bound is for the stage static, which is not in the cascade")
    return tuple(cascade) if "exact" in names else (*cascade, "exact")


def default(tasks: Sequence[Task], options: Options, constructs: bool = False) -> tuple[str, ...]:
    """The cheapest filter that applies, then the stages that are worth their code."""
    expressions = [task.forms[0] for task in tasks]
    polynomials = list(filter(is_polynomial, expressions))
    has_roots = len(polynomials) < len(expressions)
    stages = ["static"] if options.bound is not None else []
    is_steep = any(each.degree > MAX_DEFAULT_SEMI_STATIC_DEGREE for each in polynomials)
    stages.append("bfs" if has_roots else FASTEST_PERMANENT if is_steep else FASTEST)
    if polynomials or constructs:
        is_long = any(count_operations(x) * x.degree > MAX_DEFAULT_INTEGER_WORK for x in polynomials)
        stages.append(BRIEF_INTEGER if is_long else "integer")
    # It catches inputs of very different sizes, which neither a product of maxima nor one scale can.
    if tasks and tasks[0].alone and FASTEST in stages:
        stages.append(FASTEST_PERMANENT)
        lengths = [count_operations(form) for form in tasks[0].forms]
        # What cancels in one form may not in another, and a filter costs far less than `exact`.
        is_plain = not (constructs or options.constructed)
        if is_plain and without_origin(min(tasks[0].polynomials(), key=count_operations)):
            stages.append(EXPANDED_BFS)
        elif lengths.count(min(lengths)) > 1:
            stages.append("bfs")
    return (*stages, "exact")
