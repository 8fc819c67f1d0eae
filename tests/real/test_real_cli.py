"""`certify sign` and `certify approx`."""

import pytest
from click.testing import CliRunner

from certify.cli import main
from certify.real.bounds import BOUNDS

ZERO = "sqrt(2) + sqrt(5 - 2*sqrt(6)) - sqrt(3)"


def certify(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["sign", ZERO], "0"),
        (["sign", "0.1 + 0.2 - 0.3"], "0"),
        (["sign", "-1"], "-1"),
        (["sign", "-sqrt(2) + 2"], "1"),
        (["sign", "--sqrt(2)"], "1"),
        (["sign", "--effort", "2", "--", "-2^2"], "-1"),
        (["approx", "-sqrt(2)", "--digits", "21"], "-1.41421356237309504880"),
        (["approx", "--digits=3", "-2/3"], "-0.667"),
        (["approx", "9^9^9", "--digits", "5"], "4.2812e+369693099"),
        (["approx", f"{ZERO} + 1e-500", "--digits", "2"], "1.0e-500"),
        (["approx", ZERO], "0"),
    ],
)
def test_answers(arguments, printed):
    result = certify(*arguments)
    assert (result.exit_code, result.stdout) == (0, printed + "\n")


def rows(*arguments):
    first, *rest = certify(*arguments).stdout.splitlines()
    return first, {line[:16].strip(): line[16:] for line in rest}


def test_the_account_gives_each_bound_and_the_precision():
    first, account = rows("sign", ZERO, "--bounds", "--bound", "separation")
    assert (first, account["decided by"], account["bfms"]) == ("0", "root bound (separation)", "40 bits")
    assert set(BOUNDS) < set(account)
    assert int(account["precision used"].split()[0]) >= int(account["separation"].split()[0])
    _, account = rows("approx", "-sqrt(19)", "--digits", "100", "-v")
    assert 333 < int(account["precision used"].split()[0]) < 450


def test_the_help_names_every_bound():
    text = "".join(certify("sign", "-h").stdout.split())
    assert all(name in text for name in BOUNDS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sign", f"1/({ZERO})"], "column 2: division by zero"),
        (["sign", f"0 * (1/({ZERO}))"], "division by zero"),
        (["sign", "1 + root(1 - sqrt(2), 4)"], "column 5: even root of a negative"),
        (["sign", "__import__(1)"], "unknown name '__import__'"),
        (["sign", "root(2)"], "write root as root(x, k)"),
        (["sign", "root(2, 1.5)"], "must be an integer"),
        (["sign", "root(2, 0)"], "positive integer"),
        (["sign", "2^sqrt(2)"], "must be rational"),
        (["sign", "[1] + 2"], "found a list"),
        (["sign", "1", "+", "2"], "in quotes"),
        (["sign", "1", "--bound"], "requires an argument"),
        (["sign", "1", "--bond"], "No such option"),
        (["sign", "1", "--effort", "nan"], "effort"),
        (["sign"], "Missing argument"),
        (["approx", "1", "--digits", "0"], "--digits"),
        (["approx", "1", "--digits", "9" * 4300], "the limit is"),
    ],
)
def test_bad_input(arguments, message):
    result = certify(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
