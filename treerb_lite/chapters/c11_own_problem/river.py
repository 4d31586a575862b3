"""The mesh of Exercise 11.6."""

from __future__ import annotations

import numpy as np
import skfem

from ...numerics import checks


def mesh(cells: int = 8) -> skfem.MeshTri:
    """The river 0 < x < 4, 0 < y < 1, with `cells` cells across it and four times as many along.

    Its parts are the subdomain "reeds", and the boundaries "inlet", "pipe" and "outlet".
    """
    across = checks.integer("cells", cells, most=200)
    grid = skfem.MeshTri.init_tensor(
        np.linspace(0, 4, 4 * across + 1), np.linspace(0, 1, across + 1)
    )
    boundaries = {
        "inlet": lambda x: x[0] == 0,
        "pipe": lambda x: (x[1] == 0) & (abs(x[0] - 1.5) < 0.5),
        "outlet": lambda x: x[0] == 4,
    }
    reeds = {"reeds": lambda x: abs(x[0] - 2.5) < 0.5}
    return grid.with_boundaries(boundaries).with_subdomains(reeds)
