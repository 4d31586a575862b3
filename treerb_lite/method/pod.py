"""Proper orthogonal decomposition: the paper's Algorithm 1."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Array, Matrix
from ..numerics.linalg import GramSchmidt, inner_product, one_thread

NOISE = 1e-14  # eigenvalues below this share of the largest are round-off


class POD(NamedTuple):
    """The `modes`, (dofs, count), and the `eigenvalues`, largest first, that `pod` finds."""

    modes: Array  # orthonormal columns, (dofs, count)
    eigenvalues: Array  # λ₁ ≥ λ₂ ≥ … of the correlation matrix, as far as its numerical rank


@one_thread()
def pod(snapshots: ArrayLike, product: Matrix, modes: int | None = None) -> POD:
    """The first POD modes of a set of snapshots.

    No space of their dimension i has a smaller mean squared projection error, and that error
    is λ_{i+1} + λ_{i+2} + … .

    Parameters
    ----------
    snapshots : (M, dofs) array_like
        One snapshot in each row.
    product : (dofs, dofs) matrix
        The inner product.
    modes : int, optional
        How many to keep; never more than the numerical rank, which is the default.

    Returns
    -------
    POD
        Orthonormal `modes`, (dofs, count), and all `eigenvalues` above round-off.
    """
    product = inner_product("product", product)
    snapshots = checks.array("snapshots", snapshots, (None, product.shape[0]))
    checks.integer("the number of snapshots", len(snapshots))
    count = None if modes is None else checks.integer("modes", modes, least=0)
    eigenvalues, eigenvectors = correlation_eigenpairs(snapshots, product)
    directions = snapshots.T @ eigenvectors[:, :count]
    # In exact arithmetic this only normalises; late modes also need their orthogonality mended.
    return POD(GramSchmidt(product).extend(directions).q, eigenvalues)


def correlation_eigenpairs(snapshots: Array, product: Matrix) -> tuple[Array, Array]:
    """Eigenvalues, largest first, and eigenvectors of C[m, q] = (wᵐ, w^q)_V / M, without noise."""
    factor = _low_rank_correlation(snapshots, product)
    _, singular_values, eigenvectors = np.linalg.svd(factor, full_matrices=False)
    eigenvalues = singular_values**2 / len(snapshots)
    rank = np.count_nonzero(eigenvalues > NOISE * eigenvalues.max(initial=0))
    return eigenvalues[:rank], eigenvectors[:rank].T


def _low_rank_correlation(snapshots: Array, product: Matrix) -> Array:
    """F, (rank, M), with FᵀF = M·C up to round-off, by Cholesky's method with pivoting.

    It looks at only `rank` rows of C, so its cost grows as M, where that of `eigh` grows as M³.
    """
    images = (product @ snapshots.T).T
    remainder = np.einsum("mi,mi->m", snapshots, images)  # the diagonal still to be explained
    floor = 20 * np.finfo(float).eps * remainder.max()
    factor = np.empty((min(snapshots.shape), len(snapshots)))
    for rank in range(len(factor)):
        pivot = remainder.argmax()
        row = images @ snapshots[pivot] - factor[:rank, pivot] @ factor[:rank]
        if row[pivot] <= floor:
            return factor[:rank]
        factor[rank] = row / np.sqrt(row[pivot])
        remainder -= factor[rank] ** 2
    return factor


def tails(eigenvalues: Array, count: int) -> Array:
    """√(M Σ_{m>i} λ_m) for i = 0 … rank: what i modes leave of M = `count` snapshots."""
    return np.sqrt(count * np.append(np.cumsum(eigenvalues[::-1])[::-1], 0.0))
