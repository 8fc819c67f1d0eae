"""Random Reals, each beside its value from mpmath's own functions at a fixed, high precision."""

import operator
from fractions import Fraction

import mpmath

from certify.real import Real, root, root_of

REFERENCE = mpmath.MPContext()
REFERENCE.prec = 2400
NOISE = REFERENCE.ldexp(1, -1800)  # a reference value below this is taken for zero


def reference(value):
    return REFERENCE.mpf(value.numerator) / value.denominator


def fraction(value):
    negative, mantissa, exponent, _ = value._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** exponent


def quadratic_root(rng, coefficients):
    """A root of a*x^2 + b*x + c, or None if there are not two."""
    a, b, c = (value for _, value in coefficients)
    if abs(a) < NOISE or b * b - 4 * a * c < NOISE:
        return None
    roots = sorted((-b + side * REFERENCE.sqrt(b * b - 4 * a * c)) / (2 * a) for side in (-1, 1))
    index = rng.randrange(2)
    return root_of([real for real, _ in coefficients], index), roots[index]


def random_real(rng, steps=7, radicals=3):
    """(Real, reference value) for a graph that shares subexpressions. Some have no division."""
    divides, size = rng.random() < 0.6, rng.choice([2, 3, 9, 1000])
    leaves = [
        Fraction(rng.choice([-1, 1, 1]) * rng.randint(1, size), rng.randint(1, size) if divides else 1)
        for _ in range(3)
    ]
    pool = [(Real(leaf), reference(leaf)) for leaf in leaves]
    for _ in range(steps):
        (x, x_value), (y, y_value) = rng.choice(pool[-2:]), rng.choice(pool)
        choice = rng.random()
        if choice < 0.4 and radicals and abs(x_value) > NOISE:
            radicals, k = radicals - 1, rng.choice([2, 2, 2, 3, 5])
            if choice < 0.08 and (found := quadratic_root(rng, rng.sample(pool, 3))):
                pool.append(found)
            else:
                pool.append((root(abs(x), k), REFERENCE.root(abs(x_value), k)))
        elif choice < 0.5:
            k = rng.choice([2, 3])
            pool.append((-(x**k), -(x_value**k)))
        else:
            operations = [operator.add, operator.sub, operator.mul]
            operation = rng.choice(operations + [operator.truediv] * (divides and abs(y_value) > NOISE))
            pool.append((operation(x, y), operation(x_value, y_value)))
    return pool[-1]
