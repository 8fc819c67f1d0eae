"""Bundles that a release wrote stay checkable. Never write tests/stored/ again: add a format beside it."""

import json
import subprocess
import sys

import pytest
import tools
from bundles import STORED, invoke

from certify.bundle.building import FORMAT
from certify.lowering.constructed import ROUNDED
from certify.planning.cascade import STAGES
from certify.program.options import INPUT_TYPES
from certify.targets import LANGUAGES


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    """A format is stored when it is released. Until then, this is what would be stored."""
    if not (folder := STORED / f"format{FORMAT}").exists():
        tools.require("gappa")
        folder = tmp_path_factory.mktemp("unreleased") / folder.name
        subprocess.run([sys.executable, tools.ROOT / "scripts" / "store-format", folder], check=True)
    return folder


def statuses(folder):
    result = invoke("check", "--json", folder)
    assert result.exit_code == 0, result.stderr
    return {each["status"] for each in json.loads(result.stdout)["bundles"]}


@pytest.mark.parametrize("version", range(1, FORMAT))
def test_bundles_of_every_earlier_format_stay_valid(version):
    assert statuses(STORED / f"format{version}") == {"outdated"}


def test_the_current_format_is_stored_with_every_stage_language_and_type(current):
    assert statuses(current) <= {"valid", "outdated"}
    stored = [json.loads(path.read_text()) for path in current.glob("*/certificate.json")]
    assert {each["format"] for each in stored} == {FORMAT}
    assert {stage["name"] for each in stored for stage in each["stages"]} == {*STAGES, ROUNDED}
    assert {name for each in stored for name in each["options"]["languages"]} == set(LANGUAGES)
    assert {each["options"]["input_type"] for each in stored} == set(INPUT_TYPES)
