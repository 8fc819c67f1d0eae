"""Work on threads comes back in order, and none outlives its caller."""

import threading

import pytest

from certify.provers.parallel import in_parallel


def test_results_come_in_order_though_the_first_ends_last():
    second_ended = threading.Event()

    def work(number):
        assert number or second_ended.wait(30)
        second_ended.set()
        return -number

    assert list(in_parallel(work, range(20), 2)) == list(range(0, -20, -1))
    assert list(in_parallel(work, [], 2)) == []


def test_a_failure_drops_the_rest_and_waits_for_what_has_started():
    abandoned, started, ended = threading.Event(), threading.Event(), []

    def work(number):
        if number == 0:
            assert started.wait(30)
            raise IndexError("the first")
        started.set()
        assert abandoned.wait(30)
        ended.append(number)

    with pytest.raises(IndexError, match="the first"):
        list(in_parallel(work, range(50), 2, abandoned))
    assert sorted(ended) in ([1], [1, 2])
