"""Cells for ParaView, against the reference cells of VTK's file format."""

import meshio
import numpy as np
import pytest
import skfem

from tests.fem.test_forms import ELEMENTS, cube
from treerb_lite.fem.paraview import write_fields

SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
TETRA = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)]
REFERENCE = {  # in halves of an edge; a linear cell has the first nodes of the quadratic one
    "line": [(0,), (2,), (1,)],
    "triangle": [(0, 0), (2, 0), (0, 2), (1, 0), (1, 1), (0, 1)],
    "quad": [*SQUARE, (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)],
    "tetra": [*TETRA, (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1)],
    "hexahedron": [(*corner, z) for z in (0, 2) for corner in SQUARE],
}


@pytest.mark.parametrize("stretch", [1e-6, -3])
@pytest.mark.parametrize(("mesh", "element"), ELEMENTS)
def test_each_cell_is_a_positive_image_of_the_reference_cell(mesh, element, stretch, tmp_path):
    plain = cube(mesh, element, cells=2).mesh
    dim = plain.dim()
    basis = skfem.Basis(plain.scaled([stretch, 1, 1][:dim]), element())
    write_fields(tmp_path / "u.vtu", basis, basis.doflocs[0], np.zeros(1), overwrite=False)
    written = meshio.read(tmp_path / "u.vtu")
    (block,) = written.cells
    assert len(block) == plain.nelements and block.data.shape[1] == basis.Nbfun
    np.testing.assert_array_equal(written.point_data["u"], written.points[:, 0])
    reference = np.array(REFERENCE[block.type.rstrip("0123456789")][: basis.Nbfun])
    for nodes in written.points[block.data, :dim] / [abs(stretch), 1, 1][:dim]:
        jacobian = np.linalg.lstsq(reference, nodes - nodes[0])[0]
        np.testing.assert_allclose(reference @ jacobian, nodes - nodes[0], atol=1e-12)
        assert np.linalg.det(jacobian) > 0
