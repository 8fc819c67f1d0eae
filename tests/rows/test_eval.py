"""`certify eval`, and the files that it reads."""

import io
import select
import subprocess
import sys
import tracemalloc

import inputs
import numpy as np
import oracle
import pytest
import tools
from click.testing import CliRunner

from certify.cli import main
from certify.graph.definition import Argument
from certify.rows.reading import rows_in_stream

POINTS = [Argument(name, 2) for name in "abc"]
CLEAN = "0 0 1.5 0 0 1\n2 0 0 2 0.4 1.6\n0 0 -0.25 -0.25 1e3 1e3\n"
ROWS = np.loadtxt(io.StringIO(CLEAN))
SIGNS = "1\n-1\n0\n"
COMMAS = CLEAN.replace(" ", ",")
GERMAN = CLEAN.replace(" ", ";").replace(".", ",")


def run(data, *arguments):
    return CliRunner().invoke(main, ["eval", *map(str, arguments or ["orient2d"])], input=data)


def saved(array, **options):
    stream = io.BytesIO()
    np.save(stream, array, **options)
    return stream.getvalue()


def read(data, stream=io.BytesIO, **options):
    data = data.encode() if isinstance(data, str) else data
    return [
        row for block in rows_in_stream(stream(data), "f", POINTS, **options) for row in block.rows.tolist()
    ]


class Pipe(io.BytesIO):
    def read1(self, size=-1):
        return super().read1(1)

    def seekable(self):
        return False


SAME_ROWS = {
    "tabs": CLEAN.replace(" ", "\t"),
    "aligned": "  " + CLEAN.replace(" ", " \t  "),
    "commas": COMMAS,
    "commas and spaces": CLEAN.replace(" ", ", "),
    "commas and tabs": CLEAN.replace(" ", ",\t"),
    "empty last columns": COMMAS.replace("\n", ",,\n"),
    "quoted": "".join('"' + line.replace(" ", '","') + '"\n' for line in CLEAN.splitlines()),
    "quoted decimal commas": '0,0,"1,5",0,0,1\n2,0,0,2,"0,4","1,6"\n0,0,"-0,25","-0,25",1000,1000\n',
    "semicolons": CLEAN.replace(" ", ";"),
    "semicolons and decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "header": "x1,y1,x2,y2,x3,y3\n" + COMMAS,
    "title and header": "sep=;\nSurvey of 2024;;;;;\n\nx 1;y 1;x 2;y 2;x 3;y 3\n" + GERMAN,
    "dated title": "Exported 2024-03-01 12:30\n" + CLEAN,
    "legacy code page": ("Höhe in µm\n" + GERMAN).encode("cp1252"),
    "comments and blanks": "# one\n% two\n// 1 2\n\n,,,,,\n" + CLEAN.replace("\n", " # 1; 2, 3\n \n;;\n"),
    "joined files": "a b c d e f\n" + CLEAN.replace("\n", "\n\ufeffa b c d e f\n", 1),
    "named columns": 'id,Cx,c.y,ax,ay,bx,by,note\n"p,1",0,1,0,0,1.5,0,\n'
    "q,.4,1.6,2,0,0,2,x y\n,1e3,1e3,0,0,-.25,-.25,\n",
    "labels like comments": "id,ax,ay,bx,by,cx,cy\n# 7,0,0,1,0,0,1\n"
    + "".join(map("{},{}\n".format, ("Lot #1", '"#2"', "see //3"), COMMAS.split())),
    "rows commented out": "#0,0,1,0,0,1\n#1E5,0,1,0,0,1\n#old 1 2 3 4 5\n#TODO\n" + COMMAS,
    "unnamed index": ",x1,y1,x2,y2,x3,y3\n" + "".join(f"7,{line}\n" for line in COMMAS.split()),
    "units": "x1,y1,x2,y2,x3,y3\n-,m,m,m,[m],(m)\n" + COMMAS,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "dos end of file": CLEAN + "\x1a",
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "fortran": CLEAN.replace("1e3", "+1.0D+03"),
    "hex": "".join(" ".join(map(float.hex, row)) + "\n" for row in ROWS.tolist()),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "npy": saved(ROWS),
    "npy of points": saved(ROWS.reshape(-1, 3, 2)),
    "npy big-endian": saved(ROWS.astype(">f8")),
    "npy by columns": saved(np.asfortranarray(ROWS)),
    "npy of points by columns": saved(np.asfortranarray(ROWS.reshape(-1, 3, 2))),
}


@pytest.mark.parametrize("form", SAME_ROWS)
def test_a_file_as_people_save_it_gives_the_rows_of_the_clean_one(form):
    assert read(SAME_ROWS[form]) == read(SAME_ROWS[form], Pipe) == ROWS.tolist()
    result = run(SAME_ROWS[form])
    assert (result.exit_code, result.stdout) == (0, SIGNS)


GOOD = "0 0 1 0 0 1\n"


