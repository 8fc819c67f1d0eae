"""Points as people paste them. A form gives the numbers that it shows, or is refused with its line."""

import io
import json
import random
import re
import struct
from fractions import Fraction

import numpy as np
import pytest
import tools
from click.testing import CliRunner

from certify.cli import main
from certify.errors import BadInput
from certify.graph.definition import Argument
from certify.rows.reading import rows_in_stream

PLANE = [Argument(name, 2) for name in "abc"]
SPACE = [Argument(name, 3) for name in "abcd"]
WEIGHTED = [each for name in "ab" for each in (Argument(name, 2), Argument(f"w{name}", None))]
ROW = [1.5, -2, 3, 4, 5, 60]
POINTS = np.reshape(ROW, (3, 2))
PAIRS = POINTS.tolist()


class Pipe(io.BytesIO):
    def read1(self, size=-1):
        return super().read1(1)


def read(text, arguments=PLANE, stream=io.BytesIO, **options):
    blocks = rows_in_stream(stream(text.encode()), "f", arguments, **options)
    return [row for block in blocks for row in block.rows.tolist()]


def run(text, *options):
    return CliRunner().invoke(main, ["eval", "orient2d", *options], input=text)


def each(template, separator=", ", points=PAIRS):
    """X, Y and Z stand for a point's coordinates, N for its name and I for its index."""

    def filled(index, point):
        values = {"N": "abcd"[index], "I": index, **dict(zip("XYZ", point, strict=False))}
        return re.sub(r"%([XYZNI])", lambda found: str(values[found[1]]), template)

    return separator.join(filled(*each) for each in enumerate(points))


def feature(kind, coordinates):
    properties = {"area": 12.5, "at": [7, 8], "name": 'Lot "5" (1, 2] // #', "coordinates": [9, 9]}
    geometry = {"type": kind, "bbox": [0, 0, 9, 9], "coordinates": coordinates}
    return {"type": "Feature", "id": 4, "properties": properties, "geometry": geometry}


def collection(*features):
    crs = {"type": "name", "properties": {"name": "EPSG:4326"}}
    return {"type": "FeatureCollection", "crs": crs, "features": features, "totalFeatures": 3}


CASES = re.findall(r"^== (.*)\n((?:[^=].*\n)*)", (tools.ROOT / "tests/cases/pasted.txt").read_text(), re.M)


def test_each_reported_block_gives_its_signs():
    assert len(CASES) == 12
    for heading, text in CASES:
        signs, dashes, options = heading.partition("--")
        result = run(text, *(dashes + options).split())
        assert (result.exit_code, result.stdout.split()) == (0, signs.split()), text


