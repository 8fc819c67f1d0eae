"""Running commands in this process, and editing a stored bundle as a careful forger would."""

import hashlib
import json

import tools
from click.testing import CliRunner

from certify.cli import main

STORED = tools.ROOT / "tests" / "stored"


def invoke(*arguments):
    tools.require("gappa")
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def snapshot(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def edit_certificate(folder, edit):
    path = folder / "certificate.json"
    certificate = json.loads(path.read_text())
    edit(certificate)
    path.write_text(json.dumps(certificate))


def forge(folder, file, old, new):
    """Changes a file, and updates its digest to match."""
    text = (folder / file).read_text()
    assert old in text
    (folder / file).write_text(text.replace(old, new))
    digest = hashlib.sha256((folder / file).read_bytes()).hexdigest()
    edit_certificate(folder, lambda certificate: certificate["sha256"].update({file: digest}))
