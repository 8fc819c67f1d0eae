"""`certify run`: what it writes, and what it leaves alone when anything goes wrong."""

import errno
import json
import os
import pathlib
import signal
import subprocess
import sys
import time

import pytest
import tools
from bundles import invoke, snapshot

SOURCE = '''from certify import Point2, Scalar, norm2, predicate, sign

@predicate
def outside(p: Point2, centre: Point2, radius: Scalar):
    """Ends a comment */ and a line \\\\"""
    return sign(norm2(p - centre) - radius**2)
'''


@pytest.fixture
def out(tmp_path):
    assert invoke("run", "orient2d", "--cascade", "permanent", "--out", tmp_path / "out").exit_code == 0
    return tmp_path / "out"


def test_a_bundle_is_what_the_interface_says(tmp_path):
    result = invoke("run", "orient3d", "--out", tmp_path)
    folder = tmp_path / "orient3d"
    certificate = json.loads((folder / "certificate.json").read_text())
    first, header = certificate["stages"][0], (folder / "orient3d.h").read_text()
    assert (certificate["format"], certificate["predicate"], first["name"]) == (2, "orient3d", "semi-static")
    for key in ("delta", "lower", "upper"):
        assert first["constants"][key] in header
        assert first["constants"][key] in result.stdout
    assert "certify_orient3d(a, b, c, d)" in result.stdout
    assert "by Coq" not in result.stdout
    assert {file.rpartition(".")[2] for file in first["proofs"]} == {"gappa", "v"}
    version = subprocess.run([tools.require("gappa"), "--version"], capture_output=True, text=True)
    has_operator = "Gappa 1.4." in version.stdout + version.stderr
    for script in folder.glob("*.gappa"):
        if has_operator or not script.name.endswith("_error.gappa"):  # That one is written with homogen80x.
            done = subprocess.run([tools.require("gappa"), script], capture_output=True, text=True)
            assert (done.returncode, done.stderr) == (0, "")
        assert "?" not in script.read_text()


def test_the_same_input_gives_the_same_bytes(tmp_path):
    for place, seed in (("here", 1), ("there/too", 2)):
        (tmp_path / place).mkdir(parents=True)
        (tmp_path / place / "mine.py").write_text(SOURCE)
        arguments = tmp_path / place / "mine.py", "--lang", "c,python", "--out", tmp_path / place / "out"
        assert tools.certify("run", *arguments, env={"PYTHONHASHSEED": seed}).returncode == 0
    assert snapshot(tmp_path / "here/out") == snapshot(tmp_path / "there/too/out")
    assert invoke("check", "--fresh", tmp_path / "here/out").exit_code == 0


def test_a_file_with_an_awkward_name(tmp_path):
    (tmp_path / "it's mine.PY").write_text(SOURCE)
    assert invoke("run", f"{tmp_path}/it's mine.PY:outside", "--out", tmp_path / "out").exit_code == 0
    assert invoke("check", "--fresh", tmp_path / "out").exit_code == 0


def test_what_a_predicate_prints_stays_out_of_the_results(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE.replace("    return", "    print('tracing')\n    return"))
    result = invoke("run", tmp_path / "mine.py", "--json", "--cascade", "exact", "--out", tmp_path / "out")
    assert json.loads(result.stdout)["bundles"][0]["predicate"] == "outside"
    assert "tracing" in result.stderr
    assert (
        tools.certify("eval", tmp_path / "mine.py", input="3 4 0 0 5", env={"CERTIFY_EXACT": 1}).stdout
        == "0\n"
    )


def test_no_language_is_lost_in_silence(tmp_path):
    arguments = "run", "orient2d", "--cascade", "exact", "--out", tmp_path
    assert "removed" not in invoke(*arguments, "--lang", "c", "--lang", "rust").stdout
    assert "removed      orient2d.h, orient2d.rs," in invoke(*arguments, "--lang", "js").stdout


@pytest.mark.parametrize(("text", "said"), [("x/0", "no input has a sign"), ("x - x", "the constant 0")])
def test_a_predicate_that_ignores_its_input_says_so(tmp_path, text, said):
    assert said in invoke("run", "--expr", text, "--name", "odd", "--out", tmp_path).stdout


def test_a_name_that_is_nearly_right_gets_a_hint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOURCE)
    assert "Did you mean 'mine.py'?" in invoke("run", "mine").stderr
    assert "It has: outside." in invoke("run", "mine.py:nope").stderr
    assert invoke("run", "mine.py", "--cascade", "exact").exit_code == 0
    assert "Did you mean proofs/outside?" in invoke("check", "outside").stderr


def test_expression_text_and_json(tmp_path):
    arguments = "--expr", "x*y - 2", "--name", "above", "--input", "int32", "--json", "--out", tmp_path
    (bundle,) = json.loads(invoke("run", *arguments).stdout)["bundles"]
    assert (bundle["predicate"], bundle["coq"]) == ("above_int32", [])
    assert sorted(bundle["files"]) == sorted(os.listdir(bundle["path"]))
    assert invoke("check", "--fresh", tmp_path).exit_code == 0


def test_it_removes_its_own_stale_files_and_no_others(out):
    for name in ("notes.txt", "mine.gappa"):
        (out / "orient2d" / name).write_text("mine")
    assert invoke("run", "orient2d", "--cascade", "bfs", "--out", out).exit_code == 0
    names = os.listdir(out / "orient2d")
    assert {"notes.txt", "mine.gappa", "bfs_steps.gappa"} <= set(names)
    assert not [name for name in names if "permanent" in name or name.startswith(".")]
    assert invoke("check", "--fresh", out).exit_code == 0


