"""Every example in the README and in docs/ runs, and every link between them leads somewhere."""

import shutil

import pytest
import tools
from pages import Page, broken_links, fences_of, local_links
from tools import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@each_page
def test_examples_run(page, tmp_path):
    tools.require("gappa")
    tools.require("cc")
    folder = tmp_path / "checkout"
    folder.mkdir()
    for name in ("scripts", "predicates"):
        (folder / name).symlink_to(ROOT / name)
    (tmp_path / "shared").symlink_to(ROOT.parent / "shared")
    if (ROOT / "proofs").is_dir():
        shutil.copytree(ROOT / "proofs", folder / "proofs")
    Page(folder).run(fences_of(page))


@each_page
def test_links_resolve(page):
    assert broken_links(page) == []


def test_every_page_is_linked_from_the_readme():
    linked = {path for _, path, _ in local_links(PAGES[0])}
    assert [page.name for page in PAGES[1:] if page not in linked] == []


def run_sample(folder, *fences):
    page = folder / "sample.md"
    page.write_text("".join(f"```{opening}\n{text}\n```\n" for opening, text in fences))
    Page(folder).run(fences_of(page))


def test_a_sound_sample_passes(tmp_path):
    run_sample(
        tmp_path,
        ("python file=helper.py", "x = 6"),
        ("python", "from helper import x"),
        ("pycon", ">>> y = x * 7\n>>> y\n42"),
        ("python", "print('first'); print('y  is', y, 'exactly')"),
        ("text output", "y is 42 ..."),
        ("sh status=3", "exit 3"),
        ('sh skip="it never ends"', "yes"),
    )


@pytest.mark.parametrize(
    ("fences", "complaint"),
    [
        ([("sh", "false | cat\ntrue")], "status 1"),
        ([("sh status=1", "true")], "status 0"),
        ([("python", "1 / 0")], "ZeroDivisionError"),
        ([("python", "raise SystemExit")], "Python died"),
        ([("pycon", ">>> 1 + 1\n3")], "Got:"),
        ([("sh", "echo -1"), ("text output", "1")], "printed"),
        ([("sh", "echo a; echo b"), ("text output", "b\na")], "printed"),
        ([("c", "int x;")], "file=NAME"),
        ([("bash", "true")], "file=NAME"),
        ([("c file=main.c", "int x;"), ("sh", "true")], "no later example uses"),
        ([("sh skip", "true")], "needs a reason"),
        ([("sh", "true"), ("text ouptut", "1")], "the marks are"),
        ([("text output", "1")], "must follow"),
    ],
)
def test_an_unsound_sample_fails(tmp_path, fences, complaint):
    with pytest.raises(AssertionError, match=complaint):
        run_sample(tmp_path, *fences)


def test_a_sample_with_bad_references_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The `C` API\n[a](#the-c-api) [b](a.md#gone) ![c](c.png) `[d](d)` [e](https://e.org)")
    assert broken_links(page) == ["a.md#gone", "c.png"]
