"""Predicates over NumPy arrays."""

import array
import threading
from fractions import Fraction

import numpy as np
import pytest
import tools

from certify.calling import threads
from certify.calling.kernels import Kernel
from certify.predicates import orient2d, power2d

ORIGIN, DIAGONAL = (0, 0), (1, 1)


def lattice(*shape, seed=0):
    return np.random.default_rng(seed).integers(-3, 4, shape).astype(float)


def turns(a, b, c):
    """Exact on small integers."""
    u, v = np.subtract(a, c), np.subtract(b, c)
    return np.sign(u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0])


def unaligned(points):
    records = np.zeros(len(points), [("tag", "u1"), ("point", "f8", 2)])
    records["point"] = points
    return records["point"]


LAYOUTS = {
    "packed": lambda points: points,
    "by columns": np.asfortranarray,
    "reversed": lambda points: points[::-1, ::-1].copy()[::-1, ::-1],
    "part of wider rows": lambda points: np.hstack([points, points + 1])[:, :2],
    "unaligned": unaligned,
    "packed but unaligned": lambda points: np.frombuffer(b"x" + points.tobytes(), offset=1).reshape(-1, 2),
    "lists": lambda points: points.tolist(),
    **{
        kind: lambda points, kind=kind: points.astype(kind)
        for kind in [">f8", "f4", "f2", "g", "i1", ">i8", "O"]
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("count", [0, 1, 17, 9001])
def test_any_layout_and_type_gives_the_same_signs(layout, count):
    a, b, c = lattice(3, count, 2)
    for options in ({"fill": 2}, {}):  # with a keyword, the call never takes the short path
        signs = orient2d(LAYOUTS[layout](a), b, LAYOUTS[layout](c), **options)
        assert signs.dtype == np.int8 and np.array_equal(signs, turns(a, b, c))


@pytest.mark.parametrize(
    "shapes",
    [
        ((), (), (1000,)),
        ((1,), (9000,), ()),
        ((0,), (1,), ()),
        ((5, 1), (7,), ()),
        ((3, 1, 1), (1, 5000, 1), (2,)),
        ((2, 1), (9000,), (1,)),
        ((0, 1), (4,), ()),
    ],
)
def test_arguments_broadcast(shapes):
    points = [lattice(*shape, 2, seed=seed) for seed, shape in enumerate(shapes)]
    for options in ({"fill": 2}, {}):
        assert np.array_equal(orient2d(*points, **options), turns(*points))


def test_arguments_may_be_slices_of_one_table():
    table = lattice(1000, 4, 3)
    arguments = [part for p in table.swapaxes(0, 1) for part in (p[:, :2], p[:, 2])]
    assert np.array_equal(power2d(*arguments), power2d(*map(np.copy, arguments)))
    assert np.array_equal(orient2d(*arguments[:6:2]), turns(*arguments[:6:2]))


def test_scalars_broadcast_without_an_axis_of_their_own():
    weights = np.array([[-1.0], [0.0], [1.0]])
    signs = power2d((1, 0), 0, (0, 1), 0, (-1, 0), 0, [(0, -1), (0, 0.5)], weights / 2)
    assert signs.tolist() == [[-1, 1], [0, 1], [1, 1]]
    assert power2d((1, 0), 0, (0, 1), 0, (-1, 0), 0, (0, -1), weights[:, 0]).tolist() == [-1, 0, 1]


def test_shapes_that_do_not_broadcast_are_named():
    with pytest.raises(ValueError, match=r"\(3,\), \(4,\), \(\)"):
        orient2d(lattice(3, 2), lattice(4, 2), ORIGIN)
    with pytest.raises(TypeError, match=r"argument a: .* not complex128"):
        orient2d(lattice(3, 2) * 1j, DIAGONAL, ORIGIN)


@pytest.mark.parametrize(
    "out", [np.zeros(50, "i1"), np.zeros(100, "i1")[::2], np.zeros(50), np.zeros((3, 50), "i4")]
)
def test_out_is_filled_and_returned(out):
    points = lattice(3, 50, 2)
    assert orient2d(*points, out=out) is out and (out == turns(*points)).all()
    assert orient2d(*points, out=(out,)) is out


def test_out_may_overlap_an_argument_or_have_no_dimensions():
    points = lattice(20_000, 2).astype(np.int8)
    expected = turns(ORIGIN, DIAGONAL, points)
    assert np.array_equal(orient2d(ORIGIN, DIAGONAL, points, out=points.reshape(-1)[20_000:]), expected)
    assert orient2d(ORIGIN, DIAGONAL, (1, 0), out=np.zeros((), np.int8))[()] == -1


@pytest.mark.parametrize(
    ("out", "error"),
    [
        (np.zeros(1, "i1"), ValueError),
        (np.zeros((), "i1"), ValueError),
        (np.broadcast_to(np.int8(0), 4), ValueError),
        (np.zeros(4, "u1"), TypeError),
        (np.zeros(4, bool), TypeError),
        ([0] * 4, TypeError),
    ],
)
def test_an_out_that_cannot_hold_the_signs_is_refused(out, error):
    with pytest.raises(error, match="out"):
        orient2d(*lattice(3, 4, 2), out=out)


@pytest.mark.parametrize("kind", ["f8", "f4", "g", "O"])
def test_the_first_row_with_no_sign_is_named(kind):
    points = np.ones((3, 5000, 2), kind)
    points[1, 4500, 1], points[2, 7, 0] = np.inf, np.nan
    with pytest.raises(ValueError, match=r"row \(1, 4500\) \(and 1 more\): a coordinate is infinite"):
        orient2d(ORIGIN, DIAGONAL, points)
    with pytest.raises(ValueError, match="row 7: a coordinate is NaN"):
        orient2d(ORIGIN, DIAGONAL, points[2])
    signs = orient2d(ORIGIN, DIAGONAL, points, fill=-128)
    assert signs[1, 4500] == signs[2, 7] == -128 and np.count_nonzero(signs) == 2


@pytest.mark.parametrize(
    "above",
    [
        np.array([2**53, 2**53 + 1]),
        np.array([-(2**63), 1 - 2**63]),
        np.array([2**63 - 2, 2**63 - 1]),
        np.array([2**64 - 2, 2**64 - 1], np.uint64),
        np.array([1, 1 + np.finfo(np.longdouble).eps], np.longdouble),
        np.array([0, np.finfo(np.longdouble).smallest_subnormal], np.longdouble),
        np.array([1, np.finfo(np.longdouble).max], np.longdouble),
        np.array([1 / 3, Fraction(1, 3)], object),
    ],
    ids=lambda above: above.dtype.name,
)
def test_wide_numbers_are_not_rounded(above):
    points = np.array([above, [2, 2], above[::-1], [3, 1]], above.dtype)
    for form in (
        points,
        list(points),
        [*points[:3], np.array([3.0, 1.0])],
        [above, [2.0, 2], above[::-1], (3, 1)],
    ):
        assert orient2d(ORIGIN, DIAGONAL, form).tolist() == [1, 0, -1, -1]
    assert orient2d(np.zeros(2), np.ones(2), above) == 1


def test_other_containers_are_not_rounded():
    pandas = tools.require_module("pandas")
    frame = pandas.DataFrame({"x": [2.0**53, 1.0], "y": [2**53 + 1, 1]})
    assert orient2d(ORIGIN, DIAGONAL, frame).tolist() == [1, 0]
    assert orient2d(ORIGIN, DIAGONAL, array.array("q", [2**53, 2**53 + 1])) == 1
    assert orient2d(ORIGIN, DIAGONAL, range(2**53, 2**53 + 2)) == 1


@pytest.mark.parametrize("library", ["pandas", "categorical", "polars", "arrow"])
def test_a_table_is_not_rounded_to_fit_a_missing_value_or_another_column(library):
    pandas, polars, arrow = map(tools.require_module, ("pandas", "polars", "pyarrow"))
    table = {
        "pandas": lambda columns: pandas.DataFrame(
            {key: pandas.array(each) for key, each in columns.items()}
        ),
        "categorical": lambda columns: pandas.DataFrame(
            {key: pandas.Categorical(pandas.array(each)) for key, each in columns.items()}
        ),
        "polars": polars.DataFrame,
        "arrow": arrow.table,
    }[library]
    for x in (2**53, 2.0**53):
        for last, answer in ((None, 2), (0, 0)):
            points = table({"x": [x, 0 * x], "y": [2**53 + 1, last]})
            assert orient2d(ORIGIN, DIAGONAL, points, fill=2).tolist() == [1, answer]


def test_the_labels_of_a_table_do_not_matter():
    pandas = tools.require_module("pandas")
    assert orient2d(ORIGIN, DIAGONAL, pandas.DataFrame([[0, 1]], columns=["a", "a"])).tolist() == [1]
    assert orient2d(ORIGIN, DIAGONAL, pandas.Series([0, 1], index=["columns", "dtypes"])) == 1


def test_masked_rows_stay_masked():
    points = np.ma.array([[0, 1], [np.nan, 1], [1, 0], [5, 5]], mask=[[0, 0], [1, 0], [0, 0], [0, 1]])
    for form in (points, list(points)):
        assert orient2d(ORIGIN, DIAGONAL, form).tolist() == [1, None, -1, None]
    assert orient2d(ORIGIN, DIAGONAL, points[3]) is np.ma.masked
    assert orient2d(ORIGIN, DIAGONAL, points, out=np.ma.zeros(4, "i1")).tolist() == [1, None, -1, None]
    assert orient2d(ORIGIN, DIAGONAL, points, out=np.zeros(4, "i1"), fill=9).tolist() == [1, 9, -1, 9]
    with pytest.raises(ValueError, match=r"row 1 .* masked"):
        orient2d(ORIGIN, DIAGONAL, points, out=np.zeros(4, "i1"))
    assert orient2d(ORIGIN, DIAGONAL, np.ma.array([[2**53, 2**53 + 1]])).tolist() == [1]


@pytest.mark.parametrize("count", [1, 3])
def test_a_large_array_is_shared_among_threads(count, monkeypatch):
    tools.require_extension_tools()
    workers, signs, together = set(), Kernel.signs, threading.Barrier(count, timeout=60)
    pieces = []

    def watched(*arguments):
        pieces.append(None)
        if len(pieces) > 1 and threading.get_ident() not in workers:
            workers.add(threading.get_ident())
            together.wait()
        return signs(*arguments)

    monkeypatch.setenv("CERTIFY_THREADS", str(count))
    monkeypatch.setattr(threads, "SECONDS_PER_THREAD", 1e-12)
    monkeypatch.setattr(Kernel, "signs", watched)
    points = np.tile(lattice(3, 1000, 2), (1, 1500, 1))
    assert np.array_equal(orient2d(*points), turns(*points)) and len(workers) == count


def test_a_failure_in_any_thread_reaches_the_caller(monkeypatch):
    def work(piece):
        if piece == 5:
            raise MemoryError

    monkeypatch.setattr(threads, "SECONDS_PER_THREAD", 1e-12)
    before = threading.active_count()
    with pytest.raises(MemoryError):
        threads.for_each(work, range(100), 4)
    assert threading.active_count() == before
