"""The rounding model, in a form that every Gappa reads.

Gappa 1.4 has the operator `homogen80x`, of which it knows only a bound on the relative error. Later versions
lack it. A variable with that bound as a hypothesis says the same.
"""

import itertools
import re
from collections.abc import Callable

OPERATOR = "homogen80x"
# 2^-53 + 2^-64
RELATIVE_ERROR = "[-2049b-64, 2049b-64]"
_CALL = re.compile(rf"\b{OPERATOR}\(")
_DEFINITION = re.compile(r"(\w+) = (.*)")


def _closing(text: str, start: int) -> int:
    """Where the parenthesis that opens just before `start` is closed."""
    depth = 1
    for at in range(start, len(text)):
        depth += (text[at] == "(") - (text[at] == ")")
        if not depth:
            return at
    raise ValueError(f"a parenthesis is not closed in {text}")


class Roundings:
    """Gives each distinct rounding a variable. `fresh` makes a name that the script does not have."""

    def __init__(self, fresh: Callable[[], str]) -> None:
        self._fresh = fresh
        self.variables: dict[str, str] = {}

    def replaced(self, text: str) -> str:
        while call := _CALL.search(text):
            end = _closing(text, call.end())
            operand = self.replaced(text[call.end() : end])
            if operand not in self.variables:
                self.variables[operand] = self._fresh()
            text = text[: call.start()] + self.variables[operand] + text[end + 1 :]
        return text

    def definition(self, name: str, value: str) -> str | None:
        """What is left to define. Gappa warns about a second name for a variable, so `name` becomes one."""
        if (call := _CALL.match(value)) and _closing(value, call.end()) == len(value) - 1:
            operand = self.replaced(value[call.end() : -1])
            if self.variables.setdefault(operand, name) == name:
                return None
        return f"{name} = {self.replaced(value)};"

    def hypotheses(self) -> list[str]:
        """They cannot contradict the others, as they hold where no operation has any error."""
        return [
            f"{name} -/ {operand if operand.isidentifier() else f'({operand})'} in {RELATIVE_ERROR}"
            for operand, name in self.variables.items()
        ]


def uses_operator(script: str) -> bool:
    return any(_CALL.search(line) for line in script.split("\n") if not line.lstrip().startswith("#"))


def translated(script: str) -> str:
    """A script that certify wrote with the operator, without it. Every line keeps its number."""
    taken = set(re.findall(r"\w+", script))
    names = (name for number in itertools.count(1) if (name := f"rounded{number}") not in taken)
    roundings = Roundings(lambda: next(names))

    def without(line: str) -> str:
        if line.lstrip().startswith("#"):
            return line
        if defined := _DEFINITION.fullmatch(line.removesuffix(";")):
            return roundings.definition(defined[1], defined[2]) or ""
        return roundings.replaced(line)

    lines = [without(line) for line in script.split("\n")]
    lines[lines.index("{")] += "".join(f" {each} /\\" for each in roundings.hypotheses())
    return "\n".join(lines)
