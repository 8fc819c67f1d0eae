"""The one input of `certify explain --at`."""

import json

import pytest
import tools
from bundles import invoke
from programs import plan_of

from certify import constructions, predicates
from certify.errors import BadInput
from certify.report.inputs import plain_numbers, read_row
from certify.report.single import input_section

# Just above a tie between two floats, but the tie itself as a double.
ABOVE_TIE = "1.00000005960464477539062500001"


def row_of(text, held_as="float64", **options):
    return read_row(text, plan_of(predicates.orient2d, **options).program, held_as, [])[0]


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n3 4\n5 0.5",
        "1 2 3 4\n5 0,5",
        "1\n2\n3\n4\n5\n1/2",
        "[1, 2, 3, 4, 5, .5]",
        "new Vector2(1f, 2f), new Vector2(3f, 4f), new Vector2(5f, 0.5f)",
        "cx=5 cy=.5 ax=1 ay=2 bx=3 by=4",
        "POLYGON ((1 2, 3 4, 5 .5, 1 2))",
        "1f 2f 3f 4f 5f .5f",
    ],
)
def test_pasted_points_are_read(text):
    assert row_of(text) == [1, 2, 3, 4, 5, 0.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(1, 2, 3), (4, 5, 6)", "--at, line 1: '1 2 3' is a point in 3D"),
        ("1 2 3\n4 5 6", "--at, line 1: found 3 fields"),
        ("[1 2 3 4 5 6]\n[1 2 3 4 5 6]", "has 2 rows"),
    ],
)
def test_grouping_is_respected(text, cause):
    with pytest.raises(BadInput, match=cause):
        row_of(text)


@pytest.mark.parametrize("input_type", ["float32", "float64"])
def test_float32_is_rounded_once(input_type):
    assert row_of(f"{ABOVE_TIE} 0 0 0 0 0", "float32", input_type=input_type)[0] == 1 + 2**-23


def test_an_earlier_release_gets_the_same_numbers():
    def certificate(name):
        return json.loads((tools.ROOT / "tests/stored/format1" / name / "certificate.json").read_text())

    text = f"b=({ABOVE_TIE}, 1/3) a=(0.1, nan) c=(0, 2)"
    assert plain_numbers(text, certificate("orient2d"), None) == f"0.1 nan {ABOVE_TIE} {(1 / 3).hex()} 0 2"
    assert float.fromhex(plain_numbers(text, certificate("orient2d"), "float32").split()[2]) == 1 + 2**-23
    with pytest.raises(BadInput, match="takes int32"):
        plain_numbers(text, certificate("incircle_int32"), "float32")


def test_a_construction_has_a_value_and_no_sign():
    plan = plan_of(constructions.line_intersection2d)
    assert f"(1.0, {1 / 3})" in repr(input_section(plan, "(0, 0), (3, 1), (1, -1), (1, 1)"))
    assert "There is no value, as the construction divides" in repr(input_section(plan, "0 0 1 0 0 1 1 1"))


def test_the_command_rounds_to_float32_when_asked():
    points = "LINESTRING (9.450962 8.049038, 9.059852 7.371615, 7.950962 5.450962)"
    command = ["explain", tools.ROOT / "proofs/orient2d", "--at", points]
    assert "The answer is -1" in invoke(*command).output
    assert "The answer is +1" in invoke(*command, "--input", "float32").output
