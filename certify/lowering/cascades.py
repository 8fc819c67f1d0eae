"""The functions of one shape of test: its first filter, and behind that its later stages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from certify.analysis.coincidences import EQUAL_POINTS, vanishing_pairs
from certify.analysis.routines import IntegerRoutine
from certify.analysis.task import Solution, Task
from certify.graph.nodes import count_operations, is_polynomial
from certify.lowering import expansions, integers
from certify.lowering.exact import ExactSigns
from certify.lowering.filters import attempt
from certify.lowering.frames import Frame, Library
from certify.lowering.grids import stages_before_grids, zero_on_grid
from certify.program.expressions import Expression, Type, Variable, joined, op, sign
from certify.program.features import Feature
from certify.program.filters import FloatFilter
from certify.program.statements import NO_SIGN, UNKNOWN, Block, Decided, If, Return, Statement, When
from certify.program.theorems import FilterTheorem


@dataclass(frozen=True)
class Shape:
    """`solutions` has each stage of the cascade but `exact`, with None where it does nothing for the task.

    `without_maxima` has those that differ for a language in which a maximum is slow.
    """

    task: Task
    solutions: Mapping[str, Solution | None]
    without_maxima: Mapping[str, Solution]
    theorems: Mapping[FloatFilter, FilterTheorem]


@dataclass(frozen=True)
class Lowered:
    """`test` names the function for the whole cascade, and `slow` that for all but the `first` filter.

    `first_without_maxima` takes that filter's place in a language in which a maximum is slow.
    """

    test: str
    slow: str
    first: FloatFilter | None
    first_without_maxima: FloatFilter | None


def _equal_points(frame: Frame, task: Task) -> list[Statement]:
    points = {each.name: each for each in frame.parameters}
    tests: list[Expression] = [
        op("point.same", points[p.name], points[q.name]) for p, q in vanishing_pairs(task)
    ]
    answer = (*frame.refusal_unless_finite(task.forms), Decided(EQUAL_POINTS), Return(sign(0)))
    return [If(joined("truth.any", tests), answer)] if tests else []


class _Writer:
    def __init__(self, library: Library, exact: ExactSigns, shape: Shape, suffix: str) -> None:
        self.library, self.exact, self.shape, self.task, self.suffix = (
            library,
            exact,
            shape,
            shape.task,
            suffix,
        )
        self.found = {stage: each for stage, each in shape.solutions.items() if each}
        self.root = min(self.task.forms, key=count_operations)
        self.before_grids = stages_before_grids(self.found)
        self.routines = {
            stage: self.routine(stage, each) for stage, each in self.found.items() if each.routine
        }

    def frame(self, keeps: bool = False) -> Frame:
        return Frame(self.library, self.task.inputs, keeps)

    def stem(self, stage: str) -> str:
        return stage.replace("-", "_") + self.suffix

    def define(
        self, frame: Frame, stem: str, about: str, body: Sequence[Statement], *more: Variable, **traits: Any
    ) -> str:
        return frame.define(stem, about, body, *more, meaning=self.task.forms[0], **traits)

    def filtered(self, frame: Frame, stage: str) -> Block:
        def written(within: Frame, solution: Solution) -> Block:
            assert solution.filter is not None
            theorem = self.shape.theorems[solution.filter]
            return tuple(attempt(within, solution.filter, self.task.labels, theorem=theorem))

        body, other = written(frame, self.found[stage]), self.shape.without_maxima.get(stage)
        return (When(Feature.SLOW_MAXIMUM, written(self.frame(), other), body),) if other else body

    def on_grid(self, frame: Frame, stage: str, attempted: Sequence[Statement]) -> Block:
        if (filter := self.found[stage].filter) and stage in self.before_grids:
            return (When(Feature.GRIDS, zero_on_grid(frame, self.task, filter, attempted)),)
        return ()

    def routine(self, stage: str, solution: Solution) -> str:
        frame, routine = self.frame(), solution.routine
        assert routine is not None
        if isinstance(routine, IntegerRoutine):
            # A staged call has a first filter of its own, and comes straight here.
            after_grid = next(iter(self.found)) in self.before_grids and not self.task.last_group
            body = integers.integer_body(frame, routine, solution.operands, after_grid)
            is_first = stage == next(iter(self.shape.solutions))
            # Inlined into its one caller, its inputs go straight into registers.
            return self.define(
                frame, self.stem(stage), integers.ABOUT, body, inlining="never" if is_first else "always"
            )
        body = expansions.expansion_body(frame, routine, solution.operands, self.task)
        return self.define(frame, self.stem(stage), expansions.ABOUT, body)

    def exactly(self, frame: Frame) -> Block:
        if is_polynomial(self.root):
            return (Return(self.exact.call(frame, self.root, self.task.last_group)),)
        before, value = self.exact.of(frame, self.root, self.task.last_group)
        return (*frame.refusal_unless_finite([self.root]), *before, Return(value))

    def is_spare(self, stage: str) -> bool:
        last = self.found["bfs"].filter if "bfs" in self.found else None
        return stage == "permanent" and last is not None and last.value not in self.task.in_doubles()

    def slow(self, inline: str | None) -> str:
        frame = self.frame(keeps=True)
        body = _equal_points(frame, self.task)
        for stage, solution in self.found.items():
            names = [self.routines[stage]] if solution.routine else []
            if solution.filter and stage != inline:
                own = self.frame()
                about, stem = f"The filter of the stage {stage}.", self.stem(stage) + "_filter" * len(names)
                steps = self.filtered(own, stage)
                steps += self.on_grid(own, stage, steps)
                names.insert(0, self.define(own, stem, about, (*steps, NO_SIGN), inlining="always"))
            for name in names:
                let = frame.let(f"{stage.replace('-', '_')}_sign", frame.call(name))
                tried = (let, If(op("sign.ne", let.variable, sign(UNKNOWN)), (Return(let.variable),)))
                body += [When(Feature.DOWNLOADED, (), tried)] if self.is_spare(stage) else tried
        return self.define(
            frame, "slow" + self.suffix, "The later stages, in order.", (*body, *self.exactly(frame))
        )

    def first_stage_alone(self, frame: Frame) -> Block:
        """What is left of it after any filter."""
        stage = next(iter(self.shape.solutions))
        if stage not in self.routines:
            return (NO_SIGN,)
        body: Block = (Return(frame.call(self.routines[stage])),)
        if not isinstance(self.found[stage].routine, IntegerRoutine):
            return body
        return (When(Feature.WORDS, body, (When(Feature.LIMBS, body, self.exactly(frame)),)),)

    def write(self, is_inlined: bool) -> Lowered:
        leader = next(iter(self.found), None)
        first = self.found[leader].filter if leader else None
        slow, frame = self.slow(leader), self.frame()
        body: list[Statement] = list(self.filtered(frame, leader)) if leader and first else []
        whole = frame.variable("whole", Type.TRUTH)
        grid = self.on_grid(frame, leader, body) if leader else ()
        if self.shape.solutions:
            stop = If(op("truth.not", whole), self.first_stage_alone(frame))
            body.insert(len(body) if leader == next(iter(self.shape.solutions)) else 0, stop)
        about = f"The sign of one test. Unless `{whole.name}`, only its first stage is tried."
        body += [*grid, Return(frame.call(slow))]
        name = self.define(
            frame,
            "test" + self.suffix,
            about,
            body,
            whole,
            early=True,
            inlining="always" if is_inlined else "maybe",
        )
        other = self.shape.without_maxima.get(leader or "")
        return Lowered(name, slow, first, other.filter if other else first)


def lower_test(library: Library, exact: ExactSigns, shape: Shape, suffix: str, is_inlined: bool) -> Lowered:
    return _Writer(library, exact, shape, suffix).write(is_inlined)
