"""Paths join where they are in the same state, and nowhere else.

Each function is traced, and compared with itself run on fractions, on every pattern of signs.
"""

import functools
import itertools
import math
import operator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
import pytest
from exact_signs import exact_signs
from oracle import NO_SIGN

from certify import BadInput, Point2, Scalar, predicate, sign
from certify.calling.predicate import definition_of
from certify.graph.definition import Argument, Called, Rewritten
from certify.graph.limits import LimitExceeded
from certify.language import tracing

JOINING, UNSEEN = [], []
ROWS = [*itertools.product((-1, 0, 2), repeat=4), *itertools.permutations((-3, -1, 1, 2))]


def joins(function):
    JOINING.append(function)
    return function


def is_unseen(function):
    UNSEEN.append(function)
    return function


def three(count):
    return count % 3 - 1


@joins
def flag(p):
    odd = False
    for x in p:
        if x > 0:
            odd = not odd
    return 1 if odd else -1


@joins
def counter_in_a_list(p):
    counts = [0]
    alias = counts
    for at, x in enumerate(p, 1):
        alias[0] = (alias[0] + at * (x > 0)) % 3
    return counts[0] - 1


@joins
def counter_in_a_dictionary(p):
    counts = {"up": 0, "down": 0}
    for x in p:
        counts["up" if x > 0 else "down"] ^= x != 0
    return three(sum(len(key) * count for key, count in counts.items()))


@is_unseen
def signs_in_a_set(p):
    seen = set()
    for x in p:
        seen.add(sign(x))
    return len(seen) - 2 if {sign(x) for x in p[:2]} <= set(map(sign, p[2:4])) else 0


@joins
def counter_in_a_cell(p):
    count = 0

    def note(x, *, by=1):
        nonlocal count
        count = (count + by * (x < 0)) % 3

    for x in p:
        note(x, by=2)
    return count - 1


@joins
def counter_in_a_generator(p):
    def running():
        count = 0
        for x in p:
            count = (count + sign(x)) % 3
            yield count

    def relayed():
        yield from running()

    last = None
    for last in relayed():  # noqa: B007
        pass
    return last - 1


@joins
def loop_variable_after_a_generator_that_branches_last(p):
    def once():
        yield int(p[0] > 0)
        for x in p[1:]:
            bool(x)

    for first in once():  # noqa: B007
        pass
    return first


@joins
def position_of_an_iterator(p):
    rest = iter(range(100))
    for x in p:
        if x > 0:
            next(rest)
    return three(next(rest))


@joins
def value_on_the_stack(p):
    return three(int(p[0] > 0) + 2 * int(p[1] > 0) + sum(x < 0 for x in p))


@joins
def method_on_the_stack(p):
    one, other = [], []
    (one if p[0] > 0 else other).append(all(x != 0 for x in p[1:]))
    return len(one) - sum(other)


@joins
def lists_that_may_be_one(p):
    one = [0]
    other = one if p[0] > 0 else [0]
    one[0] = int(any(x > 0 for x in p[1:]))
    return other[0]


@joins
def numbers_that_may_be_one(p):
    one = p[0] + 1
    other = [one] if p[0] > 0 else [p[0] + 1]
    count = sum(x > 0 for x in p[1:])
    return three(count + (one is other[0]))


@joins
def cell_that_is_written_later(p):
    def fresh():
        value = 0
        return lambda: value

    value = 0
    read = (lambda: value) if p[0] > 0 else fresh()
    value = three(sum(x > 0 for x in p[1:]))
    return read()


@joins
def defaults_of_a_lambda(p):
    chosen = lambda by=0: by  # noqa: E731
    for x in p:
        chosen = lambda by=three(chosen() + sign(x)): by  # noqa: E731, B008
    return chosen()


@joins
def extremes(p):
    return sign(max(p) + min(p[:3], key=abs) - min([], default=1))


