"""`certify explain`, as text."""

import json
import re
import shutil

import pytest
import tools
from bundles import edit_certificate, forge, invoke
from programs import plan_of

from certify import Point2, Scalar, predicate, predicates, sign
from certify.bundle.building import bundle_of
from certify.bundle.reading import derive, read_bundle
from certify.bundle.storing import store
from certify.report.composing import Request, compose
from certify.report.formulas import formula_of
from certify.report.goals import constants_of
from certify.report.page import as_page
from certify.report.standing import Standing
from certify.report.text import as_text

EVERY_STAGE = ("static", "semi-static", "permanent", "dynamic", "bfs", "interval", "adaptive", "integer")


def stored(folder, name="orient2d", **options):
    return store(bundle_of(plan_of(getattr(predicates, name), **options), "catalogue"), folder)[0]


def explained(*arguments, status=0):
    """The output, on one line."""
    result = invoke("explain", *arguments)
    assert result.exit_code == status, result.output
    return " ".join(result.output.split())


@pytest.fixture(scope="module")
def orient2d(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("bundles"))


def test_every_constant_comes_with_its_claim_and_its_file(tmp_path):
    folder = stored(tmp_path, cascade=EVERY_STAGE, bound=10.0)
    text = explained(folder, "--effort", 0)
    for stage in json.loads((folder / "certificate.json").read_text())["stages"]:
        for key, spelled in stage["constants"].items():
            assert f"{key} {spelled} {float.fromhex(spelled):.6e}" in text
        assert all(file in text for file in stage["proofs"])
    claims = [claim for stage in read_bundle(folder).plan.stages for claim in stage.claims.values()]
    assert all(claim.statement in text for claim in claims)
    assert "How tight" not in text


def test_each_constant_points_at_a_goal():
    bundle = bundle_of(plan_of(predicates.orient2d, cascade=EVERY_STAGE, bound=10.0), "catalogue")
    main = {}
    for constant in constants_of(bundle):
        for goal in reversed(constant.goals):
            lines = bundle.files[goal.file].split("\n")
            assert lines.index("->") < goal.line - 1 < lines.index("}")
            main[constant.stage, constant.key] = lines[goal.line - 1]
    assert "least_threshold - largest_wrong_value >= 0" in main["semi-static", "delta"]
    assert "<= 1b1022" in main["semi-static", "upper"]
    assert ">= 1b-9" in main["semi-static", "lower"]


def test_the_error_table_adds_up_to_delta(orient2d):
    text = explained(orient2d)
    assert "(1) input - input 4 1 1.000 u ac_x (2) (1) * (1) 2 1 3.001 u ac_x * bc_y" in text
    assert "(3) (2) - (2) 1 2 6.003 u value The last step's error is at most 6.664591e-16" in text
    assert re.search(r"semi-static 99\.\d% \d\d\.\d%", text)


def test_the_formula_is_the_predicate():
    definition = plan_of(predicates.segments_intersect2d).program.definition
    source = "\n    ".join(
        [f"def shown({', '.join(definition.coordinate_names())}):", *formula_of(definition)]
    )
    scope = {"sign": lambda value: (value > 0) - (value < 0)}
    exec(source, scope)
    rows = [(0, 0, 2, 2, 0, 2, 2, 0), (0, 0, 2, 2, 1, 1, 3, 3), (0, 0, 1, 1, 2, 2, 3, 3)]
    assert [scope["shown"](*row) for row in rows] == [1, 0, -1]


def test_a_stored_bundle_needs_no_tool_and_is_not_called_proved(orient2d, tmp_path):
    done = tools.certify(
        "explain", orient2d, "--effort", 0, env={"PATH": tmp_path, "CERTIFY_CACHE": tmp_path}
    )
    text = " ".join(done.stdout.split())
    assert done.returncode == 0
    assert "No prover was run" in text
    assert not re.search("Proved by|Gappa proved|Coq checked", text)


def test_it_names_only_the_provers_that_ran(orient2d):
    for arguments in (["orient2d"], [orient2d, "--prove"]):
        text = explained(*arguments, "--effort", 0)
        assert "Proved by Gappa" in text
        assert "Coq was not run" in text
        assert "Proved by Coq" not in text


def test_a_gappa_that_refuses_leaves_no_report(tmp_path):
    refusing = tools.executable(tmp_path / "gappa", "exit 1")
    result = invoke("explain", "orient2d", "--gappa", refusing, "--html", tmp_path / "page.html")
    assert result.exit_code != 0
    assert not (tmp_path / "page.html").exists()


def test_edited_code_is_refused(orient2d, tmp_path):
    folder = shutil.copytree(orient2d, tmp_path / "orient2d")
    forge(folder, "orient2d.h", "0x1.8030000e00000p-51", "0x1.8030000e00000p-53")
    assert "orient2d.h" in explained(folder, status=1)


def test_a_consistent_bundle_with_a_quarter_of_delta_is_refuted(tmp_path):
    folder = stored(tmp_path, cascade=("semi-static",))
    sound = read_bundle(folder)
    edit_certificate(
        folder, lambda data: data["stages"][0]["constants"].update(delta="0x1.8030000e00000p-53")
    )
    for file, text in derive((folder / "certificate.json").read_text())[0].files.items():
        (folder / file).write_text(text)
    text = explained(folder, status=1)
    row = re.search(r"Do not use this bundle.*? wrong sign at this input: (.*?) The formula", text)[1]
    assert "Do not use this bundle. It gives" in explained(folder, "--at", row, status=1)
    assert not compose(sound, Standing(True), Request(at=row)).refuted
    assert "Do not use" not in explained(folder, "--prove", status=1)


