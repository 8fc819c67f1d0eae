"""Finding Gappa, the container's command line, and what becomes of a prover that misbehaves."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import tools

from certify.errors import BadInput, MissingTool, ProofFailed
from certify.provers.runner import find_runner

TRUE = "{ x in [0, 1] -> x * x in [0, 1] }"
FALSE = "{ x in [0, 2] -> x * x in [0, 1] }"


@pytest.fixture
def real_gappa():
    return tools.require("gappa")


@pytest.fixture
def bin_folder(tmp_path, monkeypatch, real_gappa):
    """All of PATH, so that neither Gappa nor a real engine can be found."""
    folder = tmp_path / "bin"
    folder.mkdir()
    for name in ("sleep", "yes"):
        (folder / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("CERTIFY_CACHE", str(tmp_path / "cache"))
    return folder


def engine(folder, name, run, inspect="exit 0"):
    """A stand-in for Docker or Podman. Returns the file in which it logs its command lines."""
    log = folder / f"{name}.log"
    tools.executable(folder / name, f'echo "$*" >>"{log}"\ncase $1 in image) {inspect};; run) {run};; esac')
    return log


def hanging(folder):
    """A shell command whose own child hangs, and the file to which it adds that child's id."""
    return f'sleep 600 & echo $! >>"{folder}/pids"; wait', folder / "pids"


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def all_ended(pids):
    def ended(pid):
        try:
            os.kill(pid, 0)
            return sys.platform == "linux" and ") Z" in Path(f"/proc/{pid}/stat").read_text()
        except (ProcessLookupError, FileNotFoundError):
            return True

    return all(ended(int(pid)) for pid in pids.read_text().split())


def test_real_gappa_answers_in_order(real_gappa):
    runner = find_runner()
    assert runner.version().startswith("Gappa 1.")
    results = list(runner.run_all([TRUE, FALSE, TRUE, "nonsense ("]))
    assert [status == 0 for status, _ in results] == [True, False, True, False]
    assert "not satisfied" in results[1][1]


def test_the_order_of_search(bin_folder, tmp_path):
    engine(bin_folder, "podman", "echo podman")
    assert find_runner().run("") == (0, "podman\n")
    engine(bin_folder, "docker", "echo docker")
    assert find_runner().run("") == (0, "docker\n")
    tools.executable(tmp_path / "cache/gappa/gappa", "echo cache")
    assert find_runner().run("") == (0, "cache\n")
    tools.executable(bin_folder / "gappa", "echo path")
    assert find_runner().run("") == (0, "path\n")
    chosen = tools.executable(tmp_path / "my tools/gappa", "echo chosen")
    assert find_runner(gappa=str(chosen)).run("") == (0, "chosen\n")
    assert find_runner(runner="container").run("") == (0, "docker\n")


def test_a_choice_is_never_overridden(bin_folder):
    log = engine(bin_folder, "docker", "exit 0")
    with pytest.raises(MissingTool, match="apt install gappa"):
        find_runner(runner="local")
    tools.executable(bin_folder / "gappa", "exit 0")
    with pytest.raises(MissingTool, match="--gappa nowhere"):
        find_runner(gappa="nowhere")
    with pytest.raises(BadInput, match="cannot go with"):
        find_runner(gappa="gappa", runner="container")
    assert not log.exists()


@pytest.mark.parametrize("name", ["docker", "podman"])
def test_the_container_gets_the_script_and_nothing_else(bin_folder, real_gappa, monkeypatch, name):
    monkeypatch.setenv("CERTIFY_IMAGE", "mine:1")
    log = engine(bin_folder, name, f'exec "{real_gappa}"')
    runner = find_runner()
    assert runner.run(TRUE) == (0, "")
    assert runner.run(FALSE)[0] == 1
    assert [word for word in log.read_text().splitlines()[1].split() if not word.startswith("--name=")] == [
        *("run", "--rm", "-i", "--network=none", "--pull=never"),
        *("--read-only", "--cap-drop=ALL", "--entrypoint=gappa", "mine:1"),
    ]


def test_an_absent_image_is_not_pulled(bin_folder):
    log = engine(bin_folder, "docker", "exit 0", inspect="echo No such image >&2; exit 1")
    with pytest.raises(MissingTool, match=r"(?s)No such image.*docker build -t certify"):
        find_runner()
    assert log.read_text() == "image inspect certify\n"
    engine(bin_folder, "podman", "echo podman")
    assert find_runner().run("") == (0, "podman\n")


