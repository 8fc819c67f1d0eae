"""Bundles that a release wrote stay checkable. Never write tests/stored/ again: add a format beside it."""

import json

import pytest
import tools
from bundles import invoke

from certify.bundle.building import FORMAT
from certify.planning.cascade import STAGES
from certify.program.options import INPUT_TYPES, LANGUAGES

STORED = tools.ROOT / "tests" / "stored"


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_bundles_of_every_format_stay_valid(version):
    result = invoke("check", "--json", STORED / f"format{version}")
    assert result.exit_code == 0, result.stderr
    assert {each["status"] for each in json.loads(result.stdout)["bundles"]} <= {"valid", "outdated"}


def test_the_current_format_is_stored_with_every_stage_language_and_type():
    stored = [json.loads(path.read_text()) for path in STORED.glob(f"format{FORMAT}/*/certificate.json")]
    assert {each["format"] for each in stored} == {FORMAT}
    assert {stage["name"] for each in stored for stage in each["stages"]} == set(STAGES)
    assert {name for each in stored for name in each["options"]["languages"]} == set(LANGUAGES)
    assert {each["options"]["input_type"] for each in stored} == set(INPUT_TYPES)