@pytest.mark.parametrize(
    ("name", "options", "numbers", "said"),
    [
        ("orient2d", {}, "0 0 1 0 0 1", ["+1, decided by the stage semi-static", "changes nothing"]),
        ("orient2d", {}, "(0, 0), (0x1p0, 0), (0, -1)", ["-1, decided by the stage semi-static"]),
        ("orient2d", {}, "-.1 0 1 0 0 1", ["give the same answer"]),
        ("orient2d", {}, ".1 .1 .2 .3 .3 .5", ["by the stage integer", "give another answer, 0"]),
        ("orient2d", {}, "1e300 0 0 1e300 0 0", ["inf ", "unsure: a guard fails"]),
        ("orient2d", {}, "1e-200 0 0 1e-200 0 0", ["answer is +1", "would give 0, which is wrong"]),
        ("orient2d", {}, "nan 0 1 0 0 1", ["There is no sign"]),
        (
            "orient2d",
            {"input_type": "float32"},
            "3.4028235e38 0 .1 0 0 1",
            ["b = (0.10000000149011612, 0.0)"],
        ),
        (
            "orient2d",
            {"input_type": "int64"},
            f"0 0 {2**62} {2**62} {2**62} {2**62 + 1}",
            ["answer is +1", "would give 0, which is wrong"],
        ),
        ("orient2d_sos", {}, "0 0 1 1 2 2", ["The formula gives 0", "breaks the tie as -1"]),
        ("segments_intersect2d", {}, "0 0 2 2 1 1 3 0", ["answer is 0", "test9 integer decides 0"]),
        ("compare_weighted_distance", {}, "0 0 3 4 1 0 4 0", ["answer is 0, decided by the stage exact"]),
    ],
)
def test_one_input(tmp_path, name, options, numbers, said):
    text = explained(stored(tmp_path, name, **options), "--at", numbers)
    assert all(each in text for each in said), text


@pytest.mark.parametrize(
    ("options", "numbers", "said"),
    [
        ({}, "1 2 3", "takes 6 numbers (ax ay bx by cx cy), not 3"),
        ({}, "", "not 0"),
        ({}, "1 2 3 4 5 x", "'x' is not a number"),
        ({}, "1 2 3 4 5 1e999", "too large for a float64"),
        ({"input_type": "float32"}, "1 2 3 4 5 1e39", "too large for a float32"),
        ({"input_type": "int32"}, "1 2 3 4 5 0.5", "is not an int32"),
        ({"input_type": "int32"}, f"1 2 3 4 5 {2**31}", "is not an int32"),
    ],
)
def test_a_bad_input_is_named(tmp_path, options, numbers, said):
    assert said in explained(stored(tmp_path, **options), "--at", numbers, status=2)


def test_bad_arguments_are_named(orient2d, tmp_path):
    assert "Did you mean 'insphere'" in explained("inspere", status=2)
    assert "does not exist" in explained(tmp_path / "absent", status=2)
    assert "no bundle" in explained(tmp_path, status=2)
    assert "--at is for one predicate" in explained(tools.ROOT / "proofs", "--at", "1", status=2)
    page = orient2d / "orient2d.h" / "page.html"
    assert "cannot write" in explained(orient2d, "--effort", 0, "--html", page, status=2)


def test_a_page_replaces_only_a_page(orient2d, tmp_path):
    source, page = tmp_path / "mine.py", tmp_path / "report"
    source.write_text("kept")
    result = invoke("explain", orient2d, "--effort", "0", "--html", source)
    assert (result.exit_code, source.read_text()) == (2, "kept")
    page.write_text("<!DOCTYPE html> older")
    assert invoke("explain", orient2d, "--effort", "0", "--html", page).exit_code == 0
    assert page.read_text().startswith("<!DOCTYPE html>\n")


def test_a_docstring_cannot_steer_the_terminal(tmp_path):
    source = tmp_path / "mine.py"
    source.write_text(
        "from certify import *\n@predicate\ndef mine(x: Scalar):\n"
        "    'Red \\x1b[31m and \\u202e reversed, `kept`.'\n    return sign(x * x - 2)\n"
    )
    assert "| Red <U+001B>[31m and <U+202E> reversed, `kept`." in explained(source, "--effort", 0)


@predicate
def constant(x: Scalar):
    return 1


@predicate
def lexicographic(a: Point2, b: Point2):
    return sign(a.x - b.x) or sign(a.y - b.y)


@predicate
def clashing(value: Scalar, delta: Scalar):
    return sign((value * value - delta) / value)


@pytest.mark.parametrize(
    ("unusual", "said"),
    [
        (constant, "no suitable degenerate input"),
        (lexicographic, "needs no stage"),
        (clashing, "threshold = semi_static_delta"),
    ],
    ids=["constant", "lexicographic", "clashing"],
)
def test_unusual_predicates_get_a_whole_report(unusual, said):
    document = compose(bundle_of(plan_of(unusual), "mine.py:unusual"), Standing(True), Request(for_page=True))
    assert said in as_text(document)
    assert as_page([document]).endswith("</html>\n")


def test_the_tables_in_the_docs_have_todays_constants():
    page = (tools.ROOT / "docs/explain.md").read_text()
    for name in ("orient2d", "orient3d", "incircle", "insphere"):
        rows = "".join(line for line in page.splitlines() if line.startswith(f"| {name} "))
        for plan in (
            plan_of(getattr(predicates, name), **each) for each in ({}, {"cascade": ("semi-static",)})
        ):
            deltas = [float.fromhex(stage.constants["delta"]) for stage in plan.stages if stage.constants]
            assert all(f"{delta:.4e}" in rows for delta in deltas), "run scripts/explain-figures"
