"""Emitted files as a reviewer reads them."""

import pytest
from programs import program_of
from tools import ROOT

from certify import predicates, targets
from certify.calling.loading import catalogue


def code_of(predicate, language, languages):
    return targets.render(program_of(predicate, languages=languages), language)


@pytest.mark.parametrize("name", catalogue())
def test_the_c_is_the_same_beside_other_languages(name):
    committed = (ROOT / "proofs" / name / f"{name}.h").read_text()
    (text,) = code_of(catalogue()[name], "c", targets.LANGUAGES).values()
    assert text[text.index("#ifndef") :] == committed[committed.index("#ifndef") :]


@pytest.mark.parametrize("language", targets.LANGUAGES)
def test_no_language_depends_on_the_others(language):
    for each in (predicates.orient3d, predicates.side_of_plane):
        assert code_of(each, language, (language,)) == code_of(each, language, targets.LANGUAGES)


@pytest.mark.parametrize("language", targets.LANGUAGES)
def test_a_file_opens_with_the_formula_the_convention_and_the_contract(language):
    opening = "\n".join(
        next(iter(code_of(predicates.orient2d, language, (language,)).values())).split("\n")[:20]
    )
    for words in ("sign(ac_x * bc_y - bc_x * ac_y)", "counter-clockwise", "For every finite input"):
        assert words in opening


def test_a_header_has_its_signatures_then_its_filter_and_then_the_runtime_that_it_uses():
    text = (ROOT / "proofs/orient2d/orient2d.h").read_text()
    first = "\n".join(text.split("\n")[:60])
    assert all(f" certify_orient2d{suffix}(" in first for suffix in ("", "_filter", "_batch"))
    assert text.index("const double threshold") < text.index("The runtime") < text.index("cfy2_long_mul(work")
    assert text.count('CERTIFY_TRACE("semi-static")') == 1
    assert not any(unused in text for unused in ("cfy2_expansion", "cfy2_order", "cfy2_leading", "cfy2_sqrt"))


def test_nothing_large_is_printed_twice_in_a_branching_header():
    assert (ROOT / "proofs/segment_triangle3d/segment_triangle3d.h").stat().st_size <= 80_000
