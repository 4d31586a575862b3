"""Sparse systems whose entries can be ordered into a narrow band, as on a small mesh."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .checks import Array, Matrix

NARROW_BAND = 80  # up to this half-width a banded LU beats a general sparse one


class Layout(NamedTuple):
    order: Array  # the dofs, as the band has them
    position: Array  # the inverse of `order`
    width: int
    places: Array  # of the matrix's entries, in LAPACK's band


def banded_lu(matrix: Matrix) -> Callable[[Array], Array] | None:
    """b ↦ A⁻¹b for a CSR matrix. None if its band is wide, or if pivoting would widen it."""
    pattern = (part.astype(np.intp).tobytes() for part in (matrix.indices, matrix.indptr))
    if (layout := _narrow_layout(*pattern)) is None:
        return None
    (order, position, width, places), size = layout, matrix.shape[0]
    # One allocation for all: fresh memory for each part can cost as much as the factorisation.
    store = np.zeros((5 * width + 3) * size, matrix.dtype)
    store[places] = matrix.data
    parts = np.split(store, [(3 * width + 1) * size, (4 * width + 2) * size])
    band, upper, lower = (part.reshape(size, -1).T for part in parts)
    factorise = scipy.linalg.get_lapack_funcs("gbtrf", (band,))
    band, pivots, info = factorise(band, width, width, overwrite_ab=True)
    if info or (pivots != np.arange(size)).any():
        return None
    upper[:], lower[:] = band[width : 2 * width + 1], band[2 * width :]  # quicker without gaps
    triangular = scipy.linalg.get_blas_funcs("tbsv", (band,))

    def solve(b: Array) -> Array:
        halfway = triangular(width, lower, b.take(order), lower=1, diag=1, overwrite_x=1)
        return triangular(width, upper, halfway, overwrite_x=1).take(position)

    return solve


@lru_cache(maxsize=2)  # the step matrices of a problem share their pattern
def _narrow_layout(indices: bytes, indptr: bytes) -> Layout | None:
    """Reverse Cuthill–McKee for a CSR pattern, which is given as bytes to be hashable."""
    columns, starts = (np.frombuffer(part, np.intp).copy() for part in (indices, indptr))
    size = len(starts) - 1
    graph = sp.csr_array((np.ones(len(columns)), columns, starts), (size, size))
    order = reverse_cuthill_mckee(graph, symmetric_mode=True).astype(np.intp)
    position = np.argsort(order)
    rows, columns = position.repeat(np.diff(starts)), position[columns]
    width = int(np.abs(rows - columns).max(initial=0))
    # Each column of the band has room for pivoting, then U, then L.
    places = (3 * width + 1) * columns + 2 * width + rows - columns
    return Layout(order, position, width, places) if width <= NARROW_BAND else None
