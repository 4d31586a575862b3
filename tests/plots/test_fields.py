"""Fields on a mesh."""

import numpy as np
import skfem

from treerb_lite import plots
from treerb_lite.plots.fields import rasterize


def test_a_field_is_exact_for_a_linear_function_and_leaves_a_hole_empty():
    mesh = skfem.MeshTri().refined(3).remove_elements(lambda p: (abs(p - 0.5) < 0.25).all(axis=0))
    x, y, image = rasterize(mesh, 2 * mesh.p[0] - mesh.p[1])
    x, y = np.meshgrid(x, y, indexing="ij")
    distance = np.maximum(abs(x - 0.5), abs(y - 0.5))
    inside = (distance > 0.25) & (distance < 0.5)
    np.testing.assert_allclose(image, np.where(inside, 2 * x - y, np.nan), atol=1e-12)
    figure, (panel,) = plots.panels("")
    plots.field(panel, mesh, mesh.p[0])
    assert figure.layout.shapes[-1].path.count("M") == 2
