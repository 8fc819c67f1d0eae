"""`certify bench` and its parts. Times are never compared: only shares, signs and arithmetic on them."""

import json

import numpy as np
import oracle
import pytest
import tools
from oracle_constructions import oracle_of

from certify.bench.compiling import library
from certify.bench.sources import plain_source
from certify.bench.survey import recommend
from certify.bench.tables import table
from certify.bench.timing import Timing, race, verify
from certify.bench.workloads import WORKLOADS, make_rows, sampled, shuffled
from certify.calling.loading import catalogue, constructions
from certify.calling.predicate import definition_of
from certify.errors import CertifyError

CLASSICS = ("orient2d", "orient3d", "incircle", "insphere")
OWN = """
from certify import Point2, Scalar, predicate, sign

@predicate
def in_ring(p: Point2, inner: Scalar):
    square = p.x * p.x + p.y * p.y
    if square < inner * inner:
        return -1
    return sign(25 - square)
"""


def rows_of(name, workload, count):
    return make_rows(definition_of(catalogue()[name]), workload, count)


def bench(*arguments, **options):
    tools.require("gappa")
    tools.require("cc")
    return tools.certify("bench", *arguments, **options)


@pytest.mark.parametrize("name", catalogue())
def test_every_workload_suits_every_predicate(name):
    for workload in WORKLOADS:
        rows = rows_of(name, workload, 8)
        assert rows.shape == (8, oracle.size_of(oracle.shape_of(name)))
        assert len(np.unique(rows, axis=0)) > 4
        assert [oracle.sign_of(name, row) for row in rows].count(oracle.NO_SIGN) < 4, workload


@pytest.mark.parametrize("name", constructions())
def test_every_workload_suits_every_construction(name):
    subject = constructions()[name]
    for workload in WORKLOADS:
        rows = make_rows(definition_of(subject), workload, 8)
        assert sum(map(bool, map(oracle_of(name).exact, rows))) > 4, workload


@pytest.mark.parametrize("name", [*CLASSICS, "power3d", "compare_distance2d", "angle3d"])
def test_lattice_rows_are_degenerate_and_near_rows_almost(name):
    assert {oracle.sign_of(name, row) for row in rows_of(name, "lattice", 100)} == {0}
    shape, formula = oracle.ENTRIES[name]
    values = [formula(*oracle.split(shape, oracle.as_fractions(row))) for row in rows_of(name, "near", 60)]
    assert min(values) < 0 < max(values) and max(map(abs, values)) < 1e-12


@pytest.mark.parametrize("name", CLASSICS)
def test_lattice_rows_are_not_degenerate_merely_by_repeating_a_point(name):
    points = len(oracle.shape_of(name))
    distinct = [len(np.unique(row.reshape(points, -1), axis=0)) for row in rows_of(name, "lattice", 200)]
    assert distinct.count(points) > 190


@pytest.mark.parametrize("name", ["insphere", "segment_triangle3d", "compare_weighted_distance"])
def test_the_plain_formula_is_the_predicate(name):
    tools.require("cc")
    code, rows = library(plain_source(definition_of(catalogue()[name]))), rows_of(name, "uniform", 600)
    expected = [oracle.sign_of(name, row) for row in rows]
    for timing in race({"branching": code.branching, "storing": code.storing}, rows, 0).values():
        assert timing.signs.tolist() == expected


def test_times_are_refused_when_signs_differ():
    timings = {"one": Timing(1, np.int8([1, 0])), "other": Timing(1, np.int8([1, 0, -1]))}
    verify("near", timings)
    with pytest.raises(CertifyError, match="near: other and third give different signs on 1 rows"):
        verify("near", {**timings, "third": Timing(1, np.int8([1, 1]))})


def test_the_default_is_left_only_for_a_clear_gain():
    times = {"default": {"a": 10, "b": 100}, "close": {"a": 9.8, "b": 98}, "lopsided": {"a": 5, "b": 300}}
    assert recommend(times, "default") == "default"
    assert recommend({**times, "better": {"a": 11, "b": 50}}, "default") == "better"


