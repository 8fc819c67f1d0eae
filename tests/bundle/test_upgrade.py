"""`certify upgrade`, and what `certify check` says of the code of an earlier release."""

import json
import re
import shutil
from pathlib import Path

import pytest
from bundles import STORED, edit_certificate, forge, invoke, snapshot

from certify.bundle.archived import derive_old
from certify.bundle.building import FORMAT

OLD = STORED / "format1"
SMALL = "outside_float32"
# What each language offers its callers.
PUBLIC = {
    ".h": r"\b(?:int|void) certify_\w+\([^)]*\)",
    ".hpp": r"\b(?:int|void) certify_\w+\([^)]*\)",
    ".rs": r"^pub (?:fn \w+\([^)]*\)[^{]*|struct \w+)",
    ".mts": r"^export [^;{]*",
    ".py": r"^(?:def [a-z]\w*\([^)]*\)|class [A-Z]\w*)",
    ".sml": r"^ *(?:structure \w+|val \w+ :[^=\n]*$)",
}


def copy_of(name, tmp_path):
    return shutil.copytree(OLD / name, tmp_path / name)


def signatures(folder):
    return {
        (path.name, "".join(found.replace("//", "").split()))
        for path in folder.iterdir()
        if path.suffix in PUBLIC
        for found in re.findall(PUBLIC[path.suffix], path.read_text(), re.MULTILINE)
    }


def rewritten(folder, edit):
    """The bundle that the earlier release gives for an edited certificate."""
    edit_certificate(folder, edit)
    for file, text in derive_old(1, (folder / "certificate.json").read_text()).files.items():
        (folder / file).write_text(text)


def test_every_stored_bundle_becomes_fresh_and_keeps_its_signatures(tmp_path):
    folder = shutil.copytree(OLD, tmp_path / "bundles")
    report = json.loads(invoke("upgrade", "--json", folder).stdout)
    assert {each["status"] for each in report["bundles"]} == {"upgraded"}
    result = invoke("check", "--fresh", folder)
    assert result.exit_code == 0, result.output
    assert not re.search("warning|not checked", result.stderr)
    for old in OLD.iterdir():
        assert json.loads((folder / old.name / "certificate.json").read_text())["format"] == FORMAT
        assert signatures(old)
        assert signatures(old) - signatures(folder / old.name) == set()


def test_it_writes_in_place_keeps_other_files_and_then_has_nothing_to_do(tmp_path):
    folder = copy_of(SMALL, tmp_path).rename(tmp_path / "renamed")
    (folder / "notes.txt").write_text("mine")
    assert "upgraded" in invoke("upgrade", folder).stdout
    assert (list(tmp_path.iterdir()), (folder / "notes.txt").read_text()) == ([folder], "mine")
    before = snapshot(tmp_path)
    assert "already" in invoke("upgrade", folder).stdout
    assert snapshot(tmp_path) == before


def test_an_altered_bundle_is_left_as_it_was_and_does_not_stop_the_rest(tmp_path):
    altered = copy_of(SMALL, tmp_path).rename(tmp_path / "altered")
    forge(altered, f"{SMALL}.h", "> threshold", ">= threshold")
    copy_of(SMALL, tmp_path)
    before = snapshot(altered)
    result = invoke("upgrade", "--json", tmp_path)
    assert result.exit_code == 1
    assert [each["status"] for each in json.loads(result.stdout)["bundles"]] == ["failed", "upgraded"]
    assert snapshot(altered) == before


@pytest.mark.parametrize("done", [0, 15])
def test_a_failure_while_writing_leaves_the_old_bundle_whole(tmp_path, monkeypatch, done):
    folder, real, moves = copy_of(SMALL, tmp_path), Path.replace, []

    def replace(source, target):
        moves.append(source)
        if len(moves) == done + 1:
            raise OSError("the disk is full")
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    result = invoke("upgrade", folder)
    assert (result.exit_code, "the disk is full" in result.stderr) == (2, True)
    assert snapshot(folder) == snapshot(OLD / SMALL)


def test_a_formula_that_only_claims_to_be_the_catalogues_is_kept_and_still_reported(tmp_path):
    folder = copy_of("segments_intersect2d", tmp_path)

    def flip(data):
        next(step for step in data["definition"]["decision"]["steps"] if step.get("sign") == -1)["sign"] = 1

    rewritten(folder, flip)
    assert "not the one in the catalogue" in invoke("check", folder).stdout
    assert invoke("upgrade", folder).exit_code == 0
    assert "not the one in the catalogue" in invoke("check", folder).stdout


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        (SMALL, ["subnormal", "__GNUC__", "wasm32"]),
        ("incircle_int32", ["wasm32"]),
        ("orient2d_sos_int64", ["wasm32", "2018", "unsafe_code"]),
    ],
)
def test_check_warns_of_each_fault_that_an_old_bundle_has_and_names_the_remedy(name, faults):
    result = invoke("check", "--json", OLD / name)
    (verdict,) = json.loads(result.stdout)["bundles"]
    assert all(word in warning for word, warning in zip(faults, verdict["warnings"], strict=True))
    assert all(f"warning: {warning}" in result.stderr for warning in verdict["warnings"])
    assert f"`certify upgrade {OLD / name}`" in result.stderr
    assert result.exit_code == 0


def test_a_name_that_a_platform_defines_gets_a_warning(tmp_path):
    folder = copy_of(SMALL, tmp_path)
    rewritten(folder, lambda data: data["definition"]["arguments"][1].update(name="far"))
    assert "the name of a macro" in invoke("check", folder).stderr


def test_there_is_no_warning_about_a_language_without_faults(tmp_path):
    folder = copy_of("segments_intersect2d", tmp_path)

    def keep_python(data):
        data["options"]["languages"] = ["python", "js"]
        for path in [*folder.glob("*.h"), *folder.glob("*.rs"), *folder.glob("*.sml")]:
            del data["sha256"][path.name]
            path.unlink()

    rewritten(folder, keep_python)
    result = invoke("check", folder)
    assert (result.exit_code, "warning" in result.stderr) == (0, False)
