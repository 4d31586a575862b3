"""Polynomials on [−1, 1]ᵈ, as Chebyshev series whose coefficients are vectors."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ..numerics.checks import Array

MAX_DEGREE = 32
LEBESGUE = 3.3  # up to that degree, no interpolant exceeds its data by a larger factor


def product(axes: Iterable[Array]) -> Array:
    """The tensor grid of these axes, (n, d). Values and coefficients are listed in its order."""
    grids = np.meshgrid(*axes, indexing="ij")
    return np.stack([grid.ravel() for grid in grids], axis=1)


def nodes(degrees: Array) -> Array:
    """The points whose values fix a polynomial with these degrees, (n, d)."""
    return product(chebpts1(n + 1) for n in degrees)


def orders(degrees: Array) -> Array:
    """The multi-index k of each coefficient, (n, d)."""
    return product(np.arange(n + 1) for n in degrees)


def fit(values: Array, degrees: Array) -> Array:
    """The coefficients, (n, …), of the polynomial that has `values` at the `nodes`."""
    return _along_axes([_inverse(n) for n in degrees], values)


def evaluate(series: Array, degrees: Array, grid: Array) -> Array:
    """The values of a series with these `degrees`, at the nodes of the degrees `grid`."""
    return _along_axes([_vandermonde(m, n) for m, n in zip(grid, degrees)], series)


def interpolation_error(reach: Array, radius: Array, degree: Array) -> Array:
    """On [−1, 1], for a function that stays within `reach` of a number on the disc |x| ≤ radius."""
    ellipse = radius + np.sqrt(radius**2 - 1)  # the sum of the semi-axes of one inside the disc
    return 4 * reach * ellipse ** -np.asarray(degree, float) / (ellipse - 1)


@cache
def _vandermonde(grid: int, degree: int) -> Array:
    return chebvander(chebpts1(grid + 1), degree)


@cache
def _inverse(degree: int) -> Array:
    return np.linalg.inv(_vandermonde(degree, degree))


def _along_axes(matrices: list[Array], data: Array) -> Array:
    done, shape = 1, data.shape[1:]
    for matrix in matrices:
        data = matrix @ data.reshape(done, matrix.shape[1], data.size // (done * matrix.shape[1]))
        done *= len(matrix)
    return data.reshape(done, *shape)
