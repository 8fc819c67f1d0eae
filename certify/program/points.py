"""What a constructed point holds, and the limits that let it be a plain struct.

It has its nearest doubles, a radius, and what its exact value is computed from: the doubles that its
construction was given, and a recipe. The recipe is a function that turns those into homogeneous coordinates:
one long number for each axis, and a positive one that divides them all.
"""

from certify.program.dyadic import two_to

DIMENSIONS = (2, 3)
MAX_GIVEN = 36
MAX_DEGREE = 9
# Room for a polynomial of that degree, with coefficients of 256 bits in all, at any finite inputs.
LOWEST_LIMB = -17 * MAX_DEGREE
NUMBER_BITS = 1024 * MAX_DEGREE + 256
NUMBER_CELLS = 304
# A radius is 2^-22 times the largest coordinate, and each is within 2^-53 of itself of its exact value. A
# smaller radius would widen every threshold, and a larger one those of small figures far from the origin.
REACH = two_to(-31)
