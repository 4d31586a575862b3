"""Sparse solves whose accuracy does not depend on the scale of each dof."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from .checks import Matrix
from .linalg import Solver, factorize

# `factorize` leaves the diagonal for an entry 100 times as large. A positive definite matrix has
# none, unless its diagonal entries differ by the square of that.
SPREAD = 100**2


def factorize_scaled(matrix: Matrix) -> Solver:
    """`factorize`, after levelling an uneven diagonal, which would mislead the pivoting."""
    diagonal = np.abs(matrix.diagonal())
    if not diagonal.all() or diagonal.max() <= SPREAD * diagonal.min():
        return factorize(matrix)
    scale = np.exp2(-np.round(np.log2(diagonal) / 2))  # powers of two round nothing
    solve = factorize(sp.diags_array(scale) @ matrix @ sp.diags_array(scale))
    return lambda b: scale * solve(scale * b)
