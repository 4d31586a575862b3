"""Small problems of every shape that the explorer must draw."""

import numpy as np
import skfem
from skfem.models import laplace, mass, unit_load

import treerb_lite as rb

NAMES = ["<b>$k$</b> & co", "wall temperature", "reaction rate (1/s)", "heating \\(q\\)"]
MESHES = {
    "line": (skfem.MeshLine1, skfem.ElementLineP2, 1),
    "triangles": (skfem.MeshTri, skfem.ElementTriP2, 2),
    "quadrilaterals": (skfem.MeshQuad, skfem.ElementQuad1, 2),
    "tetrahedra": (skfem.MeshTet, skfem.ElementTetP1, 3),
    "hexahedra": (skfem.MeshHex, skfem.ElementHex1, 3),
}


def box_mesh(kind):
    """The first sides of a box of 2 × 1 × 0.5."""
    mesh, _, dim = MESHES[kind]
    sides = [np.linspace(0, 2, 7), np.linspace(0, 1, 4), np.linspace(0, 0.5, 3)]
    return mesh.init_tensor(*sides[:dim])


def block(kind, varying=2, scale=1.0):
    """Heat in a box whose wall x = 0 is held at scale · μ₂ · t."""
    mesh = box_mesh(kind).with_boundaries({"wall": lambda x: x[0] == 0})
    lower = np.array([0.1, 2, 1e-7, 1e5])
    upper = np.where(np.arange(4) < varying, [10, 3, 5e-7, 3e5], lower)
    return rb.from_forms(
        skfem.Basis(mesh, MESHES[kind][1]()),
        operator=[(lambda mu: mu[0], laplace), (lambda mu: 1e6 * mu[2], mass)],
        source=[(lambda mu: scale * mu[3] / 1e6, unit_load)],
        dirichlet=[(lambda mu: scale * mu[1], 1, "wall", lambda t: t)],
        domain=rb.Box(lower, upper, NAMES, [True, False, False, False]),
        steps=5,
    )
