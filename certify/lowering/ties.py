"""Breaking a tie: the points are sorted, and the perturbed polynomial's coefficients are tried in turn."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from certify.analysis.inputs import over_doubles
from certify.graph.definition import TieBreak
from certify.graph.nodes import Node, input_node
from certify.lowering.decisions import Resolution, Steps
from certify.lowering.exact import product
from certify.lowering.frames import Frame, Library
from certify.program.expressions import Call, Expression, Type, Variable, op, sign
from certify.program.functions import Input
from certify.program.options import Options
from certify.program.statements import Block, If, Return, Statement

# Gives the exact sign of an expression in a frame, and the statements that come before it.
Signs = Callable[[Frame, Node], tuple[Block, Expression]]


def _lexicographic_order(library: Library, sign_of: Signs, pair: Sequence[Input]) -> str:
    frame, body, size = Frame(library, pair), list[Statement](), len(pair) // 2
    for at in range(size):
        before, order = sign_of(frame, input_node(at) - input_node(size + at))
        body += [*before, let := frame.let("order#", order)]
        body.append(If(op("sign.ne", let.variable, sign(0)), (Return(let.variable),)))
    body[-1] = Return(let.variable)
    return frame.define("compare", "The lexicographic order of two points.", body, inlining="maybe")


def _sorting(library: Library, sign_of: Signs, inputs: Sequence[Input], alternating: bool, then: str) -> str:
    """Starts again after each swap of two neighbours, so it needs neither a loop nor an array."""
    frame, name = Frame(library, inputs), library.namer.fresh("sorted")
    arguments = [each for each in dict.fromkeys(each.argument for each in inputs) if each.dimension]
    compare = _lexicographic_order(
        library, sign_of, [each for each in inputs if each.argument in arguments[:2]]
    )
    points = [each for each in frame.parameters if each.name in {argument.name for argument in arguments}]
    body: list[Statement] = []
    for p, q in pairwise(points):
        swap: dict[Variable, Variable] = {p: q, q: p}
        swapped = Call(name, tuple(swap.get(each, each) for each in frame.parameters))
        body += [
            order := frame.let("order#", Call(compare, (p, q), Type.SIGN)),
            If(op("sign.eq", order.variable, sign(0)), (Return(sign(0)),)),
            If(
                op("sign.gt", order.variable, sign(0)),
                (Return(product(-1 if alternating else 1, [swapped])),),
            ),
        ]
    about = "Breaks a tie with the points in lexicographic order. Two equal points give 0."
    return frame.define("", about, [*body, Return(frame.call(then))], name=name)


def lower_tie_break(
    library: Library, sign_of: Signs, inputs: Sequence[Input], tie_break: TieBreak, options: Options
) -> str:
    """The function's inputs are finite. Sorting moves late points to early places, so nothing is kept."""
    inputs = [replace(each, argument=replace(each.argument, stage=0)) for each in inputs]
    decision = tie_break.decision
    frame, nodes = Frame(library, inputs), over_doubles(decision.roots, options)

    def resolve(number: int) -> Resolution:
        before, value = sign_of(frame, nodes[decision.tests[number].expression])
        return Resolution(value, before=before)

    about = "The first coefficient of the perturbed polynomial that is not zero."
    name = frame.define("perturbed", about, Steps(frame, decision, resolve).body())
    if tie_break.symmetry == "none":
        return name
    return _sorting(library, sign_of, inputs, tie_break.symmetry == "alternating", name)
