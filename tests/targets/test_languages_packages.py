"""Names, packages and limits in Java, C# and Go."""

import json
import re
import struct
from dataclasses import replace
from typing import Annotated

import pytest
import tools
from harness_languages import succeed
from harness_scalar import JAVAC, LANGUAGES, QUICK_JVM, go
from programs import committed, program_of, render

from certify import Point, predicate, sign
from certify.bundle.comments import meaningful_lines
from certify.errors import BadInput
from certify.predicates import orient2d
from certify.program import splitting
from certify.program.options import Options
from certify.targets import check_options
from certify.targets.go.spacing import spaced
from certify.targets.java import printer as java


def test_a_package_is_recorded_and_checked_with_its_bundle(tmp_path):
    tools.require("gappa")
    flags = ("--lang", ",".join(LANGUAGES), "--package", "geometry", "--cascade", "exact", "--out", tmp_path)
    done = tools.certify("run", "side_of_plane", *flags)
    assert done.returncode == 0 and "geometry.SideOfPlane.Sign(" in done.stdout, done.stderr
    folder = tmp_path / "side_of_plane"
    for file, line in [
        ("SideOfPlane.java", "package geometry;"),
        ("SideOfPlane.cs", "namespace geometry"),
        ("side_of_plane.go", "package geometry"),
    ]:
        text = (folder / file).read_text(encoding="utf-8")
        assert f"\n{line}\n" in text and "--package geometry" in text
    assert tools.certify("check", folder).returncode == 0
    certificate = json.loads((folder / "certificate.json").read_text())
    certificate["options"]["package"] = "geometry; class Injected {}"
    (folder / "certificate.json").write_text(json.dumps(certificate))
    assert "cannot name a Java package" in (done := tools.certify("check", folder)).stdout + done.stderr


@pytest.mark.parametrize(
    ("language", "package", "cause"),
    [
        ("c", "geometry", "is for csharp, go, java"),
        ("go", "com.example", "cannot name a Go package"),
        ("go", "type", "'type' is reserved"),
        ("java", "com.native.x", "'native' is reserved"),
        ("java", "java.geometry", "'java' is reserved"),
        ("java", "a..b", "cannot name a Java package"),
        ("csharp", "Game.base", "'base' is reserved"),
        *((each, text, "cannot name") for each in LANGUAGES for text in ("", "a\n", "é", "1a", "a" * 201)),
    ],
)
def test_a_bad_package_is_refused(language, package, cause):
    with pytest.raises(BadInput, match=cause):
        check_options(Options((language,), package=package))


@pytest.mark.parametrize(
    ("language", "name"), [("java", "native"), ("java", "math"), ("java", "big_integer"), ("csharp", "sign")]
)
def test_a_name_that_would_not_compile_is_refused(language, name):
    with pytest.raises(BadInput, match=f"is reserved in .*'{name}' cannot name a predicate"):
        render(replace(committed("orient2d"), name=name), language=language)


@pytest.mark.parametrize("language", LANGUAGES)
def test_what_they_cannot_run_is_refused_by_name(language):
    with pytest.raises(BadInput, match="cannot run the stage adaptive"):
        render(program_of(orient2d, cascade=("adaptive", "exact")), language=language)
    with pytest.raises(BadInput, match="no constructed points"):
        render(program_of(orient2d, constructed=True), language=language)


@predicate
def widest(p: Annotated[Point, 63], q: Annotated[Point, 64]):
    return sign(p[0] * q[63] - p[62] * q[0])


@predicate
def too_wide(p: Annotated[Point, 64], q: Annotated[Point, 64]):
    return sign(p[0] * q[63] - p[62] * q[0])


def test_the_limits_of_a_java_method(tmp_path, monkeypatch):
    (text,) = render(program_of(widest, cascade=("exact",)), language="java").values()
    (tmp_path / "Widest.java").write_text(text)
    succeed([tools.require("javac"), *(f"-J{each}" for each in QUICK_JVM), *JAVAC, "Widest.java"], tmp_path)
    with pytest.raises(BadInput, match=r"too many coordinates for Java.* 256 slots"):
        render(program_of(too_wide, cascade=("exact",)), language="java")
    monkeypatch.setattr(java, "MOST_BYTES", 9_000)
    assert render(committed("insphere"), language="java")
    monkeypatch.setattr(splitting, "MOST_PARAMETERS", 5)
    with pytest.raises(BadInput, match="insphere is too long for Java"):
        render(committed("insphere"), language="java")


def test_csharp_reads_each_constant_exactly_in_a_namespace_that_hides_the_librarys(tmp_path):
    program = committed("compare_weighted_distance")
    program = replace(program, options=replace(program.options, package="Game.System.Math"))
    (text,) = render(program, language="csharp").values()
    (tmp_path / "All.cs").write_text(f"""{text}
        static class Program {{ static void Main() {{
            var flags = System.Reflection.BindingFlags.NonPublic | System.Reflection.BindingFlags.Static;
            foreach (var each in typeof(Game.System.Math.CompareWeightedDistance).GetFields(flags))
                System.Console.WriteLine(System.BitConverter.DoubleToInt64Bits((double)each.GetValue(null)));
        }} }}""")
    succeed([tools.require("mcs"), "-warnaserror", "All.cs"], tmp_path)
    found = succeed([tools.require("mono"), "All.exe"], tmp_path).split()
    stated = [float.fromhex(each) for each in re.findall(r"// (0x[\w.]+p[-+]\d+)", text)]
    assert stated and [struct.unpack("d", struct.pack("q", int(each)))[0] for each in found] == stated


def test_go_builds_every_file_whatever_its_name(tmp_path):
    names = ("plane_test", "plane_windows", "plane_arm64", "plane", "plane_slow", "main", "init")
    for name in names:
        ((file, text),) = render(replace(committed("orient2d"), name=name), language="go").items()
        (tmp_path / file).write_text(text)
    (tmp_path / "go.mod").write_text("module example\n\ngo 1.13\n")
    succeed(go("build", "."), tmp_path)
    assert succeed(go("list", "-f", "{{len .GoFiles}}"), tmp_path).split() == [str(len(names))]


def test_an_order_to_the_go_compiler_is_not_taken_for_a_comment():
    orders = ["//go:build ignore", "// +build ignore", "//line a.go:1", "//go:linkname a b"]
    assert [line for _, line in meaningful_lines("a.go", "\n".join([*orders, "// Text.", "\t//"]))] == orders


def test_operators_are_spaced_as_gofmt_does(tmp_path):
    expressions = ["a - -b", "a * b - -c", "a - -b * c", "f(a - -b, c)", "(a + b) * (c - d * e) < f(a + b)"]
    expressions += [
        "-(a + b) * c + f(a * b + c, (a + b) / c)",
        "!(a == b + c) && a * b < c || f((a | b) & c)",
    ]
    body = "".join(f"\tx = {spaced(each)}\n" for each in expressions)
    text = f"package p\n\nfunc g() {{\n{body}}}\n"
    assert succeed([tools.require("gofmt")], tmp_path, text) == text
