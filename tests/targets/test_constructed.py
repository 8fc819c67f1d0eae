"""Predicates on any mixture of constructed and plain points, against the oracle on exact fractions.

The long form is `CERTIFY_RANDOM_SEEDS=0:100 pytest tests/targets/test_constructed.py -k gcc`.
"""

import math
import os
import random
import re
import struct
import subprocess
from fractions import Fraction
from functools import cache

import oracle
import pytest
import tools
from bundles import invoke
from harness_c import Config, _compile
from harness_languages import lint, succeed
from oracle_language import Interpreter
from programs import plan_of, program_of, prover
from random_constructions import catalogue_case
from random_predicates import IMPORTS, random_predicate

from certify import BadInput, Point2, ProofFailed, construction, constructions, predicates, sqrt
from certify.bundle.building import bundle_of
from certify.bundle.proving import prove, prove_in_coq
from certify.planning.plans import replay
from certify.targets import render

MAKERS = {
    2: ("line_intersection2d", "circumcenter2d", "closest_on_segment2d"),
    3: ("line_plane_intersection", "plane_intersection"),
}
CATALOGUE = (
    "orient2d",
    "orient3d",
    "power2d",
    "segments_intersect2d",
    "orient2d_sos",
    "compare_weighted_distance",
)
# Tests that read only some coordinates, or only compare them.
PICKING = {
    "shadow": "sign((a.x - c.x) * (b.y - c.y) - (a.y - c.y) * (b.x - c.x))",
    "height": "sign(a.z - c.z)",
    "in_order": "sign(a.x - b.x) or sign(a.y - b.y) or sign(a.z * c.y - b.z * c.x)",
}
SEEDS = range(*map(int, os.environ.get("CERTIFY_RANDOM_SEEDS", "0:3").split(":")))
NAMES = (*CATALOGUE, *PICKING, *(f"random{seed}" for seed in SEEDS))
# A point is its kind, where 0 is plain, and then room for what the largest construction is given.
SLOT = 28
CONFIGS = {
    "gcc": Config(flags=("-std=c99", "-O2", "-march=native", "-ffp-contract=fast")),
    "sanitised C++": Config(
        "clang++", ("-xc++", "-O0", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
    ),
}


@cache
def subject(name):
    """A predicate, and the oracle of one that is not in the catalogue."""
    if name in CATALOGUE:
        return getattr(predicates, name), None
    if name not in PICKING:
        case = random_predicate(int(name.removeprefix("random")))
        return case.predicate, case.sign_of
    source = (
        f"{IMPORTS}@predicate\ndef {name}(a: Point3, b: Point3, c: Point3):\n    return {PICKING[name]}\n"
    )
    exec(source, names := {"__name__": name})
    return names[name], Interpreter(source, name, "333").sign_of


def arguments_of(name):
    return program_of(subject(name)[0], constructed=True).definition.arguments


def programs():
    made = [program_of(getattr(constructions, each)) for names in MAKERS.values() for each in names]
    return made + [program_of(subject(each)[0], constructed=True) for each in NAMES]


def sizes_of(maker):
    return [each.size for each in program_of(getattr(constructions, maker)).definition.arguments]


def figure(draw, arguments):
    """Slots for one call. Many share a line or a plane, on which their rounded coordinates do not lie."""
    scale = draw.choice([1.0] * 6 + [0.1, 2.0**-1070, 2.0**-500, 2.0**400, 2.0**1020])
    offset = draw.choice([0, 0, 1e6]) if scale in (1, 0.1) else 0
    style = draw.choice(["grid", "shared", "shared", "uniform", "wild"])

    def numbers(count):
        if style == "wild":
            return [math.ldexp(draw.uniform(-1, 1), draw.randint(-1074, 1023)) for _ in range(count)]
        return [
            (draw.randint(-2, 2) if style == "grid" else draw.uniform(-2, 2)) * scale + offset
            for _ in range(count)
        ]

    common, slots = numbers(9), []
    for each in arguments:
        makers = MAKERS.get(each.dimension, ())
        kind = draw.randint(0, len(makers))
        given = numbers(sum(sizes_of(makers[kind - 1])) if kind else each.size)
        if style == "shared" and makers:
            part = common[: each.size**2]
            given = (
                given[: -len(part)] + part
                if kind
                else part[draw.randrange(each.size) * each.size :][: each.size]
            )
        given[0] = math.nan if draw.random() < 0.005 else given[0]
        slots.append((kind, given))
    return slots


def exact_sign(name, slots):
    row, weights = [], []
    for argument, (kind, given) in zip(arguments_of(name), slots, strict=True):
        maker = kind and catalogue_case(MAKERS[argument.dimension][kind - 1])
        point = maker.oracle.exact(given) if kind else oracle.as_fractions(given)
        if not point:
            return oracle.NO_SIGN
        row += point
        weights += [name == "power2d" and not argument.dimension] * len(point)
    if sign_of := subject(name)[1]:
        return sign_of(row)
    unit = math.lcm(*(Fraction(each).denominator for each in row))
    return oracle.sign_of(
        name, [int(x * unit ** (1 + squared)) for x, squared in zip(row, weights, strict=True)]
    )


@cache
def cases():
    draw = random.Random(1)
    figures = [(name, figure(draw, arguments_of(name))) for name in NAMES for _ in range(250)]
    data = b""
    for name, slots in figures:
        numbers = [x for kind, given in slots for x in (kind, *given, *[0] * (SLOT - 1 - len(given)))]
        data += struct.pack(
            f"={1 + 8 * SLOT}d", NAMES.index(name), *numbers, *[0] * (8 * SLOT - len(numbers))
        )
    return figures, data, [exact_sign(name, slots) for name, slots in figures]


def starts(maker):
    sizes = sizes_of(maker)
    return [(1 + sum(sizes[:at]), size) for at, size in enumerate(sizes)]


def c_driver(headers):
    lines = ["#define WITH_TRACE", '#include "c_driver.h"', *(f'#include "{each}"' for each in headers)]
    for size, makers in MAKERS.items():
        lines.append(f"static certify_point{size} point{size}(const double *x) {{ certify_point{size} p;")
        lines.append(f"  certify_point{size}_from(&p, x + 1);")
        for kind, maker in enumerate(makers, 1):
            passed = ", ".join(f"x + {at}" for at, _ in starts(maker))
            lines.append(f"  if (x[0] == {kind}) certify_{maker}_point(&p, {passed});")
        lines.append("  return p; }")
    lines += [f"int main(int argc, char **argv) {{ double x[{1 + 8 * SLOT}]; (void)argv;"]
    lines += [
        "  (void)column, (void)read_all, (void)serve, tracing = 1;",
        "  if (argc > 1) flush_subnormals();",
    ]
    lines.append("  while (fread(x, sizeof x, 1, stdin)) {")
    for number, name in enumerate(NAMES):
        points = {at: each.dimension for at, each in enumerate(arguments_of(name))}
        made = [
            f"const certify_point{n} p{at} = point{n}(x + {1 + SLOT * at});"
            for at, n in points.items()
            if n in MAKERS
        ]
        passed = ", ".join(
            f"&p{at}" if n in MAKERS else f"{'&' * bool(n)}x[{2 + SLOT * at}]" for at, n in points.items()
        )
        call = f"certify_{name}_constructed({passed})"
        lines.append(f'    if (x[0] == {number}) {{ {" ".join(made)} printf("%d\\n", {call}); }}')
    return "\n".join([*lines, "  }", "}"])


def answers(command):
    """For each row, the stages that settled its tests, and its sign."""
    printed = subprocess.run(command, input=cases()[1], stdout=subprocess.PIPE, check=True).stdout.decode()
    return [(line.split(",")[:-1], int(line.split(",")[-1])) for line in printed.splitlines()]


def wrong(found):
    figures, _, expected = cases()
    return [
        figure for figure, (_, sign), right in zip(figures, found, expected, strict=True) if sign != right
    ]


def compiled(config, edit=lambda header: header):
    headers = {file: edit(text) for each in programs() for file, text in render(each, "c").items()}
    return _compile(c_driver(headers), headers, config)


@pytest.mark.parametrize("config", CONFIGS)
def test_c_gives_the_sign_at_the_exact_points(config):
    command = compiled(CONFIGS[config])
    found = answers(command)
    assert not wrong(found) + wrong(answers([*command, "flushed"]))
    assert {sign for _, sign in found} == {-1, 0, 1, oracle.NO_SIGN}
    assert {"rounded", "integer", "exact"} <= {stage for stages, _ in found for stage in stages}


def test_a_filter_that_takes_rounded_points_for_exact_is_caught():
    command = compiled(
        Config(flags=("-O0",)),
        lambda text: re.sub(r"(rounded_delta\w* = .*);", r"\1 / 1e7;", text).replace(
            "largest / 4194304", "largest * 0"
        ),
    )
    assert wrong(answers(command))


def rust_argument(start, dimension):
    if dimension in MAKERS:
        return f"&point{dimension}(&x[{start}..])?"
    return f"x[{start + 1}..][..{dimension}].try_into().unwrap()" if dimension else f"x[{start + 1}]"


def test_rust_gives_the_same_signs_and_its_modules_share_one_type_of_point(tmp_path):
    lines = ["#![forbid(unsafe_code)]", "#![allow(dead_code)]", "use std::{convert::TryInto, io::Read};"]
    for each in programs():
        ((file, text),) = render(each, "rust").items()
        (tmp_path / file).write_text(text)
        lines.append(f"mod {each.name};")
    for size, makers in MAKERS.items():
        module = f"orient{size}d_constructed"
        lines.append(f"fn point{size}(x: &[f64]) -> Option<{module}::Point{size}> {{ match x[0] as u8 {{")
        for kind, maker in enumerate(makers, 1):
            passed = ", ".join(f"x[{at}..][..{n}].try_into().unwrap()" for at, n in starts(maker))
            lines.append(f"{kind} => {maker}::{maker}_point({passed}),")
        lines.append(f"_ => Some({module}::point{size}_from(x[1..][..{size}].try_into().unwrap())), }} }}")
    lines.append("fn sign(x: &[f64]) -> Option<core::cmp::Ordering> { match x[0] as u8 {")
    for number, name in enumerate(NAMES):
        points = enumerate(each.dimension for each in arguments_of(name))
        passed = ", ".join(rust_argument(1 + SLOT * at, dimension) for at, dimension in points)
        lines.append(f"{number} => {name}_constructed::{name}_constructed({passed}),")
    lines.append(f"""_ => None, }} }}
        fn main() {{
            let mut bytes = Vec::new();
            std::io::stdin().read_to_end(&mut bytes).unwrap();
            let all: Vec<f64> = bytes.chunks(8).map(|x| f64::from_ne_bytes(x.try_into().unwrap())).collect();
            all.chunks({1 + 8 * SLOT}).for_each(|x| println!("{{}}", sign(x).map_or(2, |sign| sign as i32)));
        }}""")
    (tmp_path / "main.rs").write_text("\n".join(lines))
    succeed([tools.require("rustc"), "--edition=2018", "main.rs"], tmp_path)
    assert not wrong(answers([tmp_path / "main"]))
    lint(programs(), "rust", tmp_path / "lint")


def test_the_first_stage_decides_small_figures_far_from_the_origin(tmp_path):
    source = """#include <stdio.h>
    #include <stdlib.h>
    #include <string.h>
    static int first;
    #define CERTIFY_TRACE(stage) first += !strcmp(stage, "rounded")
    #include "line_plane_intersection.h"
    #include "orient3d_constructed.hpp"
    int main() {
      for (int i = 0; i < 2000; i++) {
        certify_point3 p[4];
        for (certify_point3 &each : p) {
          double x[15];
          for (double &coordinate : x) coordinate = 1e6 + rand() / (double)RAND_MAX;
          certify_line_plane_intersection_point(&each, x, x + 3, x + 6, x + 9, x + 12);
        }
        if (certify::orient3d_constructed(p[0], p[1], p[2], p[3]) == certify::Sign::none) return 1;
      }
      printf("%d", first);
    }"""
    headers = render(program_of(constructions.line_plane_intersection), "c")
    headers |= render(program_of(predicates.orient3d, constructed=True), "cpp")
    command = _compile(source, headers, Config("g++", ("-O0",)))
    assert int(subprocess.run(command, capture_output=True, check=True).stdout) >= 1980


def test_both_provers_accept_the_bound_and_refuse_half_of_it():
    tools.require("coqc")
    plan = plan_of(predicates.orient3d, constructed=True, cascade=("exact",))
    bundle = bundle_of(plan, "catalogue")
    prove(bundle, prover())
    assert prove_in_coq(bundle) == ["orient3d_constructed_rounded.v"]
    stored = {each.name: (dict(each.constants), each.records) for each in plan.stages}
    stored["rounded"][0]["delta"] = (float.fromhex(plan.stages[0].constants["delta"]) / 2).hex()
    weakened = bundle_of(replay(plan.program.definition, plan.program.options, stored), "catalogue")
    with pytest.raises(ProofFailed, match="rounded_threshold"):
        prove(weakened, prover())
    with pytest.raises(ProofFailed, match="Coq refuses"):
        prove_in_coq(weakened)


def test_the_commands_take_a_bundle_for_constructed_points(tmp_path):
    assert invoke("run", "point_in_triangle", "--input", "constructed", "--out", tmp_path).exit_code == 0
    assert invoke("check", "--fresh", tmp_path).exit_code == 0
    assert "Stage rounded" in invoke("explain", tmp_path, "--effort", 0).stdout
    followed = invoke("explain", tmp_path, "--at", "0 0 4 0 0 4 1 1").stdout
    assert re.search(r"decided by the stage\W+rounded", followed)
    refused = invoke("run", "orient2d", "--input", "constructed", "--lang", "js", "--out", tmp_path)
    assert refused.exit_code == 2 and "js has no constructed points" in refused.stderr
    with pytest.raises(BadInput, match="only a predicate"):
        program_of(constructions.circumcenter2d, constructed=True)


@construction
def with_a_root(a: Point2):
    return a * sqrt(a.x)


@construction
def of_degree_ten(a: Point2):
    return a * a.x**9


@pytest.mark.parametrize("made", [with_a_root, of_degree_ten])
def test_past_the_limits_there_is_no_point_function(made):
    (text,) = render(program_of(made), "c").values()
    assert f"certify_{made.__name__}(" in text and f"{made.__name__}_point(" not in text
