"""Writing an expression in differences of inputs, and the proof that it is the same function."""

import operator
import random
import runpy
from fractions import Fraction
from math import isqrt

import pytest
import tools

from certify import Point, Point2, Point3, Scalar, cross, det, dot, norm2, predicate, sign, sqrt
from certify.calling.loading import catalogue
from certify.calling.predicate import arguments_of, definition_of
from certify.graph import identities, origin, probing
from certify.graph.identities import Budget, Identity, holds
from certify.graph.nodes import fold, input_node, make, rebuilt, walk
from certify.graph.origin import base_and_offset, origin_free

FAR = runpy.run_path(str(tools.ROOT / "tests" / "cases" / "far.py"))
line_line, line_plane, three_planes = (FAR[name] for name in ("line_line", "line_plane", "three_planes"))
OPERATIONS = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}
OPERATIONS |= {"neg": operator.neg, "sqrt": lambda x: Fraction(isqrt(int(x * 10**12)), 10**6)}


def traced(shape, formula):
    """The node that a formula makes, and its arguments. A shape has 1 for a scalar, else a dimension."""
    names, found = [f"p{number}" for number in range(len(shape))], []
    kinds = {"1": "Scalar", "2": "Point2", "3": "Point3"}
    scope = {"Scalar": Scalar, "Point2": Point2, "Point3": Point3, "sign": sign}
    scope["keep"] = lambda *values: found.append(formula(*values).node)
    parameters = ", ".join(f"{name}: {kinds[kind]}" for name, kind in zip(names, shape, strict=True))
    exec(f"def subject({parameters}):\n    keep({', '.join(names)})\n    return 0", scope)
    subject = predicate(scope["subject"])
    definition_of(subject)
    return found[0], arguments_of(subject)


def value(root, row):
    def rule(node, operands):
        return OPERATIONS[node.op](*operands) if operands else row[node.index] if node.degree else node.number

    return fold([root], rule)[root]


def bare_inputs(root):
    users = [node for node in walk([root]) if node.op != "sub" or any(e.op != "input" for e in node.operands)]
    return {each.index for node in users for each in node.operands if each.op == "input"}


def checked(root, arguments, **options):
    """The form, after a replay of its passes and a comparison of values."""
    made, current = origin_free(root, arguments, **options), root
    for step in made.passes:
        assert step.before is current

        def rule(node, operands, step=step):
            if (identity := step.identities.get(node)) is None:
                return rebuilt(node, operands)
            assert identity.left is rebuilt(node, operands) and holds(identity, Budget())
            return identity.right

        current = fold([current], rule)[current]
        assert current is step.after
    draw = random.Random(0).randrange
    row = [Fraction(draw(-(10**6), 10**6)) for each in arguments for _ in range(each.size)]
    assert made.form is current and value(current, row) == value(root, row)
    return current


def textbook_crossing(a, b, c, d):
    return ((c - d) * cross(a, b) - (a - b) * cross(c, d)) / cross(a - b, c - d)


def textbook_centre(a, b, c):
    x, y = ([[norm2(p), p[axis], 1] for p in (a, b, c)] for axis in (1, 0))
    return Point(det(x), -det(y)) / (2 * det([[*p, 1] for p in (a, b, c)]))


def crossings(points):
    return [line_line(*points[at : at + 4]) for at in range(0, len(points), 4)]


def incircle(a, b, c, d):
    return det([[*(p - d), norm2(p - d)] for p in (a, b, c)])


def lifted(*points):
    return det([[*p, norm2(p), 1] for p in points])


def weighted(a, b, t):
    return a * (1 - t) + b * t