POINT_FORMS = r"""
(%X, %Y)
(%X,%Y)
[%X %Y]
{%X %Y}
<%X, %Y>
(%X; %Y)
{%Xf, %YF}
{%XL, %Yl}
%N(%X, %Y)
%N = (%X, %Y)
p%I: (%X, %Y)
p%I = [%X, %Y]
Point_2(%X, %Y)
K::Point_2 p%I(%X, %Y)
(Point){.x = %X, .y = %Y}
(double[2]){%X, %Y}
glm::dvec2{%X, %Y}
std::array<double, 2>{%X, %Y}
Eigen::Matrix<double,2,1>(%X, %Y)
Vec<2>(%X, %Y)
{(float)%X, static_cast<double>(%Y)}
new Coordinate(%Xd, %YD)
new Point2D.Double(%X, %Y)
Point2D.Double[%X, %Y]
java.awt.Point[x=%X,y=%Y]
(%X, %Y, NaN)
new double[] {%X, %Y}
new Vector2(%Xf, %Yf)
new PointF { Y = %Ym, X = %Xm }
{X=%X Y=%Y}
{IsEmpty = false X = %X Y = %Y}
&r2.Point{X: %X, Y: %Y}
[2]float64{%X, %Y}
main.Point{X:%X, Y:%Y}
Coord { x: %X_f64, y: %Yf32 }
coord! { x: %X, y: %Y }
Point2::<f64>::new(%X, %Y)
[%X as f32, %Y as f32]
vec![%X, %Y]
Point(x=%X, y=%Y)
(np.float64(%X), np.float64(%Y))
(Decimal('%X'), Decimal("%Y"))
np.array([%X, %Y], dtype=np.float32)
np.array([%X, %Y], np.float64)
tensor([%X, %Y], device='cuda:0', dtype=torch.float64)
{'y': %Y, 'id': 7, 'x': %X}
{"lat": %Y, "lng": %X}
["%X", "%Y"]
SVector{2, Float64}(%X, %Y)
SVector{2}(%X, %Y)
Float32[%Xf0, %Yf0]
Point2f(%X, %Y)
(x = %X, y = %Y)
{m_x = %X, m_y = %Y}
{first = %X, second = %Y}
([0] = %X, [1] = %Y)
x=%X, y=%Y
x%I = %X, y%I = %Y
%Nx=%X %Ny=%Y
%N.y: %Y, %N.x: %X
p%I.X = %X; p%I.Y = %Y
p%N[0] = %X; p%N[1] = %Y
p[%I][0] = %X; p[%I][1] = %Y
POINT (%X %Y)
<POINT (%X %Y)>
POINT M (%X %Y 9)
wkt.loads("POINT(%X %Y)")
%X %Y
%Xf %Yf
""".strip().splitlines()


@pytest.mark.parametrize("separator", [", ", "\n", ",\n"])
def test_each_form_of_a_point(separator):
    for form in POINT_FORMS:
        assert read(each(form, separator)) == read(f"[{each(form, separator)}]") == [ROW], form


