"""The truth solver and the X norm."""

import numpy as np
import pytest
import scipy.sparse as sp
import skfem
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from skfem.models import laplace, mass

import treerb_lite as rb
from tests.textbook import Dense, ingredients
from treerb_lite.fem.disk import POINCARE, disk_mesh
from treerb_lite.numerics.linalg import factorize

KINDS = {
    "general": {},
    "constant control": {"varying": False},
    "no source": {"source": False},
    "zero start": {"initial": False},
    "fewer dofs than steps": {"dofs": 3, "steps": 20},
    "one dof, one step": {"dofs": 1, "steps": 1},
}


@pytest.mark.parametrize("kind", KINDS)
def test_solver_and_norm_equal_their_definitions(kind):
    given = ingredients(**KINDS[kind])
    problem, mu = rb.Problem(**given), np.array([0.3, -0.8, 1.4])
    dense, u = Dense(given, mu), problem.solve(mu)
    assert_allclose(u, dense.solve(), rtol=1e-10, atol=1e-13)
    assert_allclose(problem.norm_terms(u), dense.norm_terms(u), rtol=1e-10)
    assert problem.norm(u) ** 2 == pytest.approx(sum(dense.norm_terms(u)), rel=1e-10)


@pytest.mark.parametrize("sparse", [sp.csr_matrix, sp.csc_array, sp.coo_array, sp.lil_matrix])
def test_any_sparse_format_gives_the_dense_result(sparse):
    given = ingredients()
    converted = given | {
        "mass": sparse(given["mass"]),
        "product": sparse(given["product"]),
        "operator": [(theta, sparse(matrix)) for theta, matrix in given["operator"]],
    }
    mus = given["domain"].sample(2)
    assert_allclose(rb.Problem(**converted).solve(mus), rb.Problem(**given).solve(mus))


def test_a_problem_does_not_follow_later_changes_to_its_arguments():
    given = ingredients()
    problem = rb.Problem(**given)
    before = problem.solve([1, 0, 1])
    given["mass"] *= 2
    given["source"][0][1][:] = 0
    assert_allclose(problem.solve([1, 0, 1]), before)


@given(st.integers(0, 10**6), st.sampled_from([1, 5, 200]), st.booleans(), st.booleans())
def test_factorize_solves_narrow_wide_complex_and_pivoting_systems(seed, size, shifted, imaginary):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.4)
    matrix = matrix + (size if shifted else 0.01) * np.eye(size) * (1 + 1j if imaginary else 1)
    b = random.normal(size=size).astype(matrix.dtype)
    x = factorize(sp.csr_array(matrix))(b)
    assert np.linalg.norm(matrix @ x - b) <= 1e-9 * np.linalg.norm(matrix) * np.linalg.norm(x)


def manufactured_error(cells, steps, amplitude, rate):
    """The final L² error for u = amplitude(t)·sin πx in ∂u/∂t − u″ + 3u′ = f."""
    basis = skfem.Basis(skfem.MeshLine(np.linspace(0, 1, cells + 1)), skfem.ElementLineP1())
    free = basis.complement_dofs(basis.get_dofs())
    advection = skfem.BilinearForm(lambda u, v, _: u.grad[0] * v)
    h, x, b = (form.assemble(basis)[free][:, free] for form in (mass, laplace, advection))
    sine = skfem.LinearForm(lambda v, w: np.sin(np.pi * w.x[0]) * v).assemble(basis)[free]
    cosine = skfem.LinearForm(lambda v, w: np.cos(np.pi * w.x[0]) * v).assemble(basis)[free]
    shape = np.sin(np.pi * basis.doflocs[0, free])
    problem = rb.Problem(
        mass=h,
        product=x,
        operator=[(1.0, x), (lambda mu: mu[0], b)],
        source=[
            (1.0, sine, lambda t: rate(t) + np.pi**2 * amplitude(t)),
            (lambda mu: np.pi * mu[0], cosine, amplitude),
        ],
        initial=[(amplitude(0.0), shape)],
        domain=rb.Box([0], [5]),
        final_time=0.5,
        steps=steps,
        inf_sup=0.1,
    )
    error = problem.solve([3])[-1] - amplitude(0.5) * shape
    return np.sqrt(error @ h @ error)


def test_second_order_in_space():
    # Backward Euler is exact for a solution that is linear in time.
    errors = [manufactured_error(n, 5, lambda t: 1 + t, lambda t: 1.0) for n in (16, 32, 64)]
    assert_allclose(-np.diff(np.log2(errors)), 2, atol=0.02)


def test_first_order_in_time():
    errors = [manufactured_error(1000, m, np.exp, np.exp) for m in (20, 40, 80)]
    assert_allclose(-np.diff(np.log2(errors)), 1, atol=0.03)


@pytest.mark.parametrize("direction", [0, np.pi / 2, 2.5])
def test_the_plume_drifts_downstream(direction):
    problem = rb.convection_diffusion(dofs=270, steps=10)
    u = problem.field(problem.solve([direction, 8])[-1])
    centre = problem.mesh.p @ u / u.sum()
    assert np.linalg.norm(centre) > 0.2
    assert np.arctan2(centre[1], centre[0]) == pytest.approx(direction, abs=0.02)


def test_the_disk_without_flow_tends_to_the_closed_form_steady_state():
    problem = rb.convection_diffusion(dofs=600)
    matrix, load = problem.operator([0, 0]), problem.loads([0, 0])[0]
    steady = problem.field(factorize(matrix)(load))
    assert_allclose(steady, 2.5 * (2 - (problem.mesh.p**2).sum(axis=0)), atol=0.01)


@pytest.mark.parametrize("dofs", [5, 6, 30, 270, 2300])
def test_the_disk_mesh_has_the_dofs_asked_for_and_no_overlap(dofs):
    mesh = disk_mesh(dofs)
    assert mesh.interior_nodes().tolist() == list(range(dofs))
    sides = len(mesh.boundary_nodes())
    area = mass.assemble(skfem.Basis(mesh, skfem.ElementTriP1())).sum()
    assert area == pytest.approx(sides * np.sin(2 * np.pi / sides))  # of the inscribed polygon


def test_the_default_poincare_constant_is_a_tight_bound():
    problem = rb.convection_diffusion(dofs=270, steps=1)
    ratios = np.linalg.eigvals(np.linalg.solve(problem.product.toarray(), problem.mass.toarray()))
    assert 0.99 * POINCARE < np.sqrt(ratios.real.max()) < POINCARE


@pytest.mark.parametrize("count", [0, 1, 2, 9])
def test_the_coefficients_of_the_disk_are_the_same_for_a_batch_of_any_size(count):
    problem = rb.convection_diffusion(dofs=20, steps=2)
    points = problem.domain.sample(9)[:count]
    expected = [[1, speed * np.cos(angle), speed * np.sin(angle)] for angle, speed in points]
    assert_allclose(problem.coefficients(points).operator, np.reshape(expected, (count, 3)))
