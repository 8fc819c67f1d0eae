"""What evaluates a predicate: the extension, the cache of compiled code, or exact Python."""

import ast
import os
import platform
import shutil
import subprocess
import sys

import numpy as np
import oracle
import pytest
import tools
from random_constructions import random_construction
from random_predicates import random_predicate

from certify import CertifyError
from certify.calling import compiling
from certify.calling.predicate import definition_of, engine_of
from certify.predicates import orient2d

MINE = """
from certify import Scalar, predicate, sign
from certify.calling.predicate import engine_of

@predicate
def above(new: Scalar, int: Scalar):
    return sign(int - new * new)

print([above(0.1, 0.01), above(3, 9), *above(2.0, [5.0, 3.0]).tolist(), bool(engine_of(above).kernel)])
"""
SIGNS = [-1, 0, 1, -1]


def start(source, cwd=None, **env):
    return subprocess.Popen(
        [sys.executable, "-W", "always", "-c", source],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in env.items()},
    )


def finish(process):
    printed, said = process.communicate()
    assert process.returncode == 0, said
    return ast.literal_eval(printed), said


def python(source, cwd=None, **env):
    return finish(start(source, cwd, **env))


@pytest.mark.parametrize("seed", range(6))
def test_a_user_s_predicate_is_compiled_and_right(seed):
    tools.require_extension_tools()
    tools.require("gappa")
    case = random_predicate(seed)
    rows = case.hard_rows(100)
    columns = map(np.array, zip(*(oracle.split(case.shape, row) for row in rows), strict=True))
    assert case.predicate(*columns, fill=2).tolist() == list(map(case.sign_of, rows))
    assert engine_of(case.predicate).kernel


@pytest.mark.parametrize("seed", [2, 3])
def test_a_user_s_construction_is_compiled_and_right(seed):
    tools.require_extension_tools()
    tools.require("gappa")
    case = random_construction(seed)
    rows = case.hard_rows(40)
    table = np.tile(rows, (300, 1))  # enough rows for threads
    arguments = oracle.split(case.shape, table.T)
    found = case.construction(*(np.transpose(each) for each in arguments), fill=np.nan)
    assert not case.mistakes(rows * 300, found) and engine_of(case.construction).kernel


def test_the_cache_is_built_once_checked_and_keyed_on_the_formula(tmp_path):
    tools.require_extension_tools()
    tools.require("gappa")
    log = tmp_path / "log"
    compiler = tools.executable(
        tmp_path / "logging-cc", f'echo "$@" >> {log}; exec {tools.require("cc")} "$@"'
    )
    env = {"CERTIFY_CACHE": tmp_path / "cache", "CC": f"{compiler} -ffast-math"}
    racing = [start(MINE, **env) for _ in range(3)]
    assert list(map(finish, racing)) == [([*SIGNS, True], "")] * 3
    assert len(log.read_text().splitlines()) == 1 and "-ffast-math" not in log.read_text()

    bare = env | {"PATH": tmp_path}
    assert python(MINE.replace("new", "x"), **bare) == ([*SIGNS, True], "")
    assert python(MINE.replace("int - new * new", "new * new - int"), **bare)[0] == [1, 0, -1, 1, False]

    (library,) = (tmp_path / "cache").glob("predicates/*/*.so")
    library.write_bytes(library.read_bytes()[:5000])
    assert python(MINE, **env) == ([*SIGNS, True], "")


def test_a_compiler_that_adds_exe_to_a_bare_name_as_mingw_does(tmp_path):
    tools.require_extension_tools()
    tools.require("gappa")
    script = f"""{tools.require("cc")} "$@" || exit
while [ "$1" != -o ]; do shift; done
case $(basename "$2") in *.*) ;; *) mv "$2" "$2.exe" ;; esac"""
    compiler = tools.executable(tmp_path / "mingw-gcc", script)
    assert python(MINE, CC=compiler, CERTIFY_CACHE=tmp_path / "cache") == ([*SIGNS, True], "")


