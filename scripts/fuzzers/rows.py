"""Rows of coordinates, as `certify eval` reads them: as doubles, and exactly, in large reads and in small."""

import io

import numpy as np

from certify.errors import CertifyError
from certify.graph.definition import Argument
from certify.rows.reading import rows_in_stream

SECONDS = 10
ARGUMENTS = [Argument(name, 2) for name in "abc"]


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
    saved(np.arange(12.0).reshape(2, 6)),
    saved(np.asfortranarray(np.arange(18, dtype=">i8").reshape(3, 3, 2))),
]
TOKENS = [
    *b"; , . \" ' # // % - + e E 0x p 0 1 1,234 1.234 1e999 1e-99999999999999999999 nan inf".split(),
    *b"#N/A ax cy ( ) [ ] { } : True False None '<f2' '|O' '<c16' '<U3' '<f16' -1, [('a','<f8')]".split(),
    b"99999999999999999999,",
    *(character.encode() for character in " \t\n\r\0\x1a\ufeff\u2212\u0663\xa0"),
    b"\xff\xfe",
    b"\x93NUMPY\x02\x00",
]


class Trickle(io.BytesIO):
    """A pipe that hands over a few bytes at a time."""

    def read1(self, size=-1):
        return super().read1(1 + len(self.getbuffer()) // 100)


def outcome(stream, decimal):
    rows = []
    try:
        for block in rows_in_stream(stream, "fuzzed", ARGUMENTS, decimal=decimal):
            assert block.rows.shape == (len(block.numbers), 6)
            rows += zip(block.numbers, block.rows.tolist(), strict=True)
    except CertifyError as error:
        return rows, error
    return rows, None


def run(data):
    doubles, error = outcome(io.BytesIO(data), decimal=False)
    trickled, same_error = outcome(Trickle(data), decimal=False)
    assert repr(trickled) == repr(doubles) and (error is None) == (same_error is None)
    # Exact reading never takes the shortcut for plain lines, so this also checks the shortcut.
    exact, exact_error = outcome(io.BytesIO(data), decimal=True)
    for (line, nearest), (same_line, typed) in zip(doubles, exact, strict=False):
        assert line == same_line and repr([x + 0.0 for x in nearest]) == repr([float(x) + 0.0 for x in typed])
    if len(exact) < len(doubles):
        assert "limit" in str(exact_error) or "is for text" in str(exact_error)
    if error:
        raise error
