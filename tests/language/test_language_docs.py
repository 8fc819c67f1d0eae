"""The pages on the language and the catalogue say what the code does."""

import re
import runpy

from tools import ROOT

import certify
from certify.graph import limits
from certify.language.symbolic import FUNCTIONS

REFERENCE = (ROOT / "docs" / "language.md").read_text(encoding="utf-8")


def test_the_reference_states_every_limit():
    rows = re.findall(r"^\| ([\d,]+) \|.*\| `(MAX_\w+)` \|$", REFERENCE, re.MULTILINE)
    stated = {name: int(value.replace(",", "")) for value, name in rows}
    assert stated == {name: value for name, value in vars(limits).items() if name.startswith("MAX_")}


def test_the_reference_names_the_whole_language():
    exported = [
        name for name in certify.__all__ if getattr(certify, name).__module__.startswith("certify.language")
    ]
    assert len(exported) > 7
    assert not [name for name in [*exported, *FUNCTIONS] if f"`{name}" not in REFERENCE]


def test_the_catalogue_page_is_fresh():
    script = runpy.run_path(str(ROOT / "scripts" / "catalogue-page"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run scripts/catalogue-page"
