"""Exact evaluations as tables of instructions over one fixed workspace, so that no heap is needed."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from certify.graph.nodes import Node, fold, walk

OPCODES = ("input", "constant", "add", "sub", "mul")
LIMB_BITS = 64
NUMBER_HEADER = 2
# A double is a multiple of 2^-1074, which lies in limb -17, and is below 2^1024.
LOWEST_INPUT_LIMB = -17
INPUT_BITS = 1024


class Instruction(NamedTuple):
    """Cells are offsets into the workspace. A leaf's `left` is its number among inputs or constants."""

    opcode: int
    target: int
    left: int
    right: int


@dataclass(frozen=True)
class Tape:
    """The instructions come in one phase for each root. Phase i stops at `ends[i]`, with its root in
    `results[i]`. Its instructions before `early[i]` need only early arguments, and leave all that is
    needed of them in the first `kept` cells, so that a later call can skip them."""

    instructions: tuple[Instruction, ...]
    constants: tuple[float, ...]
    cells: int
    results: tuple[int, ...]
    ends: tuple[int, ...]
    early: tuple[int, ...]
    kept: int

    @property
    def starts(self) -> tuple[int, ...]:
        return (0, *self.ends[:-1])


class _Workspace:
    """First-fit allocation."""

    def __init__(self) -> None:
        self.size = 0
        self.gaps: list[tuple[int, int]] = []

    def take(self, cells: int) -> int:
        for position, (start, end) in enumerate(self.gaps):
            if end - start >= cells or end == self.size:
                self.gaps[position : position + 1] = [(start + cells, end)] if start + cells < end else []
                self.size = max(self.size, start + cells)
                return start
        self.size += cells
        return self.size - cells

    def release(self, start: int, cells: int) -> None:
        merged: list[tuple[int, int]] = []
        for gap in sorted([*self.gaps, (start, start + cells)]):
            if merged and merged[-1][1] == gap[0]:
                merged[-1] = (merged[-1][0], gap[1])
            else:
                merged.append(gap)
        self.gaps = merged


def _kept(roots: Sequence[Node], early_inputs: Container[int]) -> list[list[Node]]:
    """For each root, the early operations that it is the first to need, and that outlive its early part."""
    is_early: dict[Node, bool] = fold(
        roots, lambda node, operands: node.index in early_inputs if node.op == "input" else all(operands)
    )
    phase = {node: number for number in reversed(range(len(roots))) for node in walk([roots[number]])}
    wanted = [
        operand
        for node in walk(roots)
        for operand in node.operands
        if not is_early[node] or phase[node] != phase[operand]
    ]
    # Loading a leaf again is as cheap as keeping it.
    kept = dict.fromkeys(node for node in [*wanted, *roots] if is_early[node] and node.operands)
    return [[node for node in kept if early_inputs and phase[node] == number] for number in range(len(roots))]


class _Part:
    """Nodes that run in this order. They share only `kept` values with other parts, which may be skipped."""

    def __init__(self, nodes: Sequence[Node], kept: Mapping[Node, int]) -> None:
        self.last_use = {operand: node for node in nodes for operand in node.operands}
        self.offsets = dict(kept)


def schedule(
    roots: Sequence[Node], cells_of: Callable[[Node], int], early_inputs: Container[int] = ()
) -> Tape:
    """No instruction's target overlaps its operands, and results are never overwritten."""
    workspace, kept_by_phase = _Workspace(), _kept(roots, early_inputs)
    kept = {node: workspace.take(cells_of(node)) for own in kept_by_phase for node in own}
    kept_cells, lasting = workspace.size, {*kept, *roots}
    constants = list(dict.fromkeys(float(node.number) for node in walk(roots) if node.op == "constant"))
    instructions: list[Instruction] = []

    def emit(nodes: Sequence[Node], part: _Part) -> int:
        for node in nodes:
            if node not in kept:
                part.offsets[node] = workspace.take(cells_of(node))
            sources = [part.offsets[operand] for operand in node.operands]
            if not sources:
                sources = [node.index if node.op == "input" else constants.index(float(node.number)), 0]
            instructions.append(Instruction(OPCODES.index(node.op), part.offsets[node], *sources))
            for operand in dict.fromkeys(node.operands):
                if part.last_use[operand] is node and operand not in lasting:
                    workspace.release(part.offsets[operand], cells_of(operand))
        return len(instructions)

    late = _Part(_above(roots, kept), kept)
    early_ends, ends, kept_so_far = [], [], set[Node]()
    for root, own in zip(roots, kept_by_phase, strict=True):
        early = _above(own, kept_so_far)
        early_ends.append(emit(early, _Part(early, kept)))
        ends.append(emit(_above([root], late.offsets), late))
        kept_so_far.update(own)
    results = tuple(late.offsets[root] for root in roots)
    return Tape(
        tuple(instructions),
        tuple(constants),
        workspace.size,
        results,
        tuple(ends),
        tuple(early_ends),
        kept_cells,
    )


def _above(roots: Sequence[Node], known: Container[Node]) -> list[Node]:
    return [node for node in walk(roots, known) if node not in known]


class _Span(NamedTuple):
    """A value is a multiple of 2^(64 * lowest) and at most `largest` in magnitude."""

    lowest: int
    largest: int
    written: int

    @property
    def top(self) -> int:
        return -(-self.largest.bit_length() // LIMB_BITS)


def big_number_tape(polynomial: Node, early_inputs: Container[int] = ()) -> Tape:
    """For numbers of 64-bit limbs with an exponent. Each has room for its value at any finite input."""

    def rule(node: Node, operands: list[_Span]) -> _Span:
        if node.op == "input":
            return _Span(LOWEST_INPUT_LIMB, (1 << INPUT_BITS) - 1, 2)
        if node.op == "constant":
            return _Span(0, int(node.number), 2)
        x, y = operands
        if node.op == "mul":
            return _Span(x.lowest + y.lowest, x.largest * y.largest, x.top - x.lowest + y.top - y.lowest)
        lowest = min(x.lowest, y.lowest)
        return _Span(lowest, x.largest + y.largest, max(x.top, y.top) - lowest + 1)

    spans = fold([polynomial], rule)
    return schedule([polynomial], lambda node: NUMBER_HEADER + spans[node].written, early_inputs)
