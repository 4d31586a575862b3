"""The bounds for Kolmogorov widths, against dense algebra and sets whose width is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.textbook import random_problem
from treerb_lite.chapters.c06_greedy.widths import coordinates, width_bounds
from treerb_lite.method.exact import space_time_matrices

PROBLEM = random_problem(dofs=4, steps=3)
GRAM = space_time_matrices(PROBLEM, PROBLEM.domain.center)[1]
ORTHONORMAL = np.linalg.inv(np.linalg.cholesky(GRAM)).reshape(16, 4, 4)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(1, 30))
def test_coordinates_and_bounds_agree_with_dense_algebra(seed, count):
    u = np.random.default_rng(seed).normal(size=(count, 4, 4))
    products = u.reshape(count, -1) @ GRAM @ u.reshape(count, -1).T
    rows = coordinates(PROBLEM, u)
    assert_allclose(rows @ rows.T, products, atol=1e-9)
    values, vectors = np.linalg.eigh(products)
    left = np.cumsum(values * vectors**2, axis=1)[:, ::-1]
    lower, upper = width_bounds(PROBLEM, u)
    assert_allclose([lower**2, upper**2], [left.mean(axis=0), left.max(axis=0)], atol=1e-9)


def test_the_lower_bound_is_the_known_width_of_orthonormal_vectors():
    lower, upper = width_bounds(PROBLEM, ORTHONORMAL[:8])
    assert_allclose(lower, np.sqrt(1 - np.arange(8) / 8))
    assert (upper >= lower - 1e-12).all()


def test_the_upper_bound_is_the_known_width_of_an_ellipse_far_below_the_root_of_round_off():
    angles = np.pi * np.arange(12) / 6
    ellipse = np.tensordot(np.c_[np.cos(angles), 1e-11 * np.sin(angles)], ORTHONORMAL[5:7], 1)
    lower, upper = width_bounds(PROBLEM, ellipse)
    assert_allclose(upper[:2], [1, 1e-11], rtol=1e-3)
    assert_allclose(lower[:2], upper[:2] / np.sqrt(2), rtol=1e-3)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: width_bounds(None, ORTHONORMAL), TypeError, "problem"),
        (lambda: width_bounds(PROBLEM, ORTHONORMAL[0]), ValueError, "trajectories"),
        (lambda: width_bounds(PROBLEM, ORTHONORMAL[:0]), ValueError, "number of trajectories"),
    ],
)
def test_bad_input_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()
