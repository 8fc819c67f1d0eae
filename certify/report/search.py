"""A seeded search for the inputs on which a filter comes closest to failing.

A population of inputs climbs by small random changes. One climb seeks the largest rounding error. Another
seeks the largest value whose sign is wrong, and after each change steps back to an exact value of zero.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from certify.bench.workloads import Rows
from certify.calling.exact import OPERATIONS
from certify.graph.nodes import count_operations
from certify.program.filters import FloatFilter, bound_of, in_doubles, read
from certify.program.functions import Program
from certify.report.inputs import Row, as_rows, input_columns, inputs_at, snapped, unit_of
from certify.report.residues import Evaluator
from certify.report.tracing import exact_value

__all__ = ["Find", "Tightness", "counts_last_rounding", "search"]

POPULATION = 512
# Operations on a whole population that one unit of effort buys for each climb.
WORK = 12_000
# What changing a population costs, in the same unit.
OVERHEAD = 30
LEAST_GENERATIONS = 4
CONFIRMED = 4


@dataclass(frozen=True)
class Find:
    """An input, and the share of the filter's threshold that was measured at it in exact arithmetic."""

    row: Row
    share: float


@dataclass(frozen=True)
class Tightness:
    """The largest error, and the largest value with a wrong sign, among `tried` inputs."""

    error: Find | None
    wrong_sign: Find | None
    tried: int

    @property
    def refutes(self) -> bool:
        return any(find and find.share > 1 for find in (self.error, self.wrong_sign))


def counts_last_rounding(stage: str) -> bool:
    """The other stages leave it out of their bound, as it cannot change a sign."""
    return stage in ("bfs", "dynamic")


