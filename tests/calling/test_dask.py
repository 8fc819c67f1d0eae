"""Predicates on Dask arrays, on a cluster of local processes."""

import numpy as np
import pytest
import tools

from certify import Point2, Scalar, norm2, predicate, sign
from certify.predicates import orient2d, side_of_plane

GRID = np.random.default_rng(0).integers(-3, 4, (3, 1000, 3))


@pytest.fixture(scope="module")
def da():
    distributed = tools.require_module("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        ) as cluster,
        distributed.Client(cluster),
    ):
        yield tools.require_module("dask.array")


def test_dask_arrays_give_lazy_signs(da):
    a, b, c = GRID[..., :2] * 0.1
    signs = orient2d(da.from_array(a, (300, 1)), b, da.from_array(c[:7, None], 4))
    assert isinstance(signs, da.Array) and (signs.dtype, signs.shape) == (np.int8, (7, 1000))
    assert np.array_equal(signs.compute(), orient2d(a, b, c[:7, None]))
    assert orient2d(da.zeros((1, 2)), (1, 1), [2.0**53, 2**53 + 1]).compute().tolist() == [1]


def test_a_predicate_that_workers_cannot_import_runs_there(da):
    @predicate
    def within(p: Point2, radius: Scalar):
        return sign(radius * radius - norm2(p))

    points, radii = GRID[0, :, :2], GRID[1, :, 0]
    signs = within(da.from_array(points, 250), da.from_array(radii, 400))
    assert np.array_equal(signs.compute(), np.sign(radii**2 - (points**2).sum(axis=1)))


def test_a_bound_predicate_runs_directly_and_through_dask_s_own_functions(da):
    plane, points = side_of_plane.bind(*np.eye(3)), da.from_array(GRID[0], (250, 3))
    expected = plane(GRID[0])
    assert set(expected) == {-1, 0, 1}
    for signs in (
        plane(points),
        da.map_blocks(plane, points, drop_axis=1, dtype=np.int8),
        da.apply_gufunc(plane, plane.signature, points, output_dtypes=np.int8),
    ):
        assert np.array_equal(signs.compute(), expected)


def test_no_sign_on_a_worker_reaches_the_caller(da):
    points = da.from_array(np.array([[0, 1], [np.nan, 0]]), (1, 2))
    with pytest.raises(ValueError, match="no sign"):
        orient2d((0, 0), (1, 0), points).compute()
    assert orient2d((0, 0), (1, 0), points, fill=7).compute().tolist() == [1, 7]