@joins
def first_of_equal_extremes(p):
    return three(
        max(range(len(p)), key=lambda at: sign(p[at])) + min(range(3), key=partial(operator.getitem, p))
    )


@joins
def running_minimum_of_quotients(p):
    least = math.inf
    for x, y in itertools.pairwise(p):
        if y != 0:
            least = min(least, (x + 1) / y)
    return 0 if least == math.inf else sign(least - 1)


@joins
def unguarded_quotients(p):
    return three(len([1 for x in p[1:] if p[0] / x > 1]))


@joins
def iterator_tools(p):
    pairs = itertools.chain(zip(p, reversed(p), strict=True), itertools.combinations(p[:3], 2))
    differences = filter(None, map(sign, itertools.starmap(operator.sub, pairs)))
    return three(reduce(lambda count, each: (2 * count + each) % 3, differences, 1))


@joins
def slices_of_a_cycle(p):
    from itertools import cycle, islice

    ring = cycle(p)
    signs = [sign(x) for x in islice(ring, 1, 2 * len(p) - 2, 2)]
    return three(signs.count(1) + 2 * (next(ring) is p[-2]) + len(list(islice(p, 3))))


@joins
def unpacking(p):
    first, *middle, last = p
    ordered = sorted((first, last, middle[0]), key=lambda x: -x, reverse=True)
    ordered[1:] = ordered[:0:-1]
    del ordered[0]
    return (lambda *values, scale, **_: scale * sign(values[0]))(*ordered, scale=-1, other=0)


@joins
def sorting_until_nothing_moves(p):
    """Only what the path knows ends this loop."""
    values, swaps, moved = list(p[:4]), 0, True
    while moved:
        moved = False
        for at in range(len(values) - 1):
            if values[at] > values[at + 1]:
                values[at], values[at + 1], swaps, moved = values[at + 1], values[at], swaps + 1, True
    return three(swaps)


@joins
def second_look_at_every_sign(p):
    return three(sum(x > 0 for x in p) + 2 * sum(x < 0 for x in p))


class Span(NamedTuple):
    low: object
    high: object = 1

    def is_empty(self):
        return self.low > self.high


@dataclass
class Tally:
    count: int = 0

    @property
    def answer(self):
        return self.count - 1


@dataclass(frozen=True)
class Rule:
    step: int


@joins
def records(p):
    tally, rule = Tally(), Rule(2)
    for x in p:
        if Span(x).is_empty() or Span(0)._replace(high=x).is_empty():
            tally.count = (tally.count + rule.step) % 3
    return tally.answer


TABLE = {-1: [1, 2, 0], 0: [0, 2, 1], 1: [2, 2, 1]}


@joins
def constants_from_outside(p):
    state = 0
    for x in p:
        state = TABLE[sign(x)][state]
    return state - 1


SCRATCH, total = [], 0


@is_unseen
def global_list(p):
    SCRATCH.clear()
    for x in p:
        if x > 0:
            SCRATCH.append(0)
    return three(len(SCRATCH))


@is_unseen
def global_variable(p):
    global total
    total = 0
    for x in p:
        total += x > 0
    return three(total)


@is_unseen
def attribute_of_a_function(p):
    three.count = 0
    for x in p:
        three.count += x > 0
    return three(three.count)


@is_unseen
def attribute_of_a_class(p):
    Rule.count = 0
    for x in p:
        Rule.count += x > 0
    return three(Rule.count)


@is_unseen
def default_that_changes(p, seen=[]):  # noqa: B006
    del seen[:]
    for x in p:
        seen += [0] * (x > 0)
    return three(len(seen))


@functools.cache
def box():
    return [0]


@is_unseen
def list_in_a_cache(p):
    box()[0] = 0
    for x in p:
        box()[0] += x > 0
    return three(box()[0])


@is_unseen
def array(p):
    counts = np.zeros(1, int)
    for x in p:
        counts += x > 0
    return three(int(counts[0]))


@is_unseen
def iterator_of_a_library(p):
    rest = itertools.zip_longest(range(20))
    for x in p:
        if x > 0:
            next(rest)
    return three(*next(rest))