class _Climb:
    """Arrays have a line for each coordinate and a column for each input."""

    def __init__(self, program: Program, filter: FloatFilter, seed: int) -> None:
        self.filter, self.input_type = filter, program.options.input_type
        self.random = np.random.default_rng(seed)
        self.evaluator = Evaluator(filter.value, filter.roots)
        self.guards = [(guard.node, float(bound_of(guard))) for guard in filter.guards]
        self.bound = program.options.bound if filter.label == "static" else None
        self.unit = self.bound or unit_of(self.input_type)
        self.owners = np.array(
            [at for at, each in enumerate(program.definition.arguments) for _ in range(each.size)]
        )
        self.shape = (len(self.owners), POPULATION)

    def held(self, columns: Rows) -> Rows:
        return snapped(np.clip(columns, -self.bound, self.bound) if self.bound else columns, self.input_type)

    def seeds(self) -> Rows:
        """A rounding is worst just above a power of two, and a tiny point makes differences round too."""
        random, shape = self.random, self.shape
        little = random.random(shape) * 2.0 ** -random.integers(0, 28, POPULATION)
        sizes = 1 - little if self.bound else 1 + little
        sizes *= random.random(shape) >= random.choice([0, 0, 0.3], POPULATION)
        is_tiny = self.owners[:, None] == random.integers(0, self.owners[-1] + 2, POPULATION)
        sizes = np.where(is_tiny, random.random(shape) * 2.0**-53, sizes)
        return self.held(sizes * random.choice([-self.unit, self.unit], shape))

    def changed(self, columns: Rows) -> Rows:
        """Moves one coordinate of each input, and of some inputs a second."""
        random, columns = self.random, columns.copy()
        for count in (POPULATION, POPULATION // 4):
            where = random.integers(0, len(columns), count), random.permutation(POPULATION)[:count]
            old, kind = columns[where], random.random(count)
            step = random.normal(size=count) * 2.0 ** -random.uniform(0, 54, count)
            new = old + step * np.where(kind < 0.7, abs(old), self.unit)
            new = np.where(kind < 0.15, old * (1 + random.normal(size=count) / 4), new)
            columns[where] = np.where(kind < 0.03, -old, new)
        return self.held(columns)

    def measured(self, columns: Rows) -> tuple[Rows, Rows, Rows]:
        """The computed value, its error and the exact value, in thresholds. NaN where a guard fails."""
        values, before, after = self.evaluator.tracked(input_columns(columns, self.input_type))
        threshold, value = values[self.filter.threshold], values[self.filter.value]
        for node, bound in self.guards:
            threshold = np.where(values[node] < bound, threshold, np.nan)
        error = after if counts_last_rounding(self.filter.label) else before
        return value / threshold, error / threshold, (value - after) / threshold

    def towards_zero(self, columns: Rows) -> Rows:
        """One Newton step along one coordinate, to an exact value just on the wrong side of zero."""
        inputs = input_columns(columns, self.input_type)
        values, _, error = self.evaluator.tracked(inputs)
        where = self.random.integers(0, len(columns), POPULATION), np.arange(POPULATION)
        value, moved, step = values[self.filter.value], columns.copy(), self.unit * 2.0**-24
        moved[where] += step
        slope = (self.evaluator.plain(input_columns(moved, self.input_type)) - value) / step
        shift = (value - error + error / 1024) / slope
        moved[where] = columns[where] - np.where(abs(shift) < 4 * self.unit, shift, 0)
        return self.held(moved)

    def score(self, columns: Rows, wrong_sign: bool) -> Rows:
        value, error, exact = self.measured(columns)
        if wrong_sign:
            # Until a sign is wrong, what counts is how nearly the error outweighs the exact value.
            is_wrong = (value != 0) & (value * exact <= 0)
            nearness = abs(error) / (abs(error) + abs(exact))
            score = np.where(is_wrong, abs(value) + abs(error), abs(error) * nearness)
        else:
            score = abs(error)
        return np.where(np.isfinite(score), score, -1.0)

    def run(self, generations: int, wrong_sign: bool) -> list[Row]:
        """The best few inputs."""
        columns = self.seeds()
        for _ in range(3 * wrong_sign):
            columns = self.towards_zero(columns)
        scores = self.score(columns, wrong_sign)
        for generation in range(1, generations + 1):
            trial = self.changed(columns)
            trial = self.towards_zero(trial) if wrong_sign else trial
            trial_scores = self.score(trial, wrong_sign)
            better = trial_scores >= scores
            columns, scores = np.where(better, trial, columns), np.where(better, trial_scores, scores)
            if generation % max(1, generations // 16) == 0:
                order = np.argsort(scores, kind="stable")
                worse, best = order[: POPULATION // 2], order[POPULATION // 2 :]
                columns[:, worse], scores[worse] = columns[:, best], scores[best]
        if wrong_sign:
            value, _, exact = self.measured(columns)
            scores = np.where(value * exact <= 0, abs(value), -1.0)
        return as_rows(columns.T[np.argsort(-scores, kind="stable")[:CONFIRMED]], self.input_type)


def _confirmed(filter: FloatFilter, row: Row, input_type: str, wrong_sign: bool) -> Find | None:
    inputs, root = inputs_at(row, input_type), filter.value
    (reading,) = read(filter, [inputs])
    if not (reading.in_range and np.isfinite([reading.value, reading.threshold]).all() and reading.threshold):
        return None
    try:
        exact, computed = exact_value(root, inputs), Fraction(reading.value)
    except (ZeroDivisionError, ValueError):  # Only false constants let a guard pass where there is no value.
        return None
    if wrong_sign:
        amount = computed if exact * computed <= 0 else 0
    else:
        if not counts_last_rounding(filter.label):
            doubles = in_doubles(root.operands, [inputs])
            computed = OPERATIONS[root.op](*(Fraction(doubles[each][0]) for each in root.operands))
        amount = computed - exact
    share = abs(float(amount / Fraction(reading.threshold)))
    return Find(row, share) if share else None


def search(program: Program, filter: FloatFilter, seed: int = 1, effort: int = 1) -> Tightness:
    """The same arguments give the same result. Time grows in step with `effort`."""
    climb, input_type = _Climb(program, filter, seed), program.options.input_type
    generations = max(LEAST_GENERATIONS, WORK // (count_operations(filter.value) + OVERHEAD)) * effort
    best, counts = [], {False: generations, True: generations // 2}
    for wrong_sign, count in counts.items():
        with np.errstate(all="ignore"):
            rows = climb.run(count, wrong_sign)
        finds = [find for row in rows if (find := _confirmed(filter, row, input_type, wrong_sign))]
        best.append(max(finds, key=lambda find: find.share, default=None))
    return Tightness(best[0], best[1], POPULATION * sum(count + 1 for count in counts.values()))
