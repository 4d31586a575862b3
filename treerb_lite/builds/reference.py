"""A reference model: one accurate space Ξ that stands in for the mesh. Not in the paper.

A node takes its snapshots from it, and keeps only the weights W of its basis ΞW. The functionals
Hξ and A_qξ are linear in ξ, so their Riesz representers are the reference's, combined by W. The
residual, and so η, is therefore still that on the mesh.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..method.greedy import greedy_loop
from ..method.offline import GrowingSpace, Projection
from ..method.problem import Problem
from ..method.reduced import ReducedModel
from ..method.round_off import Defects
from ..numerics.box import Box
from ..numerics.checks import Array
from ..numerics.linalg import GramSchmidt, one_thread

AIM, ENOUGH = 0.1, 0.5  # as shares of the tree's tolerance: its η when built, and when too coarse
MODES = 6  # a step; the reference may be large, and truth solves are what it is there to save
POINTS = 256


class CannotImprove(Exception):
    """A reference model is too coarse, and truth solves add nothing to it."""


class Reference:
    """A reduced model in the role of a `Problem`, with an unknown for each of its basis vectors.

    Its space must hold the initial components.
    """

    def __init__(self, model: ReducedModel) -> None:
        self.model, self.dim = model, model.dim
        problem, projection, basis = model.problem, model.projection, model.basis
        self.product = _identity(self.dim)
        self.mass, self.operators = projection.mass, projection.operators
        self.masses = [basis.T @ (term @ basis) for term in problem.masses]
        self.sources, self.initials = projection.sources.T, projection.initials.T
        self.defects = _Inherited(problem.defects.sizes(basis), *problem.defects[1:])
        rank, sources = len(projection.residual), len(self.sources)
        self.of_sources = projection.residual[:, :sources]
        shape = rank, self.dim, len(self.masses) + len(self.operators)
        self.of_vectors = projection.residual[:, sources:].reshape(shape).T.copy()
        self._earlier: dict[int, Reference] = {}

    def solve(self, mu: Array) -> Array:
        """The trajectory of coefficients, (steps + 1, dim)."""
        return self.model.solve(mu)

    def as_it_was(self, dim: int) -> Reference:
        """The reference before it was extended past `dim`."""
        if dim < self.dim and dim not in self._earlier:
            self._earlier[dim] = Reference(self.model.truncate(dim))
        return self._earlier.get(dim, self)

    def space(self, weights: Array | None = None) -> Subspace:
        """The span of Ξ·weights; by default that of the initial components."""
        space = Subspace(self)  # type: ignore[arg-type]
        space.extend(self.initials.T if weights is None else weights)
        return space


class Subspace(GrowingSpace):
    """A space that grows within a reference, whose residual coordinates it borrows."""

    problem: Any  # the Reference

    def projection(self) -> Projection:
        return Within.of(self.problem, super().projection())

    def _residual_of_sources(self) -> GramSchmidt:
        return GramSchmidt(_identity(len(self.problem.of_sources))).extend(self.problem.of_sources)

    def _representers(self, vectors: Array) -> Array:
        return (vectors.T @ self.problem.of_vectors).swapaxes(0, 1)


class Within(Projection):
    """A projection that holds W in the place of its basis, and forms ΞW only when asked."""

    reference: Reference

    @classmethod
    def of(cls, reference: Reference, projection: Projection) -> Within:
        within = cls(*projection)
        within.reference = reference
        return within

    @property
    def basis(self) -> Array:
        return self.reference.model.basis @ self[0]

    def origin(self, problem: Problem) -> tuple[Any, Array]:
        return self.reference, self[0]

    def truncate(self, problem: Problem, dim: int) -> Projection:
        return Within.of(self.reference, super().truncate(problem, dim))


class _Inherited(Defects):
    """A combination of the reference's vectors has all of their defects, even if they cancel."""

    def sizes(self, basis: Array) -> Array:
        return self.matrices @ np.abs(basis)


def spread_points(box: Box) -> Array:
    """Where a reference is trained: a grid with the corners, unless there are too many of them."""
    return box.chebyshev_grid(POINTS) if 3**box.dim <= POINTS else box.sample(POINTS)


@one_thread()
def extended(
    model: ReducedModel, train: Array, tol: float, on_step: Callable[[], object] = lambda: None
) -> Reference:
    """A reference that starts with the basis of `model`, and is fit for `tol` on `train`."""
    problem, space = model.problem, GrowingSpace(model.problem)
    space.extend(model.basis)
    worst = train[model.estimate(train).argmax()]
    return Reference(
        greedy_loop(problem, train, worst, AIM * tol, None, MODES, on_step=on_step, space=space)
    )


def _identity(size: int) -> Any:
    return sp.diags_array(np.ones(size), format="csr")
