"""certify works outside the checkout, installed from a wheel and from a git URL.

Each install gets an environment of its own, which borrows the dependencies of this one to stay offline.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
import tools
from pages import Page, fences_of
from tools import ROOT

HEADER = "proofs/insphere/insphere.h"


def run(*command, cwd, **env):
    done = subprocess.run(command, cwd=cwd, env={**os.environ, **env}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The checkout as it would be committed now."""
    git = tools.require("git")
    if not (ROOT / ".git").exists():
        tools.missing("a git checkout")
    folder = tmp_path_factory.mktemp("repository")
    for name in run(git, "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split(
        "\0"
    ):
        if (ROOT / name).is_file() or (ROOT / name).is_symlink():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        run(git, *arguments, cwd=folder, GIT_CONFIG_GLOBAL=os.devnull)
    return folder


@pytest.fixture(scope="module")
def wheel(repository):
    """Built by way of the source archive, so that must be complete too."""
    tools.require_extension_tools()
    run(sys.executable, "-m", "build", "--no-isolation", cwd=repository, CFLAGS="-O0 -g0")
    (built,) = (repository / "dist").glob("*.whl")
    return built


@pytest.fixture(scope="module", params=["wheel", "git"])
def environment(request, repository, tmp_path_factory):
    """The install from git finds no compiler, so between them both kinds of install are tested."""
    source = request.getfixturevalue("wheel") if request.param == "wheel" else f"git+{repository.as_uri()}"
    folder = tmp_path_factory.mktemp(request.param)
    run(sys.executable, "-m", "venv", "--without-pip", ".", cwd=folder)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--ignore-installed"]
    run(folder / "bin/python", "-m", "pip", "install", *offline, source, cwd=folder, CC="false")
    where = run(folder / "bin/python", "-c", "import certify.predicates as p; print(p.__file__)", cwd=folder)
    assert Path(where).is_relative_to(packages)
    return folder


def test_the_wheel_holds_every_source_file(wheel, repository):
    held = set(zipfile.ZipFile(wheel).namelist())
    wanted = run("git", "ls-files", "certify", "gappa_templates", "predicates", cwd=repository).splitlines()
    absent = [
        name for name in wanted if not {name, f"certify/{name}"} & held and (repository / name).is_file()
    ]
    assert [name for name in absent if not name.startswith("certify/calling/native/")] == []
    assert any(name.endswith(".so") for name in held)


def test_run_and_check(environment, tmp_path):
    tools.require("gappa")
    certify = environment / "bin/certify"
    run(certify, "run", "insphere", cwd=tmp_path)
    assert "insphere" in run(certify, "check", cwd=tmp_path)
    # The checkout would have written the same bytes.
    run(sys.executable, "-m", "certify", "check", "--fresh", cwd=tmp_path)


def test_the_include_folder_holds_the_committed_headers(environment, tmp_path):
    folder = Path(run(environment / "bin/certify", "include-dir", cwd=tmp_path).strip())
    assert folder.is_relative_to(environment)
    assert (folder / "certify" / HEADER).read_bytes() == (ROOT / HEADER).read_bytes()


def test_python_that_starts_in_the_clone_still_has_the_catalogue(environment, repository):
    source = "from certify.predicates import orient2d; print(orient2d((0, 0), (1, 0), (0, 1)))"
    done = subprocess.run([environment / "bin/python", "-c", source], cwd=repository, capture_output=True)
    assert done.stdout == b"1\n" and b"start Python in another folder" in done.stderr


def test_the_numpy_example_of_the_readme(environment, tmp_path, monkeypatch):
    """With no Gappa and no compiler."""
    monkeypatch.setattr(sys, "executable", str(environment / "bin/python"))
    monkeypatch.setenv("PATH", str(environment / "bin"))
    monkeypatch.setenv("CERTIFY_CACHE", str(tmp_path / "cache"))
    fences = fences_of(ROOT / "README.md")
    first = next(number for number, fence in enumerate(fences) if "import numpy" in fence.text)
    example = [fences[first], *(fence for fence in fences[first + 1 : first + 2] if "output" in fence.marks)]
    Page(tmp_path).run(example)
