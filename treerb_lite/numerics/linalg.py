"""Linear algebra that the method leans on: sparse solves, and Gram–Schmidt in any product."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu
from threadpoolctl import ThreadpoolController

from . import checks
from .banded import banded_lu
from .checks import Array, Matrix

Solver = Callable[[Array], Array]


def factorize(matrix: Matrix) -> Solver:
    """Factorise a sparse matrix A, real or complex, and return b ↦ A⁻¹b for one vector b."""
    matrix = sp.csr_array(matrix)
    if banded := banded_lu(matrix):
        return banded
    # SuperLU's transposed solve is the quicker one, so factorise Aᵀ and solve with its transpose.
    factors = _sparse_lu(matrix.T, pivot_threshold=0.01)
    return lambda b: factors.solve(b, "T")


def _sparse_lu(matrix: Matrix, pivot_threshold: float) -> Any:
    return splu(
        sp.csc_matrix(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=pivot_threshold,
        options={"SymmetricMode": True},
    )


def is_positive_definite(matrix: Matrix) -> bool:
    """Whether a symmetric matrix has only positive pivots, clear of round-off."""
    try:
        factors = _sparse_lu(matrix, pivot_threshold=0.0)
    except RuntimeError:  # exactly singular
        return False
    pivots, diagonal = factors.U.diagonal()[factors.perm_c], matrix.diagonal()
    noise = 20 * np.finfo(float).eps * len(diagonal) * np.abs(diagonal)
    return bool((factors.perm_r == factors.perm_c).all() and (pivots > noise).all())


def is_symmetric(matrix: Matrix) -> bool:
    """Whether `matrix` equals its transpose, but for round-off."""
    return bool(abs(matrix - matrix.T).max() <= 1e-12 * abs(matrix).max())


def inner_product(name: str, value: Any, size: int | None = None) -> Matrix:
    """Check that `value` is a symmetric positive definite matrix."""
    matrix = checks.matrix(name, value, size)
    if not is_symmetric(matrix):
        raise ValueError(f"{name} must be symmetric positive definite, but is not symmetric")
    if not is_positive_definite(matrix):
        raise ValueError(
            f"{name} must be symmetric positive definite, but is singular or indefinite "
            "(a stiffness matrix alone is singular until Dirichlet dofs are removed)"
        )
    return matrix


def squared_norms(vectors: Array, product: Matrix) -> Array:
    """‖v‖² in the given product, for each row v of `vectors`."""
    return np.einsum("mi,im->m", vectors.conj(), product @ vectors.T).real


class GramSchmidt:
    """A QR factorisation that grows by one column at a time, with Q orthonormal in `product`."""

    def __init__(self, product: Matrix) -> None:
        self.product = product
        self.rank = 0
        self._store = np.empty((16, product.shape[0]))  # rows, with room to grow
        self._columns: list[Array] = []

    @property
    def q(self) -> Array:
        """The orthonormal vectors, (dofs, rank)."""
        return self._store[: self.rank].T

    @property
    def r(self) -> Array:
        """The coordinates in `q` of all that was added, (rank, added)."""
        factor = np.zeros((self.rank, len(self._columns)))
        for index, column in enumerate(self._columns):
            factor[: len(column), index] = column
        return factor

    def add(self, vector: Array, tol: float = 1e-14) -> bool:
        """Add a column. Return False if it lies in the span already, up to `tol` of its norm."""
        coordinates, image = np.zeros(self.rank), self.product @ vector
        original = norm = np.sqrt(max(vector @ image, 0.0))
        before = np.inf
        # A pass that cancels much of the vector leaves round-off along q: repeat it.
        while tol * original < norm < 0.7 * before:
            overlap = image @ self.q
            coordinates += overlap
            vector = vector - self.q @ overlap
            image = self.product @ vector
            before, norm = norm, np.sqrt(max(vector @ image, 0.0))
        independent = bool(norm > tol * original) and self.rank < len(vector)
        if independent:
            if self.rank == len(self._store):
                self._store = np.vstack([self._store, np.empty_like(self._store)])
            self._store[self.rank] = vector / norm
            self.rank += 1
            coordinates = np.append(coordinates, norm)
        self._columns.append(coordinates)
        return independent

    def extend(self, vectors: Array, tol: float = 1e-14) -> GramSchmidt:
        """Add each column of `vectors`, (dofs, n)."""
        for vector in vectors.T:
            self.add(vector, tol)
        return self


_blas = cache(ThreadpoolController)
_blas_lock = threading.Lock()
_blas_users: set[int] = set()  # the threads that are within `one_thread`
_shared_limits: dict[Any, int] = {}  # what the pools of the whole process had before


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep BLAS on one thread: it is quicker on our small matrices, and rounds the same way."""
    if (thread := threading.get_ident()) in _blas_users:
        yield
        return
    own_limits: dict[Any, int] = {}
    try:
        with _blas_lock:
            _blas_users.add(thread)
            for pool in _blas().lib_controllers:
                if (count := pool.num_threads or 1) > 1:
                    (own_limits if _is_per_thread(pool) else _shared_limits)[pool] = count
                    _set_threads(pool, 1)
        yield
    finally:
        with _blas_lock:
            _blas_users.discard(thread)
            if not _blas_users:  # the last thread to leave lifts the shared limits
                own_limits |= _shared_limits
                _shared_limits.clear()
            for pool, count in own_limits.items():
                if pool.num_threads == 1:  # or else someone has chosen another number since
                    _set_threads(pool, count)


def _is_per_thread(pool: Any) -> bool:
    """Whether a limit may hold for the calling thread alone, which must then lift it itself."""
    return (
        pool.internal_api in ("openmp", "mkl") or getattr(pool, "threading_layer", "") == "openmp"
    )


def _set_threads(pool: Any, count: int) -> None:
    # threadpoolctl 3.8 heeds only the first thread to set OpenBLAS, until that claim is cleared.
    clear_claim = getattr(pool, "clear_controlling_thread", lambda force: None)
    clear_claim(force=True)
    pool.set_num_threads(count)
    clear_claim(force=True)