def test_an_engine_that_fails_is_a_missing_tool_and_not_a_failed_proof(bin_folder):
    engine(bin_folder, "podman", "echo no cgroups >&2; exit 125")
    with pytest.raises(MissingTool, match="no cgroups"):
        find_runner().run(TRUE)


def test_a_hang_ends_the_container(bin_folder, monkeypatch):
    monkeypatch.setenv("CERTIFY_TIMEOUT", "1")
    hang, pids = hanging(bin_folder)
    log = engine(bin_folder, "docker", hang)
    with pytest.raises(ProofFailed, match="no answer in 1 s"):
        find_runner().run(TRUE)
    _, started, *ended = log.read_text().splitlines()
    name = started.partition("--name=")[2].split()[0]
    assert ended == [f"kill {name}", f"rm --force {name}"]
    eventually(lambda: all_ended(pids))


@pytest.mark.parametrize("before", ["", "exec >&- 2>&-; "], ids=["silent", "with its output closed"])
def test_a_hang_ends_the_process_group(bin_folder, monkeypatch, before):
    monkeypatch.setenv("CERTIFY_TIMEOUT", "1")
    hang, pids = hanging(bin_folder)
    tools.executable(bin_folder / "gappa", before + hang)
    with pytest.raises(ProofFailed, match="no answer"):
        find_runner().run("#" * 1_000_000)
    eventually(lambda: all_ended(pids))


def test_ctrl_c_ends_parallel_proofs(bin_folder):
    hang, pids = hanging(bin_folder)
    tools.executable(bin_folder / "gappa", hang)
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "from certify.provers.runner import find_runner; list(find_runner().run_all([''] * 50))"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as process:
        eventually(lambda: pids.exists() and pids.read_text())
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
    eventually(lambda: all_ended(pids))


def test_ctrl_c_is_heard_though_another_thread_receives_it(bin_folder, monkeypatch):
    monkeypatch.setenv("CERTIFY_TIMEOUT", "30")
    hang, pids = hanging(bin_folder)
    tools.executable(bin_folder / "gappa", hang)
    code = """import signal, sys, threading
from certify.provers.runner import find_runner
signal.signal(signal.SIGINT, signal.default_int_handler)
def receive():
    sys.stdin.read()
    signal.pthread_kill(threading.get_ident(), signal.SIGINT)
threading.Thread(target=receive).start()
list(find_runner().run_all([""]))"""
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        eventually(lambda: pids.exists() and pids.read_text())
        assert b"KeyboardInterrupt" in process.communicate(timeout=20)[1]
    eventually(lambda: all_ended(pids))


def test_endless_output_is_cut_off(bin_folder):
    tools.executable(bin_folder / "gappa", "yes")
    with pytest.raises(ProofFailed, match="more than 4 MiB"):
        find_runner().run(TRUE)


def test_bytes_that_are_not_text_and_a_crash_come_back_as_they_are(bin_folder):
    tools.executable(bin_folder / "gappa", r"printf '\377'; kill -TERM $$")
    assert find_runner().run(TRUE) == (-signal.SIGTERM, "\ufffd")


def test_a_file_that_is_no_program(bin_folder):
    tools.executable(bin_folder / "gappa", "").write_bytes(b"\0\0")
    with pytest.raises(MissingTool, match="cannot start"):
        find_runner().run(TRUE)


@pytest.mark.parametrize(
    ("name", "value"),
    [*(("CERTIFY_TIMEOUT", text) for text in ("soon", "0", "nan", "inf")), ("CERTIFY_IMAGE", "--help")],
)
def test_bad_settings(bin_folder, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(BadInput, match=name):
        find_runner()


@pytest.mark.parametrize(
    "notice",
    [
        "Emulate Docker CLI using podman. Create /etc/containers/nodocker to quiet msg.",
        "Warning: process $$ has no cgroup",
        r"WARN[0000] a line of the log",
    ],
)
def test_the_lines_of_an_engine_are_not_taken_for_gappas(bin_folder, real_gappa, notice):
    engine(bin_folder, "docker", f'echo "{notice}" >&2; exec "{real_gappa}"')
    runner = find_runner()
    assert runner.run(TRUE) == (0, "")
    assert runner.run("{ x in [1, 3] -> x in ? }") == (0, "Results:\n  x in [1, 3]\n")
    assert runner.run(f"{TRUE} x * x -> x;")[1].startswith("Warning: x * x and x are not")
    assert runner.run(FALSE)[0] == 1
