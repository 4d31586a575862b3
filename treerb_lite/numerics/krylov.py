"""Backward Euler under a constant load, with fewer solves than time steps.

The increments uᵐ − uᵐ⁻¹ are the powers of P = (H + Δt·A)⁻¹H applied to the first one. Arnoldi's
method finds a small space that holds them all, up to round-off: for the paper's 100 steps, about
40 vectors.
"""

from __future__ import annotations

import numpy as np

from .checks import Array, Matrix
from .linalg import Solver
from .stepping import march_by_squaring

TOLERANCE = 1e-13  # of the largest change from u⁰, in the H norm
MAX_VECTORS = 120


def pays_off(u: Array, controls: Array) -> bool:
    """Whether the trajectory is real, has a constant load, and is large enough to gain."""
    large = len(controls) >= 80 and u.shape[1] >= 1000
    return large and np.isrealobj(u) and bool((controls == controls[0]).all())


def skip_ahead(u: Array, solve: Solver, mass: Matrix, load: Array) -> int:
    """Fill rows 1, 2, … of `u` with uᵐ = solve(H uᵐ⁻¹ + load). Return how many, most often all."""
    steps = len(u) - 1
    most = min(steps // 2, MAX_VECTORS)
    basis, arnoldi = np.empty((most, u.shape[1])), np.zeros((most + 1, most + 1))
    vector, changes = solve(mass @ u[0] + load) - u[0], np.empty((0, 0))
    next_check = 4.0
    for size in range(most + 1):
        image = mass @ vector
        length = arnoldi[size, size] = np.sqrt(max(vector @ image, 0.0))
        if size and (size >= min(next_check, most) or length < 1e-6):
            increments = _increments(arnoldi[:size, : size + 1], steps)
            if not np.abs(increments).max() <= 2 * arnoldi[0, 0]:
                break  # the bound below is for a P that amplifies nothing
            changes = increments.cumsum(axis=0)
            # P misses `length` times the last coordinate, and each later increment inherits that.
            missed = length * np.abs(increments[:, -1]).cumsum().sum()
            if missed <= (allowed := TOLERANCE * abs(changes).max()):
                break
            if size >= next_check:  # a vector seldom gains more than a digit
                next_check = size + 1 + np.log10(missed / allowed)
            changes = changes[:size]  # k vectors always hold the first k steps
        if size == most or length == 0:
            break
        basis[size] = vector / length
        vector = solve(image / length)
        overlap = arnoldi[: size + 1, size + 1] = basis[: size + 1] @ (mass @ vector)
        vector -= overlap @ basis[: size + 1]
    done, size = changes.shape
    np.matmul(changes, basis[:size], out=u[1 : done + 1])
    u[1 : done + 1] += u[0]
    return done


@np.errstate(over="ignore", invalid="ignore")
def _increments(arnoldi: Array, steps: int) -> Array:
    """Each increment in the basis. The first column is the first one, and the others are P."""
    no_source = np.empty((1, len(arnoldi), 0)), np.empty((steps, 0))
    return march_by_squaring(arnoldi[None, :, 1:], *no_source, arnoldi[None, :, 0])[0, :-1]
