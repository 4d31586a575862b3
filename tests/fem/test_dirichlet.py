"""Which dofs are unknowns: held parts, nodes of no cell, and periodic meshes."""

import meshio
import numpy as np
import pytest
import skfem
from skfem.models import laplace, mass, unit_load

import treerb_lite as rb
from tests.fem.test_forms import BOX, ELEMENTS, MU, cube

STEADY = {"operator": [(1, laplace)], "domain": BOX, "final_time": 1e12, "steps": 2}
GRID = np.linspace(0, 1, 5)


@pytest.mark.parametrize(("mesh", "element"), ELEMENTS)
def test_a_subdomain_is_held(mesh, element):
    basis = cube(mesh, element)
    for near, right in ("near", "right"), (basis.with_elements("near"), basis.boundary("right")):
        problem = rb.from_forms(basis, dirichlet=[(20, 1, near), right], **STEADY)
        exact = np.minimum(20, 40 * (1 - basis.doflocs[0]))
        np.testing.assert_allclose(problem.field(problem.solve(MU)[-1]), exact, atol=1e-9)


@pytest.mark.parametrize("terms", [["boundary", (9, 1, "left")], ["near", "left"]])
def test_a_term_that_keeps_no_dof_warns(terms):
    with pytest.warns(UserWarning, match=r"dirichlet\[1\] has no effect.*'left'") as said:
        rb.from_forms(cube(), dirichlet=terms, **STEADY)
    assert said[0].filename == __file__
    rb.from_forms(cube(), dirichlet=terms[::-1], **STEADY)


@pytest.mark.parametrize(("mesh", "element"), ELEMENTS)
def test_nodes_of_no_cell_do_no_harm(mesh, element, tmp_path):
    clean = cube(mesh, element, cells=2).mesh
    points = np.insert(clean.p, [0, 2, clean.nvertices], 7.0, axis=1)
    spare = type(clean)(points, clean.t + 1 + (clean.t >= 2))
    results = []
    for each in clean, spare:
        basis = skfem.Basis(each.with_boundaries({"left": lambda x: x[0] == 0}), element())
        x = each.p[0] if each.nvertices == basis.N else basis.doflocs[0]
        terms = {"operator": [(1, laplace)], "dirichlet": [(3, 1, "left")], "initial": [(1, x)]}
        problem = rb.from_forms(basis, domain=BOX, steps=2, **terms)
        u = problem.solve(MU)[-1]
        problem.write(tmp_path / "u.vtu", u, overwrite=True)
        written = meshio.read(tmp_path / "u.vtu")
        means = [problem.mean(where) @ problem.field(u) for where in (None, "boundary")]
        results.append(np.r_[u, means, written.points.ravel(), written.point_data["u"]])
        assert problem.mesh.p.shape[1] == basis.nodal_dofs.size  # as a plot needs it
    np.testing.assert_allclose(*results, atol=1e-12)


@pytest.mark.parametrize(
    ("mesh", "element", "dim"),
    [
        (skfem.MeshTri1DG, skfem.ElementTriP1, 2),
        (skfem.MeshTri1DG, skfem.ElementTriP2, 2),
        (skfem.MeshQuad1DG, skfem.ElementQuad2, 2),
        (skfem.MeshHex1DG, skfem.ElementHex1, 3),
    ],
)
def test_a_periodic_channel_between_robin_walls(mesh, element, dim, tmp_path):
    """u = y solves ∂u/∂n + u = y + n_y on the walls y = 0 and y = 1."""
    basis = skfem.Basis(mesh.init_tensor(*[GRID] * dim, periodic=[0]), element())
    walls = {"operator": [(1, laplace), (1, mass, "boundary")]}
    walls["source"] = [(1, lambda v, w: (w.x[1] + w.n[1]) * v, "boundary")]
    problem = rb.from_forms(basis, **STEADY | walls)
    assert problem.functional(unit_load, "boundary").sum() == pytest.approx(2 * (dim - 1))
    problem.write(tmp_path / "u.vtu", problem.solve(MU)[-1])
    written = meshio.read(tmp_path / "u.vtu")
    np.testing.assert_allclose(written.point_data["u"], written.points[:, 1], atol=1e-9)
    np.testing.assert_allclose(np.ptp(written.points[written.cells[0].data, 0], axis=1), 0.25)


def test_a_wave_decays_on_a_ring_and_names_on_it_are_refused():
    ring = skfem.MeshLine1DG.init_tensor(np.linspace(0, 2 * np.pi, 33), periodic=[0])
    basis = skfem.Basis(ring, skfem.ElementLineP2())
    terms = {"operator": [(1, laplace)], "initial": [(1, lambda x: np.sin(x[0]))], "domain": BOX}
    u = rb.from_forms(basis, steps=2, **terms).solve(MU)[-1]
    np.testing.assert_allclose(u, np.sin(basis.doflocs[0]) / 1.5**2, atol=1e-5)
    named = ring.with_subdomains({"half": lambda x: x[0] < np.pi})
    with pytest.raises(ValueError, match="periodic mesh with named parts"):
        rb.from_forms(skfem.Basis(named, skfem.ElementLineP1()), **terms)
