"""Linear outputs l(uᵐ), such as a mean temperature, with a certified error bar."""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ..fem.mesh_problem import MeshProblem
from ..method.reduced import Model, ReducedModel
from ..method.round_off import NOISE
from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.linalg import factorize, one_thread


class Certified(NamedTuple):
    """The truth output lies in value ± bar. Each is (steps + 1,), or (n, steps + 1) for a batch."""

    value: Array
    bar: Array

    def verdict(self, limit: float) -> Any:
        """1 if the truth surely passes `limit` at some time, −1 if it surely never does, else 0."""
        level = checks.array("limit", limit, ())
        surely = (self.value - self.bar > level).any(axis=-1)
        never = (self.value + self.bar <= level).all(axis=-1)
        return surely.astype(int) - never


class Output:
    """The output l(u) = functional · u of a single space or a tree. Call it with μ, or a batch.

    The bar is ‖l‖_H′·ηᵐ, since ``|l(eᵐ)| ≤ ‖l‖_H′‖eᵐ‖_H`` and ‖eᵐ‖_H ≤ ηᵐ.

    Parameters
    ----------
    model : ReducedModel or Tree
        The model that answers.
    functional : array_like
        An entry for each free dof; or for each dof of the mesh, as from ``problem.mean(where)``,
        and then the Dirichlet data count too.

    Attributes
    ----------
    norm : float
        ‖l‖_H′.
    """

    def __init__(self, model: Model, functional: ArrayLike) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"model must be a reduced model or a tree, not {type(model).__name__}")
        self.model, problem = model, model.problem
        vector = np.atleast_1d(np.squeeze(checks.array("functional", functional)))
        self._lifting = None
        if isinstance(problem, MeshProblem) and vector.shape != (problem.dofs,):
            vector = checks.array("functional", vector, (int(problem.basis.N),))
            self._lifting, self._of_lifting = problem.lifting, problem.lifting.vectors @ vector
            vector = vector[problem.free]
        self._vector = checks.array("functional", vector, (problem.dofs,))
        self.norm = float(np.sqrt(vector @ factorize(problem.mass)(vector)))
        self._projected: WeakKeyDictionary[ReducedModel, Array] = WeakKeyDictionary()

    def __repr__(self) -> str:
        return f"Output of {self.model!r}"

    def __getstate__(self) -> dict[str, Any]:
        """Weak references cannot be pickled, and what they hold is soon computed again."""
        return {name: value for name, value in vars(self).items() if name != "_projected"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _projected=WeakKeyDictionary())

    @one_thread()
    def __call__(self, mu: ArrayLike) -> Certified:
        """l(u_Nᵐ) and its error bar for m = 0 … steps, at a cost that is free of the mesh."""
        problem = self.model.problem
        points, batch = problem.domain.points(mu)
        value = self._from_dirichlet_data(points)
        of_data = NOISE * np.abs(value)  # adding the Dirichlet data rounds too
        theta, norms = problem.coefficients(points), np.empty_like(value)
        for space, served in self.model.by_space(points):
            if space not in self._projected:
                self._projected[space] = self._vector @ space.basis
            for rows, chunk in space.system.chunks(theta.rows(served)):
                states = space.system.states(chunk)
                value[served[rows]] += states[..., : space.dim] @ self._projected[space]
                norms[served[rows]] = space.system.residual_norms_in_time(chunk, states)
        bar = np.maximum(self.norm * norms / problem.inf_sup_at(points, theta)[:, None], of_data)
        return Certified(value, bar) if batch else Certified(value[0], bar[0])

    def truth(self, mu: ArrayLike) -> Array:
        """l(u_hᵐ), at the cost of a truth solve for each μ."""
        points, batch = self.model.problem.domain.points(mu)
        value = self._from_dirichlet_data(points)
        for row, point in enumerate(points):
            value[row] += self.model.problem.solve(point) @ self._vector
        return value if batch else value[0]

    def _from_dirichlet_data(self, points: Array) -> Array:
        levels = self.model.problem.steps + 1
        checks.fits("the answer for this batch of mu", 2 * len(points) * levels)
        if self._lifting is None:
            return np.zeros((len(points), levels))
        return self._lifting.weights(points) @ self._of_lifting
