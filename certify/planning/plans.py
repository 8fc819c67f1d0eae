"""From a definition to a program and the claims that it rests on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from certify.analysis.gauges import is_atom
from certify.analysis.task import Solution, Task
from certify.errors import BadInput
from certify.graph.definition import Definition
from certify.graph.limits import LimitExceeded
from certify.planning import cascade
from certify.planning.assembly import assemble
from certify.planning.inputs import tasks_of
from certify.program.claims import Claim
from certify.program.ledger import Ledger, Prover, Unsuitable
from certify.program.options import Options
from certify.program.routines import Constant, Program
from certify.program.theorems import FilterTheorem

# What a certificate keeps of a stage: its constants, and for each test a ledger's record or None.
Stored = tuple[dict[str, str], Sequence[dict[str, Any] | None]]


@dataclass
class StagePlan:
    """`claims` are by file name. A test that the stage does not handle has no solution and no record."""

    name: str
    constants: dict[str, str] = field(default_factory=dict)
    records: list[dict[str, Any] | None] = field(default_factory=list)
    solutions: list[Solution | None] = field(default_factory=list)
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
        """Tests of one shape make the same claims, and share their files."""
        stem, number = f"{self.name}_{claim.topic}".replace("-", "_"), 1
        while self.claims.setdefault(file := f"{stem}{f'_{number}' * (number > 1)}.gappa", claim) != claim:
            number += 1
        return file


@dataclass(frozen=True)
class Plan:
    program: Program
    stages: tuple[StagePlan, ...]


def _plan_stage(
    stage: str, name: str, tasks: Sequence[Task], prover: Prover | None, stored: Stored | None
) -> StagePlan:
    stage, _, variant = stage.partition(":")
    result = StagePlan(stage, dict(stored[0]) if stored else {})
    if stored and len(stored[1]) != len(tasks) and stage != "exact":
        raise BadInput(f"stage {stage} does not record one entry for each test")
    for number, task in enumerate(tasks if stage != "exact" else ()):
        constants, record = dict(result.constants), stored[1][number] if stored else None
        ledger, solution = Ledger(stage, constants, prover, record), None
        try:
            if not is_atom(task.forms[0]) and (prover or record is not None):
                solution = cascade.SOLVERS[stage](replace(task, variant=variant), ledger)
        except Unsuitable:
            if stored:
                raise BadInput(f"stage {stage} cannot be built as it is recorded") from None
        result.solutions.append(solution)
        result.records.append(ledger.record if solution else None)
        if solution:
            result.constants = constants
            result.add(task, name if task.alone else f"{name}_test{number + 1}", solution, ledger)
    used = {key for record in result.records for key in (record or {}).get("constants", {}).values()}
    result.constants = {key: text for key, text in result.constants.items() if key in used}
    return result


def _plan(
    definition: Definition, options: Options, prover: Prover | None, stored: Mapping[str, Stored] | None
) -> Plan:
    tasks, name = tasks_of(definition, options), options.emitted_name(definition.name)
    wanted = list(stored) if stored is not None else options.cascade
    names = cascade.checked(wanted, options) if wanted else cascade.default(tasks, options)
    try:
        stages = tuple(
            _plan_stage(each, name, tasks, prover, (stored and stored.get(each)) or None) for each in names
        )
        constants = tuple(each for stage in stages for each in stage.symbols.values())
        solutions = {stage.name: stage.solutions for stage in stages}
        return Plan(assemble(definition, options, tasks, solutions, constants), stages)
    except LimitExceeded as error:
        raise LimitExceeded(f"{definition.place or definition.name}: {error}") from None


def plan(definition: Definition, options: Options, prover: Prover) -> Plan:
    """Asks the prover for every bound. The claims that state them are not yet proved."""
    return _plan(definition, options, prover, None)


def replay(definition: Definition, options: Options, stored: Mapping[str, Stored]) -> Plan:
    """Builds a plan again from what a certificate records of each stage, in order."""
    return _plan(definition, options, None, stored)