@is_unseen
def zip_after_its_end(p):
    rest = iter(range(9))
    pairs = zip(rest, [x for x in p if x > 0], strict=False)
    return three(len([*pairs, *pairs]) + next(rest))


@is_unseen
def sign_as_a_key(p):
    seen = {sign(p[0]): 1}
    for x in p[1:]:
        seen[sign(x)] = 1
    return int(0 in seen) - int(1 in seen)


@is_unseen
def order_of_a_set(p):
    seen = set(range(40))
    seen -= set(range(38))
    for member, x in zip((1, 2, 16, 64), p, strict=False):
        if x > 0:
            seen.add(member)
        seen.add(seen.pop() + 8)
    return three(sum(at * member for at, member in enumerate(seen)))


@is_unseen
def first_of_a_set(p):
    seen = set()
    for member in (1, 2, 3, 4, 16):
        seen.add(member)
    return sign(p[0]) * three(next(iter(seen)) // 2)


@is_unseen
def keys_that_change_in_a_loop(p):
    values = dict(enumerate(p[:3]))
    for key in values:
        if key:
            return sign(values[key])
        del values[0]
        values[5] = p[3]


@is_unseen
def keys_that_are_popped_in_a_loop(p):
    values = dict(enumerate(p[:3]))
    for key, value in values.items():
        if key:
            return sign(value)
        values[5] = values.pop(0)


@is_unseen
def iterator_that_ends_inside_map(p):
    return 1 if p[1] not in map(next, [iter(p[:1]), iter([])]) else -1


@is_unseen
def iterator_that_ends_inside_unpacking(p):
    rows, total = [iter(p), iter(p[2:])], 0
    while len(row := [*map(next, rows)]) == 2:
        total += row[0] * row[1]
    return sign(total)


class Overloaded:
    def __init__(self):
        self.count = 0

    def __iadd__(self, step):
        self.count += step
        return self


@is_unseen
def overloaded_operator(p):
    tally = Overloaded()
    for x in p:
        tally += x > 0
    return three(tally.count)


@is_unseen
def caught_exception(p):
    count = 0
    for x in p:
        try:
            count += [1][x > 0]
        except IndexError:
            count += 2
    return three(count)


def traced(function, size):
    return tracing.trace(function, "f", "", (Argument("p", size),), f"{__file__}:1")


def on_fractions(function, row):
    try:
        return function([Fraction(x) for x in row])
    except ZeroDivisionError:
        return NO_SIGN


@pytest.fixture
def only_interpreted(monkeypatch):
    monkeypatch.setattr(tracing._Trace, "by_python", lambda trace, _: pytest.fail(trace.obstacle))


def by_name(functions):
    return pytest.mark.parametrize("function", functions, ids=lambda each: each.__name__)


@by_name(JOINING)
@pytest.mark.parametrize("repeats", [tracing.MAX_REPEATS, -1], ids=["remembering", "forgetting"])
def test_state_that_is_seen(function, repeats, monkeypatch, only_interpreted):
    monkeypatch.setattr(tracing, "MAX_REPEATS", repeats)
    expected = [on_fractions(function, row) for row in ROWS]
    assert exact_signs(traced(function, 4), ROWS) == expected
    assert len(set(expected)) > 1


@by_name(JOINING)
def test_paths_join(function):
    """Sixteen independent branches have 65,536 paths."""
    assert (
        len(traced(function, 16 if function is not second_look_at_every_sign else 14).decision.steps) < 1500
    )


@by_name(UNSEEN)
def test_state_that_is_not_seen(function):
    assert exact_signs(traced(function, 4), ROWS) == [on_fractions(function, row) for row in ROWS]


@pytest.mark.parametrize(
    ("function", "reason"),
    [(global_list, "changes a list from outside"), (iterator_of_a_library, "keeps a zip_longest")],
)
def test_a_refusal_says_why_paths_do_not_join(function, reason, monkeypatch):
    monkeypatch.setattr(tracing.limits, "MAX_PATHS", 100)
    with pytest.raises(LimitExceeded, match=rf"test_joining.py:\d+: .* at .*test_joining.py:\d+ it {reason}"):
        traced(function, 16)


def test_an_unknown_python_runs_each_path(monkeypatch):
    monkeypatch.setattr(tracing, "IS_KNOWN", False)
    monkeypatch.setattr(tracing.limits, "MAX_PATHS", 100)
    assert exact_signs(traced(flag, 4), ROWS) == [on_fractions(flag, row) for row in ROWS]
    with pytest.raises(LimitExceeded, match="Use CPython"):
        traced(flag, 16)


def test_an_error_on_a_path_that_no_input_takes_is_no_error(monkeypatch):
    def function(p):
        odd = sum(x > 0 for x in p) % 2
        assert odd == sum(x > 0 for x in p) % 2
        if p[0] / p[1] > 0 and p[0] > 0:
            assert p[1] > 0
        return odd

    monkeypatch.setattr(tracing, "MAX_REPEATS", -1)
    assert exact_signs(traced(function, 4), ROWS) == [on_fractions(function, row) for row in ROWS]


def test_an_error_far_along_names_its_line(monkeypatch):
    monkeypatch.setattr(tracing.limits, "MAX_PATHS", 500)

    def function(p):
        if sum(x > 0 for x in p) == 0:
            return sign(p[0] + "a")
        return 1

    with pytest.raises(BadInput, match=f"test_joining.py:{function.__code__.co_firstlineno + 2}: TypeError"):
        traced(function, 14)


@predicate
def slope(x: Scalar, y: Scalar):
    return 0 if x == 1 else sign(y / x - 1)


def kinds(made):
    return {type(test) for test in definition_of(made).decision.tests}


def test_a_call_is_one_test_and_has_no_sign_even_if_unused():
    @predicate
    def caller(p: Point2):
        slope(p.y, p.x)
        return 1 if p.x < 0 else slope(*p)

    assert Called in kinds(caller)
    assert Rewritten in kinds(slope)
    rows = [[-1, 0], [-1, 1], [0, 1], [2, 3], [3, 2], [1, 5]]
    assert exact_signs(caller, rows) == [NO_SIGN, 1, NO_SIGN, 1, -1, 0]


def test_a_call_on_computed_or_repeated_operands_is_traced_in_line():
    @predicate
    def caller(p: Point2):
        return slope(p.x, p.x) or slope(p.x + 1, p.y)

    assert Called not in kinds(caller)
    assert exact_signs(caller, [[0, 1], [-1, 1], [2, 4], [2, 2]]) == [NO_SIGN, NO_SIGN, 1, -1]


def test_a_callee_may_depend_on_its_caller():
    way = [1]

    @predicate
    def reads(x: Scalar):
        return way[0] if x > 0 else 0

    @predicate
    def only_for_positive(x: Scalar):
        assert x > 0
        return sign(x - 1)

    @predicate
    def writes(p: Point2):
        way[0] = 1
        first = reads(p.x)
        way[0] = -1
        return first or reads(p.y)

    @predicate
    def guards(p: Point2):
        return only_for_positive(p.x) if p.x > 0 else 0

    @predicate
    def recurs(x: Scalar, y: Scalar):
        return -recurs(y, x) if x > y else sign(x)

    assert exact_signs(writes, [[1, 0], [0, 1]]) == [1, -1]
    assert exact_signs(guards, [[2, 0], [-1, 0]]) == [1, 0]
    assert exact_signs(recurs, [[2, 1], [1, 2]]) == [-1, 1]


def test_the_answer_of_a_call_is_still_an_integer():
    @predicate
    def caller(p: Point2):
        return slope(*p) % 2 - 1 if p.x == 1 else 1

    assert exact_signs(caller, [[1, 2], [2, 2]]) == [-1, 1]
