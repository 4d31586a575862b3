"""A problem together with the mesh that it came from, so that its solutions can be drawn."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import skfem
from numpy.typing import ArrayLike
from skfem.models import unit_load

from ..method.problem import Problem
from ..numerics import affine, checks
from ..numerics.affine import Coefficient
from ..numerics.checks import Array
from .assembly import assemble
from .meshes import write_fields


class Lifting(NamedTuple):
    """The Dirichlet data Σ θ_q(μ) g_q(tᵐ) ℓ_q, which is zero on the free dofs."""

    thetas: Sequence[Coefficient]
    vectors: Array  # ℓ_q, (Q, all dofs)
    controls: Array  # g_q(tᵐ), (steps + 1, Q)

    def weights(self, points: Array) -> Array:
        """θ_q(μ) g_q(tᵐ), (n, steps + 1, Q)."""
        theta = affine.evaluate("the coefficient of a dirichlet term", self.thetas, points)
        return theta[:, None] * self.controls


class MeshProblem(Problem):
    """A problem that knows its scikit-fem `basis`, which dofs are `free`, and its `lifting`."""

    def __init__(
        self, basis: skfem.CellBasis, free: Array, lifting: Lifting | None = None, **arguments: Any
    ) -> None:
        super().__init__(**arguments)
        self.basis, self.mesh, self.free = basis, basis.mesh, free
        self.lifting = lifting or Lifting([], np.empty((0, basis.N)), np.empty((self.steps + 1, 0)))

    def field(self, u: ArrayLike, mu: ArrayLike | None = None, step: int | None = None) -> Array:
        """Values on the free dofs, (..., dofs), with the Dirichlet data on the other dofs.

        Data that vary with μ need `mu`. Data that vary in time need a whole trajectory, or the
        `step` that u belongs to.
        """
        u = checks.array("u", u)
        if u.shape[-1:] != (self.dofs,):
            raise ValueError(f"u must have shape (..., {self.dofs}), not {u.shape}")
        if mu is None and any(map(callable, self.lifting.thetas)):
            raise ValueError("mu must be given, since the Dirichlet data depend on it")
        point = self.domain.center if mu is None else self.domain.point(mu)
        weights = self.lifting.weights(point[None])[0]
        if step is not None:
            weights = weights[checks.integer("step", step, least=-len(weights), most=self.steps)]
        elif (weights == weights[0]).all():
            weights = weights[0]
        elif u.shape[-2:-1] != (self.steps + 1,):
            raise ValueError("step must be given, since the Dirichlet data vary in time")
        values = np.zeros((*u.shape[:-1], self.basis.N))
        values[..., self.free] = u
        return values + weights @ self.lifting.vectors

    def functional(self, form: Any, where: Any = None) -> Array:
        """The vector of a linear form on the mesh or a named part of it, for `Output`."""
        return assemble("form", self.basis, form, where, rank=1)

    def mean(self, where: Any = None) -> Array:
        """The vector of the mean over the mesh, a subdomain or a boundary part, for `Output`."""
        integral = assemble("the mean", self.basis, unit_load, where, rank=1)
        return integral / integral.sum()

    def write(
        self,
        path: str | os.PathLike[str],
        u: ArrayLike,
        mu: ArrayLike | None = None,
        step: int | None = None,
        *,
        overwrite: bool = False,
    ) -> None:
        """Write `field(u, mu, step)` for ParaView: one time to .vtu, or a trajectory to .pvd."""
        values = self.field(u, mu, step)
        if values.shape[:-1] not in ((), (self.steps + 1,)):
            raise ValueError(f"u must be one field or one trajectory, not of shape {np.shape(u)}")
        write_fields(path, self.basis, values, self.times, overwrite)
