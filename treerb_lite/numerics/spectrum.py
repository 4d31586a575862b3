"""Proven bounds for the extreme eigenvalues of S v = λ V v, with S symmetric and V a product.

An eigensolver only suggests a bound. The proof is a factorisation: S − λV is positive definite
exactly when λ lies below every eigenvalue.
"""

from __future__ import annotations

import inspect
from functools import cached_property
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from .checks import Array, Matrix
from .linalg import factorize, is_positive_definite

DENSE = 60  # up to this size a dense solver is quicker, and ARPACK may refuse
MARGIN = 2e-3  # how far outside a computed eigenvalue we first try to prove a bound
# ARPACK draws a new vector when it meets an invariant subspace; newer SciPy lets us seed that.
SEEDED = {"rng": 0} if "rng" in inspect.signature(eigsh).parameters else {}


class Spectrum:
    """Eigenvalue problems in one `product`. With `mirrored`, eigenvalues come in pairs ±λ."""

    def __init__(self, product: Matrix, mirrored: bool = False) -> None:
        self.product, self.mirrored = product, mirrored
        self._start = np.random.default_rng(0).standard_normal(product.shape[0])

    def enclose(self, matrix: Matrix) -> tuple[float, float, list[Array]]:
        """low ≤ every eigenvalue ≤ high, and vectors of norm 1 that come close to these."""
        if not matrix.count_nonzero():
            return 0.0, 0.0, [self._normalized(self._start)]
        size = abs(matrix).max() / abs(self.product).max()  # ARPACK's tolerance dislikes tiny λ
        outer = self._eigenvector(matrix / size)
        peak = outer @ (matrix @ outer)
        if peak < 0:
            matrix = -matrix
        high = -self._prove(-matrix, -abs(peak), MARGIN * max(abs(peak), size))
        if self.mirrored:
            return -high, high, [outer]
        # A term that lives on part of the domain is singular: its bound must be all but zero.
        floors = (-1e-11 * high, -1e-8 * high)
        floor = next((value for value in floors if self._is_below(matrix, value)), 0.0)
        floor = floor or self._prove(matrix, -high, 0.01 * high)
        inner = self._eigenvector((matrix - floor * self.product) / high, least=True)
        value = inner @ (matrix @ inner)
        low = self._prove(matrix, value, MARGIN * max(abs(value), -floor), floor)
        return (-high, -low, [outer, inner]) if peak < 0 else (low, high, [outer, inner])

    def _prove(self, matrix: Matrix, guess: float, step: float, floor: float = -np.inf) -> float:
        """Step down from `guess` to a proven lower bound; `floor` is one that is known already."""
        while guess - step > floor and not self._is_below(matrix, guess - step):
            step *= 4
        return float(max(guess - step, floor))

    def _is_below(self, matrix: Matrix, value: float) -> bool:
        return is_positive_definite(matrix - value * self.product)

    def _eigenvector(self, matrix: Matrix, least: bool = False) -> Array:
        """Roughly, that of the largest |λ|; or of the least λ, if all are positive."""
        if matrix.shape[0] <= DENSE:
            values, vectors = scipy.linalg.eigh(matrix.toarray(), self.product.toarray())
            return vectors[:, 0 if least else np.abs(values).argmax()]
        mode = {"sigma": 0, "OPinv": _inverse(matrix)} if least else {"Minv": self._riesz}
        try:
            found = eigsh(
                matrix, 1, self.product, v0=self._start, tol=5e-3, maxiter=50, **mode, **SEEDED
            )
        except ArpackError:  # a poor guess costs more factorisations, and the bound still holds
            return self._normalized(self._start)
        return self._normalized(found[1][:, 0])

    @cached_property
    def _riesz(self) -> Any:
        return _inverse(self.product)

    def _normalized(self, vector: Array) -> Array:
        return vector / np.sqrt(vector @ (self.product @ vector))


def _inverse(matrix: Matrix) -> Any:
    return LinearOperator(matrix.shape, factorize(matrix), dtype=float)
