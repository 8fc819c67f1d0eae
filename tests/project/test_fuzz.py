"""The fuzzer finds each kind of fault, and a short run of every target finds none."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[2] / "scripts"


def fuzz(target, *options):
    command = [sys.executable, SCRIPTS / "fuzz", target, *options]
    return subprocess.run(command, capture_output=True, text=True)


def planted(folder, fault):
    path = folder / "planted.py"
    path.write_text(
        "import os\nfrom certify.errors import BadInput\n"
        "SEEDS, TOKENS, SECONDS = [b'a b'], [b'boom'], 0.2\nfired = os.path.dirname(__file__) + '/fired'\n"
        "def run(data):\n"
        "    if b'boom' in data and not os.path.exists(fired):\n"
        f"        open(fired, 'w').close(); {fault}\n"
        "    raise BadInput('refused')\n"
    )
    return path


@pytest.mark.parametrize("target", sorted(path.stem for path in (SCRIPTS / "fuzzers").glob("*.py")))
def test_a_short_run_finds_nothing(target, tmp_path):
    result = fuzz(target, "--cases", "150", "--seed", "1", "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert ", 0 accepted" not in result.stdout


@pytest.mark.parametrize(
    ("fault", "kind"),
    [
        ("{}[0]", "KeyError"),
        ("bytes(2**32)", "MemoryError"),
        ("3 ** 10**9", "over 0.2 s"),
        ("os._exit(7)", "died with status 7"),
    ],
)
def test_a_planted_fault_is_found_and_saved(fault, kind, tmp_path):
    result = fuzz(planted(tmp_path, fault), "--cases", "40", "--out", tmp_path / "out")
    assert result.returncode == 1
    assert f"FINDING {kind}" in result.stdout
    assert "40 cases" in result.stdout
    [saved] = (tmp_path / "out").iterdir()
    assert b"boom" in saved.read_bytes()