LINES = r"""
%X,%Y
%X;%Y
v %X %Y
%Nx\t%X\tdouble\n%Ny\t%Y\tdouble
x%I %X y%I %Y
%N %X %Y
x[%I] = %X; y[%I] = %Y;
+\t\t[%I]\t{x=%X y=%Y }\tPoint
%N\t"(%X, %Y)"\tUnityEngine.Vector2
%N: %X, %Y
double p%N[2] = {%X, %Y}; // point %I
const Point& %N = Point(%X, /* 7, */ %Y);
Point m(%X, %Y);
pts.push_back({%X, %Y});
pts[%I] = new Vector2(%Xf, %Yf);
double %Nx = %X, %Ny = %Y;
%N << %X, %Y;
%Nx, %Ny := %X, %Y
var %N Point = Point{%X, %Y}
let %N: [f64; 2] = [%X, %Y];
let %Nx: f64 = %X; let %Ny: f64 = %Y;
>>> %N = np.array([%X, %Y]).astype(float)  # 1 2
Out[%I]: array([%X, %Y])
(gdb) p pts[%I]\n$%I = {x = %X, y = %Y}
$%I = (const Point &) @0x7ffe10: {x = %X, y = %Y}
(Point) $%I = (x = %X, y = %Y)
(double [2]) %N = ([0] = %X, [1] = %Y)
+\t\t%N\t{x=%X y=%Y }\tVector2
%I = {Coordinate@81%I} "(%X, %Y, NaN)"
- (%X, %Y)
- x: %X\n  y: %Y
%N =\n  (%X, %Y)
%X %Y\n
SRID=4326;POINT(%X %Y)
{"coordinates": [%X, %Y], "type": "Point"}
""".strip().splitlines()
BRACES, WKT = each("{%X, %Y}"), each("%X %Y")
RING = f"{WKT}, 1.50 -2"
TEXTS = [
    *(each(line.replace(r"\n", "\n").replace(r"\t", "\t"), "\n") for line in LINES),
    f"double p[3][2] = {{{BRACES}}};",
    f"var p = new double[3, 2] {{ {BRACES} }};",
    f"p := [3][2]float64{{{BRACES}}}",
    f"p := [...]Point{{{BRACES}}}",
    f"let p: [[f64; 2]; 3] = {PAIRS};",
    f"$1 = std::vector of length 3, capacity 4 = {{{BRACES}}}",
    f"(std::vector<Point>) p = size=3 {{\n{each('[%I] = (x = %X, y = %Y)', chr(10))}\n}}",
    f"int main() {{\n{each('Point %N(%X, %Y);', chr(10))}\nint s = orient(a, b, c);\nreturn 0;\n}}",
    f"```c\n/* three\n 3 points */\norient2d({BRACES});\n```",
    f"double p[] = {{\n{each('%X, %Y', ',' + chr(10))}\n}};",
    "double p[] = {\n1.5, -2, 3, 4, 5, 60\n};",
    "{1.5,-2, 3,4, 5,60}",
    "orient2d(1.5, -2, 3, 4, 5, 6_0)",
    "1.5f -2f 3f 4f 5f 0x1.ep5f",
    "[1.5 -2 3 4\n 5 60]",
    "[1.5 -2; 3 4; 5 60]",
    "1.5 -2; 3 4; 5 60",
    "The points (1.5, \u22122), (3, 4) and (5, 60) fail.",
    "c = (5, 60), a = (1.5, -2), b = (3, 4)",
    "double b[2] = {3, 4}, a[2] = {1.5, -2}, c[2] = {5, 60};",
    "t.b = (3, 4); t.a = (1.5, -2); t.c = (5, 60); orient(p[0], p[1], p[2]);",
    "b: x=3, y=4\na: x=1.5, y=-2\nc: x=5, y=60",
    "b:\n  x: 3\n  y: 4\na:\n  x: 1.5\n  y: -2\nc:\n  x: 5\n  y: 60",
    f"Northing (m),Easting (m)\n{each('%Y,%X', chr(10))}",
    f"<tf.Tensor: shape=(3, 2), dtype=float32, numpy=\n{POINTS!r}>",
    f"'SRID=4326;LINESTRING({WKT})'::geometry",
    "b, a, c = (3, 4), (1.5, -2), (5, 60)",
    "cy=60 ax=1.5\nbx=3 cx=5\nay=-2 by=4",
    "x1=1.5, x2=3, x3=5, y1=-2, y2=4, y3=60",
    f"3\u00d72 Matrix{{Float64}}:\n{each(' %X  %Y', chr(10))}",
    f"3-element Vector{{Tuple{{Float64, Float64}}}}:\n{each(' (%X, %Y)', chr(10))}",
    f"Survey of 2024\nid;y;x\n{each('P%I;%Y;%X', chr(10)).replace('.', ',')}",
    f"lat,lon\n{each('%Y,%X', chr(10))}",
    f"Survey of 2024\n{BRACES}",
    str(POINTS),
    repr(POINTS),
    repr(POINTS.astype(np.float32)),
    repr(POINTS.reshape(1, 6)),
    repr(list(map(tuple, POINTS))),
    repr(list(POINTS)),
    f"linestring({WKT})",
    f"LINESTRING M\n({each('%X %Y 9')})",
    f"SRID=3857;LINESTRINGM({each('%X %Y 9', ',')})",
    "LINESTRING (1.5 -2, 3 4,\n 5 60)",
    f"POLYGON (({RING}))",
    f"TRIANGLE(({RING}))",
    f"MULTIPOINT ({WKT})",
    f"MULTIPOINT ({each('(%X %Y)')})",
    f"MULTILINESTRING (({WKT}))",
    f"MULTIPOLYGON ((({RING})))",
    "GEOMETRYCOLLECTION (LINESTRING (1.5 -2, 3 4), POINT (5 60))",
    f"Polygon({[*PAIRS, PAIRS[0]]})",
    json.dumps(feature("Polygon", [[*PAIRS, PAIRS[0]]])),
    json.dumps(feature("MultiPolygon", [[[*PAIRS, PAIRS[0]]]]), indent=2, sort_keys=True),
    json.dumps(collection(*(feature("Point", point) for point in PAIRS)), indent=1),
    json.dumps(PAIRS, indent=1),
    repr(feature("LineString", tuple(map(tuple, PAIRS)))),
]


