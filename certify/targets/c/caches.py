"""The work that a staged predicate's slow stages keep, and the functions through which it must be passed."""

from collections.abc import Sequence

from certify.program.routines import Arithmetic, ExactRoutine, ExpansionRoutine, Function, Program
from certify.program.statements import Apply, Call, Statement, sign_values


def cell_type(routine: Arithmetic) -> str:
    return "double" if isinstance(routine, ExpansionRoutine) else "int64_t"


class Caches:
    """`members` declares each cache, by name. `carriers` are the functions that reach one."""

    def __init__(self, program: Program) -> None:
        self._routines = program.routines
        self._names: dict[Apply, str] = {}
        self.members: dict[str, str] = {}
        self.carriers: set[str] = set()
        if program.staging:
            for name, routine in program.routines.items():
                if isinstance(routine, Function) and self._gather(routine.body):
                    self.carriers.add(name)
            self._gather(program.staging.apply.body)

    def member_for(self, value: Apply) -> str | None:
        return self._names.get(value)

    def _gather(self, body: Sequence[Statement]) -> bool:
        values = list(sign_values(body))
        for value in values:
            if isinstance(value, Apply) and value not in self._names:
                routine = self._routines[value.routine]
                if isinstance(routine, ExactRoutine | ExpansionRoutine) and routine.tape.kept:
                    name = self._names[value] = f"kept{len(self._names) + 1}"
                    self.members[name] = f"{cell_type(routine)} {name}[{1 + routine.tape.kept}];"
        calls = {value.routine for value in values if isinstance(value, Call)}
        return any(value in self._names for value in values) or not calls.isdisjoint(self.carriers)