@pytest.mark.parametrize(
    ("script", "reason"),
    [("exit 0", "did not write output.so"), ("exit 3", "status 3"), ("echo on stdout; exit 1", "on stdout")],
)
def test_a_silent_compiler_still_gives_a_reason(script, reason, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", str(tools.executable(tmp_path / "silent", script)))
    monkeypatch.setenv("CERTIFY_CACHE", str(tmp_path))
    monkeypatch.setattr(compiling, "_proved_files", lambda definition: {"cached.h": ""})
    with pytest.raises(CertifyError, match=reason):
        compiling.compiled_address(definition_of(orient2d))


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    tools.require_extension_tools()
    tools.require("gappa")
    (tmp_path / "file").touch()
    assert python(MINE, CERTIFY_CACHE=tmp_path / "file") == ([*SIGNS, True], "")


@pytest.mark.parametrize("broken", ["no compiler", "no gappa", "cc", "gappa"])
def test_without_working_tools_exact_python_says_so_once(broken, tmp_path):
    folder = tmp_path / "bin"
    folder.mkdir()
    if broken == "no gappa":
        (folder / "cc").symlink_to(tools.require("cc"))
    path = str(folder)
    if " " not in broken:
        tools.require("gappa")
        tools.executable(folder / broken, "echo out of order >&2; exit 1")
        path += os.pathsep + os.environ["PATH"]
    signs, said = python(MINE, PATH=path, CC="", CERTIFY_CACHE=tmp_path / "cache")
    assert signs == [*SIGNS, False] and said.count("certify is using exact Python") == 1
    assert not list(tmp_path.glob("cache/**/*.so"))


def test_the_whole_catalogue_is_in_the_extension_and_needs_no_tool_or_sympy(tmp_path):
    tools.require_extension_tools()
    source = """
import sys
from certify.calling.loading import entries
from certify.calling.predicate import arguments_of, engine_of
lacking = []
for name, each in entries().items():
    each(*[(1.0,) * p.size if p.dimension else 1.0 for p in arguments_of(each)], fill=2)
    lacking += [] if engine_of(each).kernel else [name]
print(lacking + [name for name in ("sympy", "numpy", "mpmath", "jinja2", "numba") if name in sys.modules])
"""
    assert python(source, PATH=tmp_path, CERTIFY_CACHE=tmp_path) == ([], ""), "run `pip install -e .` again"


@pytest.fixture
def checkout(tmp_path):
    """A copy that is imported in place of the real one by a Python that starts there."""
    ignored = shutil.ignore_patterns("include", "coq_library")
    shutil.copytree(tools.ROOT / "certify", tmp_path / "certify", ignore=ignored)
    for folder in ("predicates", "gappa_templates"):
        shutil.copytree(tools.ROOT / folder, tmp_path / "certify" / folder)
    shutil.copytree(tools.ROOT / "proofs" / "orient2d", tmp_path / "proofs" / "orient2d")
    return tmp_path


def turn_in(checkout):
    source = """
from certify.calling.predicate import engine_of
from certify.predicates import incircle, orient2d
points = (0.0, 0.0), (1.0, 0.0), (0.0, 1.0)
assert incircle(*points, [(0.5, 0.5)]).tolist() == [1]
signs = [orient2d(*points), orient2d(*points), *orient2d([points[0]], *points[1:]).tolist()]
print([*signs, bool(engine_of(orient2d).kernel)])
"""
    return python(source, checkout, PATH=checkout, CC="", CERTIFY_CACHE=checkout / "cache")


def test_an_extension_that_is_older_than_the_formula_or_the_header_is_not_used(checkout):
    tools.require_extension_tools()
    assert turn_in(checkout) == ([1, 1, 1, True], "")
    formulas = checkout / "certify" / "predicates" / "orientation.py"
    original = formulas.read_text()
    formulas.write_text(
        original.replace("def orient2d(a: Point2, b: Point2", "def orient2d(b: Point2, a: Point2")
    )
    assert turn_in(checkout)[0] == [-1, -1, -1, False]
    formulas.write_text(original + "\n")
    with (checkout / "proofs" / "orient2d" / "orient2d.h").open("a") as header:
        header.write("\n")
    assert turn_in(checkout)[0] == [1, 1, 1, False]


def test_without_the_extension_exact_python_says_so_once(checkout):
    for library in checkout.glob("certify/calling/_native*.so"):
        library.unlink()
    signs, said = turn_in(checkout)
    assert signs == [1, 1, 1, False] and said.count("extension is not built") == 1


def build_extension(checkout, interpreter=sys.executable, **env):
    for name in ("setup.py", "MANIFEST.in"):
        shutil.copy(tools.ROOT / name, checkout)
    for library in checkout.glob("certify/calling/_native*.so"):
        library.unlink()
    (checkout / "setup.cfg").write_text("[options]\npackages = certify\n")
    command = [interpreter, "setup.py", "build_ext", "--inplace"]
    subprocess.run(command, cwd=checkout, env=os.environ | env, check=True, capture_output=True)
    return list(checkout.glob("certify/calling/_native*.so"))


def test_a_failed_build_does_not_fail_the_install(checkout):
    assert not build_extension(checkout, CC="false")
    assert not build_extension(checkout, CC=str(checkout / "absent"))


def test_the_extension_is_never_built_with_fast_math(checkout):
    tools.require_extension_tools()
    assert build_extension(checkout, CFLAGS="-Ofast -ffinite-math-only", LDFLAGS="-ffast-math")
    source = """
from certify.predicates import orient2d
tiny, nan = float("5e-324"), float("nan")
print([orient2d((0, 0), (0, tiny), (tiny, 0)), orient2d((0, 0), (1, 1), (nan, 0), fill=2), tiny * 3 > 0])
"""
    assert python(source, checkout) == ([-1, 2, True], "")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="sets x86's control register")
