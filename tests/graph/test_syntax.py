"""The parser of expression text."""

import ast
import random
import re
from fractions import Fraction

import pytest

from certify import BadInput
from certify.graph.syntax import MAX_DIGITS, MAX_LENGTH, MAX_NESTING, parse

SYMBOLS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "**"}


def bracketed(text):
    """The text again, with every operation in brackets."""
    stack = []
    for step in parse(text):
        if step.kind in ("number", "name"):
            stack.append(step.text or str(step.number))
        elif step.kind in SYMBOLS:
            right = stack.pop()
            stack[-1] = f"({stack[-1]} {SYMBOLS[step.kind]} {right})"
        elif step.kind in ("call", "list"):
            items = ", ".join([stack.pop() for _ in range(step.count)][::-1])
            stack.append(f"{step.text}({items})" if step.text else f"[{items}]")
        else:
            forms = {"neg": "(-{})", "attribute": f"({{}}).{step.text}", "index": f"{{}}[{step.number}]"}
            stack[-1] = forms[step.kind].format(stack[-1])
    [result] = stack
    return result


def random_text(rng, depth):
    if depth == 0:
        return rng.choice(["a", "b.x", "c[1]", "7", "f()", "[]"])
    forms = [
        "{} + {}",
        "{}-{}",
        "{}*{}",
        "{} / {}",
        "{}**{}",
        "-{}",
        "({})",
        "f({}, {})",
        "[{}, {},]",
        "({}).y",
    ]
    return rng.choice(forms).format(*(random_text(rng, rng.randrange(depth)) for _ in range(2)))


def test_grouping_is_pythons():
    rng = random.Random(1)
    for _ in range(1000):
        text = random_text(rng, 7)
        assert ast.dump(ast.parse(bracketed(text))) == ast.dump(ast.parse(text)), text


def test_a_caret_is_a_power():
    assert bracketed("-2^-3^+4*5") == "((-(2 ** (-(3 ** 4)))) * 5)"


@pytest.mark.parametrize("text", ["0.1", ".5", "5.", "007", "1e-400", "12.5E+3", "0e0"])
def test_decimals_are_exact(text):
    assert [step.number for step in parse(text)] == [Fraction(text)]


def test_input_at_the_limits_is_read():
    assert parse("9" * MAX_DIGITS)[0].number == 10**MAX_DIGITS - 1
    assert parse("1e" + "0" * 5000 + "2")[0].number == 100
    assert len(parse("(" * MAX_NESTING + "1" + ")" * MAX_NESTING)) == 1
    assert len(parse("-" * (MAX_LENGTH - 1) + "1")) == MAX_LENGTH


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "column 1: expected a number, a name or '(', found the end"),
        ("1 +", "column 4: expected a number"),
        ("2 x", "column 3: expected an operator, found 'x'"),
        ("1 // 2", "column 4: expected a number"),
        ("()", "column 2: expected a number"),
        ("1 + (2", "column 5: '(' is never closed"),
        ("1)", "column 2: ')' closes nothing"),
        ("f(1]", "column 4: expected ')' to close column 2"),
        ("(1, 2)", "column 3: ',' belongs"),
        ("1,5", "column 2: ',' belongs"),
        ("a[b]", "column 3: expected a whole number"),
        ("a[1.0]", "column 3: expected a whole number"),
        ("a.", "column 3: expected a name"),
        ("1 \u2212 2", r"column 3: unexpected character '\u2212'"),
        ("\u0663", "column 1: unexpected character"),
        ("f('x')", "column 3: unexpected character"),
        ("1e60000 * 1e-60000", "column 11: decimal exponents add up"),
        pytest.param("1e" + "9" * 5000, "decimal exponents add up", id="exponent"),
        pytest.param("1" * (MAX_DIGITS + 1), "limit of 20,000 digits", id="digits"),
        pytest.param("(" * (MAX_NESTING + 1), "nest deeper", id="nesting"),
        pytest.param(" " * (MAX_LENGTH + 1), "the limit is 100,000", id="length"),
    ],
)
def test_an_error_names_its_cause_and_place(text, message):
    with pytest.raises(BadInput, match=re.escape(message)):
        parse(text)
