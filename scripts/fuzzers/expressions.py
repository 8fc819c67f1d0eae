"""Expression text, as `certify sign`, `certify approx` and `certify run --expr` read it.

Text before a semicolon goes to all three. Text after it is the list of arguments for `--expr`.
"""

import os

from certify.errors import CertifyError
from certify.language.symbolic import define_from_text
from certify.real import Real

SECONDS = 30
SEEDS = [
    b"sqrt(2) + sqrt(5 - 2*sqrt(6)) - sqrt(3)",
    b"root(root(2, 3) - 1, 3) - root(1/9, 3) + root(2/9, 3) - root(4/9, 3)",
    b"-(1 + sqrt(5))^10 / 2**10 + 1e-30",
    b"abs(0.1 - 1/7) * 8^(-2/3)",
    b"root_of([1, 0, -10, 0, 1], 3) - sqrt(2) - sqrt(3)",
    b"root_of([1, -sqrt(2), -1/3, 2.5e3], -1)",
    b"1 / (sqrt(10^40 + 1) - 10^20)",
    b"(a.x - c.x)*(b.y - c.y) - (a.y - c.y)*(b.x - c.x)",
    b"det([a - c, b - c]); a:2, b:2, c:2",
    b"sqrt(norm2(p - q)) - r / 3; p:3, q:3, r",
    b"dot(cross(a, b), [1, 2, c[0]]) * sign(w^2 - 0.5); a:3 b:3 c:1 w",
    b"abs(x - y)**3 - (x + 1)^2 / y",
]
TOKENS = [
    *b"+ - * / ** ^ ( ) [ ] , . ; : e e- .x .w [0] []".split(),
    *b"0 1 2 -1 1/3 0.5 1e308 1e-400 a b x int _ __class__".split(),
    *b"sqrt( root( root_of( abs( sign( det( dot( cross( norm2( +sqrt(7) *(x+y) ^2 ^-1 ^(1/3) ^9^9".split(),
    *b"(sqrt(2)*sqrt(3)-sqrt(6)) (sqrt(8)/sqrt(2)) root(3,7) (a-a) [a,b] sign(x)".split(),
    *(character.encode() for character in " \n\0\u2212\u0663\xb2\xa0"),
]


def check_real(text):
    value = Real(text)
    side = value.sign()
    digits = value.to_decimal(12)
    assert (digits > 0) - (digits < 0) == side
    if (written := repr(value)).startswith("Real("):
        assert Real(written[6:-2]).to_decimal(12) == digits


def run(data):
    text, _, declared = os.fsdecode(data).partition(";")  # decoded as a command's arguments are
    errors = []
    for read in (check_real, lambda text: define_from_text(text, "fuzzed", declared or None)):
        try:
            read(text)
        except CertifyError as error:
            errors.append(error)
    if len(errors) == 2:  # the fuzzer learns more from the message of the reader that the text was meant for
        raise errors["unknown name" in str(errors[0])]
