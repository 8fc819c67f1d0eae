"""Exact evaluations in one fixed workspace, so that no heap is needed."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from certify.graph.nodes import Node, fold, walk
from certify.lowering.frames import Frame, family
from certify.program import points
from certify.program.expressions import Expression, Type, op
from certify.program.statements import Do, If, Reserve, Statement

LIMB_BITS = 64
NUMBER_HEADER = 2
# A double is a multiple of 2^-1074, which lies in limb -17, and is below 2^1024.
LOWEST_INPUT_LIMB = -17
INPUT_BITS = 1024


class Span(NamedTuple):
    """A long number is a multiple of 2^(64 * lowest), at most `largest`, and has `written` limbs at most."""

    lowest: int
    largest: int
    written: int

    @property
    def top(self) -> int:
        return -(-self.largest.bit_length() // LIMB_BITS)

    @property
    def cells(self) -> int:
        return NUMBER_HEADER + self.written


def spans_of(roots: Sequence[Node], numbers: Container[Node] = ()) -> dict[Node, Span]:
    """Room for each node's value at any finite input. `numbers` are the inputs that are not doubles."""

    def rule(node: Node, operands: list[Span]) -> Span:
        if node in numbers:
            return Span(
                points.LOWEST_LIMB, (1 << points.NUMBER_BITS) - 1, points.NUMBER_CELLS - NUMBER_HEADER
            )
        if node.op == "input":
            return Span(LOWEST_INPUT_LIMB, (1 << INPUT_BITS) - 1, 2)
        if node.op == "constant":
            return Span(0, int(node.number), 2)
        x, y = operands
        if node.op == "mul":
            return Span(x.lowest + y.lowest, x.largest * y.largest, x.top - x.lowest + y.top - y.lowest)
        lowest = min(x.lowest, y.lowest)
        return Span(lowest, x.largest + y.largest, max(x.top, y.top) - lowest + 1)

    return fold(roots, rule)


class _Cells:
    """First-fit allocation."""

    def __init__(self, size: int) -> None:
        self.size = size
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


@dataclass(frozen=True)
class Arithmetic:
    """Numbers of the type `kind` in cells of the type `store`.

    `step(node, cells, operands)` computes one node. One of `leaves` is computed from doubles, with no
    operands.
    """

    kind: Type
    store: Type
    cells_of: Callable[[Node], int]
    step: Callable[[Node, Expression, list[Expression]], Expression]
    leaves: Container[Node] = ()


class Evaluation:
    """Computes `roots` one after another.

    No step's cells overlap its operands', and a root's are never reused.

    Work that needs only `early` inputs goes into the frame's cache, whose first cell counts the roots that
    have left theirs. A later call skips it.
    """

    def __init__(
        self, frame: Frame, arithmetic: Arithmetic, roots: Sequence[Node], early: Container[int] = ()
    ) -> None:
        self._frame, self._arithmetic, self._roots = frame, arithmetic, roots
        self._kept_by_root = self._worth_keeping(early)
        kept = [node for own in self._kept_by_root for node in own]
        self._cells = _Cells(1 if kept else 0)
        self._kept = {node: self._cells.take(arithmetic.cells_of(node)) for node in kept}
        self._family = family(arithmetic.store)
        self._work = self._home = frame.variable("work", arithmetic.store)
        self._opening: list[Statement] = []
        if kept:
            self._cache, _ = frame.reserve_cache(arithmetic.store, self._cells.size, [0])
            self._opening.append(
                home := frame.let("home", op(f"{self._family}.either", self._cache, self._work))
            )
            self._home = home.variable
        self.values: dict[Node, Expression] = {}
        self.phases = list(self._phases())

    @property
    def cells(self) -> int:
        return self._cells.size

    def spare(self, cells: int) -> Expression:
        """Cells that hold no root, for use once all the phases have run."""
        return op(f"{self._family}.part", self._work, numbers=(self._cells.take(cells), cells))

    def opening(self) -> list[Statement]:
        return [Reserve(self._work, self._cells.size), *self._opening]

    def _operands(self, node: Node) -> tuple[Node, ...]:
        return () if node in self._arithmetic.leaves else node.operands

    def _above(self, roots: Sequence[Node], known: Container[Node]) -> list[Node]:
        leaves = {node for node in walk(roots) if node in known or not self._operands(node)}
        return [node for node in walk(roots, leaves) if node not in known]

    def _worth_keeping(self, early: Container[int]) -> list[list[Node]]:
        """For each root, the early operations that it needs first, and that outlive its early part."""
        roots = self._roots
        is_early: dict[Node, bool] = fold(
            roots, lambda x, operands: x.index in early if x.op == "input" else all(operands)
        )
        phase = {node: number for number in reversed(range(len(roots))) for node in walk([roots[number]])}
        wanted = [
            operand
            for node in self._above(roots, ())
            for operand in self._operands(node)
            if not is_early[node] or phase[node] != phase[operand]
        ]
        # Loading an input again is as cheap as keeping it.
        kept = dict.fromkeys(node for node in [*wanted, *roots] if early and is_early[node] and node.operands)
        return [[node for node in kept if phase[node] == number] for number in range(len(roots))]

    def _place(self, node: Node, start: int) -> Expression:
        store = self._home if node in self._kept else self._work
        return op(f"{self._family}.part", store, numbers=(start, self._arithmetic.cells_of(node)))

    def _run(
        self,
        nodes: Sequence[Node],
        values: dict[Node, Expression],
        starts: dict[Node, int],
        last_use: dict[Node, Node],
    ) -> Iterator[Statement]:
        for node in nodes:
            operands = self._operands(node)
            starts[node] = (
                self._kept[node] if node in self._kept else self._cells.take(self._arithmetic.cells_of(node))
            )
            step = self._arithmetic.step(
                node, self._place(node, starts[node]), [values[each] for each in operands]
            )
            yield (let := self._frame.let("n#", step))
            values[node] = let.variable
            for operand in dict.fromkeys(operands):
                if last_use[operand] is node and operand not in self._kept and operand not in self._roots:
                    self._cells.release(starts[operand], self._arithmetic.cells_of(operand))

    def _phases(self) -> Iterator[list[Statement]]:
        def last_uses(nodes: Sequence[Node]) -> dict[Node, Node]:
            return {operand: node for node in nodes for operand in self._operands(node)}

        kept: dict[Node, Expression] = {}
        starts: dict[Node, int] = {}
        late_uses = last_uses(self._above(self._roots, self._kept))
        for phase, (root, own) in enumerate(zip(self._roots, self._kept_by_root, strict=True), 1):
            statements: list[Statement] = []
            if own:
                nodes = self._above(own, kept)
                early = tuple(self._run(nodes, dict(kept), {}, last_uses(nodes)))
                lacks, mark = (
                    op(f"{self._family}.{name}", self._cache, numbers=(phase,)) for name in ("lacks", "mark")
                )
                statements.append(If(lacks, (*early, Do(mark))))
                name = f"{family(self._arithmetic.kind)}.kept"
                kept |= {node: op(name, self._place(node, self._kept[node])) for node in own}
                self.values |= kept
            yield statements + list(
                self._run(self._above([root], self.values), self.values, starts, late_uses)
            )
