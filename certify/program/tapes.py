"""Exact evaluations as tables of instructions over one fixed workspace, so that no heap is needed."""

from collections.abc import Callable, Container, Sequence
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
    """The first `early` instructions need only early arguments, and leave all that the rest need of them
    in the first `kept` cells. `ends[i]` instructions have run once `results[i]` holds the i-th root."""

    instructions: tuple[Instruction, ...]
    constants: tuple[float, ...]
    cells: int
    results: tuple[int, ...]
    ends: tuple[int, ...]
    early: int
    kept: int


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


def schedule(
    roots: Sequence[Node], cells_of: Callable[[Node], int], early_inputs: Container[int] = ()
) -> Tape:
    """No instruction's target overlaps its operands, and results are never overwritten."""
    is_early: dict[Node, bool] = fold(
        roots, lambda node, operands: node.index in early_inputs if node.op == "input" else all(operands)
    )
    # Loading a leaf again is as cheap as keeping it.
    late_users = [node for node in walk(roots) if not is_early[node]]
    wanted = [operand for node in late_users for operand in node.operands] + list(roots)
    kept = list(dict.fromkeys(node for node in wanted if is_early[node] and node.operands and early_inputs))
    early, late = walk(kept), [node for node in walk(roots, set(kept)) if node not in kept]

    workspace = _Workspace()
    offsets = {node: workspace.take(cells_of(node)) for node in kept}
    kept_cells, lasting = workspace.size, {*kept, *roots}
    constants = list(dict.fromkeys(float(node.number) for node in walk(roots) if node.op == "constant"))
    instructions, ends = [], {}
    for part in (early, late):
        last_use = {operand: node for node in part for operand in node.operands}
        for node in part:
            if node not in kept:
                offsets[node] = workspace.take(cells_of(node))
            sources = [offsets[operand] for operand in node.operands]
            if not sources:
                sources = [node.index if node.op == "input" else constants.index(float(node.number)), 0]
            instructions.append(Instruction(OPCODES.index(node.op), offsets[node], *sources))
            ends[node] = len(instructions)
            for operand in dict.fromkeys(node.operands):
                if last_use[operand] is node and operand not in lasting:
                    workspace.release(offsets[operand], cells_of(operand))
    return Tape(
        tuple(instructions),
        tuple(constants),
        workspace.size,
        tuple(offsets[root] for root in roots),
        tuple(max(ends[root], len(early)) for root in roots),
        len(early),
        kept_cells,
    )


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
