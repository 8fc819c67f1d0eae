"""From a definition to a program and the claims that it rests on."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from certify.analysis.gauges import is_atom
from certify.analysis.inputs import with_radius
from certify.analysis.shapes import Shapes, shapes_of, unstaged
from certify.analysis.task import Solution, Task
from certify.errors import BadInput
from certify.graph.definition import Definition
from certify.graph.flattening import flattened
from certify.graph.limits import LimitExceeded
from certify.lowering.assembly import assemble
from certify.lowering.cascades import Shape
from certify.lowering.constructed import ROUNDED
from certify.planning import cascade
from certify.program.claims import Claim
from certify.program.features import Feature
from certify.program.functions import Constant, Program
from certify.program.ledger import Ledger, Prover, Unsuitable
from certify.program.options import Options
from certify.program.theorems import FilterTheorem

# What a certificate keeps of a stage: its constants, and for each shape of test a ledger's record or None.
Stored = tuple[dict[str, str], Sequence[dict[str, Any] | None]]


@dataclass
class StagePlan:
    """`claims` are by file name. A shape that the stage does not handle has no solution and no record.

    Where a maximum is slow in a language that was asked for, `records` goes on with a second one for each
    shape. `without_maxima` has the solutions that those give, where they differ.
    """

    name: str
    constants: dict[str, str] = field(default_factory=dict)
    records: list[dict[str, Any] | None] = field(default_factory=list)
    solutions: list[Solution | None] = field(default_factory=list)
    without_maxima: dict[int, Solution] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)
    theorems: list[FilterTheorem] = field(default_factory=list)
    symbols: dict[str, Constant] = field(default_factory=dict)

    def add(self, task: Task, name: str, solution: Solution, ledger: Ledger) -> None:
        files = [self._file_of(claim) for claim in solution.claims]
        for role, node in ledger.symbols.items():
            backing = [file for file in files if role in self.claims[file].backs]
            earlier = self.symbols[node.name].proofs if node.name in self.symbols else ()
            self.symbols[node.name] = Constant(
                node.name, node.number, tuple(dict.fromkeys([*earlier, *backing]))
            )
        if solution.filter:
            method = "permanent" if self.name == "adaptive" else self.name
            names = tuple(each.name for each in task.inputs)
            details = solution.clamp, solution.gauges, solution.bounds
            self.theorems.append(FilterTheorem(name, method, solution.filter, task.forms[0], names, *details))

    def _file_of(self, claim: Claim) -> str:
        """Shapes that make the same claims share their files."""
        stem, number = f"{self.name}_{claim.topic}".replace("-", "_"), 1
        while self.claims.setdefault(file := f"{stem}{f'_{number}' * (number > 1)}.gappa", claim) != claim:
            number += 1
        return file


@dataclass(frozen=True)
class Plan:
    program: Program
    stages: tuple[StagePlan, ...]
    shapes: Shapes


class _Planner:
    """Asks `prover` for every bound, or else replays what is `stored`."""

    def __init__(self, stage: str, prover: Prover | None, stored: Stored | None) -> None:
        stage, _, self.variant = stage.partition(":")
        self.result = StagePlan(stage, dict(stored[0]) if stored else {})
        self.prover, self.stored = prover, stored

    def solve(
        self, task: Task, name: str, apart_from: Collection[str] = (), usual: Any = None
    ) -> Solution | None:
        """Its constants take none of the names `apart_from`.

        It gives nothing if it chooses as the record `usual`.
        """
        result, stage = self.result, self.result.name
        record = self.stored[1][len(result.records)] if self.stored else None
        constants = result.constants | dict.fromkeys(apart_from if self.prover else (), "")
        ledger, solution = Ledger(stage, constants, self.prover, record), None
        try:
            if (stage == ROUNDED or not is_atom(task.forms[0])) and (self.prover or record is not None):
                solution = cascade.SOLVERS[stage](replace(task, variant=self.variant), ledger)
        except Unsuitable:
            if self.stored:
                raise BadInput(f"stage {stage} cannot be built as it is recorded") from None
        if usual and all(ledger.record.get(key) == usual[key] for key in usual.keys() - {"constants"}):
            solution = None
        result.records.append(ledger.record if solution else None)
        if solution:
            result.constants = constants | result.constants
            result.add(task, name, solution, ledger)
        return solution

    def plan(self, name: str, tasks: Sequence[Task], slow_maximum: bool) -> StagePlan:
        result = self.result
        if result.name == "exact":
            return StagePlan("exact")
        tasks = list(map(with_radius, tasks)) if result.name == ROUNDED else tasks
        again = slow_maximum and result.name in cascade.WEIGHING_MAXIMA
        if self.stored and len(self.stored[1]) != len(tasks) * (1 + again):
            raise BadInput(f"stage {result.name} does not record one entry for each shape of test")
        names = [name if task.alone else f"{name}_shape{number}" for number, task in enumerate(tasks, 1)]
        result.solutions = list(map(self.solve, tasks, names))
        # These have constants of their own, so that no other language's code depends on them.
        usual = list(result.constants)
        for number, task in enumerate(tasks if again else ()):
            other = self.solve(
                replace(task, slow_maximum=True), f"{names[number]}_sums", usual, result.records[number]
            )
            if other and result.solutions[number]:
                result.without_maxima[number] = other
        used = {key for record in result.records for key in (record or {}).get("constants", {}).values()}
        result.constants = {key: text for key, text in result.constants.items() if key in used}
        return result


def _shape(number: int, task: Task, stages: Sequence[StagePlan]) -> Shape:
    return Shape(
        task,
        {stage.name: stage.solutions[number] for stage in stages if stage.solutions},
        {stage.name: stage.without_maxima[number] for stage in stages if number in stage.without_maxima},
        {theorem.filter: theorem for stage in stages for theorem in stage.theorems},
    )


def as_planned(definition: Definition, options: Options) -> Definition:
    """On constructed points, arguments arrive together, and the branches of callees are the caller's own."""
    if not options.constructed:
        return definition
    decision = flattened(definition.decision) if definition.callees else definition.decision
    return replace(unstaged(definition), decision=decision)


