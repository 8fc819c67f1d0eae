"""A predicate compiled with one cascade: its timed loops, and which of its stages decide."""

import ctypes
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from certify.bench.compiling import library
from certify.bench.sources import emitted_source, traced_source
from certify.bench.workloads import Rows
from certify.graph.definition import Definition
from certify.planning.cascade import checked, default
from certify.planning.plans import plan
from certify.program.options import Options
from certify.provers.gappa import Gappa
from certify.targets import render

__all__ = ["NO_STAGE", "Emitted", "emit"]

# For rows that have no sign, or whose answer needs no arithmetic.
NO_STAGE = "none"


@dataclass(frozen=True)
class Emitted:
    """A stage is idle if it applies to none of the predicate's tests."""

    definition: Definition = field(repr=False)
    stages: tuple[str, ...]
    has_idle_stage: bool
    header: str = field(repr=False)

    @property
    def cascade(self) -> str:
        return ",".join(self.stages)

    @property
    def source(self) -> str:
        """Defines the timed loops `branching` and `storing`."""
        return emitted_source(self.definition, self.header)

    @cached_property
    def _traced(self) -> ctypes.CDLL:
        return library(traced_source(self.definition, self.header), flags=["-O1"])

    def position(self, label: str) -> int:
        """The place in the cascade of the stage that a label names, or a phase of it.

        A shortcut comes first.
        """
        names = [stage.partition(":")[0] for stage in self.stages]
        return next((place for place, name in enumerate(names) if label.startswith(name)), 0)

    def shares(self, rows: Rows) -> dict[str, float]:
        """The share of the rows that each stage decides, in the cascade's order.

        A row with several tests counts for the latest stage that any of them needed.
        """
        seen = np.zeros(len(rows), np.uint64)
        pointers = [ctypes.c_void_p(each.ctypes.data) for each in (rows, seen)]
        self._traced.tracing(ctypes.c_size_t(len(rows)), *pointers)
        labels = [
            each.decode() for each in (ctypes.c_char_p * 64).in_dll(self._traced, "bench_labels") if each
        ]
        order = sorted(labels, key=lambda label: (self.position(label), label))
        counts: Counter[str] = Counter()
        for bits, count in zip(*np.unique(seen, return_counts=True), strict=True):
            met = [label for label in order if int(bits) >> labels.index(label) & 1]
            counts[met[-1] if met else NO_STAGE] += int(count)
        return {label: counts[label] / len(rows) for label in (*order, NO_STAGE) if counts[label]}


def emit(definition: Definition, options: Options, prover: Gappa) -> Emitted:
    """The code that `certify run` would write. Gappa finds its constants, but no proof is run or kept."""
    made = plan(definition, options, prover)
    # The program's own list leaves out variants, such as `:fastest`.
    stages = (
        checked(options.cascade, options)
        if options.cascade
        else default(made.shapes.tasks, options, bool(definition.result))
    )
    idle = any(stage.solutions and not any(stage.solutions) for stage in made.stages)
    return Emitted(definition, stages, idle, render(made.program, "c")[f"{made.program.name}.h"])
