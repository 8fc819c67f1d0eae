"""Going by the bits gives what Python's own conversions give."""

from fractions import Fraction

import numpy as np
import pytest

from certify.graph.doubles import nearest_double, ratio_of


@pytest.mark.parametrize("number", [0.0, 5e-324, -1e-323, 2.0**-1030, 2.0**-1022, np.float32(-(2.0**-140))])
def test_a_ratio_is_in_lowest_terms(number):
    assert ratio_of(number) == number.as_integer_ratio()


@pytest.mark.parametrize("halves", [0, 1, -1, 3, -5, 2**53 - 1, 2**53 + 1, 2**54 + 2])
def test_ties_among_the_subnormals_go_to_even(halves):
    assert nearest_double(halves, 2**1075).hex() == float(Fraction(halves, 2**1075)).hex()
