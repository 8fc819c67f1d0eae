"""`certify check` trusts nothing that is stored."""

import json
import shutil

import pytest
from bundles import edit_certificate, forge, invoke, snapshot

from certify.analysis import thresholds
from certify.bundle.building import FORMAT
from certify.bundle.comments import meaningful_lines
from certify.bundle.reading import derive
from certify.errors import ProofFailed
from certify.planning import cascade

HEADER, SCRIPT = "orient2d.h", "semi_static_steps.gappa"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    out = tmp_path_factory.mktemp("original")
    arguments = "--cascade", "semi-static,integer", "--lang", "c,python"
    assert invoke("run", "orient2d", *arguments, "--out", out).exit_code == 0
    return out / "orient2d"


@pytest.fixture
def bundle(original, tmp_path):
    return shutil.copytree(original, tmp_path / "orient2d")


def delta_of(bundle):
    return json.loads((bundle / "certificate.json").read_text())["stages"][0]["constants"]["delta"]


def failure(*arguments):
    result = invoke("check", *arguments)
    assert result.exit_code == 1
    assert "valid" not in result.stdout
    return result.stderr


def rewrite_from_certificate(bundle):
    """The best forgery: every file is what the edited certificate gives."""
    for file, text in derive((bundle / "certificate.json").read_text())[0].files.items():
        (bundle / file).write_text(text)


def test_it_passes_a_bundle_and_a_folder_and_writes_nothing(bundle):
    before = snapshot(bundle.parent)
    for path in (bundle, bundle.parent, bundle / "certificate.json"):
        report = json.loads(invoke("check", "--fresh", "--json", path).stdout)
        (verdict,) = report["bundles"]
        assert (report["ok"], verdict["status"], verdict["coq"]) == (True, "valid", [])
        assert SCRIPT in verdict["gappa"]
    assert snapshot(bundle.parent) == before


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (HEADER, "a[0] - c[0]", "a[0] + c[0]"),
        (HEADER, "p+509", "p+600"),
        (HEADER, "threshold <", "threshold <="),
        (HEADER, "#include <float.h>", "// \\\n#include <float.h>"),
        (HEADER, "#include <float.h>", "// \r#define certify_orient2d other\n#include <float.h>"),
        ("orient2d.py", "ax - cx", "ax + cx"),
        (SCRIPT, "x_1 in [-1, 1]", "x_1 in [0, 0]"),
        (SCRIPT, "[-2049b-64, 2049b-64] /", "[0, 0] /"),
        ("semi_static_error.gappa", "homogen80x(ax_minus_cx)", "ax_minus_cx"),
        (SCRIPT, "#@ -Eno-auto-dichotomy\n", ""),
        (SCRIPT, "# Notation", "#@ -Munconstrained\n# Notation"),
        ("orient2d.v", "Qed.", "Admitted."),
    ],
)
def test_an_altered_file_fails_though_its_digest_matches(bundle, file, old, new):
    forge(bundle, file, old, new)
    assert f"{file}:" in failure(bundle)


def test_a_constant_that_is_altered_everywhere_fails_in_gappa(bundle):
    quarter = (float.fromhex(delta_of(bundle)) / 4).hex()
    edit_certificate(bundle, lambda data: data["stages"][0]["constants"].update(delta=quarter))
    rewrite_from_certificate(bundle)
    assert quarter in (bundle / HEADER).read_text()
    assert "Gappa did not prove semi_static_threshold.gappa" in failure(bundle)


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data["stages"][0]["constants"].update(delta="0x1.0p-60"),
        lambda data: data["stages"][0]["constants"].update(lower="0x0.0p+0"),
        lambda data: data["stages"][0]["constants"].update(extra="0x1.0p+0"),
        lambda data: data["stages"][0]["proofs"].pop(),
        lambda data: data["stages"][0].update(tests=[None]),
        lambda data: data["stages"].pop(),
        lambda data: data["options"].update(rounding="any"),
        lambda data: data["options"].update(languages=["python"]),
        lambda data: data["sha256"].pop(HEADER),
        lambda data: data["sha256"].update({"../elsewhere": ""}),
        lambda data: data["definition"]["decision"]["steps"][0].update(sign=-1),
        lambda data: data["definition"]["decision"]["steps"][0].update(factors=[]),
        lambda data: data.update(predicate="incircle"),
        lambda data: data.update(source="orient2d"),
        lambda data: data.update(format=FORMAT + 1),
        lambda data: data.update(format=0),
        lambda data: data.clear(),
    ],
)
def test_an_altered_certificate_fails(bundle, edit):
    edit_certificate(bundle, edit)
    assert "FAILED" in failure(bundle)


