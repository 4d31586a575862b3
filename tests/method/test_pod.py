"""POD against a singular value decomposition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import treerb_lite as rb
from tests.textbook import positive_definite
from treerb_lite.method.pod import tails


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 12), st.integers(0, 14))
def test_pod_is_the_svd_in_the_given_product(seed, count, dofs, modes):
    random = np.random.default_rng(seed)
    product, snapshots = positive_definite(random, dofs), random.normal(size=(count, dofs))
    root = np.linalg.cholesky(product)
    singular_values = np.linalg.svd(snapshots @ root, compute_uv=False)
    basis, eigenvalues = rb.pod(snapshots, product, modes)
    kept = min(modes, count, dofs)
    assert_allclose(eigenvalues, singular_values**2 / count, rtol=1e-8, atol=1e-13)
    assert_allclose(basis.T @ product @ basis, np.eye(kept), atol=1e-12)
    left = np.linalg.norm((snapshots - snapshots @ product @ basis @ basis.T) @ root)
    assert left == pytest.approx(np.linalg.norm(singular_values[kept:]), abs=1e-9)
    assert left == pytest.approx(tails(eigenvalues, count)[kept], abs=1e-9)


@pytest.mark.parametrize("rank", [0, 1, 3])
def test_no_mode_is_kept_past_the_rank(rank):
    random = np.random.default_rng(0)
    snapshots = random.normal(size=(20, rank)) @ random.normal(size=(rank, 9))
    assert rb.pod(snapshots, np.eye(9), modes=8).modes.shape == (9, rank)


def test_late_modes_of_a_real_trajectory_stay_orthonormal():
    problem = rb.convection_diffusion(dofs=270)
    basis, eigenvalues = rb.pod(problem.solve([1, 10])[1:], problem.product)
    assert 1e-14 < eigenvalues[-1] / eigenvalues[0] < 1e-12
    assert_allclose(basis.T @ (problem.product @ basis), np.eye(len(eigenvalues)), atol=1e-13)