@pytest.mark.parametrize("text", TEXTS, ids=lambda text: repr(text[:30]))
def test_a_whole_text_alone_twice_and_through_a_pipe(text):
    assert read(text) == read(text.replace("\n", "\r\n"), stream=Pipe) == [ROW]
    if not text.startswith("Survey"):
        assert read(f"{text}\n\n{text}\n") == [ROW, ROW]


@pytest.mark.parametrize(
    "text",
    [
        repr(np.array([POINTS, POINTS])),
        str(np.array([ROW, ROW])),
        f"MULTIPOLYGON ((({RING})), (({RING})))",
        f"MULTILINESTRING (({WKT}), ({WKT}))",
        json.dumps(collection(feature("LineString", PAIRS), feature("Polygon", [[*PAIRS, PAIRS[0]]]))),
        f"1.5 -2 3 4 5 60\n{BRACES}",
        f"{BRACES}\n1.5 -2 3 4 5 60",
    ],
)
def test_two_rows(text):
    assert read(text) == [ROW, ROW]


def test_points_in_space_and_weighted_points():
    points = np.arange(12).reshape(4, 3) / 8
    forms = ["new Vector3(%Xf, %Yf, %Zf)", "%X %Y %Z", "X=%X Y=%Y Z=%Z", "POINT Z (%X %Y %Z)"]
    for form in [*forms, "POINT ZM (%X %Y %Z 7)", "POINT(%X %Y %Z 7)"]:
        assert read(each(form, "\n", points), SPACE) == [points.ravel().tolist()], form
    assert read(repr(points.reshape(1, 12)), SPACE) == [points.ravel().tolist()]
    for text in [
        "(1, 2), 3, (4, 5), 6",
        "(1, 2, 3) (4, 5, 6)",
        "1 2 3\n4 5 6",
        "wb=6 b=(4, 5) a=(1, 2) wa=3",
    ]:
        assert read(text, WEIGHTED) == [[1, 2, 3, 4, 5, 6]], text
    for text in ["(1, 2), (3, 4), (5, 6)", "3, (1, 2), 6, (4, 5)"]:
        with pytest.raises(BadInput, match=r"line 1: .* in the place of"):
            read(text, WEIGHTED)
    for text in [each("POINT M (%X %Y %Z)", "\n", points), "x y\n" + each("%I %X %Y", "\n", points)]:
        with pytest.raises(BadInput, match=r"line 1: .* in 2D"):
            read(text, SPACE)


