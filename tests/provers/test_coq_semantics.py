"""The program in a Coq file is the program in the C header: both give the same verdicts."""

import math
import re
import struct
import sys

import pytest
from coq_files import ieee_verdicts, program_answers, source_of, theorem_of
from harness_c import Config, compile_programs
from inputs import hard_rows
from programs import program_of
from samples import nested, shorter

from certify import predicates
from certify.predicates import incircle, insphere, orient2d, orient3d
from certify.program.filters import read
from certify.provers.coq_program import program_source

PLAIN_IEEE = Config(flags=("-std=c99", "-O2", "-ffp-contract=off", "-frounding-math"))
UNSURE = 2
# Each with a row on which the expression is zero, or within rounding of it.
CASES = {
    "by axis": (orient2d, "semi-static", {}, [0.1, 0.2, 0.3, 0.6, 0.7, 1.4]),
    "upward": (orient2d, "permanent", {"rounding": "any"}, [0.1, 0.2, 0.3, 0.6, 0.7, 1.4]),
    "permanent": (incircle, "permanent", {}, [0.5, 0, 0.3, 0.4, -0.4, 0.3, 0, -0.5]),
    "by length": (
        insphere,
        "semi-static:fastest",
        {},
        [0.5, 0, 0, 0, 0.3, 0.4, 0, 0, -0.5, -0.4, 0.3, 0, 0, -0.5, 0],
    ),
    "static": (orient3d, "static", {"bound": 100.0}, [10, 0, 0, 0, 10, 0, 0, 0, 10, 2, 3, 5]),
    "roots": (shorter, "bfs", {}, [0, 0, 0.3, 0.4, 0.6, 0.8, 1]),
    "quotients": (nested, "bfs", {}, [2, 0, 1, 0.1, 0]),
}


def bits_of(number):
    return struct.unpack("q", struct.pack("d", number))[0]


def double_of(bits):
    return struct.unpack("d", struct.pack("q", bits))[0]


def edge(filter, row_at, sure, unsure):
    """The rows for two neighbouring doubles, between these two, where the filter stops being sure."""
    sure, unsure = bits_of(sure), bits_of(unsure)
    while abs(sure - unsure) > 1:
        middle = (sure + unsure) // 2
        if read(filter, [row_at(double_of(middle))])[0].sign is None:
            unsure = middle
        else:
            sure = middle
    return [row_at(double_of(sure)), row_at(double_of(unsure))]


def edge_rows(filter, degenerate):
    """Both sides of the upper guard, of the lower one and of the threshold, and rows far beyond them."""
    rows = [degenerate, [0.0] * len(degenerate)]
    for shift in range(1, 5):
        offsets = [((at + shift) ** 3 % 17 - 8) / 19 for at in range(len(degenerate))]

        def moved(share, offsets=offsets):
            return [x + share * offset for x, offset in zip(degenerate, offsets, strict=True)]

        def scaled(factor, moved=moved):
            return [max(-sys.float_info.max, min(sys.float_info.max, x * factor)) for x in moved(1.0)]

        rows += (
            edge(filter, scaled, 1.0, 2.0**1023)
            + edge(filter, scaled, 1.0, 0.0)
            + edge(filter, moved, 1.0, 0.0)
        )
        rows += [scaled(2.0**1023), scaled(2.0**-1060)]
    return rows


def verdicts_of_c(name, rows, **changes):
    function, stage, options, _ = CASES[name]
    program = program_of(function, cascade=(stage,), **options)
    rounding = "upward" if name == "upward" else "nearest"
    return compile_programs([program], PLAIN_IEEE, **changes).filter_signs(
        program.name, rows, rounding=rounding
    )


def rows_and_verdicts_of_coq(name):
    function, stage, options, degenerate = CASES[name]
    theorem = theorem_of(function, stage, **options)
    rows = edge_rows(theorem.filter, degenerate)
    direction = "mode_UP" if name == "upward" else "mode_NE"
    return rows, ieee_verdicts(source_of(function, stage, **options), rows, direction)


@pytest.mark.parametrize("name", CASES)
def test_coq_and_c_agree_at_the_edges(name):
    rows, verdicts = rows_and_verdicts_of_coq(name)
    assert verdicts == verdicts_of_c(name, rows)
    assert 8 <= verdicts.count(UNSURE) <= len(rows) - 4


def test_the_rows_notice_a_constant_that_differs():
    rows, verdicts = rows_and_verdicts_of_coq("by axis")
    for constant in program_of(orient2d, cascade=("semi-static",)).constants:

        def doubled(header, constant=constant):
            def spelled(found):
                number = float.fromhex(found[0])
                return (2 * number).hex() if number == constant.value else found[0]

            return re.sub(r"0x[0-9a-f.]+p[-+]?\d+", spelled, header)

        assert verdicts != verdicts_of_c("by axis", rows, edit=doubled), constant.name


# Each with its cascade, and the stages that must each decide some row.
PROGRAMS = {
    "orient2d": ((), {"semi-static", "integer", "exact"}),
    "incircle": (("integer",), {"integer", "exact"}),
    "segments_intersect2d": ((), {"semi-static", "equal points", "integer", "exact"}),
    "orient2d_intersection": ((), {"semi-static", "integer", "exact"}),
    "compare_weighted_distance": ((), {"bfs", "exact"}),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_coq_and_c_agree_through_every_stage(name):
    cascade, stages = PROGRAMS[name]
    program = program_of(getattr(predicates, name), cascade=cascade)
    rows = [row for row in hard_rows(name, 40) if all(map(math.isfinite, row))]
    rows += [[*row[:2], *row[:2], *row[4:]] for row in rows[:8]]  # The second point is the first.
    binary = compile_programs([program], PLAIN_IEEE)
    whole, first = program_answers(program_source(program), rows)
    assert whole == binary.signs(name, rows)
    assert first == binary.filter_signs(name, rows)
    assert {-1, 0, 1} <= set(whole) and whole != first
    assert stages <= {stage for trace in binary.traces(name, rows) for stage in trace}
