"""The reduced model on one space: a Galerkin solution with a certificate."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.linalg import one_thread, squared_norms
from .extensions.varying_mass import VaryingMassSystem
from .offline import GrowingSpace, Projection
from .online import ReducedSystem
from .problem import Problem


class Step(NamedTuple):
    """One greedy step.

    Attributes
    ----------
    mu : (p,) ndarray
        The parameter whose trajectory enriched the space.
    dim : int
        The dimension after the step.
    max_estimate : float
        The largest η on the training set after the step.
    first_tail : float
        √(M Σ_{m≥2} λ_m): what a single mode would have left.
    """

    mu: Array
    dim: int
    max_estimate: float
    first_tail: float = 0.0


class Model(ABC):
    """What a single space and a tree share.

    `mu` is one parameter, (p,), or a batch, (n, p), which adds a first axis to the answer.
    """

    problem: Problem

    @abstractmethod
    def by_space(self, points: Array) -> Iterator[tuple[ReducedModel, Array]]:
        """Each space that serves some of the checked `points`, with the indices of those."""

    @abstractmethod
    def solve(self, mu: ArrayLike) -> Any:
        """The reduced coefficients, (steps + 1, dim)."""

    @abstractmethod
    def query(self, mu: ArrayLike) -> tuple[Array, float]:
        """One certified answer: `solve(mu)` and `estimate(mu)` in a single pass."""

    def reconstruct(self, mu: ArrayLike) -> Array:
        """The reduced solution on the mesh, (steps + 1, dofs)."""
        shape = (self.problem.steps + 1, self.problem.dofs)
        return self._collect(mu, shape, lambda space, mus: space.solve(mus) @ space.basis.T)

    def estimate(self, mu: ArrayLike) -> Any:
        """η(μ) ≥ ‖u_h(μ) − u_rb(μ)‖ in the X_h norm, for any basis: a float, or (n,)."""
        return self._collect(mu, (), ReducedModel._estimates)

    def estimate_in_time(self, mu: ArrayLike) -> Array:
        """ηᵐ(μ) for m = 0 … steps: the same bound up to time tᵐ, so ‖eᵐ‖_H ≤ ηᵐ."""
        return self._collect(mu, (self.problem.steps + 1,), ReducedModel._estimates_in_time)

    def round_off(self, mu: ArrayLike) -> Any:
        """The level below which double precision certifies nothing; η is never less."""
        return self._collect(mu, (), ReducedModel._levels)

    def error(self, mu: ArrayLike) -> Any:
        """The true error ‖u_h(μ) − u_rb(μ)‖ in the X_h norm, at the cost of a truth solve."""
        return self._collect(mu, (), ReducedModel._errors)

    def effectivity_bound(self, mu: ArrayLike) -> Any:
        """C_e(μ) = √2·max(1, γ_UB)/β_LB, with η ≤ C_e·error if u₀ lies in the reduced space."""
        return self._collect(mu, (), ReducedModel._effectivity_bounds)

    def _collect(self, mu: ArrayLike, shape: tuple[int, ...], compute: Any) -> Any:
        points, batch = self.problem.domain.points(mu)
        checks.fits("the answer for this batch of mu", len(points) * int(np.prod(shape)))
        values = np.empty((len(points), *shape))
        with one_thread():
            for space, rows in self.by_space(points):
                values[rows] = compute(space, points[rows])
        return values if batch else values[0] if shape else float(values[0])


@dataclass(frozen=True, eq=False, repr=False)
class ReducedModel(Model):
    """The Galerkin model on one space. Make it with `pod_greedy` or `galerkin`.

    Attributes
    ----------
    problem : Problem
        The truth problem.
    projection : Projection
        The basis, and the problem projected on it.
    history : tuple of Step
        The greedy steps.
    converged : bool
        Whether they met the tolerance.
    reason : str
        Why they ended.
    """

    problem: Problem
    projection: Projection
    history: tuple[Step, ...] = ()
    converged: bool = False
    reason: str = "no tolerance was asked for"

    def __repr__(self) -> str:
        return f"ReducedModel(dim={self.dim}, {self.reason})"

    @property
    def basis(self) -> Array:
        """The V-orthonormal basis, (dofs, dim)."""
        return self.projection.basis

    @property
    def dim(self) -> int:
        """The number of basis vectors."""
        return len(self.projection.mass)

    @cached_property
    def system(self) -> ReducedSystem:
        """The reduced equation, made on first use."""
        kind = VaryingMassSystem if self.problem.mass_varies else ReducedSystem
        return kind(self.problem, self.projection)

    def by_space(self, points: Array) -> Iterator[tuple[ReducedModel, Array]]:
        """This space, with the indices of all `points`."""
        yield self, np.arange(len(points))

    def solve(self, mu: ArrayLike) -> Array:
        """The reduced coefficients, (steps + 1, dim); for a batch, a stack of them."""
        return self._collect(mu, (self.problem.steps + 1, self.dim), ReducedModel._solutions)

    def query(self, mu: ArrayLike) -> tuple[Array, float]:
        """The coefficients, (steps + 1, dim), and η at one μ, in a single pass."""
        return self.query_at(self.problem.domain.point(mu))

    def query_at(self, point: Array) -> tuple[Array, float]:
        """`query` at a point that is known to lie in the domain."""
        point = point[None]
        theta = self.problem.coefficients(point)
        states = self.system.states(theta)
        residual = self.system.residual_norms(theta, states)[0]
        return states[0, :, : self.dim], float(residual / self.problem.inf_sup_at(point, theta)[0])

    def truncate(self, dim: int) -> ReducedModel:
        """The model on the first `dim` basis vectors."""
        dim = checks.integer("dim", dim, least=0, most=self.dim)
        history = tuple(step for step in self.history if step.dim <= dim)
        projection = self.projection.truncate(self.problem, dim)
        return replace(self, projection=projection, history=history, converged=False, reason="cut")

    def _solutions(self, points: Array) -> Array:
        solutions = np.empty((len(points), self.problem.steps + 1, self.dim))
        for rows, theta in self.system.chunks(self.problem.coefficients(points)):
            solutions[rows] = self.system.states(theta)[..., : self.dim]
        return solutions

    def _estimates(self, points: Array) -> Array:
        theta = self.problem.coefficients(points)
        return self.system.estimates(theta, self.problem.inf_sup_at(points, theta))

    def _estimates_in_time(self, points: Array) -> Array:
        theta = self.problem.coefficients(points)
        norms = np.empty((len(points), self.problem.steps + 1))
        for rows, chunk in self.system.chunks(theta):
            norms[rows] = self.system.residual_norms_in_time(chunk, self.system.states(chunk))
        return norms / self.problem.inf_sup_at(points, theta)[:, None]

    def _levels(self, points: Array) -> Array:
        theta = self.problem.coefficients(points)
        return self.system.levels(theta, self.problem.inf_sup_at(points, theta))

    def _errors(self, points: Array) -> list[float]:
        problem = self.problem
        return [problem.norm(problem.solve(mu) - self.reconstruct(mu), mu) for mu in points]

    def _effectivity_bounds(self, points: Array) -> Array:
        missed = np.square(self.projection.initial_error).sum(axis=0)
        if (missed > 1e-20 * squared_norms(self.problem.initials, self.problem.mass)).any():
            raise ValueError("C_e holds only for a basis that spans the initial components")
        gamma, beta = self.problem.continuity(points), self.problem.inf_sup(points)
        return np.sqrt(2) * np.maximum(1, gamma) / beta


@one_thread()
def galerkin(problem: Problem, basis: ArrayLike) -> ReducedModel:
    """The reduced model on a basis of your own.

    Parameters
    ----------
    problem : Problem
        The truth problem.
    basis : (dofs, n) array_like
        Columns that span the space. They are made V-orthonormal, and dependent ones dropped.

    Returns
    -------
    ReducedModel
    """
    space = GrowingSpace(checks.instance("problem", problem, Problem))
    space.extend(checks.array("basis", basis, (problem.dofs, None)))
    return ReducedModel(problem, space.projection())
