"""Sets of snapshots, and how much of them a space misses."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...method.problem import Problem
from ...numerics import checks
from ...numerics.checks import Array, Matrix
from ...numerics.linalg import GramSchmidt, inner_product, one_thread, squared_norms


def pooled_snapshots(problem: Problem, mu: ArrayLike) -> Array:
    """u_hᵐ(μ) for m = 1 … steps, at one parameter or a batch of n: (n·steps, dofs)."""
    trajectories = checks.instance("problem", problem, Problem).solve(mu)
    return trajectories[..., 1:, :].reshape(-1, problem.dofs)


@one_thread()
def projection_errors(snapshots: ArrayLike, vectors: ArrayLike, product: Matrix) -> Array:
    """(Σ‖wᵐ − P wᵐ‖²)^½ for i = 0 … n, where P projects on the first i columns of `vectors`.

    The rows of `snapshots` are the wᵐ. The columns need be neither orthonormal nor independent.

    >>> projection_errors([[3, 4]], [[2, 1], [0, 0]], np.eye(2))
    array([5., 4., 4.])
    """
    product = inner_product("product", product)
    missed = checks.array("snapshots", snapshots, (None, product.shape[0]))
    space, squares = GramSchmidt(product), [squared_norms(missed, product).sum()]
    for vector in checks.array("vectors", vectors, (product.shape[0], None)).T:
        if space.add(vector):
            missed -= np.outer(missed @ (product @ space.q[:, -1]), space.q[:, -1])
        squares.append(squared_norms(missed, product).sum())
    return np.sqrt(squares)
