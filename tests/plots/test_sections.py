"""Plane sections of meshes, against linear functions and known areas."""

import numpy as np
import pytest
import skfem
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.labs.problems import box_mesh
from treerb_lite import plots
from treerb_lite.plots.sections import section


def area(mesh):
    (ax, bx), (ay, by) = mesh.p[:, mesh.t[1:]] - mesh.p[:, mesh.t[:1]]
    return abs(ax * by - ay * bx).sum() / 2


@pytest.mark.parametrize("kind", ["triangles", "quadrilaterals", "tetrahedra", "hexahedra"])
@settings(max_examples=10)
@given(seed=st.integers(0, 999), shake=st.sampled_from([0, 0.04]), unit=st.sampled_from([1, 1e-6]))
def test_a_section_tiles_the_box_and_is_exact_for_a_linear_function(kind, seed, shake, unit):
    random, mesh = np.random.default_rng(seed), box_mesh(kind)
    points, inner = mesh.p.copy(), mesh.interior_nodes()
    points[:, inner] += shake * random.uniform(-1, 1, points[:, inner].shape)
    slopes = random.normal(size=len(points))
    flat, values, plane = section(type(mesh)(unit * points, mesh.t), slopes @ points)
    exact = slopes[:2] @ flat.p / unit + 0.25 * slopes[2:].sum()
    np.testing.assert_allclose(values, exact, atol=1e-5)
    assert plane == ("" if len(points) == 2 else f"z = {0.25 * unit:.3g}")
    assert area(flat) / unit**2 == pytest.approx(2)
    sides = np.diff(flat.p[:, flat.facets[:, flat.boundary_facets()]], axis=1)
    assert np.linalg.norm(sides, axis=0).sum() / unit == pytest.approx(6)  # no slits


def test_a_body_with_a_gap_in_its_middle_is_cut_beside_it():
    mesh = skfem.MeshHex.init_tensor([0, 4], np.arange(4.0), [0, 4]).remove_elements(
        lambda x: x[1] == 1.5
    )
    flat, _, plane = section(mesh, mesh.p[0])
    assert plane in ("y = 0.5", "y = 2.5") and area(flat) == pytest.approx(16)


def test_a_periodic_mesh_is_laid_open():
    grid = np.linspace(0, 1, 5)
    mesh = skfem.MeshTri1DG.init_tensor(grid, grid, periodic=[0])
    flat, values, _ = section(mesh, skfem.Basis(mesh, skfem.ElementTriP1()).doflocs[1])
    np.testing.assert_allclose(values, flat.p[1])
    assert area(flat) == pytest.approx(1) and len(flat.boundary_facets()) == 16


def test_a_curved_mesh_and_a_spare_node_are_drawn_by_the_cells_corners():
    curved, square = skfem.MeshTri2.init_circle(2), skfem.MeshTri()
    spare = skfem.MeshTri(np.insert(square.p, 0, 7, axis=1), square.t + 1)
    for mesh in curved, spare:
        _, (panel,) = plots.panels("")
        plots.field(panel, mesh, mesh.p[0, : mesh.nvertices])
        assert max(panel.traces[0].x) == pytest.approx(1, abs=0.01)
