"""Finds the predicates and constructions that a command names: a catalogue name, FILE.py or FILE.py:NAME."""

import contextlib
import difflib
import importlib
import os
import sys
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from certify.calling.predicate import (
    CATALOGUE,
    CONSTRUCTIONS,
    Construction,
    Formula,
    Predicate,
    definition_of,
)
from certify.errors import BadInput
from certify.language.tracing import reported_at

_FILE_MODULE = "certify_file_"


def _listed(name: str) -> dict[str, Any]:
    module = importlib.import_module(name)
    return {name: getattr(module, name) for name in module.__all__}


def catalogue() -> dict[str, Predicate]:
    return _listed(CATALOGUE)


def constructions() -> dict[str, Construction]:
    return _listed(CONSTRUCTIONS)


def entries() -> dict[str, Formula]:
    """The catalogue's predicates, and then its constructions."""
    return {**catalogue(), **constructions()}


def in_catalogue(predicate: Formula) -> bool:
    return entries().get(predicate.__name__) is predicate


def suggestion(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def _run_file(path: Path) -> types.ModuleType:
    source = path.read_bytes()
    if source.startswith((b"\xff\xfe", b"\xfe\xff")):
        source = source.decode("utf-16", errors="replace").encode()
    try:
        code = compile(source, str(path), "exec", dont_inherit=True)
    except SyntaxError as error:
        raise BadInput(f"{path}:{error.lineno or 1}: {error.msg}") from error
    except (ValueError, RecursionError, MemoryError) as error:
        raise BadInput(f"{path}: this is not Python source that can be read: {error}") from error
    module = types.ModuleType(_FILE_MODULE + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # As for a script, the file's neighbours can be imported. They come last, so they shadow nothing.
    sys.path.append(str(path.parent))
    try:
        with reported_at(str(path)):
            exec(code, vars(module))
    except SystemExit as error:
        raise BadInput(f"{path}: the file exits when it is loaded") from error
    return module


def file_and_name(reference: str) -> tuple[str, str]:
    """The two parts of FILE.py:NAME. Either is empty where the reference has none."""
    file, _, name = reference.rpartition(":")
    if file.lower().endswith(".py"):
        return file, name
    return (reference if reference.lower().endswith(".py") else ""), ""


def _from_catalogue(name: str) -> Formula:
    if name not in entries():
        file, colon, rest = name.partition(":")
        known = [f"{file}.py{colon}{rest}"] if os.path.isfile(f"{file}.py") else list(entries())
        raise BadInput(
            f"there is no predicate {name!r}.{suggestion(name, known)} "
            "`certify list` shows the catalogue; your own are FILE.py or FILE.py:NAME."
        )
    return entries()[name]


def _named(file: str, name: str, bound: dict[str, Formula]) -> Formula:
    """A variable's name comes first, as one function can make many predicates of its own name."""
    if name in bound:
        return bound[name]
    found = {each: key for key, each in bound.items() if each.__name__ == name}
    if len(found) > 1:
        raise BadInput(
            f"{file} has several predicates named {name!r}; name one of {', '.join(found.values())}"
        )
    if not found:
        known = dict.fromkeys([*(each.__name__ for each in bound.values()), *bound])
        hint = suggestion(name, known) or f" It has: {', '.join(known) or 'none'}."
        raise BadInput(f"{file} has no predicate {name!r}.{hint}")
    return next(iter(found))


def _held_elsewhere() -> set[int]:
    """The predicates that are variables of imported modules."""
    modules = [each for name, each in sys.modules.copy().items() if not name.startswith(_FILE_MODULE)]
    scopes = [vars(each).copy() for each in modules if type(each) is types.ModuleType]
    return {id(value) for scope in scopes for value in scope.values() if issubclass(type(value), Formula)}


def _from_file(file: str, name: str) -> dict[Formula, str]:
    module = _run_file(Path(file))
    bound = {key: value for key, value in vars(module).items() if isinstance(value, Formula)}
    if name:
        return {_named(file, name, bound): name}
    own: dict[Formula, str] = {}
    imported = _held_elsewhere()
    for key, each in bound.items():
        if each.__module__ == module.__name__ or id(each) not in imported:
            own.setdefault(each, key)
    if not own:
        hint = f", or name one that it imports, as in {file}:{next(iter(bound))}" if bound else ""
        raise BadInput(
            f"{file} defines no predicate; decorate a function with @predicate or @construction{hint}"
        )
    return own


def load_with_names(reference: str) -> dict[Formula, str]:
    """Each predicate, with a name that selects it and no other."""
    file, name = file_and_name(reference)
    if not file:
        return {_from_catalogue(reference): reference}
    # Standard output is for results, and both a file and its functions may print.
    with contextlib.redirect_stdout(sys.stderr):
        found = _from_file(file, name)
        for each in found:
            definition_of(each)
    return found


def load(reference: str) -> list[Formula]:
    return list(load_with_names(reference))


def load_one(reference: str) -> Formula:
    """A predicate that is written in the file comes before those that another module made for it."""
    found = load(reference)
    found = [each for each in found if each.__module__.startswith(_FILE_MODULE)] or found
    if len(found) > 1:
        names = ", ".join(each.__name__ for each in found)
        raise BadInput(f"{reference} has several predicates ({names}); name one, as in {reference}:NAME")
    return found[0]
