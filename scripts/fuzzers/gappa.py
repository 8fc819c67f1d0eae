"""Gappa's answers to a question."""

from certify.errors import CertifyError
from certify.provers.gappa import read_answers

SEEDS = [
    b"Results:\n  answer in [1, 9]\n",
    b"Results:\n  answer in [-2049b-64 {-1.1e-16, -2^(-52.9)}, 2049b-64 {1.1e-16, 2^(-52.9)}]\n",
    b"Results:\n  answer_2 in [0, 3b4 {48, 2^(5.58496)}]\n  answer_1 in [-1b-120 {-7.5e-37, -2^(-120)}, 0]\n",
    b"Warning: t is a variable without definition, yet it is unbound.\nError: not satisfied:\n",
]
TOKENS = [
    *b"Results: answer answer_1 in [ ] { } , b b- - 0 9 999999999 e+ inf nan ?".split(),
    b"\n",
    b"\r",
    b"  ",
]


def run(data):
    text, errors = data.decode(errors="replace"), []
    for count in (1, 2):
        try:
            answers = read_answers(text, count)
        except CertifyError as error:
            errors.append(error)
        else:
            assert len(answers) == count
            assert all(low <= high for low, high in answers)
    if len(errors) == 2:
        raise errors[0]
