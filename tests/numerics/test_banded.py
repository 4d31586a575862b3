"""The banded solver, against a dense one."""

import numpy as np
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from treerb_lite.numerics.banded import NARROW_BAND, banded_lu


def shuffled_band(random, size, width):
    """The pattern of a band, with its dofs in any order."""
    dofs = random.permutation(size)
    return abs(dofs[:, None] - dofs) <= width


@given(st.integers(0, 10**6), st.sampled_from([1, 7, 160]), st.sampled_from([0, 1, 5, 70]))
def test_solvers_stay_right_beside_others_of_the_same_or_another_pattern(seed, size, width):
    random = np.random.default_rng(seed)
    one, other = (shuffled_band(random, size, width) for _ in range(2))
    matrices = [
        pattern * random.normal(size=(size, size)) + (size + 10) * unit * np.eye(size)
        for pattern, unit in [(one, 1), (one, 1j), (other, 1), (one, 1)]
    ]
    solvers = [banded_lu(sp.csr_array(matrix)) for matrix in matrices]
    for matrix, solve in zip(matrices, solvers):
        b = random.normal(size=size).astype(matrix.dtype)
        assert_allclose(solve(b), np.linalg.solve(matrix, b), atol=1e-14)


def test_it_declines_a_wide_band_and_a_matrix_that_needs_pivoting():
    size = NARROW_BAND + 2
    assert banded_lu(sp.csr_array(1 + size * np.eye(size))) is None
    assert banded_lu(sp.csr_array([[1e-9, 1], [1, 1e-9]])) is None