def _plan(
    definition: Definition,
    options: Options,
    features: Collection[Feature],
    prover: Prover | None,
    stored: Mapping[str, Stored] | None,
) -> Plan:
    if options.constructed and definition.result:
        raise BadInput(f"{definition.name} is a construction, and only a predicate takes constructed points")
    definition, first = as_planned(definition, options), [ROUNDED] * options.constructed
    shapes, name = shapes_of(definition, options), options.emitted_name(definition.name)
    wanted = list(stored)[len(first) :] if stored is not None else options.cascade
    names = (
        cascade.checked(wanted, options)
        if wanted
        else cascade.default(shapes.tasks, options, bool(definition.result))
    )
    if stored is not None and list(stored)[: len(first)] != first:
        raise BadInput(f"the stages do not start with {ROUNDED}")
    try:
        stages = tuple(
            _Planner(each, prover, (stored and stored.get(each)) or None).plan(
                name, shapes.tasks, Feature.SLOW_MAXIMUM in features
            )
            for each in (*first, *names)
        )
        constants = tuple(each for stage in stages for each in stage.symbols.values())
        planned = [_shape(number, task, stages) for number, task in enumerate(shapes.tasks)]
        program = assemble(definition, shapes, planned, tuple(stage.name for stage in stages), constants)
    except LimitExceeded as error:
        raise LimitExceeded(f"{definition.place or definition.name}: {error}") from None
    return Plan(program, stages, shapes)


def plan(
    definition: Definition, options: Options, prover: Prover, features: Collection[Feature] = ()
) -> Plan:
    """Asks the prover for every bound. The claims that state them are not yet proved.

    `features` are those that any of the languages has.
    """
    return _plan(definition, options, features, prover, None)


def replay(
    definition: Definition, options: Options, stored: Mapping[str, Stored], features: Collection[Feature] = ()
) -> Plan:
    """Builds a plan again from what a certificate records of each stage, in order."""
    return _plan(definition, options, features, None, stored)
