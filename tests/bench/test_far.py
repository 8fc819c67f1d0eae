"""How often the first stage fails on metre-sized figures that are 1,000 km from the origin."""

import ctypes
import runpy
from functools import cache

import numpy as np
import pytest
import tools
from programs import program_of, render

from certify.bench.compiling import library
from certify.bench.workloads import make_rows
from certify.calling.loading import catalogue, constructions, entries
from certify.calling.predicate import definition_of

ROWS = 20_000
CEILING = 0.001
TRACING = "static int was_exact;\n#define CERTIFY_TRACE(stage) (was_exact |= stage[0] == 'e')"


def counter(definition):
    passed, at = [], 0
    for argument in definition.arguments:
        passed.append(f"row + {at}" if argument.dimension else f"row[{at}]")
        at += argument.size
    call, listed = f"certify_{definition.name}", ", ".join(passed)
    fails = f"{call}_filter({listed}) == CERTIFY_UNKNOWN"
    if definition.result:
        fails = f"(was_exact = 0, {call}({listed}, out), was_exact)"
    return f"""
int failures_{definition.name}(const double *row, int rows) {{
  int count = 0;
  double out[3];
  for (; rows--; row += {at}) count += {fails};
  return count;
}}"""


def failure_rate(code, definition, workload="far"):
    rows = make_rows(definition, workload, ROWS)
    return getattr(code, f"failures_{definition.name}")(ctypes.c_void_p(rows.ctypes.data), ROWS) / ROWS


@cache
def committed():
    tools.require("cc")
    headers = [(tools.ROOT / "proofs" / name / f"{name}.h").read_text() for name in entries()]
    counters = [counter(definition_of(each)) for each in entries().values()]
    return library("\n".join([TRACING, *headers, *counters]), flags=["-O0"])


def test_the_workload_is_small_and_far():
    points = make_rows(definition_of(catalogue()["orient3d"]), "far", 100).reshape(-1, 4, 3)
    assert points.min() >= 1e6 and 0.5 < np.ptp(points, axis=1).max() <= 1


@pytest.mark.parametrize("name", catalogue())
def test_every_predicate_of_the_catalogue_is_under_the_ceiling(name):
    assert failure_rate(committed(), definition_of(catalogue()[name])) <= CEILING


@pytest.mark.parametrize("name", [name for name in constructions() if name != "distance_to_segment2d"])
def test_a_construction_seldom_needs_its_exact_stage(name):
    """About one coordinate in 200 is near a tie. Only the exact stage rounds a square root."""
    definition = definition_of(constructions()[name])
    assert failure_rate(committed(), definition) <= 0.01 * definition.result.size


def test_degenerate_input_is_over_it():
    assert failure_rate(committed(), definition_of(catalogue()["orient3d"]), "lattice") > 0.5
    assert failure_rate(committed(), definition_of(constructions()["circumcenter2d"]), "wide") > 0.5


@pytest.mark.parametrize("name", ["incircle_of_crossings", "orient_of_piercings", "corner_is_left"])
def test_a_predicate_on_constructed_points_is_too(name):
    tools.require("cc")
    subject = runpy.run_path(str(tools.ROOT / "tests" / "cases" / "far.py"))[name]
    definition, (header,) = definition_of(subject), render(program_of(subject)).values()
    assert failure_rate(library(header + counter(definition), flags=["-Og"]), definition) <= CEILING
