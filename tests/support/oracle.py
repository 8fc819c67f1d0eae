"""The catalogue's exact signs, by other formulas than the catalogue's and with no code from certify.

A row is scaled to integers first, which keeps every sign and is much quicker than fractions.
"""

import math
from fractions import Fraction
from functools import partial
from itertools import combinations, islice

import oracle_shapes
from oracle_numbers import perturbed_sign, sign, sign_of_root_sum

NO_SIGN = 2


def minus(p, q):
    return [x - y for x, y in zip(p, q, strict=True)]


def inner(p, q):
    return sum(x * y for x, y in zip(p, q, strict=True))


def squared_distance(p, q):
    difference = minus(p, q)
    return inner(difference, difference)


def determinant(rows):
    if len(rows) == 2:
        return rows[0][0] * rows[1][1] - rows[0][1] * rows[1][0]
    minors = ([row[:column] + row[column + 1 :] for row in rows[1:]] for column in range(len(rows)))
    return sum((-1) ** column * rows[0][column] * determinant(minor) for column, minor in enumerate(minors))


def cramer(columns, target):
    """Numerators and a denominator >= 0 of the factors that combine `columns` into `target`."""
    below = determinant(columns)
    above = [determinant([*columns[:at], target, *columns[at + 1 :]]) for at in range(len(columns))]
    return [sign(below) * each for each in above], abs(below)


def volume(*points):
    return determinant([minus(point, points[-1]) for point in points[:-1]])


def lifted_volume(*points):
    return volume(*([*point, inner(point, point)] for point in points))


def power_volume(*arguments):
    return volume(*([*p, inner(p, p) - w] for p, w in zip(arguments[::2], arguments[1::2], strict=True)))


def against_intersection(a, b, c, d, p, q):
    (along, _), scale = cramer([minus(b, a), minus(c, d)], minus(c, a))
    if not scale:
        return None
    meeting = [x * (scale - along) + y * along for x, y in zip(a, b, strict=True)]
    return volume([x * scale for x in p], [x * scale for x in q], meeting)


def in_diametral(a, b, p):
    return squared_distance(a, b) - squared_distance([2 * x - y for x, y in zip(p, a, strict=True)], b)


def circumcentre(a, b, c):
    """The centre, in the plane of the three, is a + offset / scale."""
    u, v = minus(b, a), minus(c, a)
    (s, t), scale = cramer(
        [[inner(u, u), inner(u, v)], [inner(u, v), inner(v, v)]], [inner(u, u), inner(v, v)]
    )
    return [s * x + t * y for x, y in zip(u, v, strict=True)], 2 * scale


def in_smallest_sphere(a, b, c, d):
    offset, scale = circumcentre(a, b, c)
    return inner(offset, offset) - squared_distance(offset, [scale * x for x in minus(d, a)])


def farther(p, a, b):
    return squared_distance(p, a) - squared_distance(p, b)


def acute(a, b, c):
    return squared_distance(a, b) + squared_distance(b, c) - squared_distance(a, c)


def segments(a, b, c, d):
    (s, t), scale = cramer([minus(b, a), minus(c, d)], minus(c, a))
    if scale:
        return min(s, scale - s, t, scale - t)
    if volume(a, b, c) or volume(c, d, a):
        return -1
    # Along one line, the lexicographic order is the order on the line.
    return 0 if max(min(a, b), min(c, d)) <= min(max(a, b), max(c, d)) else -1


def in_triangle(a, b, c, p):
    (s, t), scale = cramer([minus(b, a), minus(c, a)], minus(p, a))
    return min(s, t, scale - s - t) if scale else segments(min(a, b, c), max(a, b, c), p, p)


def meet_in_a_plane(test, *points):
    """Of the three projections of a plane, one loses nothing."""
    shadows = ([[p[i], p[j]] for p in points] for i, j in combinations(range(3), 2))
    coplanar = not any(volume(*four) for four in combinations(points, 4))
    return coplanar and all(test(*shadow) >= 0 for shadow in shadows)


def segment_triangle(p, q, a, b, c):
    (s, t, along), scale = cramer([minus(b, a), minus(c, a), minus(p, q)], minus(p, a))
    if scale:
        return min(s, t, scale - s - t, along, scale - along)
    meets_an_edge = any(meet_in_a_plane(segments, p, q, *edge) for edge in combinations((a, b, c), 2))
    return 0 if meets_an_edge or meet_in_a_plane(in_triangle, a, b, c, p) else -1


def in_tetrahedron(a, b, c, d, p):
    weights, scale = cramer([minus(b, a), minus(c, a), minus(d, a)], minus(p, a))
    return (
        min(*weights, scale - sum(weights)) if scale else min(0, oracle_shapes.hulls_meet([a, b, c, d], [p]))
    )