@pytest.mark.parametrize(
    ("data", "place", "cause"),
    [
        (GOOD + "0 0 1 0 0\n", "line 2", "found 5 fields, but a row has 6 numbers (ax ay bx by cx cy)"),
        ("1 2 3\n" + GOOD, "line 1", "found 3 fields"),
        ("7 " + GOOD, "line 1", "remove the other columns"),
        ("0 0 1 O 0 1\n" + GOOD, "line 1", "by: 'O' is not a number"),
        ("x y 1 0 0 1\n" + GOOD, "line 1", "ax: 'x' is not a number"),
        ("NA,NA,NA,NA,NA,NA\n" + GOOD, "line 1", "'NA' is not a number"),
        (GOOD + "\r\n\r\ntotal\n", "line 4", "found 1 field,"),
        (GOOD + "0,0,1 m,0,0,1\n", "line 2", "bx: '1 m' is not a number"),
        (GOOD + "0,,1,0,0,1\n", "line 2", "ay: the field is empty"),
        (GOOD + "0\t\t1\t0\t0\t1\n", "line 2", "ay: the field is empty"),
        (GOOD + "#N/A,0,1,0,0,1\n", "line 2", "'#N/A' is not a number"),
        (GOOD + "#DIV/0!;0;1;0;0;1\n", "line 2", "'#DIV/0!' is not a number"),
        (GOOD + "#N/B;0;1;0;0;1\n", "line 2", "'#N/B' is not a number"),
        (GOOD + "#YOK\t0\t1\t0\t0\t1\n", "line 2", "'#YOK' is not a number"),
        (GOOD + "#\u0417\u041d\u0410\u0427!;" * 6 + "\n", "line 2", "is not a number"),
        ("#GETTING_DATA,0,1,0,0,1\n" + GOOD, "line 1", "is not a number"),
        ("id,ax,ay,bx,by,cx,cy\n#1,0,0,1,0,0,1\n", "line 2", "could be a comment or a row"),
        ("id,ax,ay,bx,by,cx,cy\n%a,0,0,1,0,0,1\n", "line 2", "put a space after the %"),
        ("Lot #1\n" + GOOD + "Lot #2,0,0,1,0,0,1\n", "line 3", "found 1 field"),
        (GOOD + "#####,0,1,0,0,1\n", "line 2", "'#####' is not a number"),
        (GOOD + "1_000 0 1 0 0 1\n", "line 2", "thousands separators"),
        (GOOD + "\u0663 0 1 0 0 1\n", "line 2", "is not a number"),
        (GOOD + "1e999 0 1 0 0 1\n", "line 2", "too large for a double"),
        (GOOD + "0x1p1024 0 1 0 0 1\n", "line 2", "too large for a double"),
        ("1.234,5;0;1;0;0;1\n", "line 1", "thousands separators"),
        ("1,234\t0\t1\t0\t0\t1\n", "line 1", "pass --decimal-mark comma"),
        ("1.234;0;1;0;0;1\n", "line 1", "pass --decimal-mark point"),
        ("0,5;0;1;0;0;1\n1.234;0;1;0;0;1\n", "line 2", "as in '0,5' on line 1"),
        ("0,0 1,0 0,1\n", "line 1", "one kind of separator"),
        ("0,5,0,1,5,0,0,1\n", "line 1", "semicolons"),
        ("ax,bx,cx,ay,by,cyy\n0,1,0,0,0,1\n", "line 1", "has bx where a row has ay, and it cannot choose"),
        ("id ax ay bx by cx\n" + GOOD, "line 1", "columns without cy"),
        ("a b c d e f\n", "line 1", "no row follows it"),
        ("word\n" * 30, "line 21", "still no row"),
        (GOOD + "1" * 2**21, "line 2", "past the limit"),
        (b"\x7fELF\0\0\0\1", "line 1", "binary"),
        (b"\x1f\x8b\x08\0", "input:", "gunzip"),
        (saved(ROWS)[:-9], "row 2", "promises 3 rows"),
        (saved(np.asfortranarray(ROWS))[:-9], "input:", "length does not match"),
        (saved(ROWS) * 2, "input:", "more data follows"),
        (saved(ROWS.reshape(-1, 2, 3)), "input:", "(rows, 6) or (rows, 3, 2)"),
        (saved(ROWS.astype(object), allow_pickle=True), "input:", "not object"),
        (saved(ROWS)[:30], "input:", "damaged"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_bad_input_is_refused_with_its_place_and_cause(data, place, cause):
    result = run(data)
    error = result.stderr.splitlines()[-1]
    assert result.exit_code == 2 and place in error and cause in error
    if isinstance(data, str) and data.startswith(GOOD):
        assert result.stdout == "1\n"


def test_a_doubtful_mark_is_settled_by_a_later_row_or_by_the_option():
    doubtful = "1,234\t0\t1\t0\t0\t1\n"
    assert read(doubtful + "0,5\t0\t1\t0\t0\t1\n")[0][0] == read(doubtful, mark=",")[0][0] == 1.234
    assert run(doubtful, "orient2d", "--decimal-mark", "comma").stdout == "-1\n"
    assert run(doubtful, "orient2d", "--decimal-mark", "point").exit_code == 2


def test_what_is_skipped_is_said():
    assert "line 1: skipped as a title or header: 'My points'" in run("My points\n" + GOOD).stderr
    assert "pandas" in run("0,1,2,3,4,5\n").stderr
    assert run("# only a comment\n").output == run("").output == "note: there are no rows\n"


def test_decimals_are_exact_only_when_asked():
    assert (
        run(CLEAN, "orient2d", "--decimal").stdout
        == run(GERMAN, "orient2d", "--decimal").stdout
        == "1\n0\n0\n"
    )
    beyond_doubles = "0 0 1e999 1e999 1 1.00000000000000000001\n0 0 1 1 0x1.00000000000000001p0 1\n"
    assert run(beyond_doubles, "orient2d", "--decimal").stdout == "1\n-1\n"
    assert "past the limit" in run("1e999999999 0 0 0 0 0", "orient2d", "--decimal").stderr
    assert "is for text" in run(saved(ROWS), "orient2d", "--decimal").stderr


def test_integers_in_npy_are_not_rounded():
    assert run(saved(np.array([0, 0, 2**62, 2**62, 2**62, 2**62 + 1]))).stdout == "1\n"


@pytest.mark.parametrize("options", [[], ["--decimal"]])
def test_a_row_with_no_sign_stops_the_command_or_is_filled(options):
    data = GOOD + "\n0 0 nan 0 0 1\n" + GOOD
    result = run(data, "orient2d", *options)
    assert (result.exit_code, result.stdout) == (2, "1\n")
    assert "line 3: orient2d has no sign, as a coordinate is NaN" in result.stderr
    assert run(data, "orient2d", "--fill", "?", *options).stdout == "1\n?\n1\n"
    assert "divides by zero" in run("0 " * 12, "orient2d_intersection", *options).stderr


@pytest.mark.parametrize("name", ["orient2d", "orient3d", "incircle", "insphere", "power2d"])
def test_signs_of_hard_and_reported_rows(name, tmp_path):
    rows = [*inputs.hard_rows(name, 150), *inputs.reported_rows(name)]
    (tmp_path / "rows").write_text("".join(" ".join(map(repr, row)) + "\n" for row in rows))
    result = run("", name, tmp_path / "rows", "--fill", oracle.NO_SIGN)
    assert list(map(int, result.stdout.split())) == [oracle.sign_of(name, row) for row in rows]


def test_a_missing_file_is_bad_input(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        result = run("", "orient2d", path)
        assert result.exit_code == 2 and str(path) in result.stderr


def test_memory_does_not_grow_with_the_file():
    def peak(rows):
        stream = io.BytesIO(b"0.123456789012345678 0.123456789012345678 1 0 0 1\n" * rows)
        tracemalloc.start()
        try:
            assert sum(len(block.rows) for block in rows_in_stream(stream, "f", POINTS)) == rows
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(30_000) < 1.2 * peak(5_000)


def test_each_row_of_a_pipe_is_answered_before_the_next_is_sent():
    command = [sys.executable, "-m", "certify", "eval", "orient2d"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for row, sign in zip(CLEAN.splitlines(), SIGNS.split(), strict=True):
            print(row, file=process.stdin, flush=True)
            assert select.select([process.stdout], [], [], 120)[0]
            assert process.stdout.readline() == f"{sign}\n"


def test_without_tools_a_file_of_predicates_is_evaluated_in_python(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from certify import Scalar, predicate, sign\n"
        "@predicate\n"
        "def above(x: Scalar, y: Scalar):\n"
        "    return sign(y - x * x)\n"
    )
    bare = {"PATH": tmp_path, "CC": "", "CERTIFY_CACHE": tmp_path / "cache"}
    done = tools.certify("eval", tmp_path / "mine.py", input="3 9\n0.1 0.01\n", env=bare)
    assert (done.returncode, done.stdout) == (0, "0\n-1\n")
    assert done.stderr.count("note: certify is using exact Python") == 1 and "no C compiler" in done.stderr


def test_a_construction_prints_its_nearest_doubles():
    crossing, parallel = "0 0 3 1 1 -1 1 1\n", "0 0 1 0 0 1 1 1\n"
    result = run(crossing + parallel + crossing, "line_intersection2d")
    assert (result.exit_code, result.stdout) == (2, f"1.0 {1 / 3}\n")
    assert "line 2: line_intersection2d has no value, as the construction divides" in result.stderr
    assert run(parallel + crossing, "line_intersection2d", "--fill", "-").stdout == f"-\n1.0 {1 / 3}\n"
    assert run("0 0 1/10 0 0 3\n0 0 1e200 0 0 1e200", "orient2d_value", "--decimal").stdout == "0.3\ninf\n"