@pytest.mark.parametrize("exact", ["", "1"])
def test_subnormal_numbers_survive_denormals_are_zero(exact, tmp_path):
    (tmp_path / "daz.c").write_text(
        "#include <xmmintrin.h>\nvoid on(void) { _mm_setcsr(_mm_getcsr() | 0x8040); }\n"
    )
    subprocess.run(
        [tools.require("cc"), "-shared", "-fPIC", "daz.c", "-o", "daz.so"], cwd=tmp_path, check=True
    )
    source = """
import ctypes, numpy as np
from fractions import Fraction
from certify import Real, sign, sqrt
from certify.predicates import orient2d
cases = []
for kind in ("f2", "f4", ">f4", "f8", "g"):
    tiny = np.finfo("f8" if kind == "g" else kind).smallest_subnormal
    points = np.array([[2 * tiny, 3 * tiny], [0, -tiny], [-tiny, -tiny]], kind)
    cases.append((points, Fraction(*tiny.as_integer_ratio())))
ctypes.CDLL("./daz.so").on()
assert float("5e-324") * 3 == 0
found = set()
for points, tiny in cases:
    pairs = [tuple(p) for p in points]
    for form in (points, list(points), pairs, [*pairs, (0, 0.5)], [*points, np.zeros(2, int)]):
        found.add(tuple(orient2d((0, 0), (1, 1), form).tolist()[:3]))
    found.add(tuple(orient2d((0, 0), (1, 1), tuple(p)) for p in points))
    found.add(tuple(orient2d((0, Fraction(0)), (1, 1), points).tolist()))
    assert orient2d((0, 3 * tiny), (1, 3 * tiny), points[0]) == 0
    least = points[1, 1]
    assert Real(least) == -tiny and sign(least) == -1
    for value in (Real(-tiny), -sqrt(2) * sqrt(2 * tiny**2) / 2):
        assert Real(float(value)) == -tiny
print(found)
"""
    assert python(source, tmp_path, CERTIFY_EXACT=exact)[0] == {(1, -1, 0)}


def test_a_child_forked_during_another_threads_first_use_can_call():
    source = """
import os, signal, threading, time
from certify import Scalar, predicate, sign

tracing = threading.Event()

@predicate
def slow(x: Scalar):
    tracing.set()
    time.sleep(0.3)
    return sign(x - 7)

threading.Thread(target=slow, args=(1.0,)).start()
tracing.wait()
if not (child := os.fork()):
    signal.alarm(60)
    os._exit(slow(8.0) + 10)
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
    assert finish(start(source))[0] == 11


RACE = """
import random, sys, sysconfig, threading
from fractions import Fraction
from certify.calling.predicate import engine_of
from certify.predicates import side_of_plane

assert not (sysconfig.get_config_var("Py_GIL_DISABLED") and sys._is_gil_enabled())
sys.setswitchinterval(1e-5)
draw = random.Random(1).randrange
a, b, c = corners = [tuple(float(draw(1 << 20)) for _ in "xyz") for _ in "abc"]
# On the plane or next to it, with last bits in many places.
weights = [(draw(1, 9) / 2 ** draw(28), draw(-1, 2) * 2**-52) for _ in range(60)]
queries = [tuple((p + (q - r) * t) * (1 + off) for p, q, r in zip(a, b, c)) for t, off in weights]
expected = [side_of_plane(*corners, tuple(map(Fraction, each))) for each in queries]
planes = [side_of_plane.bind(*corners) for _ in range(ROUNDS)]
changing, together, wrong = list(a), threading.Barrier(4), []

def work(number):
    for plane in planes:
        together.wait()
        for place in [*range(number, 60), *range(number)] * 20:
            changing[:] = [each + 0.0 for each in a]
            if plane(queries[place]) != expected[place] or plane(changing):
                wrong.append(place)

threads = [threading.Thread(target=work, args=(number,)) for number in range(4)]
for each in threads: each.start()
for each in threads: each.join()
print([len(wrong), len(set(expected)), bool(engine_of(side_of_plane).kernel)])
"""


def test_threads_share_a_staged_state_and_a_changing_list(checkout):
    """CERTIFY_FREE_THREADED names a Python without the GIL, with setuptools, to try in place of this one."""
    tools.require_extension_tools()
    other = os.environ.get("CERTIFY_FREE_THREADED")
    if other:
        shutil.copytree(tools.ROOT / "proofs" / "side_of_plane", checkout / "proofs" / "side_of_plane")
        assert build_extension(checkout, other)
    command = [other or sys.executable, "-W", "error", "-c", f"ROUNDS = {1000 if other else 10}{RACE}"]
    done = subprocess.run(command, cwd=checkout if other else None, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[0, 3, True]\n", "")
