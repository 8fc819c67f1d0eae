"""The parser of expression text. It runs none of the text, and uses no recursion.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | postfix [("**" | "^") signed]
postfix = atom ("." NAME | "[" DIGITS "]")*
atom    = NUMBER | NAME | NAME "(" items ")" | "[" items "]" | "(" sum ")"
items   = [sum ("," sum)* [","]]
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from certify.errors import BadInput

__all__ = ["MAX_DIGITS", "MAX_EXPONENT", "MAX_LENGTH", "MAX_NESTING", "Step", "error_at", "parse"]

MAX_LENGTH = 100_000  # characters
MAX_NESTING = 1_000  # brackets open at once
MAX_DIGITS = 20_000  # in one literal
MAX_EXPONENT = 100_000  # the sum over all literals, so that short text cannot spell out gigabytes

Kind = Literal[
    "number", "name", "add", "sub", "mul", "div", "pow", "neg", "call", "list", "attribute", "index"
]


@dataclass(frozen=True)
class Step:
    """One step for a stack machine.

    "number" and "name" push. "neg", "attribute" (`text`) and "index" (`number`, a whole literal) replace
    the top value. "call" (of `text`) and "list" take `count` values, and the rest take two.
    """

    kind: Kind
    column: int
    text: str = ""
    number: Fraction = Fraction(0)
    count: int = 0


class Token(NamedTuple):
    kind: str  # "number", "name", "end", or the symbol itself
    text: str
    column: int


class Waiting(NamedTuple):
    """An operator that lacks its right operand, or an open bracket."""

    precedence: int
    step: Step | None
    bracket: Token | None = None


TOKEN = re.compile(
    r"""(?P<space>[ \t\r\n]+)
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[A-Za-z_][A-Za-z0-9_]*)
      | \*\* | [-+*/^()\[\],.]""",
    re.VERBOSE,
)
BRACKET, SUM, PRODUCT, SIGN, POWER = range(5)
BINARY: dict[str, tuple[Kind, int]] = {
    "+": ("add", SUM),
    "-": ("sub", SUM),
    "*": ("mul", PRODUCT),
    "/": ("div", PRODUCT),
    "**": ("pow", POWER),
    "^": ("pow", POWER),
}
CLOSER = {"(": ")", "[": "]"}


def error_at(column: int, message: str) -> BadInput:
    """The error for a fault at a place in the text. Columns count from 1."""
    return BadInput(f"column {column}: {message}")


def parse(text: str) -> list[Step]:
    """The steps that compute `text`, in postfix order."""
    if len(text) > MAX_LENGTH:
        raise BadInput(f"the expression has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    return Parser(text).run()


def tokens(text: str) -> Iterator[Token]:
    position = 0
    while position < len(text):
        match = TOKEN.match(text, position)
        if match is None:
            raise error_at(position + 1, f"unexpected character {text[position]!a}")
        if match.lastgroup != "space":
            yield Token(match.lastgroup or match[0], match[0], position + 1)
        position = match.end()
    yield Token("end", "", position + 1)


def unexpected(token: Token, wanted: str) -> BadInput:
    shown = token.text if len(token.text) <= 30 else token.text[:27] + "..."
    found = "the end of the expression" if token.kind == "end" else repr(shown)
    return error_at(token.column, f"expected {wanted}, found {found}")


class Parser:
    """Dijkstra's shunting yard."""

    def __init__(self, text: str) -> None:
        self.ahead = list(tokens(text))[::-1]
        self.steps: list[Step] = []
        self.waiting: list[Waiting] = []
        self.nesting = 0
        self.exponents = 0

    def run(self) -> list[Step]:
        self.read_operand()
        while (token := self.ahead.pop()).kind != "end":
            self.follow_operand(token)
        self.flush(SUM)
        if self.waiting and (bracket := self.waiting[-1].bracket):
            raise error_at(bracket.column, f"{bracket.text!r} is never closed")
        return self.steps

    def read_operand(self) -> None:
        """Read signs and opening brackets, up to and including a value."""
        while True:
            token = self.ahead.pop()
            if token.kind == "number":
                self.steps.append(Step("number", token.column, number=self.literal(token)))
                return
            if token.kind == "name" and self.ahead[-1].kind != "(":
                self.steps.append(Step("name", token.column, token.text))
                return
            if token.kind == "name":
                self.open(self.ahead.pop(), Step("call", token.column, token.text))
            elif token.kind == "(":
                self.open(token, None)
            elif token.kind == "[":
                self.open(token, Step("list", token.column))
            elif token.kind == "-":
                self.waiting.append(Waiting(SIGN, Step("neg", token.column)))
            elif token.kind != "+":
                raise unexpected(token, "a number, a name or '('")
            if token.kind in ("name", "[") and self.ahead[-1].kind in (")", "]"):
                self.close(self.ahead.pop(), last_item=0)
                return

    def follow_operand(self, token: Token) -> None:
        if token.kind in BINARY:
            kind, precedence = BINARY[token.kind]
            if kind != "pow":  # which binds tightest, and to the right
                self.flush(precedence)
            self.waiting.append(Waiting(precedence, Step(kind, token.column)))
            self.read_operand()
        elif token.kind == ".":
            self.steps.append(Step("attribute", token.column, self.expect("name", "a name after '.'").text))
        elif token.kind == "[":
            index = self.expect("number", "a whole number as the index")
            if not index.text.isdigit() or len(index.text) > 9:
                raise unexpected(index, "a whole number of at most 9 digits as the index")
            self.expect("]", "']'")
            self.steps.append(Step("index", token.column, number=Fraction(index.text)))
        elif token.kind == ",":
            self.next_item(token)
        elif token.kind in (")", "]"):
            self.close(token, last_item=1)
        else:
            raise unexpected(token, "an operator")

    def expect(self, kind: str, wanted: str) -> Token:
        token = self.ahead.pop()
        if token.kind != kind:
            raise unexpected(token, wanted)
        return token

    def flush(self, precedence: int) -> None:
        """Emit the waiting operators that bind at least this tightly."""
        while self.waiting and self.waiting[-1].precedence >= precedence:
            if step := self.waiting.pop().step:
                self.steps.append(step)

    def open(self, bracket: Token, step: Step | None) -> None:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise error_at(bracket.column, f"brackets nest deeper than the limit of {MAX_NESTING:,}")
        self.waiting.append(Waiting(BRACKET, step, bracket))

    def next_item(self, comma: Token) -> None:
        self.flush(SUM)
        step = self.waiting[-1].step if self.waiting else None
        if step is None:
            raise error_at(comma.column, "',' belongs between the arguments of a call or the items of a list")
        self.waiting[-1] = self.waiting[-1]._replace(step=replace(step, count=step.count + 1))
        if self.ahead[-1].kind in (")", "]"):
            self.close(self.ahead.pop(), last_item=0)
        else:
            self.read_operand()

    def close(self, token: Token, last_item: int) -> None:
        self.flush(SUM)
        _, step, bracket = self.waiting.pop() if self.waiting else (BRACKET, None, None)
        if bracket is None:
            raise error_at(token.column, f"{token.text!r} closes nothing")
        if token.kind != CLOSER[bracket.kind]:
            raise unexpected(token, f"{CLOSER[bracket.kind]!r} to close column {bracket.column}")
        self.nesting -= 1
        if step:
            self.steps.append(replace(step, count=step.count + last_item))

    def literal(self, token: Token) -> Fraction:
        digits, _, exponent = token.text.lower().partition("e")
        if len(digits.replace(".", "")) > MAX_DIGITS:
            raise error_at(token.column, f"the number has more than the limit of {MAX_DIGITS:,} digits")
        # Ten digits are past the limit already, and int() refuses very long text.
        self.exponents += int(exponent.lstrip("+-0")[:10] or 0)
        if self.exponents > MAX_EXPONENT:
            raise error_at(
                token.column, f"decimal exponents add up to more than the limit of {MAX_EXPONENT:,}"
            )
        return Fraction(Decimal(token.text))
