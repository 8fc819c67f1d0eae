"""The integer stage in limbs of doubles. analysis/limbs.py says why nothing rounds.

Limbs lie in the cells of one array. The inputs are put in the first, and the runtime's `limbs.cut` leaves
there the top limb of each, and after those all its three. It tells how many are needed, or 0 if they are too
few.
"""

from collections.abc import Sequence

from certify.analysis.limbs import INPUT_LIMBS, Piece, limb_pieces
from certify.graph.nodes import Node, input_node
from certify.lowering.frames import Frame, Library, double
from certify.program.expressions import Call, Expression, Literal, Type, op, sign
from certify.program.statements import NO_SIGN, Block, Do, If, Return, Statement

# The length of the runtime's array.
CELLS = 2048


def _count(number: int) -> Literal:
    return Literal(number, Type.COUNT)


def _computed(frame: Frame, piece: Piece, starts: Sequence[Expression]) -> tuple[Block, list[Expression]]:
    loads = [frame.let("limb#", op("limbs.at", starts[source], numbers=(at,))) for source, at in piece.reads]
    lets, values = frame.computed(piece.values, inputs=[each.variable for each in loads])
    return (*loads, *lets), values


def _function_for(library: Library, piece: Piece) -> str:
    frame = Frame(library, ())
    target = frame.variable("to", Type.COUNT)
    starts = [frame.variable(f"start{at}", Type.COUNT) for at in range(1, len(piece.sources) + 1)]
    steps, values = _computed(frame, piece, starts)
    stores = [Do(op("limbs.put", target, each, numbers=(at,))) for at, each in enumerate(values)]
    about = "One step of the integer stage, from numbers that start at these cells."
    return frame.define("limbs", about, (*steps, *stores, Return(sign(0))), target, *starts)


def _tier(frame: Frame, polynomial: Node, count: int, limbs: int) -> Block:
    """Pieces that are alike share a function."""
    if (pieces := limb_pieces(polynomial, limbs)) is None:
        return ()
    starts = {input_node(at): count * (limbs > 1) + limbs * at for at in range(count)}
    free, body = count * (1 + INPUT_LIMBS), list[Statement]()
    functions: dict[object, str] = {}
    for piece in pieces[:-1]:
        if (key := (piece.reads, piece.values)) not in functions:
            functions[key] = _function_for(frame.library, piece)
        starts[piece.target], free = free, free + len(piece.values)
        body.append(
            Do(Call(functions[key], tuple(_count(starts[x]) for x in (piece.target, *piece.sources))))
        )
    steps, (total,) = _computed(frame, pieces[-1], [_count(starts[each]) for each in pieces[-1].sources])
    return (*body, *steps, Return(op("double.order", total, double(0)))) if free <= CELLS else ()


def in_limbs(given: Frame, polynomial: Node, operands: Sequence[Node]) -> Block:
    """Tries the top limb of each input alone, and then all three.

    The function that takes the inputs only stores them. It is then short enough to be inlined, and none is
    boxed.
    """
    frame = Frame(given.library, ())
    tiers = {limbs: _tier(frame, polynomial, len(operands), limbs) for limbs in (1, INPUT_LIMBS)}
    if not any(tiers.values()):
        return ()
    stores = [
        Do(op("limbs.put", _count(at), given.expression(x), numbers=(0,))) for at, x in enumerate(operands)
    ]
    needed = frame.let("needed", op("limbs.cut", numbers=(len(operands),)))
    tests = [
        If(op("count.eq", needed.variable, _count(limbs)), body) for limbs, body in tiers.items() if body
    ]
    about = "The sign at the inputs that are in the first cells, if they fit."
    return (*stores, Return(Call(frame.define("stored", about, (needed, *tests, NO_SIGN)), ())))
