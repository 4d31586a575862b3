"""The online stage for a mass that varies. The theory holds at each μ, with H = H(μ).

H_rb(μ)⁻¹ is not affine, so δc cannot be eliminated: the residual keeps a block for each H_q.
"""

from __future__ import annotations

import numpy as np

from ...numerics.affine import Coefficients
from ...numerics.checks import Array
from ...numerics.linalg import GramSchmidt
from ..offline import Projection
from ..online import ReducedSystem
from ..problem import Problem
from ..residual import Residual
from ..round_off import allow_for


class VaryingMassSystem(ReducedSystem):
    """H_rb(μ) δcᵐ + A_rb(μ) cᵐ = F_rb(μ) gᵐ, from the H(μ)-projection of u₀."""

    def __init__(self, problem: Problem, projection: Projection) -> None:
        super().__init__(problem, projection)
        self._mass_bound = problem.mass_bound
        origin, basis = projection.origin(problem)
        # The basis, and what it misses of the initial components, span every e⁰.
        missed = GramSchmidt(origin.mass).extend(origin.initials.T - basis @ projection.initials)
        joint, self._missed = np.hstack([basis, missed.q]), missed.r
        self._masses = np.array([joint.T @ (term @ joint) for term in origin.masses])

        sources, masses = len(problem.sources), len(problem.masses)
        shape = len(projection.residual), self.dim, masses + len(problem.operators)
        blocks = -projection.residual[:, sources:].reshape(shape).T
        of_source = projection.residual[:, :sources].T
        self._of_state = Residual(of_source.copy(), blocks[masses:].copy())
        self._of_rate = Residual(of_source[:0], blocks[:masses].copy())

    def states(self, theta: Coefficients) -> Array:
        mass = np.tensordot(theta.mass, self._masses[:, : self.dim, : self.dim], 1)
        matrix = mass + self.dt * np.tensordot(theta.operator, self.projection.operators, 1)
        loads = self.dt * self.projection.sources * theta.source[:, None]
        solved = np.linalg.solve(matrix, np.concatenate([mass, loads], axis=2))
        start = theta.initial @ self.projection.initials.T - self._missed_start(theta)[0]
        return self._march(solved[..., : self.dim], solved[..., self.dim :], self.controls, start)

    def squared_residuals(self, theta: Coefficients, states: Array) -> Array:
        rates = np.diff(states, axis=1, prepend=0) / self.dt
        residuals = self._of_state.at(theta, states)
        residuals += self._of_rate.at(theta._replace(operator=theta.mass), rates)
        in_time = self.dt * np.vecdot(residuals, residuals)
        return np.column_stack([self._missed_start(theta)[1], in_time])

    def residual_norms(self, theta: Coefficients, states: Array) -> Array:
        norms = np.sqrt(self.squared_residuals(theta, states).sum(axis=1))
        return allow_for(self.round_off(theta, states), norms)

    def round_off(self, theta: Coefficients, states: Array) -> Array:
        """The defects are those of the mass at the centre, which H(μ) may exceed."""
        excess = np.maximum(1, self._mass_bound.continuity(theta.mass))
        return excess * super().round_off(theta, states)

    def _missed_start(self, theta: Coefficients) -> tuple[Array, Array]:
        """The part of e⁰ in the basis that makes it H(μ)-orthogonal to it, and ‖e⁰‖²_H(μ)."""
        mass, dim = np.tensordot(theta.mass, self._masses, 1), self.dim
        outside = (theta.initial @ self._missed.T)[..., None]
        inside = -np.linalg.solve(mass[:, :dim, :dim], mass[:, :dim, dim:] @ outside)
        error = np.concatenate([inside, outside], axis=1)
        return inside[..., 0], np.abs(error.mT @ mass @ error)[:, 0, 0]
