"""The online stage: reduced solutions and their residuals, at a cost that is free of the mesh."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..numerics.affine import Coefficients
from ..numerics.checks import Array
from ..numerics.stepping import divide, march, march_by_squaring
from .offline import Projection
from .problem import Problem
from .residual import Residual, eliminate_time_derivative
from .round_off import allow_for

CHUNK_ENTRIES = 110_000  # work on as many parameters at once as fit in the processor's cache


class ReducedSystem:
    """H_rb δcᵐ + A_rb(μ) cᵐ = F_rb(μ) gᵐ, for the coefficients cᵐ of u_rbᵐ in the basis."""

    def __init__(self, problem: Problem, projection: Projection) -> None:
        self.projection, self.dt, self.controls = projection, problem.dt, problem.controls
        self.dim = len(projection.mass)
        self._march = march_by_squaring if (self.controls == self.controls[0]).all() else march
        # States are rows, so each matrix is kept transposed.
        self._operators = self.dt * projection.operators.mT.reshape(len(projection.operators), -1)
        self._right_sides = np.vstack([projection.mass.T, self.dt * projection.sources.T])
        origin, basis = projection.origin(problem)
        self._defects = origin.defects.of_states(
            basis, self.dt, len(self.controls), self._march is march_by_squaring
        )

    @cached_property
    def _residual(self) -> Residual:
        return eliminate_time_derivative(self.projection)

    @cached_property
    def _residual_parts(self) -> list[Residual]:
        return self._residual.without_zeros()

    def states(self, theta: Coefficients) -> Array:
        """The rows (cᵐ, gᵐ) for m = 0 … M at each parameter, (n, M + 1, dim + Q_f)."""
        count, dim = len(theta.operator), self.dim
        matrix = (theta.operator @ self._operators).reshape(count, dim, dim)
        matrix += self._right_sides[:dim]
        solved = divide(self._right_sides, matrix).mT  # (H_rb + ΔtA_rb)⁻¹[H_rb, Δt f_q]
        propagator, response = solved[..., :dim], solved[..., dim:] * theta.source[:, None]
        start = theta.initial @ self.projection.initials.T
        return self._march(propagator, response, self.controls, start)

    def squared_residuals(self, theta: Coefficients, states: Array) -> Array:
        """‖e⁰‖²_H, then Δt‖rᵐ‖²_V′ for m = 1 … M, at each parameter: (n, M + 1)."""
        residuals = self._residual.at(theta, states)
        in_time = self.dt * np.vecdot(residuals, residuals)
        return np.column_stack([self._squared_initial_errors(theta), in_time])

    def residual_norms(self, theta: Coefficients, states: Array) -> Array:
        """(‖e⁰‖²_H + ΣΔt‖rᵐ‖²_V′)^½ at each parameter, (n,), with room for round-off."""
        squares = self._squared_initial_errors(theta)
        # For one parameter, a second product costs more than the zeros that it skips.
        for part in self._residual_parts if len(states) > 1 else [self._residual]:
            residuals = part.at(theta, states).reshape(len(states), -1)
            squares += self.dt * np.vecdot(residuals, residuals)
        return allow_for(self.round_off(theta, states), np.sqrt(squares))

    def residual_norms_in_time(self, theta: Coefficients, states: Array) -> Array:
        """The same up to each time tᵐ, (n, M + 1). At t⁰ only u⁰ has been rounded."""
        norms = np.sqrt(self.squared_residuals(theta, states).cumsum(axis=1))
        norms[:, 0] = allow_for(np.abs(states[:, 0]) @ self._defects[0], norms[:, 0])
        norms[:, 1:] = allow_for(self.round_off(theta, states)[:, None], norms[:, 1:])
        return norms

    def round_off(self, theta: Coefficients, states: Array) -> Array:
        """The residual norm that round-off may hide, (n,): the largest defect, at every step."""
        start, fixed, varying = self._defects
        weights = fixed + np.abs(np.concatenate(theta[:2], axis=1)) @ varying
        sizes = np.abs(states)
        return sizes[:, 0] @ start + (sizes[:, 1:] @ weights[:, :, None]).max(axis=(1, 2))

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

    def levels(self, theta: Coefficients, beta: Array) -> Array:
        """The round-off level, below which `estimates` never falls, at each parameter, (n,)."""
        norms = np.empty(len(beta))
        for rows, chunk in self.chunks(theta):
            norms[rows] = self.round_off(chunk, self.states(chunk))
        return norms / beta

    def _squared_initial_errors(self, theta: Coefficients) -> Array:
        errors = theta.initial @ self.projection.initial_error.T
        return np.vecdot(errors, errors)
