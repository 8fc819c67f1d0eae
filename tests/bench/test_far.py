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
from certify.calling.loading import catalogue
from certify.calling.predicate import definition_of

ROWS = 20_000
CEILING = 0.001


def counter(definition):
    passed, at = [], 0
    for argument in definition.arguments:
        passed.append(f"row + {at}" if argument.dimension else f"row[{at}]")
        at += argument.size
    return f"""
int failures_{definition.name}(const double *row, int rows) {{
  int count = 0;
  for (; rows--; row += {at})
    count += certify_{definition.name}_filter({", ".join(passed)}) == CERTIFY_UNKNOWN;
  return count;
}}"""


def failure_rate(code, definition, workload="far"):
    rows = make_rows(definition, workload, ROWS)
    return getattr(code, f"failures_{definition.name}")(ctypes.c_void_p(rows.ctypes.data), ROWS) / ROWS


@cache
def committed():
    tools.require("cc")
    headers = [(tools.ROOT / "proofs" / name / f"{name}.h").read_text() for name in catalogue()]
    counters = [counter(definition_of(each)) for each in catalogue().values()]
    return library("\n".join([*headers, *counters]), flags=["-Og"])


def test_the_workload_is_small_and_far():
    points = make_rows(definition_of(catalogue()["orient3d"]), "far", 100).reshape(-1, 4, 3)
    assert points.min() >= 1e6 and 0.5 < np.ptp(points, axis=1).max() <= 1


@pytest.mark.parametrize("name", catalogue())
def test_every_predicate_of_the_catalogue_is_under_the_ceiling(name):
    assert failure_rate(committed(), definition_of(catalogue()[name])) <= CEILING


def test_degenerate_input_is_over_it():
    assert failure_rate(committed(), definition_of(catalogue()["orient3d"]), "lattice") > 0.5


@pytest.mark.parametrize("name", ["incircle_of_crossings", "orient_of_piercings", "corner_is_left"])
def test_a_predicate_on_constructed_points_is_too(name):
    tools.require("cc")
    subject = runpy.run_path(str(tools.ROOT / "tests" / "cases" / "far.py"))[name]
    definition, (header,) = definition_of(subject), render(program_of(subject)).values()
    assert failure_rate(library(header + counter(definition), flags=["-Og"]), definition) <= CEILING
