"""Projection errors against least squares, and the checkers of chapter 03."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import treerb_lite as rb
from tests.helpers import assert_lab_works
from tests.textbook import positive_definite, random_problem
from treerb_lite.chapters.c03_pod.labs import pod_lab
from treerb_lite.chapters.c03_pod.snapshots import pooled_snapshots, projection_errors


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_projection_errors_are_least_squares_residuals(seed):
    random = np.random.default_rng(seed)
    product, snapshots = positive_definite(random, 8), random.normal(size=(5, 8))
    vectors = random.normal(size=(8, 4))
    vectors[:, 2] = 2 * vectors[:, 0]
    root, before = scipy.linalg.cholesky(product), snapshots.copy()
    targets, columns = root @ snapshots.T, root @ vectors
    fits = [columns[:, :i] @ np.linalg.lstsq(columns[:, :i], targets)[0] for i in range(5)]
    expected = [np.linalg.norm(targets - fit) for fit in fits]
    assert projection_errors(snapshots, vectors, product) == pytest.approx(expected)
    assert (snapshots == before).all()


def test_pooled_snapshots_leave_out_each_initial_value():
    problem = random_problem()
    mus = problem.domain.sample(2)
    first, second = (problem.solve(mu)[1:] for mu in mus)
    assert (pooled_snapshots(problem, mus) == np.vstack([first, second])).all()
    assert (pooled_snapshots(problem, mus[0]) == first).all()


def test_bad_input_is_named():
    with pytest.raises(TypeError, match="problem"):
        pooled_snapshots(None, [0, 0])
    with pytest.raises(ValueError, match="vectors"):
        projection_errors(np.ones((2, 3)), np.ones((2, 3)), np.eye(3))
    with pytest.raises(ValueError, match="snapshots"):
        projection_errors([[np.nan, 1]], np.eye(2), np.eye(2))
    with pytest.raises(ValueError, match="product"):
        projection_errors(np.eye(2), np.eye(2), -np.eye(2))


def test_lab_survives_more_modes_than_snapshots():
    lab = pod_lab(rb.convection_diffusion(dofs=19, steps=3))
    assert_lab_works(lab)
    assert "With 3 of 3 modes" in lab.status
