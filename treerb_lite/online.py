"""The online stage: reduced solutions and their residuals, at a cost that is free of the mesh."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .affine import Coefficients
from .checks import Array
from .offline import Projection
from .problem import Problem
from .stepping import invert, march, march_by_squaring

CHUNK_ENTRIES = 110_000  # work on as many parameters at once as fit in the processor's cache


class ReducedSystem:
    """H_N δcᵐ + A_N(μ) cᵐ = F_N(μ) gᵐ, for the coefficients cᵐ of u_Nᵐ in the basis."""

    def __init__(self, problem: Problem, projection: Projection) -> None:
        self.projection, self.dt, self.controls = projection, problem.dt, problem.controls
        self.dim = len(projection.mass)
        self._march = march_by_squaring if (self.controls == self.controls[0]).all() else march
        # States are rows, so each matrix is kept transposed.
        self._operators = self.dt * projection.operators.mT.reshape(len(projection.operators), -1)
        self._right_sides = np.vstack([projection.mass.T, self.dt * projection.sources.T])
        self._source_residual, operator_residuals = _eliminate_time_derivative(projection)
        self._operator_residuals = operator_residuals.reshape(len(self._operators), -1)

    def states(self, theta: Coefficients) -> Array:
        """The rows (cᵐ, gᵐ) for m = 0 … M at each parameter, (n, M + 1, dim + Q_f)."""
        count, dim = len(theta.operator), self.dim
        matrix = (theta.operator @ self._operators).reshape(count, dim, dim)
        matrix += self._right_sides[:dim]
        solved = (self._right_sides @ invert(matrix)).mT  # (H_N + ΔtA_N)⁻¹[H_N, Δt f_q]
        propagator, response = solved[..., :dim], solved[..., dim:] * theta.source[:, None]
        start = theta.initial @ self.projection.initials.T
        return self._march(propagator, response, self.controls, start)

    def squared_residuals(self, theta: Coefficients, states: Array) -> Array:
        """‖e⁰‖²_H, then Δt‖rᵐ‖²_V′ for m = 1 … M, at each parameter: (n, M + 1)."""
        residuals = self._residuals(theta, states)
        in_time = self.dt * np.vecdot(residuals, residuals)
        return np.column_stack([self._squared_initial_errors(theta), in_time])

    def residual_norms(self, theta: Coefficients, states: Array) -> Array:
        """(‖e⁰‖²_H + ΣΔt‖rᵐ‖²_V′)^½ at each parameter, (n,)."""
        residuals = self._residuals(theta, states).reshape(len(states), -1)
        squares = self.dt * np.vecdot(residuals, residuals)
        return np.sqrt(squares + self._squared_initial_errors(theta))

    def chunks(self, theta: Coefficients) -> Iterator[tuple[slice, Coefficients]]:
        """Cut many parameters into cache-sized runs: yield the rows and coefficients of each."""
        count = len(theta.operator)
        runs = min(count, math.ceil(count * len(self.controls) * (self.dim + 1) / CHUNK_ENTRIES))
        for run in range(runs):
            rows = slice(run * count // runs, (run + 1) * count // runs)
            yield rows, theta.rows(rows)

    def estimates(self, theta: Coefficients, beta: Array) -> Array:
        """η = residual norm / β_LB at each parameter, (n,)."""
        norms = np.empty(len(beta))
        for rows, chunk in self.chunks(theta):
            norms[rows] = self.residual_norms(chunk, self.states(chunk))
        return norms / beta

    def _residuals(self, theta: Coefficients, states: Array) -> Array:
        """The Riesz representers of r¹ … rᴹ in orthonormal coordinates, (n, M, k)."""
        count, _, size = states.shape
        rank = self._source_residual.shape[1]
        of_state = np.empty((count, size, rank))
        of_solution = of_state.reshape(count, size * rank)[:, : self.dim * rank]
        np.matmul(theta.operator, self._operator_residuals, out=of_solution)
        of_state[:, self.dim :] = theta.source[:, :, None] * self._source_residual
        return states[:, 1:] @ of_state

    def _squared_initial_errors(self, theta: Coefficients) -> Array:
        errors = theta.initial @ self.projection.initial_error.T
        return np.vecdot(errors, errors)


def _eliminate_time_derivative(projection: Projection) -> tuple[Array, Array]:
    """Write the residual in gᵐ and cᵐ alone: rᵐ = Σ θ_q g_qᵐ S_q + Σ θ_q cᵐ T_q.

    The reduced equation gives δcᵐ = H_N⁻¹(F_N gᵐ − A_N cᵐ). Returns S, (Q_f, k), and T,
    (Q_a, dim, k), in as few orthonormal coordinates k as they need.
    """
    (terms, dim, _), sources = projection.operators.shape, projection.sources.shape[1]
    rank = len(projection.residual)
    blocks = projection.residual[:, sources:].reshape(rank, dim, 1 + terms).transpose(2, 0, 1)
    of_rate = np.linalg.solve(projection.mass, blocks[0].T).T
    of_source = projection.residual[:, :sources] - of_rate @ projection.sources
    of_solution = of_rate @ projection.operators - blocks[1:]
    factor = np.transpose(np.linalg.qr(np.hstack([of_source, *of_solution]), mode="r"))
    return factor[:sources].copy(), factor[sources:].reshape(terms, dim, factor.shape[1])