REST = ", (3, 4), (5, 6)"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("(0, 0, 0), (1, 1, 1)", 1, "'0 0 0' is a point in 3D, but a row has 3 points in 2D"),
        ("{0,0,0, 1,1,1}", 1, "in 3D"),
        ("[0 0 0; 1 1 1]", 1, "in 3D"),
        ("[0, 0, 0,\n 1, 1, 1]", 1, "in 3D"),
        ("0 0 0\n1 1 1", 1, "found 3 fields"),
        ("x=0 y=0 z=0 x=1 y=1 z=1", 1, "in 3D"),
        ("x,y,z\n0,0,0\n1,1,1\n2,2,2", 1, "points in 3D"),
        ("LINESTRING Z (0 0 0, 1 1 1)", 1, "in 3D"),
        ("LINESTRING Z (0 0, 1 0, 0 1)", 1, "has 3 numbers, not 2"),
        (json.dumps(feature("LineString", [[0, 0, 0], [1, 1, 1]])), 1, "in 3D"),
        (f"LINESTRING ({WKT}, {WKT})", 1, "6 points in 2D stand together"),
        (f"LINESTRING ({RING})", 1, "4 points in 2D"),
        ("(0, 0), (1, 0)\n(0, 1), (1, 1)\n(2, 2), (3, 3)", 1, "on line 2 does not fit"),
        ("\n(0, 0), (1, 0)", 2, "ends with 2 points"),
        ("0 0\n1 0\n0 1\n1 1", 4, "ends with 1 point"),
        ("0 0\n1 0\n\n0 1\n1 1\n\n2 2\n3 3", 5, "blank lines"),
        ("(0, 0)\n(1, 0)\n(0, 1)\n(1, 1)\n\n(2, 2)\n(3, 3)", 5, "blank lines"),
        ("0.5,O\n0,0\n1,0\n0,1", 1, "is not a number"),
        ("id,x,y\nA,,0\nB,1,0\nC,0,1", 2, "x: the field is empty"),
        ("0 0\n1 0 7\n0 1", 2, "found 3 fields"),
        (f"POLYGON (({RING}), ({RING}))", 1, "hole"),
        (f"MULTIPOLYGON ((({RING}), ({RING})))", 1, "hole"),
        (f"POINT EMPTY\n{BRACES}", 1, "EMPTY"),
        (json.dumps(collection(feature("LineString", PAIRS), {"geometry": None})), 1, "no points"),
        ("(1 - 2, 3)" + REST, 1, "arithmetic"),
        ("(1, - 2)" + REST, 1, "arithmetic"),
        ("-(1, 2)" + REST, 1, "arithmetic"),
        ("(1, 2) * k" + REST, 1, "arithmetic"),
        ("(1-2)" + REST, 1, "'1-2' is not a number"),
        ("(x, 1, 2)" + REST, 1, "'x' is not a number"),
        ("(1, 2, M_PI)" + REST, 1, "'M_PI' is not a number"),
        ("[Vector2.zero, (1, 2)" + REST + "]", 1, "'Vector2.zero' is not a number"),
        ("(sqrt(2), 1)" + REST, 1, "computes"),
        ("pow(2, 3)" + REST, 1, "computes"),
        ("Vector2(1)" + REST, 1, "given one number"),
        ("[1.0; 2]" + REST, 1, "repeats"),
        ("0,0,(1.5),0,0,1", 1, "in parentheses is negative"),
        ("(sqrt 2, 1)" + REST, 1, "'sqrt' is not a number"),
        ("($1.50, 2)" + REST, 1, "'$' is not a number"),
        ("0 0 1 0 0 1\ntotal (m)", 2, "found 2 fields"),
        ("(1,,2)" + REST, 1, "between two commas"),
        ("(010, 2)" + REST, 1, "octal"),
        ("(1/3, 2)" + REST, 1, "--decimal reads it"),
        ("Fraction(1, 3)" + REST, 1, "stands alone"),
        ("(0,5, 1,5)" + REST, 1, "--decimal-mark"),
        ("(0,5; 1,5; 2,5)", 1, "--decimal-mark"),
        ("{X=0,5 Y=1,5}" + REST, 1, "--decimal-mark"),
        (f"np.array({PAIRS}).T", 1, "'.T' may change"),
        (f"{PAIRS}'", 1, "is not a number"),
        ("[[0, 0],\n ...,\n [1, 0],\n [0, 1]]", 2, "left out"),
        ("(0, 0)\n...\n(1, 0)\n(0, 1)", 2, "left out"),
        ("b = (0, 0), a = (1, 0), q = (0, 1)", 1, "'b' stands where a row has a"),
        ("pointB = (0, 0)\npointA = (1, 0)\npointC = (0, 1)", 2, "order of the points is in doubt"),
        ("p2 = (0, 0)\np1 = (1, 0)\np3 = (0, 1)", 2, "order of the points is in doubt"),
        ("ax=0, ay=0, bx=1, by=0, cx=0, eps=1", 1, "'eps' is not the name of a coordinate"),
        ("ax=0, ay=0, bx=1, by=0, cx=0, cx=1", 1, "has no y"),
        ("x = [0, 1]\ny = [0, 0]\nz = [1, 1]", 1, "one axis"),
        ("[(0, 0),\n(1, 0), (0, 1)", 1, "'[' is never closed"),
        ("[(0, 0),\n(1, 0], (0, 1)]", 2, "does not match"),
        ("(" * 100 + "1", 1, "nested past the limit"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_in_doubt_is_refused_with_its_line_and_cause(text, line, cause):
    with pytest.raises(BadInput, match=f"^f, line {line}: .*{re.escape(cause)}"):
        read(text)


def test_titles_that_look_like_code_stay_titles_above_a_table():
    titles = "origin (0, 0)\nrun=7\nlow (1, 1)\nhigh (2, 2)\n".replace(", ", ",").replace(" (", "(")
    assert read(titles + "1.5 -2 3 4 5 60") == [ROW]


def test_a_row_is_given_before_the_next_line_is_read():
    for text in [BRACES, each("%Nx=%X %Ny=%Y"), each("%X %Y", "\n"), str(POINTS), f"POLYGON (({RING}))"]:
        stream = Pipe(f"{text}\n{text}\n".encode())
        assert next(rows_in_stream(stream, "f", PLANE)).rows.tolist() == [ROW]
        assert stream.tell() == len(text) + 1


def test_the_decimal_mark_settles_commas_in_brackets():
    assert read("(1,5, -2) (3; 4,0) {X=5,0 Y=60}", mark=",") == [ROW]
    assert read("(1,2; 3,4; 5,6)", mark=".") == [[1, 2, 3, 4, 5, 6]]


def test_fractions_are_exact():
    row = [[Fraction(1, 3), 1, Fraction(-2, 3), Fraction(1, 7), 1, 3]]
    texts = ["1/3 1 -2/3 1/7 1 3", "1/3 1\n-2/3 1/7\n1 3", "1//3 1\n-2//3 1//7\n1 3"]
    for text in [*texts, "(1.0 / 3, 1), (Fraction(-2, 3), Fraction('1/7')), (1, 3)"]:
        assert read(text, decimal=True) == row, text
    assert "ax: '1/0' divides by zero" in run("1/0 0 0 0 0 0", "--decimal").stderr


def test_float32_is_rounded_once_from_the_decimal():
    def of_bits(bits):
        return struct.unpack("f", struct.pack("I", bits))[0]

    rng = random.Random(1)
    for bits in [0, 1, 2**23 - 1, 0x3F7FFFFF, 0x7F7FFFFE, *(rng.randrange(0x7F7FFFFF) for _ in range(200))]:
        low, high = of_bits(bits), of_bits(bits + 1)
        tie = int((Fraction(low) + Fraction(high)) / 2 * 10**200)
        text = " ".join(f"{sign}{tie + step}e-200" for sign in "+-" for step in (-1, 0, 1))
        row = [low, high if bits % 2 else low, high]
        assert read(f"{text}\n{text}\n[{text}]", float32=True) == [row + [-each for each in row]] * 3
    limit = 2**128 - 2**103
    assert read(f"{limit - 1} 0 0 0 0 0", float32=True)[0][0] == of_bits(0x7F7FFFFF)
    assert "too large for a float32" in run(f"{limit} 0 0 0 0 0", "--input", "float32").stderr
    assert "give one of them" in run("", "--input", "float32", "--decimal").stderr


def test_float32_rounds_an_array_too():
    stream = io.BytesIO()
    np.save(stream, np.array([[0, 0, 1, 1, 1, 1 + 2**-30], [1e39] * 6]))
    result = run(stream.getvalue(), "--input", "float32")
    assert result.stdout == "0\n" and "row 1: a number is too large" in result.stderr


def test_a_likely_mistake_gets_a_note():
    floats = "{0.1f, 0f}, {1f, 0f}, {0f, 1f}"
    assert "--input float32" in run(floats).stderr
    assert run(floats, "--input", "float32").stderr == run(floats.replace("0.1", "0.5")).stderr == ""
    assert "groups of 3" in run("0,0,0, 1,1,1").stderr
    assert "line 2: skipped, as it has no coordinates" in run(f"{BRACES}\norient2d(a, c, b)").stderr
