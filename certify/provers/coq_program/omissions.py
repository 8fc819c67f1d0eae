"""Code to which Machine.v gives no meaning, and the hypotheses that stand for it in the theorem."""

from collections.abc import Iterable, Iterator

from certify.graph.arithmetic import value_of
from certify.graph.nodes import Node
from certify.graph.radicals import radicals_of
from certify.program.expressions import Call, Expression, Operation, Variable, within
from certify.program.functions import Function
from certify.program.statements import (
    NO_SIGN,
    Assign,
    Decided,
    If,
    OnIntegers,
    Statement,
    Store,
    expressions_of,
    flattened,
)
from certify.provers.coq_program.sources import Hypothesis, Meaning


def _parts(statement: Statement) -> Iterator[Expression]:
    return (part for whole in expressions_of(statement) for part in within(whole))


def has_call(statement: Statement) -> bool:
    return any(isinstance(part, Call) for part in _parts(statement))


def is_shortcut(statement: Statement) -> bool:
    """It returns a sign or else does nothing, so it can be left out by itself."""
    inner = flattened([statement])
    acts = any(each == NO_SIGN or isinstance(each, Assign | Store) or has_call(each) for each in inner)
    return isinstance(statement, If | OnIntegers) and not acts


def may_be_unsure(function: Function) -> bool:
    """Whether a stage can give no sign for another reason than a flag, or an input that is not finite."""

    def is_guard(statement: Statement) -> bool:
        names = {each.name for each in _parts(statement) if isinstance(each, Operation)}
        given = all(each in function.parameters for each in _parts(statement) if isinstance(each, Variable))
        checks = {"truth.any", "truth.not", "point.not_finite", "double.not_finite"}
        return isinstance(statement, If) and given and names <= checks

    return NO_SIGN in flattened(each for each in function.body if not is_guard(each))


def hypothesis_for(
    function: Function,
    meaning: Meaning,
    body: Iterable[Statement],
    is_unsure: bool,
    earlier: list[Hypothesis],
) -> Hypothesis:
    labels = list(dict.fromkeys(each.label for each in flattened(body) if isinstance(each, Decided)))
    if meaning is None:
        stem, about = "tie_break", "the tie-break"
    elif isinstance(meaning, tuple):
        is_constant = any(value_of(each) is not None for each in meaning)
        cause = " that has a constant which is not a double" * is_constant
        cause = " that has a square root" if any(map(radicals_of, meaning)) else cause
        stem, about = "rounding", f"the rounding of a result{cause}"
    elif labels and isinstance(meaning, Node):
        stem, about = labels[0].split()[0].replace("-", "_"), f"the code of {', '.join(labels)}"
    else:
        stem, about = function.name, f"the function {function.name}"
    names = (f"{stem}{f'_{count}' * (count > 1)}_is_right" for count in range(1, len(earlier) + 2))
    name = next(each for each in names if all(each != other.name for other in earlier))
    return Hypothesis(name, about, function, meaning, is_unsure)
