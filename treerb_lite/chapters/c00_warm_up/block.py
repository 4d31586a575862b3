"""The finite elements of the thermal block: a unit square in four quarters, held at zero."""

from __future__ import annotations

from functools import cache

import numpy as np
import skfem
from skfem.models import laplace, unit_load

from ...numerics.checks import Array, Matrix


@cache
def basis() -> skfem.CellBasis:
    """P1 elements on 32 × 32 squares, each cut in two."""
    return skfem.Basis(skfem.MeshTri().refined(5), skfem.ElementTriP1())


def matrices() -> tuple[Matrix, Matrix, Matrix, Array]:
    """The stiffness of the two fixed quarters, the top left and the bottom right; and the load."""
    mesh = basis().mesh
    right, top = mesh.p[:, mesh.t].mean(axis=1) > 0.5
    free = mesh.interior_nodes()
    fixed, first, second = (
        laplace.assemble(basis().with_elements(np.flatnonzero(cells)))[free][:, free].tocsc()
        for cells in (right == top, top & ~right, right & ~top)
    )
    return fixed, first, second, unit_load.assemble(basis())[free]


def on_mesh(u: Array) -> Array:
    """Values at the interior vertices, with zeros on the boundary."""
    values = basis().zeros()
    values[basis().mesh.interior_nodes()] = u
    return values
