"""Finds the line of a Gappa script that states the goal behind a constant."""

import re
from dataclasses import dataclass
from fractions import Fraction

from certify.bundle.building import Bundle
from certify.bundle.comments import meaningful_lines
from certify.report.document import Place

__all__ = ["Backed", "constants_of"]

_NAME = re.compile(r"\b[A-Za-z]\w*")
# A rounded value is defined by a hypothesis.
_DEFINITION = re.compile(r" *(\w+) (?:=|-/) (.*)")


@dataclass(frozen=True)
class Backed:
    """A stage's constant. `key` is its `role`, numbered if tests differ. The first goal is the main one."""

    stage: str
    key: str
    role: str
    symbol: str
    value: Fraction
    goals: tuple[Place, ...]


def _goal(file: str, text: str, role: str) -> tuple[bool, Place]:
    """The first goal that depends on the constant, if any does. Otherwise the last bound on an error."""
    lines = meaningful_lines(file, text)
    start, end = ([line for _, line in lines].index(mark) for mark in ("->", "}"))
    dependents = {name for name in _NAME.findall(text) if re.fullmatch(rf"{role}(_\d+)?", name)}
    defined = [found for _, line in lines[:start] if (found := _DEFINITION.fullmatch(line))]
    uses = {each[1]: set(_NAME.findall(each[2])) for each in defined}
    while more := {name for name, used in uses.items() if used & dependents} - dependents:
        dependents |= more
    goals = lines[start + 1 : end]
    relation = "<=" if role.startswith(("upper", "most")) else ">="
    about = [(number, line) for number, line in goals if not dependents.isdisjoint(_NAME.findall(line))]
    bounding = [each for each in about if relation in each[1]]
    errors = [each for each in goals if "error" in each[1]]
    return bool(about), Place(file, (bounding or about or errors[-1:] or goals[-1:])[0][0])


def constants_of(bundle: Bundle) -> list[Backed]:
    found = []
    for stage in bundle.plan.stages:
        for key in stage.constants:
            role, symbol = re.sub(r"_\d+$", "", key), f"{stage.name}_{key}".replace("-", "_")
            constant = stage.symbols[symbol]
            goals = [_goal(file, bundle.files[file], role) for file in constant.proofs]
            places = tuple(place for _, place in sorted(goals, key=lambda each: not each[0]))
            found.append(Backed(stage.name, key, role, symbol, constant.value, places))
    return found
