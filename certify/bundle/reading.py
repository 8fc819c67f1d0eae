"""Reads a bundle, trusting nothing in it: all its files are derived again from the certificate's data."""

import json
import re
from collections.abc import Container
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from certify.bundle.archived import OldBundle, derive_old
from certify.bundle.building import CATALOGUE, CERTIFICATE, FORMAT, Bundle, bundle_of, digest
from certify.bundle.comments import meaningful_lines
from certify.errors import BadInput, ProofFailed
from certify.graph.perturbation import with_tie_break
from certify.graph.serial import from_data, typed
from certify.planning.plans import Plan, Stored, replay
from certify.program.options import Options
from certify.targets import code_suffixes, features_of

MAX_FILE_BYTES = 64 << 20


def read_text(path: Path) -> str:
    """A checkout on Windows may have added a BOM and changed the line ends."""
    try:
        if not path.is_file():
            raise ProofFailed(f"{path.name} is missing")
        if path.stat().st_size > MAX_FILE_BYTES:
            raise ProofFailed(f"{path.name} is past the limit of {MAX_FILE_BYTES >> 20} MiB")
        return path.read_bytes().decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError:
        raise ProofFailed(f"{path.name} is not UTF-8 text") from None
    except OSError as error:
        raise ProofFailed(f"cannot read {path.name}: {error.strerror or error}") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise BadInput("a key is given twice")
    return dict(pairs)


def _texts(value: object, what: str) -> tuple[str, ...]:
    return tuple(typed(each, str, what) for each in typed(value, list, what))


def options_of(data: dict[str, Any]) -> Options:
    return Options(
        _texts(data.get("languages"), "languages"),
        _texts(data.get("cascade"), "cascade"),
        None if data.get("bound") is None else typed(data["bound"], float, "bound"),
        typed(data.get("input_type"), str, "input_type"),
        typed(data.get("rounding"), str, "rounding"),
        constructed=typed(data.get("constructed", False), bool, "constructed"),
        package=typed(data["package"], str, "package") if "package" in data else None,
    )


def _source(value: object) -> str:
    """Only a bundle that is compared with the catalogue may look as if it came from there."""
    source = typed(value, str, "source")
    if source != CATALOGUE and not re.fullmatch(
        r"--expr .*|[^\s']*\.py:\w+|'.*\.py:\w+'", source, re.DOTALL | re.IGNORECASE
    ):
        raise BadInput("its source is neither the catalogue, a file nor an expression")
    return source


def _stages(value: object) -> dict[str, Stored]:
    stages: dict[str, Stored] = {}
    for entry in typed(value, list, "stages"):
        stage = typed(entry, dict, "a stage")
        tests = [
            None if each is None else typed(each, dict, "a test")
            for each in typed(stage.get("tests"), list, "tests")
        ]
        stages[typed(stage.get("name"), str, "a stage's name")] = (
            typed(stage.get("constants"), dict, "constants"),
            tests,
        )
    if list(stages)[-1:] != ["exact"]:
        raise BadInput("the stages do not end with exact")
    return stages


def _parsed(text: str) -> dict[str, Any]:
    try:
        try:
            stored = typed(json.loads(text, object_pairs_hook=_unique), dict, "the top level")
        except (ValueError, RecursionError) as error:
            raise BadInput(f"it is not valid JSON: {error}") from None
        if not 1 <= (version := typed(stored.get("format"), int, "format")) <= FORMAT:
            raise BadInput(
                f"it has format {version}, and this release reads formats 1 to {FORMAT}; "
                "install a later certify"
            )
    except BadInput as error:
        raise ProofFailed(f"{CERTIFICATE}: {error}") from None
    return stored


def replayed(stored: dict[str, Any]) -> Plan:
    """The plan that a certificate of today's format records."""
    definition = from_data(stored.get("definition"))
    options = options_of(typed(stored.get("options"), dict, "options"))
    typed(stored.get("sha256"), dict, "sha256")
    if definition.tie_break and definition.tie_break != with_tie_break(definition).tie_break:
        raise BadInput("its tie-break is not the one that simulation of simplicity gives")
    return replay(definition, options, _stages(stored.get("stages")), features_of(options.languages))


def derive(text: str) -> tuple[Bundle, dict[str, Any]]:
    """The bundle that a certificate of today's format describes, and the certificate as data."""
    stored = _parsed(text)
    try:
        bundle = bundle_of(replayed(stored), _source(stored.get("source")))
    except BadInput as error:
        raise ProofFailed(f"{CERTIFICATE}: {error}") from None
    for key, value in bundle.certificate.items():
        if stored.get(key) != value if key != "sha256" else stored[key].keys() != value.keys():
            raise ProofFailed(f"{CERTIFICATE}: its {key!r} is not what the rest of it gives")
    return bundle, stored


def _shown(line: tuple[int, str] | None) -> str:
    return ascii(line[1].strip()[:200])[1:-1] if line else "the end of the file"


def _require_same(file: str, derived: str, stored: str) -> None:
    for wanted, found in zip_longest(meaningful_lines(file, derived), meaningful_lines(file, stored)):
        if wanted is None or found is None or wanted[1] != found[1]:
            place = f"{file}:{found[0]}" if found else file
            raise ProofFailed(
                f"{place} is not what the certificate gives\n"
                f"  wanted: {_shown(wanted)}\n  found:  {_shown(found)}"
            )


def uncovered(folder: Path, covered: Container[str]) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if path.name not in covered)


def read_bundle(folder: Path) -> Bundle | OldBundle:
    """The stored files, once they are known to match the certificate. They are not yet proved."""
    text = read_text(folder / CERTIFICATE)
    certificate = _parsed(text)
    bundle = derive(text)[0] if certificate["format"] == FORMAT else derive_old(certificate["format"], text)
    files = {CERTIFICATE: text}
    for file, stated in certificate["sha256"].items():
        files[file] = read_text(folder / file)
        _require_same(file, bundle.files[file], files[file])
        if digest(files[file]) != stated:
            raise ProofFailed(f"{file} does not have the digest that the certificate gives; it was edited")
    stems = {each.lower().replace("_", "") for each in (bundle.name, folder.resolve().name)}
    for file in uncovered(folder, files):
        stem = file.lower().partition(".")[0].replace("_", "")
        if stem in stems and file.lower().endswith((*code_suffixes(), ".gch")):
            raise ProofFailed(f"{file} looks like this bundle's code, but the certificate does not cover it")
    return replace(bundle, files={file: files[file] for file in bundle.files})


def find_bundles(path: Path) -> list[Path]:
    """`path` is a bundle, its certificate or a folder of bundles. One without its certificate counts."""

    def is_bundle(folder: Path) -> bool:
        return (
            (folder / CERTIFICATE).exists()
            or any(folder.glob("*.gappa"))
            or (folder / f"{folder.name}.h").exists()
        )

    if path.name == CERTIFICATE and path.is_file():
        return [path.parent]
    if not path.exists():
        usual = Path("proofs", path)
        hint = f". Did you mean {usual}?" if (usual / CERTIFICATE).exists() else ""
        raise BadInput(f"{path} does not exist{hint}")
    if not path.is_dir():
        raise BadInput(f"{path} is not a folder")
    if (path / CERTIFICATE).exists():
        return [path]
    inside = [each for each in sorted(path.iterdir()) if each.is_dir() and not each.name.startswith(".")]
    found = [each for each in inside if is_bundle(each)]
    if not found and not is_bundle(path):
        raise BadInput(f"there is no bundle in {path}: neither it nor a folder in it has a {CERTIFICATE}")
    return found or [path]
