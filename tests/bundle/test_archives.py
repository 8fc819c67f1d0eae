"""The generators of earlier formats: where they come from, and what they do for `check` and `explain`."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest
import tools
from bundles import STORED, edit_certificate, forge, invoke

from certify.bundle import archived
from certify.bundle.building import FORMAT

RELEASES = {1: "97b393065a927faf93f17f37a73e3a19f66f15db"}
OLD = STORED / "format1"


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return archive.comment, {name: archive.read(name) for name in archive.namelist()}


def archive_of(commit, folder):
    if subprocess.run([tools.require("git"), "-C", tools.ROOT, "cat-file", "-e", commit]).returncode:
        pytest.skip(f"this copy has no commit {commit} in its history")
    subprocess.run([sys.executable, tools.ROOT / "scripts" / "archive-release", commit, folder], check=True)
    (made,) = folder.glob("*.zip")
    return made


@pytest.mark.parametrize("version", range(1, FORMAT))
def test_an_archive_is_the_commit_of_its_release(version, tmp_path):
    """Contents are compared, as builds of zlib compress differently."""
    made = archive_of(RELEASES[version], tmp_path)
    assert contents(made) == contents(archived.ARCHIVES / f"format{version}.zip")


def test_the_archive_of_the_next_release_would_work(tmp_path, monkeypatch):
    archive_of("HEAD", tmp_path)
    monkeypatch.setattr(archived, "ARCHIVES", tmp_path)

    def committed(file):
        return subprocess.check_output(
            ["git", "-C", tools.ROOT, "show", f"HEAD:proofs/orient2d/{file}"], text=True
        )

    bundle = archived.derive_old(FORMAT, committed("certificate.json"))
    assert (bundle.files["orient2d.h"], bundle.in_catalogue) == (committed("orient2d.h"), True)
    assert "orient2d" in archived.report_on([(bundle, False, ())], "0 0 1 0 0 1", 1, 0, False).text


def test_neither_the_working_folder_nor_the_environment_reaches_an_archive(tmp_path, monkeypatch):
    for name in ("certify", "jinja2", "json", "runpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('it was imported')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    archived.derive_old.cache_clear()
    bundle = archived.derive_old(1, (OLD / "insphere" / "certificate.json").read_text())
    assert bundle.files["insphere.h"] == (OLD / "insphere" / "insphere.h").read_text()


def test_a_missing_or_damaged_archive_is_no_verdict_on_a_bundle(tmp_path, monkeypatch):
    monkeypatch.setattr(archived, "ARCHIVES", tmp_path)
    archived.derive_old.cache_clear()
    for said in ("format1.zip is missing", "the generator of format 1 stopped"):
        result = invoke("check", OLD / "reach")
        assert (result.exit_code, said in result.stderr) == (3, True)
        (tmp_path / "format1.zip").write_text("damaged")


@pytest.mark.parametrize("name", sorted(path.name for path in OLD.iterdir()))
def test_any_altered_file_of_an_old_bundle_fails(name, tmp_path):
    folder = shutil.copytree(OLD / name, tmp_path / name)
    for path in sorted(set(folder.iterdir()) - {folder / "certificate.json"}):
        text = path.read_text()
        path.write_text(f"{text}0\n")
        result = invoke("check", folder)
        assert result.exit_code == 1
        assert re.search(rf"FAILED: {path.name}:\d+ is not what the certificate gives", result.stderr)
        path.write_text(text)


def test_an_old_bundle_fails_though_the_digest_of_its_altered_code_matches(tmp_path):
    folder = shutil.copytree(OLD / "outside_float32", tmp_path / "outside_float32")
    forge(folder, "outside_float32.h", "> threshold", ">= threshold")
    assert "FAILED: outside_float32.h:" in invoke("check", folder).stderr


def test_an_old_constant_that_is_altered_everywhere_fails_in_gappa(tmp_path):
    folder = shutil.copytree(OLD / "outside_float32", tmp_path / "outside_float32")
    edit_certificate(folder, lambda data: data["stages"][0]["constants"].update(delta="0x1.6p-52"))
    for file, text in archived.derive_old(1, (folder / "certificate.json").read_text()).files.items():
        (folder / file).write_text(text)
    result = invoke("check", folder)
    assert result.exit_code == 1
    assert "Gappa did not prove semi_static_threshold.gappa" in result.stderr


def test_an_old_bundle_is_explained():
    text = invoke("explain", OLD / "outside_float32", "--effort", 0, "--prove").stdout
    assert "Gappa proved 6 scripts" in " ".join(text.split())
    assert "0x1.602c000c" in text
    assert "This input" in invoke("explain", OLD / "outside_float32", "--at", "1 2 3").stdout
    assert invoke("explain", OLD / "outside_float32", "--at", "1 2").exit_code == 2


@pytest.mark.parametrize("folder", [OLD, tools.ROOT / "proofs"], ids=["old", "new"])
def test_pasted_points_are_read_alike_for_both_formats(folder):
    at = "--at", "(9.450962, 8.049038), (9.059852, 7.371615), (7.950962, 5.450962)"
    for rounded, sign in ((("--input", "float32"), "+1"), ((), "-1")):
        assert f"The answer is {sign}," in invoke("explain", folder / "orient2d", *at, *rounded).stdout


def test_one_page_explains_bundles_of_both_formats(tmp_path):
    shutil.copytree(OLD / "outside_float32", tmp_path / "old")
    arguments = "--expr", "x*y - 1", "--name", "outside", "--input", "float32", "--cascade", "exact"
    assert invoke("run", *arguments, "--out", tmp_path).exit_code == 0
    page = invoke("explain", tmp_path, "--effort", 0, "--html", "-").stdout
    names = re.findall(r'<[^<>]* id="([^"]*)"', page)
    assert (page.count("<article"), page.count("<body>"), len(set(names))) == (2, 1, len(names))
    assert set(re.findall(r'<a href="#([^"]*)"', page)) <= set(names)
