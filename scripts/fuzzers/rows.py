"""Rows of coordinates, as `certify eval` reads them: at each precision, in large reads and in small."""

import io
import re

import numpy as np

from certify.errors import CertifyError
from certify.graph.definition import Argument
from certify.rows.reading import rows_in_stream

SECONDS = 10
ARGUMENTS = [Argument(name, 2) for name in "abc"]
SPACE = [Argument(name, 3) for name in "ab"]
WEIGHTED = [Argument("a", 2), Argument("wa", None), Argument("b", 2), Argument("wb", None)]


def saved(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


SEEDS = [
    b"0 0 1 0 0 1\n0.5 -1e-3 2 3 4 5\n1 2 3 4 5 6.5\n",
    b"Survey 2024\r\nax,ay,bx,by,cx,cy\r\n0,0,1.5,0,0,1\r\n,,,,,\r\n1,2,3,4,5,6 # why\r\n",
    b'\xef\xbb\xbfid;cx;cy;ax;ay;bx;by\n"p;1";0,5;1,234;0;0;1;1e3\n',
    b"0x1.8p1\t-0x.1p-1074\tnan\t1D3\t+.5\t5.\n",
    b'"1,234","0","1","2","3","4"\n"0,5","0","1","2","3","4"\n',
    "# note\n0\t0\t1,5\t0\t\u22121\t1\r".encode("utf-16"),
    "0 0 1 0 0 1\n".encode("utf-16-be"),
    b"id,y,x\nP,0,0.5\nQ,1,0\nR,0,1\n\n",
    b"1/3 1\n2/3 2\n1 3\n",
    b"(0, 0), (1.5, 0), (0, 1)\n[[0 0]\n [1 0]\n [0 1]]\n",
    b"new Vector3(0.1f, 0f, 2f), Vec<3>{1, 2, 3}; /* 4 */\n(1, 2, 3)\n(4, 5, 6)\n",
    b"double b[2] = {0, 1}, a[2] = {2, 3};\nlet c: [f64; 2] = [1_f64, 0x1p-3];\n",
    b"ax=0, ay=0, bx=1, by=0, cy=1, cx=0\np1: x=0 y=1\np2.x = 1; p2.y = 2\n$3 = {x = 4, y = 5}\n",
    b"array([[0., 0.],\n  [np.float64(1), 0.],\n  [Decimal('0'), 1.]], dtype=float32)\n",
    b"3-element Vector{Tuple{Float64, Float64}}:\n (0, 1f-3)\n (1, 2)\n (3, 4)\n[0 0; 1 0; 0 1]\n",
    b"SRID=4326;MULTIPOLYGON M (((0 0 1, 0 1 2, 1 0 3, 0 0 4)))\nLINESTRING Z (0 0 0, 1 1 1)\n",
    b'{"type": "FeatureCollection", "features": [{"id": 1, "properties": {"a": "b 2"},\n'
    b'"geometry": {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]}}]}\n',
    saved(np.arange(12.0).reshape(2, 6)),
    saved(np.asfortranarray(np.arange(18, dtype=">i8").reshape(3, 3, 2))),
]
TOKENS = [
    *b"; , . \" ' # // % - + e E 0x p 0 1 1,234 1.234 1e999 1e-99999999999999999999 nan inf".split(),
    *b"#N/A ax cy ( ) [ ] { } : True False None '<f2' '|O' '<c16' '<U3' '<f16' -1, [('a','<f8')]".split(),
    *b"= := < > << / /* */ ... \\ ` f f32 d _ x y z w m a b p1 [0] .x .T Z M EMPTY POINT POLYGON".split(),
    *b'Fraction( float( Vec<2> {Float64} (0,0) 1/3 "coordinates": "geometry": null dtype= >>> 3.5e38'.split(),
    b"99999999999999999999,",
    *(character.encode() for character in " \t\n\r\0\x1a\ufeff\u2212\u0663\xa0"),
    b"\xff\xfe",
    b"\x93NUMPY\x02\x00",
]


class Trickle(io.BytesIO):
    """A pipe that hands over a few bytes at a time."""

    def read1(self, size=-1):
        return super().read1(1 + len(self.getbuffer()) // 100)


def outcome(stream, arguments=ARGUMENTS, **options):
    rows = []
    try:
        for block in rows_in_stream(stream, "fuzzed", arguments, **options):
            assert block.rows.shape == (len(block.numbers), 6)
            rows += zip(block.numbers, block.rows.tolist(), strict=True)
    except CertifyError as error:
        assert re.match(r"fuzzed(, line [1-9]\d*|, row \d+)?: ", str(error)), error
        return rows, error
    return rows, None


def run(data):
    doubles, error = outcome(io.BytesIO(data))
    trickled, same_error = outcome(Trickle(data))
    assert repr(trickled) == repr(doubles) and (error is None) == (same_error is None)
    # Exact reading never takes the shortcut for plain lines, so this also checks the shortcut.
    exact, exact_error = outcome(io.BytesIO(data), decimal=True)
    for (line, nearest), (same_line, typed) in zip(doubles, exact, strict=False):
        assert line == same_line and repr([x + 0.0 for x in nearest]) == repr([float(x) + 0.0 for x in typed])
    if len(exact) < len(doubles):
        assert "limit" in str(exact_error) or "is for text" in str(exact_error)
    # Rounding once and rounding twice differ by no more than one step.
    floats, _ = outcome(io.BytesIO(data), float32=True)
    for (line, nearest), (same_line, narrow) in zip(doubles, floats, strict=False):
        assert line == same_line and np.allclose(narrow, nearest, 2**-23, 2**-149, equal_nan=True)
    for arguments in (SPACE, WEIGHTED):
        outcome(io.BytesIO(data), arguments, mark="," if len(data) % 2 else None)
    if error:
        raise error
