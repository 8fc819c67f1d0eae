"""Which predicates a file named on the command line defines."""

import sys

import pytest

from certify import BadInput
from certify.calling.loading import load_one, load_with_names

FACTORY = """
from certify import Scalar, predicate, sign

def make(n):
    @predicate
    def exceeds(x: Scalar):
        return sign(x - n)
    return exceeds

ready = make(9)
"""
WRITTEN = "@predicate\ndef written(x: Scalar):\n    return sign(x)\n"


@pytest.fixture
def file_with(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "factory.py").write_text(FACTORY)

    def write(source):
        (tmp_path / "mine.py").write_text(f"from factory import *\n{source}\n")
        return str(tmp_path / "mine.py")

    yield write
    sys.modules.pop("factory", None)


def test_what_another_module_makes_for_a_file_is_the_file_s(file_with):
    file = file_with("from certify.predicates import orient2d\nmine = make(4)")
    assert list(load_with_names(file).values()) == ["mine"]
    assert [load_one(file)(x) for x in (3, 4, 5)] == [-1, 0, 1]


def test_one_that_is_written_in_the_file_is_the_default(file_with):
    file = file_with(f"mine = make(4)\n{WRITTEN}")
    assert list(load_with_names(file).values()) == ["mine", "written"]
    assert load_one(file).__name__ == "written"


def test_what_is_only_imported_is_not_but_can_be_named(file_with):
    file = file_with("alias = ready")
    with pytest.raises(BadInput, match=r"defines no predicate.*mine\.py:ready"):
        load_one(file)
    assert load_one(f"{file}:ready")(9) == 0