@pytest.mark.parametrize("text", ["mine", "// My wrapper around the code Generated by certify"])
@pytest.mark.parametrize("name", ["orient2d.h", "certificate.json"])
def test_it_does_not_overwrite_a_file_of_the_users(tmp_path, name, text):
    (tmp_path / "orient2d").mkdir()
    (tmp_path / "orient2d" / name).write_text(text)
    before = snapshot(tmp_path)
    result = invoke("run", "orient2d", "--out", tmp_path)
    assert (result.exit_code, snapshot(tmp_path)) == (2, before)
    assert name in result.stderr


def test_it_knows_its_files_without_the_certificate(tmp_path):
    arguments = "run", "orient2d", "--lang", "c,cpp,rust,js,python,sml", "--out", tmp_path
    assert invoke(*arguments).exit_code == 0
    before = snapshot(tmp_path)
    (tmp_path / "orient2d" / "certificate.json").write_text("<<<<<<< a merge conflict")
    assert (invoke(*arguments).exit_code, snapshot(tmp_path)) == (0, before)


def test_the_recorded_command_selects_the_same_predicate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "made.py").write_text(
        "from certify import Scalar, predicate, sign\n"
        "def make(n):\n"
        "    @predicate\n"
        "    def above(x: Scalar): return sign(x * x - n)\n"
        "    return above\n"
        "five, six = make(5), make(6)\n"
    )
    assert invoke("run", "made.py:five", "--cascade", "exact").exit_code == 0
    assert "certify run made.py:five " in (tmp_path / "proofs/above/above.h").read_text()
    ambiguous = invoke("run", "made.py:above")
    assert ambiguous.exit_code == 2 and "name one of five, six" in ambiguous.stderr


def test_a_certificate_cannot_name_files_elsewhere(out):
    (out / "precious").write_text("")
    path = out / "orient2d" / "certificate.json"
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    path.write_text(json.dumps({"sha256": {"../precious": empty}}))
    assert invoke("run", "orient2d", "--out", out).exit_code == 0
    assert (out / "precious").exists()


def test_it_mends_a_damaged_bundle(out):
    (out / "orient2d" / "certificate.json").write_text("{")
    assert invoke("run", "orient2d", "--cascade", "permanent", "--out", out).exit_code == 0
    assert invoke("check", "--fresh", out).exit_code == 0


def only_on_threshold(action):
    """The real Gappa, but for one late script."""
    real = tools.require("gappa")
    return f'script=$(cat); case "$script" in *least_threshold*) {action};; *) echo "$script" | {real};; esac'


@pytest.mark.parametrize(
    "action", ["exit 1", "echo Warning: odd", "kill -9 $$", "exec sleep 600", "printf '\\377\\033[2J'"]
)
def test_a_failing_gappa_changes_nothing(out, tmp_path, monkeypatch, action):
    monkeypatch.setenv("CERTIFY_TIMEOUT", "3" if "sleep" in action else "100")
    before = snapshot(out)
    stand_in = tools.executable(tmp_path / "gappa", only_on_threshold(action))
    result = invoke("run", "orient2d", "angle2d", "--gappa", stand_in, "--out", out)
    assert (result.exit_code, result.stdout, snapshot(out)) == (1, "", before)
    assert "\x1b" not in result.stderr


def test_a_missing_gappa_changes_nothing(out, tmp_path):
    before = snapshot(out)
    result = invoke("run", "orient2d", "--gappa", tmp_path / "absent", "--out", out)
    assert (result.exit_code, snapshot(out)) == (3, before)
    assert "apt install gappa" in result.stderr


def test_ctrl_c_changes_nothing(out, tmp_path):
    before, started = snapshot(out), tmp_path / "started"
    stand_in = tools.executable(tmp_path / "gappa", only_on_threshold(f"touch '{started}'; exec sleep 600"))
    command = [sys.executable, "-m", "certify", "run", "orient2d", "--gappa", stand_in, "--out", out]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=120)[1]
    assert (process.returncode, snapshot(out)) == (130, before)
    assert "Traceback" not in said


@pytest.mark.parametrize(("owner", "function"), [(os, "fsync"), (pathlib.Path, "replace")])
@pytest.mark.parametrize("failing_call", [1, 4, 9])
def test_a_full_disk_changes_nothing(out, monkeypatch, owner, function, failing_call):
    before, real, calls = snapshot(out), getattr(owner, function), []

    def fail_once(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(*arguments)

    monkeypatch.setattr(owner, function, fail_once)
    result = invoke("run", "orient2d", "--cascade", "semi-static,permanent", "--out", out)
    assert (result.exit_code, snapshot(out)) == (2, before)
    assert "No space left" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a predicate"),
        (["insphear"], "Did you mean 'insphere'"),
        (["absent.py"], "absent.py"),
        (["orient2d", "--lang", "cobol"], "no language 'cobol'"),
        (["orient2d", "--lang", "c,"], "empty item"),
        (["orient2d", "--cascade", "static", "--bound", "nan"], "positive, finite"),
        (["orient2d", "--cascade", "adaptive", "--lang", "js"], "adaptive"),
        (["--expr", "x"], "go together"),
        (["--expr", "cross(a, b)", "--name", "turn"], "declare points with --args"),
        (["--expr", "x", "--name", "../up"], "cannot name"),
        (["--expr", "__import__('os')", "--name", "run"], "--expr"),
        (["orient2d", "--expr", "x", "--name", "orient2d"], "two different predicates"),
    ],
)
def test_bad_input(tmp_path, arguments, message):
    result = invoke("run", *arguments, "--out", tmp_path / "out")
    assert (result.exit_code, snapshot(tmp_path)) == (2, {})
    assert message in result.stderr
