"""Runs the examples of a Markdown page, top to bottom, in one folder. docs/contributing.md has the rules."""

import json
import os
import re
import shlex
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import tools

FENCE = re.compile(r"^( *)(`{3,})([^\n`]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
RUN = {"sh", "python", "pycon"}
SHOWN = {"text", "json", "yaml", "toml", "math", "mermaid", "cmake", "dockerfile"}
MARKS = {"file", "output", "needs", "skip", "status"}
SECONDS = 600


@dataclass
class Fence:
    place: str
    language: str
    marks: dict
    text: str


def fences_of(page):
    text = page.read_text(encoding="utf-8")
    fences = []
    for match in FENCE.finditer(text):
        language, *words = shlex.split(match[3]) or [""]
        marks = dict(word.partition("=")[::2] for word in words)
        line = text.count("\n", 0, match.start()) + 1
        fences.append(Fence(f"{page.name}:{line}", language, marks, textwrap.dedent(match[4])))
    return fences


def check_marks(fences):
    """No example may escape being run by a slip in its marks."""
    for number, fence in enumerate(fences):
        assert fence.marks.keys() <= MARKS, f"{fence.place}: the marks are {sorted(MARKS)}"
        if "skip" in fence.marks:
            assert fence.marks["skip"], f"{fence.place}: skip needs a reason"
        elif "file" in fence.marks:
            stem = Path(fence.marks["file"]).stem
            used = any(stem in later.text for later in fences[number + 1 :] if "output" not in later.marks)
            assert used, f"{fence.place}: no later example uses {fence.marks['file']}"
        elif "output" in fence.marks:
            before = fences[number - 1]
            ran = number and before.language in RUN and not before.marks.keys() & {"skip", "file"}
            assert ran, f"{fence.place}: output must follow an example that is run"
        else:
            assert fence.language in RUN | SHOWN, (
                f"{fence.place}: mark it file=NAME and use it, or make it text"
            )


def shows(expected, printed):
    """Whether each expected line is a printed line, in order. `...` matches anything."""
    lines = ("".join(line.split()) for line in printed.splitlines())
    wanted = ["".join(line.split()) for line in expected.splitlines() if line.strip() not in ("", "...")]
    patterns = [".*".join(map(re.escape, line.split("..."))) for line in wanted]
    return all(any(re.fullmatch(pattern, line) for line in lines) for pattern in patterns)


def _require(need):
    if need.startswith("module:"):
        tools.require_module(need.removeprefix("module:"))
    elif need.endswith((".h", ".hpp")):
        tools.require_header(need)
    else:
        tools.require(need)


class Page:
    """The folder in which a page's examples run, and the one Python process that they share."""

    def __init__(self, folder):
        self.folder = folder
        self.python = None

    def run(self, fences):
        check_marks(fences)
        printed = ""
        try:
            for fence in fences:
                if "skip" not in fence.marks:
                    printed = self._step(fence, printed)
        finally:
            if self.python:
                self.python.communicate(timeout=SECONDS)

    def _step(self, fence, printed):
        for need in filter(None, fence.marks.get("needs", "").split(",")):
            _require(need)
        if "file" in fence.marks:
            path = self.folder / fence.marks["file"]
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(fence.text, encoding="utf-8")
        elif "output" in fence.marks:
            assert shows(fence.text, printed), f"{fence.place}: the example printed\n{printed}"
        elif fence.language in RUN:
            status, printed = self._shell(fence) if fence.language == "sh" else self._python(fence)
            assert status == int(fence.marks.get("status", 0)), f"{fence.place}: status {status}\n{printed}"
        return printed

    def _shell(self, fence):
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", fence.text],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=SECONDS,
        )
        return done.returncode, done.stdout

    def _python(self, fence):
        self.python = self.python or subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("page_session.py"))],
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        print(json.dumps([fence.place, fence.language, fence.text]), file=self.python.stdin, flush=True)
        return json.loads(self.python.stdout.readline() or '[-1, "Python died"]')


def _prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def _anchors(page):
    headings = re.findall(r"^#+ +(.*)$", _prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


def local_links(page):
    """Each relative link as (what was written, the path, the anchor)."""
    prose = re.sub(r"`[^`]*`", "", _prose(page))
    for found in re.findall(r'\]\(([^)\s]+)[^)]*\)|(?:src|href|srcset)="([^"]+)"', prose):
        link = "".join(found)
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = link.partition("#")
            yield link, Path(os.path.normpath(page.parent / unquote(path))) if path else page, anchor


def broken_links(page):
    return [
        link
        for link, path, anchor in local_links(page)
        if not path.exists() or (anchor and path.suffix == ".md" and anchor not in _anchors(path))
    ]
