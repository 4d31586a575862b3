"""The shortcut through the time steps, against taking them one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import treerb_lite as rb
from tests.textbook import Dense, ingredients
from treerb_lite.numerics import krylov


@given(
    seed=st.integers(0, 10**6),
    dofs=st.sampled_from([1, 3, 12, 70]),
    steps=st.sampled_from([1, 2, 9, 100]),
    source=st.booleans(),
    initial=st.booleans(),
    factor=st.sampled_from([1, 1e3, -0.05]),  # plain, stiff, and growing
)
def test_the_rows_that_it_fills_are_those_of_backward_euler(seed, factor, **kind):
    dense = Dense(ingredients(seed, varying=False, **kind), [1, 0.9, 1])
    dense.a *= factor
    expected, inverse = dense.solve(), np.linalg.inv(dense.h + dense.dt * dense.a)
    u = np.full_like(expected, np.nan)
    u[0] = expected[0]
    done = krylov.skip_ahead(u, lambda b: inverse @ b, dense.h, dense.dt * dense.loads[0])
    assert done >= 4 or factor != 1 or kind["steps"] < 9 or not expected.any()
    assert_allclose(u[: done + 1], expected[: done + 1], atol=1e-11 * abs(expected).max(), rtol=0)


@pytest.mark.parametrize(
    ("operator", "skipped"),
    [([1, 0, 0], 100), ([1, 3, 0], 100), ([1, 6, 8], 100), ([1e-3, 5, 0], 50)],
)
def test_the_disk_is_solved_to_round_off_whether_or_not_all_is_skipped(
    monkeypatch, operator, skipped
):
    problem, filled = rb.convection_diffusion(dofs=1000), []
    theta = np.array(operator, float), np.ones(1), np.empty(0)
    skip_ahead = krylov.skip_ahead
    monkeypatch.setattr(krylov, "skip_ahead", lambda *a: filled.append(skip_ahead(*a)) or filled[0])
    quick = problem.integrate(*theta)
    monkeypatch.setattr(krylov, "pays_off", lambda *_: False)
    plain = problem.integrate(*theta)
    assert filled == [skipped]
    assert problem.norm(quick - plain) <= 1e-12 * problem.norm(plain)
