"""Breaking a tie: the points are sorted, and the perturbed polynomial's coefficients are tried in turn."""

from collections.abc import Sequence
from itertools import pairwise

from certify.analysis.gauges import is_atom
from certify.analysis.inputs import inputs_for, over_doubles
from certify.analysis.shapes import unstaged
from certify.graph.definition import Definition, TieBreak
from certify.lowering.decisions import Resolution, Steps, comparison
from certify.lowering.exact import ExactSigns, product
from certify.lowering.frames import Frame, Library
from certify.program.expressions import Call, Type, Variable, op, sign
from certify.program.functions import Input
from certify.program.options import Options
from certify.program.statements import If, Return, Statement


def _lexicographic_order(library: Library, pair: Sequence[Input]) -> str:
    frame, body = Frame(library, pair), list[Statement]()
    size = len(pair) // 2
    *earlier, last = (op("double.order", frame.places[at], frame.places[size + at]) for at in range(size))
    for order in earlier:
        let = frame.let("order#", order)
        body += [let, If(op("sign.ne", let.variable, sign(0)), (Return(let.variable),))]
    return frame.define(
        "compare", "The lexicographic order of two points.", [*body, Return(last)], inlining="maybe"
    )


def _sorting(library: Library, inputs: Sequence[Input], alternating: bool, then: str) -> str:
    """Starts again after each swap of two neighbours, so it needs neither a loop nor an array."""
    frame, name = Frame(library, inputs), library.namer.fresh("sorted")
    arguments = [each for each in dict.fromkeys(each.argument for each in inputs) if each.dimension]
    compare = _lexicographic_order(library, [each for each in inputs if each.argument in arguments[:2]])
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
    library: Library, exact: ExactSigns, definition: Definition, tie_break: TieBreak, options: Options
) -> str:
    """The function's inputs are finite. Sorting moves late points to early places, so nothing is kept."""
    inputs, decision = inputs_for(unstaged(definition), options), tie_break.decision
    frame, nodes = Frame(library, inputs), over_doubles(decision.roots, options)

    def resolve(number: int) -> Resolution:
        root = nodes[decision.tests[number].expression]
        before, value = ((), comparison(frame, root)) if is_atom(root) else exact.of(frame, root)
        return Resolution(value, before=before)

    about = "The first coefficient of the perturbed polynomial that is not zero."
    name = frame.define("perturbed", about, Steps(frame, decision, resolve).body())
    if tie_break.symmetry == "none":
        return name
    return _sorting(library, inputs, tie_break.symmetry == "alternating", name)