def weighted_distance(p, a, ra, b, rb):
    return sign_of_root_sum([(1, squared_distance(p, a)), (-1, squared_distance(p, b)), (rb - ra, 1)])


def paths(a, b, c, d, e, f):
    legs = ((1, a, b), (1, b, c), (-1, d, e), (-1, e, f))
    return sign_of_root_sum([(side, squared_distance(p, q)) for side, p, q in legs])


def circle_events(a, b, c, d, e, f):
    (u, s), (v, t) = circumcentre(a, b, c), circumcentre(d, e, f)
    if not s or not t:
        return None
    centres = (a[1] * s + u[1]) * t - (d[1] * t + v[1]) * s
    return sign_of_root_sum([(centres, 1), (t, inner(u, u)), (-s, inner(v, v))])


def _perturbed(polynomial, *points):
    return perturbed_sign(polynomial, points)


# A shape has a character for each argument: a point's dimension, "r" for a length, "w" for a squared one.
ENTRIES = {
    "orient2d": ("222", volume),
    "orient3d": ("3333", volume),
    "orient4d": ("44444", volume),
    "side_of_plane": ("3333", lambda a, b, c, q: volume(b, a, c, q)),
    "orient2d_intersection": ("222222", against_intersection),
    "incircle": ("2222", lifted_volume),
    "insphere": ("33333", lifted_volume),
    "power2d": ("2w" * 4, power_volume),
    "power3d": ("3w" * 5, power_volume),
    "in_diametral_circle": ("222", in_diametral),
    "in_diametral_sphere": ("333", in_diametral),
    "incircle_coplanar": ("3333", in_smallest_sphere),
    "compare_distance2d": ("222", farther),
    "compare_distance3d": ("333", farther),
    "angle2d": ("222", acute),
    "angle3d": ("333", acute),
    "segments_intersect2d": ("2222", segments),
    "point_in_triangle": ("2222", in_triangle),
    "segment_triangle3d": ("33333", segment_triangle),
    "point_in_tetrahedron": ("33333", in_tetrahedron),
    "arcs_intersect": ("3333", oracle_shapes.arcs),
    "triangles_meet2d": ("222222", oracle_shapes.triangles),
    "triangles_meet3d": ("333333", oracle_shapes.triangles),
    "faces_collide3d": ("333333", oracle_shapes.faces),
    "triangle_meets_box3d": ("33333", oracle_shapes.triangle_box),
    "ray_meets_triangle3d": ("33333", oracle_shapes.ray_triangle),
    "ray_meets_box3d": ("3333", oracle_shapes.ray_box),
    "orient2d_sos": ("222", partial(_perturbed, volume)),
    "orient3d_sos": ("3333", partial(_perturbed, volume)),
    "incircle_sos": ("2222", partial(_perturbed, lifted_volume)),
    "insphere_sos": ("33333", partial(_perturbed, lifted_volume)),
    "compare_weighted_distance": ("22r2r", weighted_distance),
    "compare_paths": ("222222", paths),
    "compare_circle_events": ("222222", circle_events),
}
NAMES = list(ENTRIES)
# These answer 1 or -1, and never 0.
WHOLE_SHAPES = [name for name in NAMES if "_meet" in name or name == "faces_collide3d"]


def shape_of(name):
    return ENTRIES[name][0]


def size_of(shape):
    return sum(int(kind) if kind.isdigit() else 1 for kind in shape)


def split(shape, row):
    """A flat row as arguments: a list for each point, a number for each scalar."""
    assert len(row) == size_of(shape)
    numbers = iter(row)
    return [list(islice(numbers, int(kind))) if kind.isdigit() else next(numbers) for kind in shape]


def flat(arguments):
    return [x for each in arguments for x in (each if isinstance(each, list) else [each])]


def as_fractions(row):
    """None if a number is not finite. NumPy's numbers are welcome."""
    row = [number.item() if hasattr(number, "item") else number for number in row]
    if any(isinstance(number, float) and not math.isfinite(number) for number in row):
        return None
    return [Fraction(number) for number in row]


def as_integers(row):
    """A finite row times its common denominator, and that denominator."""
    exact = as_fractions(row)
    scale = math.lcm(*(number.denominator for number in exact))
    return [number.numerator * (scale // number.denominator) for number in exact], scale


def sign_of(name, row):
    """-1, 0, 1, or NO_SIGN."""
    shape, formula = ENTRIES[name]
    if any(number != number or abs(number) == math.inf for number in row):
        return NO_SIGN
    integers, scale = as_integers(row)
    arguments = split(shape, integers)
    value = formula(
        *(each * scale if kind == "w" else each for kind, each in zip(shape, arguments, strict=True))
    )
    return NO_SIGN if value is None else sign(value)
