"""BLAS is on one thread within `one_thread`, in any thread, and gets its own number back."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from treerb_lite.numerics.linalg import one_thread


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture
def elsewhere():
    """Calls a function in another thread, while this one has set BLAS to two."""
    with threadpool_limits(2), ThreadPoolExecutor(1) as worker:
        yield lambda function, *arguments: worker.submit(function, *arguments).result()


def test_a_worker_is_limited_after_the_main_thread_was(elsewhere):
    assert one_thread()(threads)() == elsewhere(one_thread()(threads)) == {1}
    assert threads() == {2}


@pytest.mark.parametrize("main_leaves_first", [True, False])
def test_overlapping_uses_hold_to_the_last_and_then_let_go(elsewhere, main_leaves_first):
    here, there = one_thread(), one_thread()
    here.__enter__()
    elsewhere(there.__enter__)
    if main_leaves_first:
        here.__exit__(None, None, None)
        assert elsewhere(threads) == {1}
        elsewhere(there.__exit__, None, None, None)
    else:
        elsewhere(there.__exit__, None, None, None)
        assert threads() == {1}
        here.__exit__(None, None, None)
    assert threads() == {2}


def test_a_limit_of_the_users_that_ends_meanwhile_is_not_brought_back(elsewhere):
    there = one_thread()
    with threadpool_limits(1):
        elsewhere(there.__enter__)
    elsewhere(there.__exit__, None, None, None)
    assert threads() == {2}


def test_an_error_in_nested_uses_lifts_the_limit(elsewhere):
    with pytest.raises(KeyError), one_thread(), one_thread():
        raise KeyError
    assert threads() == {2}
