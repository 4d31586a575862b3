"""Kolmogorov widths of sets of trajectories, in the X norm.

A width is an infimum over all spaces, so it is not computed: it is enclosed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ...method.exact import MAX_DENSE
from ...method.problem import Problem
from ...numerics import checks
from ...numerics.checks import Array
from ...numerics.linalg import one_thread

ROUND_OFF = 1e-13  # bounds below this share of the largest are noise


class Widths(NamedTuple):
    """lower[n] ≤ d_n ≤ upper[n] for a finite set. Both are noise below ROUND_OFF·upper[0]."""

    lower: Array  # holds for every larger set too
    upper: Array  # for a larger set, only an estimate


@one_thread()
def coordinates(problem: Problem, trajectories: ArrayLike) -> Array:
    """A row for each of the trajectories, such that dot products of rows are X products.

    In the eigenvectors of Vφ = ΛHφ, the norms of H, V and V′ have the weights 1, Λ and 1/Λ.
    """
    checks.integer("dofs", checks.instance("problem", problem, Problem).dofs, most=MAX_DENSE)
    u = checks.array("trajectories", trajectories, (None, problem.steps + 1, problem.dofs))
    checks.integer("the number of trajectories", len(u))
    stiffness, vectors = scipy.linalg.eigh(problem.product.toarray(), problem.mass.toarray())
    c = (u.reshape(-1, problem.dofs) @ (problem.mass @ vectors)).reshape(u.shape)
    of_jumps = 1 / (problem.dt * stiffness) + 1
    of_levels = np.tile(problem.dt * stiffness, (problem.steps, 1))
    of_levels[-1] += 1
    parts = np.sqrt(of_jumps) * np.diff(c, axis=1), np.sqrt(of_levels) * c[:, 1:]
    return np.concatenate(parts, axis=1).reshape(len(u), -1)


@one_thread()
def width_bounds(problem: Problem, trajectories: ArrayLike) -> Widths:
    """Bounds for d_n of the trajectories, for each n below their number, by POD in the X norm.

    No space of dimension n leaves a smaller mean squared distance than the first n modes, and a
    maximum is at least a mean: that gives `lower`. `upper` is the largest distance they leave.
    """
    rows = coordinates(problem, trajectories)
    short_rows = np.transpose(np.linalg.qr(rows.T, mode="r"))  # with the same dot products
    left, singular_values, _ = np.linalg.svd(short_rows, full_matrices=False)
    squares = np.zeros((len(rows), len(rows)))  # of the part of each trajectory along each mode
    squares[:, : len(singular_values)] = (left * singular_values) ** 2
    distances = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]
    return Widths(np.sqrt(distances.mean(axis=0)), np.sqrt(distances.max(axis=0)))
