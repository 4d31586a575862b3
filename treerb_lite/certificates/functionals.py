"""The vectors of linear outputs, in the shapes in which users have them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..fem.mesh_problem import MeshProblem
from ..method.problem import Problem
from ..numerics import checks
from ..numerics.checks import Array


class Functionals(NamedTuple):
    """k outputs of one problem."""

    on_free: Array  # (k, dofs)
    on_lifting: Array | None  # of each Dirichlet term, (k, Q); None if the data do not count


def read_functionals(problem: Problem, functional: ArrayLike) -> Functionals:
    """One vector, as a row or a column too; or a matrix with a row for each output."""
    rows = np.atleast_1d(np.squeeze(checks.array("functional", functional)))
    if problem.dofs == 1 and np.shape(functional)[1:] == (1,):  # these are rows, not one column
        rows = rows[:, None]
    leading = (None,) * (rows.ndim > 1)
    if isinstance(problem, MeshProblem) and rows.shape[-1] != problem.dofs:
        rows = np.atleast_2d(checks.array("functional", rows, (*leading, int(problem.basis.N))))
        found = Functionals(rows[:, problem.free], rows @ problem.lifting.vectors.T)
    else:
        rows = np.atleast_2d(checks.array("functional", rows, (*leading, problem.dofs)))
        found = Functionals(rows, None)
    checks.integer("the number of rows of functional", len(rows))
    return found