def test_a_long_file_is_sampled_fairly_and_a_short_one_repeated():
    rows, total = sampled(np.arange(10_000.0).reshape(100, 100, 1), 1000)
    assert total == 10_000 and len(np.unique(rows)) == 1000
    assert np.histogram(rows, 4, (0, 10_000))[0].min() > 200
    assert np.unique(shuffled(np.eye(3), 12), axis=0, return_counts=True)[1].tolist() == [4, 4, 4]


def test_tables_are_markdown_with_figures_to_the_right():
    assert table(["Name", "ns"], [["a", 1234.5], ["b", 0.5]]).splitlines() == [
        "| Name |    ns |",
        "| ---- | ----: |",
        "| a    | 1,234 |",
        "| b    |  0.50 |",
    ]


def test_shares_of_own_points_name_the_deciding_stages(tmp_path):
    lines = [
        "ax;ay;bx;by;cx;cy",
        *["0;0;1;0;0,5;1"] * 5,
        *["0;0;1;1;2;2"] * 3,
        "0;0;1e-300;1e-300;1e300;1e300",
    ]
    (tmp_path / "rows.csv").write_text("\r\n".join([*lines, "0;0;nan;1;2;2"]), encoding="utf-16")
    cascade = "semi-static,integer"
    done = bench("orient2d", "--points", tmp_path / "rows.csv", "--cascade", cascade, "--no-search", "--json")
    assert done.returncode == 0, done.stderr
    report = json.loads(done.stdout)
    found = report["measured"][f"{cascade},exact"]["points"]
    assert found["shares"] == {"semi-static": 0.5, "integer": 0.3, "exact": 0.1, "none": 0.1}
    assert found["rho"] == pytest.approx(0.4)
    assert found["sigma"] == pytest.approx(found["nanoseconds"] / found["plain_nanoseconds"])
    assert found["phi"] == pytest.approx(report["nanoseconds"]["exact"]["points"] / found["nanoseconds"])
    assert set(report["nanoseconds"]) == {f"{cascade},exact", report["default"], "exact"}


def test_a_search_on_a_users_predicate_recommends_a_cascade_that_run_accepts(tmp_path):
    (tmp_path / "ring.py").write_text(OWN)
    done = bench("ring.py", "--workload", "uniform", "--workload", "lattice", "--bound", 100, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    lines = {line.split()[1]: line for line in done.stdout.splitlines() if line.startswith("| ")}
    assert " 0% | static 100% " in lines["uniform"] and " 100% | " in lines["lattice"]
    assert {"permanent,integer,exact", "static,permanent,integer,exact", "exact"} <= set(lines)
    advice = done.stdout.splitlines()[-1].removeprefix("Recommended: ").partition("  (")[0]
    assert tools.certify("run", "ring.py", *advice.split(), cwd=tmp_path).returncode == 0


def test_a_construction_is_measured_by_the_stage_that_rounds_it():
    rows = "0 0 3 1 1 -1 1 1\n" * 2 + "0 0 3 1e300 1 -1 1 1e-300\n" + "0 0 1 1 0 1 1 2\n"
    done = bench("line_intersection2d", "--points", "-", "--no-search", "--json", input=rows)
    assert done.returncode == 0, done.stderr
    (found,) = (each["points"] for each in json.loads(done.stdout)["measured"].values())
    assert (found["shares"], found["rho"]) == ({"integer": 0.5, "exact": 0.25, "none": 0.25}, 0.25)


@pytest.mark.parametrize(
    ("arguments", "given", "message"),
    [
        (["--workload", "unifrom"], "", "Did you mean 'uniform'?"),
        (["--cascade", "semistatic"], "", "there is no stage 'semistatic'"),
        (["--cascade", "static"], "", "needs --bound"),
        (["--points", "absent.txt"], "", "absent.txt"),
        (["--points", "-"], "# only a comment\n", "no rows"),
        (["--points", "-"], "0 0 1 0 0 1\n1 2 3\n", "line 2"),
    ],
)
def test_bad_input_is_explained(arguments, given, message):
    done = bench("orient2d", *arguments, input=given)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr


def test_a_missing_compiler_is_a_missing_tool():
    done = bench("orient2d", env={"CC": "no-such-compiler"})
    assert done.returncode == 3 and "no-such-compiler" in done.stderr
