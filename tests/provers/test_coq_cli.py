"""`run --coq`, `check --coq` and `coq-flags`, as a user meets them."""

import json
import os
import shutil
import subprocess
from fractions import Fraction

import pytest
import tools

from certify.program.dyadic import odd_and_exponent
from certify.provers.coq import check_with_coq

SPHERE_6D = """
from typing import Annotated
from certify import Point, det, norm2, predicate, sign

P = Annotated[Point, 6]

@predicate
def insphere6(a: P, b: P, c: P, d: P, e: P, f: P, g: P, h: P):
    return sign(det([[*(p - h), norm2(p - h)] for p in (a, b, c, d, e, f, g)]))
"""
RUN = ("run", "orient2d", "--cascade", "semi-static")


@pytest.fixture(scope="module")
def without_coq(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tools")
    (folder / "gappa").symlink_to(tools.require("gappa"))
    return {"PATH": folder}


@pytest.fixture(scope="module")
def bundle(tmp_path_factory, without_coq):
    """Made where there is no Coq."""
    out = tmp_path_factory.mktemp("proofs")
    done = tools.certify(*RUN, "--out", out, env=without_coq)
    assert done.returncode == 0, done.stderr
    assert "Coq" not in done.stdout
    return out / "orient2d"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_bundle_is_the_same_with_and_without_coq(bundle, tmp_path):
    tools.require("coqc")
    done = tools.certify(*RUN, "--coq", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Coq" in done.stdout
    assert contents(tmp_path / "orient2d") == contents(bundle)


def test_the_file_has_the_constants_of_the_certificate(bundle):
    stage = json.loads((bundle / "certificate.json").read_text())["stages"][0]
    (file,) = [name for name in stage["proofs"] if name.endswith(".v")]
    text = (bundle / file).read_text().replace("(", "").replace(")", "")
    assert len(stage["constants"]) == 3
    for role, spelled in stage["constants"].items():
        assert (
            "_{} := Dyadic {} {}.".format(role, *odd_and_exponent(Fraction(float.fromhex(spelled)))) in text
        )


def test_plain_coqc_checks_a_file_with_the_printed_flags(bundle, tmp_path):
    coqc = tools.require("coqc")
    (file,) = bundle.glob("*.v")
    flags = tools.certify("coq-flags").stdout.split()
    done = subprocess.run(
        [coqc, *flags, shutil.copy(file, tmp_path)], capture_output=True, text=True, cwd=tmp_path
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_check_refuses_a_weakened_statement_that_coq_accepts(bundle, tmp_path):
    tools.require("coqc")
    copy = shutil.copytree(bundle, tmp_path / "orient2d")
    assert tools.certify("check", "--coq", copy).returncode == 0
    (file,) = copy.glob("*.v")
    file.write_text(
        file.read_text()
        .replace("  always_answers", "  False -> always_answers")
        .replace("Proof.", "Proof. easy. (*")
    )
    file.write_text(file.read_text().replace("Qed.", "*) Qed."))
    check_with_coq(file.name, file.read_text())
    done = tools.certify("check", "--coq", copy)
    assert done.returncode == 1
    assert file.name in done.stdout + done.stderr


def test_a_missing_coq_is_a_missing_tool(bundle, without_coq, tmp_path):
    for command in (("coq-flags",), ("check", "--coq", bundle), (*RUN, "--coq", "--out", tmp_path)):
        done = tools.certify(*command, env=without_coq)
        assert done.returncode == 3
        assert "apt install coq" in done.stderr
    assert not (tmp_path / "orient2d").exists()


def test_a_library_that_fails_to_compile_leaves_no_cache(tmp_path):
    body = 'case "$2" in -where|--version) echo somewhere;; *) echo "Error: too old" >&2; exit 1;; esac'
    tools.executable(tmp_path / "bin" / "coqc", body)
    path = f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}"
    done = tools.certify("coq-flags", env={"PATH": path, "CERTIFY_CACHE": tmp_path / "cache"})
    assert (done.returncode, done.stdout) == (3, "")
    assert "too old" in done.stderr
    assert [each.suffix for each in (tmp_path / "cache").iterdir()] == [".lock"]


def test_a_cache_that_cannot_be_written_is_reported(tmp_path):
    tools.require("coqc")
    (tmp_path / "file").touch()
    done = tools.certify("coq-flags", env={"CERTIFY_CACHE": tmp_path / "file" / "cache"})
    assert done.returncode == 2
    assert "CERTIFY_CACHE" in done.stderr


def test_an_in_sphere_in_six_dimensions_checks(tmp_path):
    tools.require("coqc")
    tools.require("gappa")
    (tmp_path / "sphere.py").write_text(SPHERE_6D)
    done = tools.certify(
        "run", tmp_path / "sphere.py", "--cascade", "semi-static", "--coq", "--out", tmp_path
    )
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("insphere6/*.v"))) == 1


def test_every_stage_of_the_catalogue_is_in_a_coq_file():
    """CI checks these files with `certify check --coq`."""
    paths = sorted((tools.ROOT / "proofs").glob("*/certificate.json"))
    assert len(paths) > 20
    for path in paths:
        name, certificate = path.parent.name, json.loads(path.read_text())
        text = (path.parent / f"{name}.v").read_text()
        assert f"\nTheorem {name}_is_exact :" in text
        assumes = name.endswith("_sos") or name == "distance_to_segment2d"
        assert ("nothing_unproved" not in text) == assumes, name
        for stage in certificate["stages"]:
            if any(stage["tests"]) or stage["name"] == "exact":
                assert f"{name}.v" in stage["proofs"], (name, stage["name"])
