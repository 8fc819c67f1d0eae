"""Time exact signs: Table 6 of Li, Pion and Yap, then identities and near misses beside SymPy and CORE.

CORE needs g++ and libcgal-dev.

A figure is the CPU time to build the expression, find its sign and free it, with nothing cached.
Contenders take turns, the best run counts, and every answer is checked. The exit status is 1 if a target is
missed: 10 times faster than SymPy wherever it proves an answer, and within 3 times CORE at L = 200.
"""

import argparse
import gc
import math
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import mpmath
import sympy
from _real_cases import build, comparisons, fortune, tape
from sympy.core.cache import clear_cache

from certify.real import Real, nodes, root

CORE_SOURCE = Path(__file__).with_name("_core.cpp")
TURN = 0.03  # seconds for which a contender repeats a case
PATIENCE = 5  # seconds after which a peer has no answer


class TooSlow(BaseException):
    """Not an Exception, which SymPy might catch."""


def give_up(*_):
    raise TooSlow


def best_time(sign_of, reset=lambda: None):
    """(sign, seconds). The sign is None if there was no answer."""
    best, end = math.inf, time.thread_time() + TURN
    while time.thread_time() < end or best == math.inf:
        reset()
        start = time.thread_time()
        sign = sign_of()
        best = min(best, time.thread_time() - start)
    return sign, best


def ours(rows, bound=None):
    gc.collect()
    living = len(nodes.LIVING)

    def check_nothing_is_cached():
        assert len(nodes.LIVING) == living

    return best_time(lambda: build(rows, Real, root).sign(bound), check_nothing_is_cached)


def by_expansion(value):
    return 0 if sympy.expand(value) == 0 else None


def by_denesting(value):
    return by_expansion(sympy.sqrtdenest(value))


def by_minimal_polynomial(value):
    return 0 if sympy.minimal_polynomial(value, sympy.Symbol("x")).is_Symbol else None


def by_strict_evaluation(value):
    return int(sympy.sign(value.evalf(2, strict=True, maxn=5000)))


def with_sympy(rows, method):
    def sign_of():
        return method(build(rows, sympy.Rational, lambda x, k: x ** sympy.Rational(1, k)))

    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    try:
        return best_time(sign_of, clear_cache)
    except (TooSlow, ArithmeticError, NotImplementedError):
        return None, math.inf
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def with_core(rows, program):
    if any(kind == "root" and index != 2 for kind, _, index in rows):
        return None, math.inf  # CORE has only square roots of expressions
    text = "\n".join(" ".join(str(part) for part in row if part is not None) for row in rows)
    result = subprocess.run([program], input=text, capture_output=True, text=True, check=True)
    sign, seconds = result.stdout.split()
    return int(sign), float(seconds)


def race(contenders, expected, rounds):
    """Each contender's best time. One that has no answer drops out, with an infinite time."""
    times = dict.fromkeys(contenders, math.inf)
    for turn in range(rounds):
        for name, contender in contenders.items():
            if turn == 0 or times[name] < 1:
                sign, seconds = contender()
                if sign not in (None, expected):
                    sys.exit(f"{name} gave the sign {sign}, not {expected}")
                times[name] = min(times[name], math.inf if sign is None else seconds)
    return times


def show(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def figure(x, digits=0):
    return f"{x:,.{digits}f}" if 0 < x < math.inf else "-"


def table_6(rounds):
    names = ["li-yap", "bfms", "degree-measure"]
    print("Fortune's expression at an exact tie: microseconds (bits of the bound)\n")
    show("L", *names)
    show(*["---"] * 4)
    for length in (10, 20, 50, 100, 200):
        rows = tape(fortune(length))
        bits = build(rows, Real, root).root_bounds()
        times = race({name: partial(ours, rows, name) for name in names}, 0, rounds)
        show(str(length), *(f"{figure(times[name] * 1e6)} ({math.ceil(bits[name]):,})" for name in names))


def beside_peers(program, rounds):
    """Prints the table, and returns the targets missed."""
    print("\nMicroseconds. SymPy's is that of its fastest method to give an answer.\n")
    show("Expression", "certify", "SymPy", "CORE", "SymPy / certify", "certify / CORE")
    show(*["---"] * 6)
    missed = []
    for name, rows, sign in comparisons():
        methods = [by_strict_evaluation] if sign else [by_expansion, by_denesting, by_minimal_polynomial]
        contenders = {"certify": partial(ours, rows), "CORE": partial(with_core, rows, program)}
        contenders |= {method.__name__: partial(with_sympy, rows, method) for method in methods}
        own, core, *others = race(contenders, sign, rounds).values()
        symbolic = min(others)
        times = (figure(seconds * 1e6) for seconds in (own, symbolic, core))
        show(name, *times, figure(symbolic / own, 1), figure(own / core, 2))
        missed += [f"{name}: under 10 times faster than SymPy"] * (symbolic < 10 * own)
        missed += [f"{name}: over 3 times CORE's time"] * ("L = 200" in name and own > 3 * core)
    return missed


def main():
    parser = argparse.ArgumentParser(
        "scripts/bench reals", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="turns for each contender (5)")
    rounds = max(parser.parse_args().rounds, 1)
    signal.signal(signal.SIGPROF, give_up)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "core"
        try:
            subprocess.run(
                ["g++", "-O2", "-DNDEBUG", CORE_SOURCE, "-o", program, "-lmpfr", "-lgmp"], check=True
            )
        except (OSError, subprocess.CalledProcessError):
            print("error: cannot build the CORE peer; install g++ and libcgal-dev", file=sys.stderr)
            sys.exit(3)
        print(
            f"Python {sys.version.split()[0]}, SymPy {sympy.__version__}, {mpmath.libmp.BACKEND} integers\n"
        )
        table_6(rounds)
        missed = beside_peers(program, rounds)
    print("", *(f"Missed: {line}" for line in missed) if missed else ["Every target is met."], sep="\n")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