INVARIANT = {
    "crossings": ("2" * 16, lambda *p: incircle(*crossings(p))),
    "piercings": (
        "3" * 12,
        lambda *p: det([q - p[11] for q in (line_plane(*p[:5]), line_plane(*p[5:10]), p[10])]),
    ),
    "corner": ("3" * 11, lambda *p: cross((p[10] - p[9])[:2], (three_planes(*p[:9]) - p[9])[:2])),
    "corner of piercings": ("3" * 14, lambda *p: (three_planes(line_plane(*p[:5]), *p[5:13]) - p[13]).x),
    "shoelace": ("2222", lambda a, b, c, d: cross(a, b) + cross(b, c) + cross(c, d) + cross(d, a)),
    "raw insphere": ("33333", lifted),
    "raw incircle of crossings": ("2" * 16, lambda *p: lifted(*crossings(p))),
    "textbook crossing": ("222222", lambda *p: cross(p[5] - p[4], textbook_crossing(*p[:4]) - p[4])),
    "textbook centre": ("22222", lambda *p: norm2(textbook_centre(*p[:3]) - p[3]) - norm2(p[4] - p[3])),
    "centroid": ("22222", lambda a, b, c, p, q: cross(q - p, (a + b + c) / 3 - p)),
    "bisector": ("222", lambda a, b, p: 2 * dot(p, b - a) - (norm2(b) - norm2(a))),
    "roots": ("2" * 6, lambda *p: sqrt(norm2(line_line(*p[:4]) - p[4])) - sqrt(norm2(p[5] - p[4]))),
    "step": ("222", lambda a, b, p: (a + (b - a) / sqrt(norm2(b - a)) - p).x),
    "scalars": ("111111", lambda a, b, c, d, e, f: a * d - b * c + c * f - d * e + e * b - f * a),
    "sweep line": ("22221", lambda a, b, c, d, x: line_line(a, b, c, d).x - x),
}
# With the inputs that the value does depend on.
PARTLY = {
    "parameter": ("2212", lambda a, b, t, p: cross(weighted(a, b, t) - p, b - p), {4}),
    "normal": ("222", lambda n, a, b: dot(n, a) - dot(n, b), {0, 1}),
    "height": ("3" * 6, lambda *p: norm2((line_plane(*p[:5]) - p[5])[:2]) - p[5].z, {17}),
    "one term": ("2" * 5, lambda *p: norm2(line_line(*p[:4]) - p[4]) - norm2(p[4]), {8, 9}),
}


@pytest.mark.parametrize("name", [*INVARIANT, *PARTLY])
def test_only_what_the_value_depends_on_stays_outside_a_difference(name):
    shape, formula, bare = PARTLY.get(name) or (*INVARIANT[name], set())
    root, arguments = traced(shape, formula)
    assert bare_inputs(root) > bare
    assert bare_inputs(checked(root, arguments)) == bare


@pytest.mark.parametrize(
    ("shape", "point"),
    [("2222", line_line), ("2222", textbook_crossing), ("222", textbook_centre), ("3" * 9, three_planes)],
)
def test_a_coordinate_is_an_input_plus_an_offset_in_differences(shape, point):
    for axis in range(int(shape[0])):
        root, arguments = traced(shape, lambda *p, axis=axis: point(*p)[axis])
        base, offset = base_and_offset(checked(root, arguments, is_coordinate=True))
        assert base is input_node(axis) and not bare_inputs(offset)


def test_what_cannot_gain_is_left_as_written():
    for formula in (lambda a, b: cross(a, b), lambda a, b: (a + b).x / 2, lambda a, b: a.x * b.y / b.x - b.y):
        root, arguments = traced("22", formula)
        assert origin_free(root, arguments).form is root
    for name in ("insphere", "power3d", "compare_circle_events", "segment_triangle3d"):
        definition = definition_of(catalogue()[name])
        for form in (form for test in definition.decision.tests for form in test.forms):
            assert not origin_free(form, definition.arguments).passes


def test_probing_that_lies_changes_no_value(monkeypatch):
    """Here every node seems to be fixed or a position, and every identity seems to hold."""
    root, arguments = traced("222", lambda a, b, c: cross(a, b) + dot(b, c) * (a.x - c.x))

    def misled(roots, given, trial=0):
        return dict.fromkeys(walk(roots), 0) | given

    monkeypatch.setattr(origin, "residues", lambda *a: misled(*a) if not a[1] else misled(a[0], {}) | a[1])
    monkeypatch.setattr(identities, "residues", lambda roots, given: misled(roots, {}))
    checked(root, arguments)


def test_the_proof_refuses_what_is_false_or_less_often_defined():
    x, y = input_node(0), input_node(1)
    part, root = x * y - x, make("sqrt", x)

    def proved(left, right, *opaque):
        return holds(Identity(left, right, opaque), Budget())

    assert proved((x + part) - y, (x - y) + part, part) and proved(x / y * y, x)
    assert not proved((x + part) - y, (x - y) - part, part)
    assert not proved(part + x, x * y, part) and proved(part + x, x * y)
    assert not proved(x, x / y * y) and not proved(x, x + root - root, root)
    assert not proved(root - root, x - x) and proved(root - root, x - x, root)


def test_past_the_budget_the_expression_stays(monkeypatch):
    root, arguments = traced(*INVARIANT["raw insphere"])
    monkeypatch.setattr(identities, "MAX_WORK", 2000)
    assert origin_free(root, arguments).form is root


def test_null_vectors():
    assert probing.null_vectors([[1, -1, 0], [2, -2, 0], [5, 5, 5]], 3) == [[1, 1, 0], [0, 0, 1]]
