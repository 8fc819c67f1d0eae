"""What a newcomer meets first: --help, suggestions, completion, `list` and `doctor`."""

import json
import re
import subprocess

import pytest
import tools
from click.testing import CliRunner

import certify.constructions
import certify.predicates
from certify.cli import COMMANDS, main

LISTED = [*certify.predicates.__all__, *certify.constructions.__all__]


def invoke(*arguments):
    return CliRunner().invoke(main, arguments, prog_name="certify")


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["list"]], ids=" ".join)
def test_sympy_is_not_imported(arguments):
    done = tools.certify(*arguments, env={"PYTHONPROFILEIMPORTTIME": 1})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "click" in imported
    assert "sympy" not in imported


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_with_options_that_exist(name):
    result = invoke(name, "--help")
    assert result.exit_code == 0
    examples = result.output.partition("Examples:")[2].partition("Options:")[0]
    calls = [
        line.partition(f"certify {name}")[2] for line in examples.splitlines() if f"certify {name}" in line
    ]
    assert calls
    known = {
        option for each in main.get_command(None, name).params for option in each.opts + each.secondary_opts
    }
    for call in calls:
        assert set(re.findall(r" (--[a-z-]+)", call.partition(" | ")[0])) <= known


@pytest.mark.parametrize(("typed", "meant"), [(["chek"], "'check'"), (["run", "inspere"], "'insphere'")])
def test_a_mistyped_name_gets_a_suggestion(typed, meant):
    result = invoke(*typed)
    assert result.exit_code == 2
    assert f"Did you mean {meant}" in result.output


def completions(line):
    """What bash offers at the end of `line`, with the script that docs/install.md has users load."""
    script = """
        eval "$(_CERTIFY_COMPLETE=bash_source certify)"
        compopt() { echo "$2"; }
        COMP_WORDS=(certify "$@") COMP_CWORD=$#
        _certify_completion certify
        printf '%s\n' "${COMPREPLY[@]}"
    """
    done = subprocess.run(["bash", "-c", script, "bash", *line.split()], capture_output=True, text=True)
    assert done.stderr == ""
    return done.stdout.split()


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("ch", ["check"]),
        ("run --casc", ["--cascade"]),
        ("run --runner c", ["container"]),
        ("run orient2d insp", ["insphere", "insphere_sos", "insphere_value"]),
        ("eval orient4", ["orient4d", "orient4d_value"]),
        ("explain orient4", ["orient4d", "orient4d_value"]),
        ("bench orient4", ["orient4d", "orient4d_value"]),
        ("run ./mine", ["default"]),
    ],
)
def test_completion(line, offered):
    assert completions(line) == offered


def test_list_shows_the_whole_catalogue():
    lines = invoke("list").output.splitlines()
    assert [line.partition("(")[0] for line in lines if line[0] != " "] == LISTED
    assert "circumcenter2d(a[2], b[2], c[2]) -> point[2]" in lines
    assert "side_of_plane(a[3], b[3], c[3]; q[3])" in lines
    assert "counter-clockwise" in lines[lines.index("orient2d(a[2], b[2], c[2])") + 1]


def test_list_as_json():
    entries = {entry["name"]: entry for entry in json.loads(invoke("list", "--json").output)}
    assert list(entries) == LISTED
    assert entries["orient2d_value"]["result"] == {"dimension": None} and "result" not in entries["orient2d"]
    assert entries["power2d"]["arguments"][1] == {"name": "wa", "dimension": None, "stage": 0}


def test_doctor_names_the_gappa_that_it_found():
    gappa = tools.require("gappa")
    result = invoke("doctor")
    assert result.exit_code == 0
    assert re.search(rf"Gappa 1\.\S+, {re.escape(gappa)}", result.output)


def test_doctor_on_a_bare_machine_says_how_to_get_each_tool(tmp_path):
    done = tools.certify("doctor", env={"PATH": tmp_path, "CERTIFY_CACHE": tmp_path, "CC": ""})
    assert done.returncode == 3
    for advice in ("apt install gappa", "apt install gcc", "apt install coq libcoq-flocq"):
        assert advice in done.stdout
    assert "Traceback" not in done.stderr


def test_doctor_distrusts_a_gappa_that_accepts_anything(tmp_path):
    liar = tools.executable(tmp_path / "gappa", "echo Gappa 1.4.1")
    result = invoke("doctor", "--gappa", str(liar))
    assert result.exit_code == 3
    assert "false claim" in result.output