def test_every_key_of_a_certificate_is_needed(original):
    data = json.loads((original / "certificate.json").read_text())
    parts = [data, data["options"], data["definition"], data["definition"]["decision"], *data["stages"]]
    for part in parts:
        for key in list(part):
            value = part.pop(key)
            with pytest.raises(ProofFailed, match=r"certificate\.json"):
                derive(json.dumps(data))
            part[key] = value
    assert derive(json.dumps(data))[0].name == "orient2d"


def test_code_that_the_certificate_has_dropped_fails(bundle):
    def drop(data):
        data["options"]["languages"] = ["python"]
        del data["sha256"][HEADER]

    edit_certificate(bundle, drop)
    rewrite_from_certificate(bundle)
    assert "does not cover it" in failure(bundle)


def test_code_that_is_named_after_the_folder_must_be_covered(bundle):
    folder = bundle.rename(bundle.with_name("incircle"))
    assert "(the predicate orient2d): valid" in invoke("check", folder).stdout
    (folder / "incircle.h").write_text("")
    assert "does not cover it" in failure(folder)


def test_other_files_are_listed_as_not_checked(bundle):
    (bundle / "string.h").write_text("")
    result = invoke("check", "--json", bundle)
    assert json.loads(result.stdout)["bundles"][0]["uncovered"] == ["string.h"]
    assert "not checked: 'string.h'" in result.stderr


def test_a_tie_break_is_derived_again(tmp_path):
    assert invoke("run", "orient2d_sos", "--cascade", "exact", "--out", tmp_path).exit_code == 0
    folder = tmp_path / "orient2d_sos"
    edit_certificate(folder, lambda data: data["definition"]["tie_break"].update(symmetry="symmetric"))
    assert "simulation of simplicity" in failure(folder)


@pytest.mark.parametrize("file", [HEADER, SCRIPT, "certificate.json"])
def test_a_missing_file_fails(bundle, file):
    (bundle / file).unlink()
    assert f"{file} is missing" in failure(bundle.parent)


def test_one_failure_does_not_hide_the_rest(bundle):
    shutil.copytree(bundle, bundle.with_name("second"))
    (bundle / HEADER).write_text("")
    result = invoke("check", "--json", bundle.parent)
    assert result.exit_code == 1
    assert [each["status"] for each in json.loads(result.stdout)["bundles"]] == ["failed", "valid"]


def test_no_bundle_is_no_success(tmp_path):
    (tmp_path / "empty").mkdir()
    for path in (tmp_path, tmp_path / "absent"):
        result = invoke("check", path)
        assert result.exit_code == 2
        assert str(path) in result.stderr


def test_a_checkout_with_windows_line_ends_passes(bundle):
    for path in bundle.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert invoke("check", "--fresh", bundle).exit_code == 0


def assert_outdated(bundle, reason):
    result = invoke("check", bundle)
    assert result.exit_code == 0
    assert "valid but outdated" in result.stdout
    assert reason in result.stdout
    assert invoke("check", "--fresh", bundle).exit_code == 1


def test_outdated_when_a_release_picks_other_constants(bundle, monkeypatch):
    monkeypatch.setattr(thresholds, "MARGIN", 2)
    assert_outdated(bundle, "would write")


def test_outdated_when_a_release_picks_another_cascade(tmp_path, monkeypatch):
    assert invoke("run", "angle2d", "--out", tmp_path).exit_code == 0
    monkeypatch.setattr(cascade, "default", lambda *_: ("interval", "exact"))
    assert_outdated(tmp_path, "would write")


def test_outdated_when_a_release_rewords_a_comment(bundle):
    forge(bundle, HEADER, "// Do not edit.", "// Older words.\n\n// More of them.")
    forge(bundle, SCRIPT, "# Notation", "# Older words")
    assert_outdated(bundle, HEADER)


def test_outdated_when_the_catalogue_has_another_formula(bundle):
    edit_certificate(bundle, lambda data: data["definition"]["decision"]["steps"][0].update(sign=-1))
    rewrite_from_certificate(bundle)
    assert_outdated(bundle, "not the one in the catalogue")


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("a.h", "// ends a block */ int x;"),
        ("a.h", "// trigraph ??/"),
        ("a.mjs", "// \u2028code()"),
        ("a.rs", "/// ```"),
        ("a.rs", "//!     run();"),
        ("a.py", "# coding: utf-7"),
        ("a.py", '# """; code(); """'),
        ("a.sml", "(* one *) code (* two *)"),
        ("a.v", '(* opens a " string *)'),
        ("a.gappa", "#@ -Munconstrained"),
    ],
)
def test_a_line_that_only_looks_like_a_comment_counts(file, text):
    assert meaningful_lines(file, text) == [(1, text)]


def test_a_blank_line_that_cuts_a_macro_counts():
    assert meaningful_lines("a.h", "#define A \\\n\n1") != meaningful_lines("a.h", "#define A \\\n1")
