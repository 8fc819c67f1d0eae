"""scripts/certify, against stand-ins for apt and pip, so that nothing is downloaded or installed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
import tools
from tools import ROOT

BASICS = "cat chmod cksum cp dirname env flock mkdir mktemp mv readlink rm sed tail tar"
# Its `venv` makes a copy of itself, and its `pip install` a certify that reports its arguments.
PYTHON = r"""
case "$*" in
"-m venv "*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
"-m pip install"*)
    echo pip >>"$HOME/log"
    [ ! -e "$HOME/offline" ] || { echo "no route to the index"; exit 1; }
    printf '#!/bin/sh\nprintf "%%s\\n" "$PWD" "$@"\n' >"${0%/*}/certify" && chmod +x "${0%/*}/certify" ;;
esac
"""
APT = r"""
echo "apt-get $*" >>"$HOME/log"
[ ! -e "$HOME/no-packages" ] || exit 100
case "$*" in
*--simulate*) printf 'Inst libc6 [2.36] (2.37 Debian)\nInst libmpfr6 (4.2 Debian)\n' ;;
*download*) cp "$HOME/gappa.deb" . ;;
*install*gappa) cp "$HOME/package/usr/bin/gappa" "${0%/*}" ;;
esac
"""


class Machine:
    def __init__(self, home):
        self.home, self.bin, self.checkout = home, home / "bin", home / "my checkout"
        tools.executable(self.bin / "python3", PYTHON)
        tools.executable(self.bin / "apt-get", APT)
        tools.executable(self.bin / "id", "echo 1000")
        for name in [*BASICS.split(), "dpkg-deb"]:
            (self.bin / name).symlink_to(tools.require(name))
        tools.executable(home / "package/usr/bin/gappa", 'echo "$LD_LIBRARY_PATH"')
        (home / "package/usr/lib/any-linux-gnu").mkdir(parents=True)
        (home / "package/DEBIAN").mkdir(mode=0o755)
        (home / "package/DEBIAN/control").write_text("Package: gappa\nVersion: 1\nArchitecture: all\n")
        subprocess.run(["dpkg-deb", "-Znone", "-b", "package", "gappa.deb"], cwd=home, check=True)
        (self.checkout / "scripts").mkdir(parents=True)
        for name in ("scripts/certify", "scripts/setup.sh", "pyproject.toml"):
            shutil.copy(ROOT / name, self.checkout / name)
        (home / "log").touch()

    def start(self, *arguments, script=None):
        return subprocess.Popen(
            [script or self.checkout / "scripts/certify", *arguments],
            cwd=self.home,
            env={"HOME": str(self.home), "PATH": str(self.bin)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def certify(self, *arguments, status=0, script=None):
        """Returns what the set-up said."""
        process = self.start(*arguments, script=script)
        out, err = process.communicate(timeout=60)
        assert process.returncode == status, err
        assert out.splitlines() == ([] if status else [str(self.home), *arguments])
        return err

    @property
    def log(self):
        return (self.home / "log").read_text()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_root_installs_gappa_and_is_quiet_the_second_time(machine):
    tools.executable(machine.bin / "id", "echo 0")
    said = machine.certify("run", "my file.py")
    assert "installing certify and" in said
    assert "installing with apt: gappa" in said
    log = machine.log
    assert machine.certify("run", "insphere") == ""
    assert machine.log == log


def test_a_user_gets_gappa_in_the_cache_with_only_the_absent_libraries(machine):
    assert "unpacking Debian's gappa" in machine.certify("check")
    assert machine.log.endswith("download gappa libmpfr6\n")
    assert "install -y" not in machine.log
    cache = machine.home / ".cache/certify"
    assert os.listdir(cache) == ["gappa"]
    (machine.home / "link").symlink_to(cache / "gappa/gappa")
    for gappa in (cache / "gappa/gappa", machine.home / "link"):
        libraries = subprocess.check_output([gappa], env={"PATH": machine.home}, text=True)
        assert Path(libraries.strip()) == (cache / "gappa/usr/lib/any-linux-gnu").resolve()
    assert machine.certify("check") == ""


@pytest.mark.parametrize("line", ["list", "run --help", "run x --gappa=g", "check --runner container"])
def test_gappa_is_fetched_only_when_wanted(machine, line):
    machine.certify(*line.split())
    assert machine.log == "pip\n"


def test_without_the_package_certify_still_runs_and_no_half_gappa_stays(machine):
    (machine.home / "no-packages").touch()
    assert "could not get Gappa" in machine.certify("run", "insphere")
    assert os.listdir(machine.home / ".cache/certify") == []


def test_a_failed_install_is_shown_and_tried_again(machine):
    (machine.home / "offline").touch()
    assert "no route to the index" in machine.certify("list", status=3)
    (machine.home / "offline").unlink()
    assert "installing certify" in machine.certify("list")


def test_new_dependencies_or_a_move_install_again(machine):
    machine.certify("list")
    (machine.checkout / "pyproject.toml").write_text("changed")
    assert "installing certify" in machine.certify("list")
    machine.checkout = machine.checkout.rename(machine.home / "moved")
    assert "installing certify" in machine.certify("list")


def test_through_a_link(machine):
    (machine.bin / "certify").symlink_to(machine.checkout / "scripts/certify")
    assert "my checkout/.venv" in machine.certify("list", script=machine.bin / "certify")


def test_first_runs_that_start_together_install_once(machine):
    processes = [machine.start("run", "insphere") for _ in range(4)]
    for process in processes:
        process.communicate(timeout=60)
    assert [process.returncode for process in processes] == [0] * 4
    assert machine.log.count("pip") == machine.log.count("download") == 1


def test_no_python_and_no_root(machine):
    (machine.bin / "python3").unlink()
    assert "Python 3.11 or later is needed" in machine.certify("list", status=3)
