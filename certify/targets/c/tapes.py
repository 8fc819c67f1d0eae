"""A tape as C tables, for the interpreters of the runtime."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from certify.program.tapes import OPCODES, Instruction, Tape
from certify.targets.c.layout import listed, literal

_INPUT, _ADD, _SUB = map(OPCODES.index, ("input", "add", "sub"))
# As CFY2_ADD_INPUTS and CFY2_SUB_INPUTS in the runtime.
_ON_INPUTS = {_ADD: len(OPCODES), _SUB: len(OPCODES) + 1}


def with_fused_loads(tape: Tape) -> Tape:
    """A sum or difference of two inputs becomes one step, and loads that nothing else reads are dropped."""
    steps: list[Instruction] = []
    writer: dict[int, int] = {}
    read: set[int] = set()
    for step in tape.instructions:
        sources = [writer[step.left], writer[step.right]] if step.opcode >= _ADD else []
        if step.opcode in _ON_INPUTS and all(steps[source].opcode == _INPUT for source in sources):
            step = Instruction(
                _ON_INPUTS[step.opcode], step.target, *(steps[source].left for source in sources)
            )
        else:
            read.update(sources)
        writer[step.target] = len(steps)
        steps.append(step)
    read.update(writer[cell] for cell in tape.results)
    stays = [step.opcode != _INPUT or number in read for number, step in enumerate(steps)]
    before = list(accumulate(map(int, stays), initial=0))
    return replace(
        tape,
        instructions=tuple(step for step, kept in zip(steps, stays, strict=True) if kept),
        ends=tuple(before[end] for end in tape.ends),
        early=tuple(before[end] for end in tape.early),
    )


def tables(tape: Tape, cell_type: str, phases: Sequence[str] = ("tape",)) -> list[str]:
    """Declares a tape for each of `phases`, and their workspace `work`."""
    steps = ["{" + ",".join(map(str, step)) + "}" for step in tape.instructions]
    constants = [*map(literal, tape.constants)]
    lines = listed("static const cfy2_step steps[] = {", steps, "};")
    lines += listed("static const double constants[] = {", constants, "};") if constants else []
    for name, start, early in zip(phases, tape.starts, tape.early, strict=True):
        first = f"steps + {start}" if start else "steps"
        members = [first, "constants" if constants else "NULL", str(early - start), str(tape.kept)]
        lines += listed(f"const cfy2_tape {name} = {{", members, "};")
    return [*lines, f"{cell_type} work[{tape.cells}];"]
