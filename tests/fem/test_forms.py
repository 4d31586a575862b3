"""Problems from weak forms, against solutions that the elements hold exactly."""

import pickle

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from skfem.models import laplace, mass, unit_load

import treerb_lite as rb

ELEMENTS = [
    (skfem.MeshLine, skfem.ElementLineP1),
    (skfem.MeshLine, skfem.ElementLineP2),
    (skfem.MeshTri, skfem.ElementTriP1),
    (skfem.MeshTri, skfem.ElementTriP2),
    (skfem.MeshQuad, skfem.ElementQuad1),
    (skfem.MeshQuad, skfem.ElementQuad2),
    (skfem.MeshTet, skfem.ElementTetP1),
    (skfem.MeshTet, skfem.ElementTetP2),
    (skfem.MeshHex, skfem.ElementHex1),
]
P1 = skfem.ElementTriP1()
BOX = rb.Box([0.5, 1], [4, 3])
MU = np.array([3.0, 2.0])


def cube(mesh=skfem.MeshTri, element=skfem.ElementTriP1, cells=4):
    dim = mesh().dim()
    grid = np.linspace(0, 1, cells + 1)
    named = (mesh(grid) if dim == 1 else mesh.init_tensor(*[grid] * dim)).with_boundaries(
        {"left": lambda x: x[0] == 0, "right": lambda x: x[0] == 1, "low": lambda x: x[-1] == 0}
    )
    halves = {"near": lambda x: x[0] < 0.5, "far": lambda x: x[0] > 0.5}
    return skfem.Basis(named.with_subdomains(halves), element())


@pytest.mark.parametrize(("mesh", "element"), ELEMENTS)
def test_manufactured_solution_with_data_that_vary_in_time_and_mu(mesh, element):
    """u = μ₂(1 + t)p(x) solves u_t − μ₁Δu + ∂u/∂x = f; backward Euler is exact for it."""
    basis = cube(mesh, element)
    square = float(basis.Nbfun > len(basis.mesh.t))  # P2 holds x² too

    def p(x):
        return 1 + x.sum(axis=0) + square * x[0] ** 2

    def ramp(t):
        return 1 + t

    problem = rb.from_forms(
        basis,
        operator=[(lambda mu: mu[0], laplace), (1, lambda u, v, w: grad(u)[0] * v)],
        source=[
            (lambda mu: mu[1], lambda v, w: p(w.x) * v),
            (lambda mu: -2 * square * mu[0] * mu[1], unit_load, ramp),
            (lambda mu: mu[1], lambda v, w: (1 + 2 * square * w.x[0]) * v, None, ramp),
        ],
        dirichlet=[(lambda mu: mu[1], p, "boundary", ramp)],
        initial=[(lambda mu: mu[1], p)],
        domain=BOX,
        steps=5,
    )
    exact, u = MU[1] * np.outer(1 + problem.times, p(basis.doflocs)), problem.solve(MU)
    np.testing.assert_allclose(problem.field(u, MU), exact, rtol=1e-11)
    np.testing.assert_allclose(problem.field(u[2], MU, step=2), exact[2], rtol=1e-11)


@pytest.mark.parametrize(("mesh", "element"), ELEMENTS)
def test_two_materials_between_a_flux_and_a_robin_wall(mesh, element):
    """With no Dirichlet part. In the steady state a flux of 5 crosses resistances in series."""
    basis = cube(mesh, element)
    problem = rb.from_forms(
        basis,
        operator=[
            (lambda mu: mu[0], laplace, "near"),
            (1, laplace, "far"),
            (lambda mu: mu[1], mass, "right"),
        ],
        source=[(5, unit_load, "left"), (lambda mu: 20 * mu[1], unit_load, "right")],
        domain=BOX,
        final_time=1e6,
        steps=4,
    )
    x = basis.doflocs[0]
    exact = 20 + 5 * (1 / MU[1] + np.minimum(1 - x, 0.5) + np.maximum(0.5 - x, 0) / MU[0])
    np.testing.assert_allclose(problem.field(problem.solve(MU)[-1]), exact, rtol=1e-10)
    assert 0.99 < problem.inf_sup(BOX.center) <= 1  # the default product is the energy there


@pytest.mark.parametrize(("element", "order"), [(skfem.ElementTriP1, 2), (skfem.ElementTriP2, 3)])
def test_order_of_convergence(element, order):
    def wave(x):
        return np.sin(np.pi * x[0]) * np.sin(np.pi * x[1])

    errors = []
    for cells in (8, 16):
        basis = cube(skfem.MeshTri, element, cells)
        problem = rb.from_forms(
            basis,
            operator=[(1, laplace)],
            initial=[(1, wave)],
            dirichlet=["boundary"],
            domain=BOX,
            final_time=0.1,
            steps=4,
        )
        decay, fine = (
            (1 + 2 * np.pi**2 * problem.dt) ** -4,
            skfem.Basis(basis.mesh, element(), intorder=8),
        )
        u = fine.interpolate(problem.field(problem.solve(MU)[-1]))
        errors.append(np.sum((u - decay * wave(fine.global_coordinates())) ** 2 * fine.dx) ** 0.5)
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


def test_an_insulated_body_keeps_its_heat():
    problem = rb.from_forms(
        cube(),
        operator=[(1, laplace)],
        mass=[(3, mass, "near"), (1, mass, "far")],
        source=[(4, unit_load, "left")],
        domain=BOX,
    )
    heat = 3 * problem.functional(unit_load, "near") + problem.functional(unit_load, "far")
    np.testing.assert_allclose(problem.solve(MU) @ heat, 4 * problem.times, atol=1e-11)


def test_terms_on_one_part_add_up_and_the_first_part_keeps_a_corner():
    basis = cube()
    terms = [(1, 2.0, "left"), (1, 7.0, "low"), (1, basis.doflocs[1], "left"), "right"]
    problem = rb.from_forms(basis, operator=[(1, laplace)], dirichlet=terms, domain=BOX)
    at = basis.probes(np.array([[0, 0, 0.5, 1, 1], [0, 1, 0, 0, 1]]))
    assert at @ problem.field(np.zeros(problem.dofs)) == pytest.approx([2, 3, 7, 7, 0])


def test_from_a_weak_form_to_a_certified_tree():
    domain = rb.Box([0.01, 0], [1, 1000], names=["conductivity", "heat"], log=[True, False])
    problem = rb.from_forms(
        cube(cells=8),
        operator=[(lambda mu: mu[0], laplace, "near"), (1, laplace, "far")],
        source=[(lambda mu: mu[1], unit_load, "near")],
        dirichlet=[(20, 1.0, "right")],
        initial=[(20, 1.0)],
        domain=domain,
        steps=10,
    )
    tree = rb.build_tree(problem, tol=1, n_greedy=5, zeta=5, train=30, edges="relative")
    points = domain.sample(10, seed=5)
    assert tree.converged and len(tree.leaves) > 1
    assert (tree.error(points) <= tree.estimate(points)).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"basis": skfem.MeshTri()}, "basis must be"),
        ({"basis": skfem.Basis(skfem.MeshTri(), skfem.ElementTriMorley())}, "basis must be"),
        ({"basis": cube(cells=1), "dirichlet": "boundary"}, "fixes every dof"),
        ({"domain": (0, 1)}, "domain must be a Box"),
        ({"steps": 0}, "steps must be at least 1"),
        ({"final_time": np.nan}, "final_time must be finite"),
        ({"operator": []}, "operator terms"),
        ({"operator": laplace}, "operator must be a list"),
        ({"operator": [(laplace, 1.0)]}, "coefficient comes first"),
        ({"operator": [(laplace, lambda mu: mu[0])]}, "coefficient comes first"),
        ({"operator": [(1, "near", laplace)]}, r"operator\[0\] needs a form"),
        ({"operator": [(1, unit_load)]}, r"operator\[0\] needs a bilinear form"),
        ({"operator": [(1, laplace, "Near")]}, r"'Near'.*\['near', 'far'\]"),
        ({"operator": [(1, laplace, cube(cells=3))]}, "another mesh"),
        ({"operator": [(1, np.eye(3))]}, r"operator\[0\] must have shape"),
        ({"operator": [(1, np.eye(25), "near")]}, "assembled already"),
        ({"operator": [(lambda mu: np.nan, laplace)]}, r"operator\[0\].*NaN"),
        ({"operator": [(1, lambda u, v, w: np.nan * dot(grad(u), grad(v)))]}, "NaN"),
        ({"operator": [(1, lambda u, v, w: grad(u) * grad(v))]}, r"operator\[0\] cannot be"),
        ({"source": [(1, mass)]}, r"source\[0\] needs a linear form"),
        ({"source": [(1, unit_load, np.sin, "left")]}, "g comes last"),
        ({"dirichlet": "Near"}, r"dirichlet\[0\] is on 'Near'.*'near'.*'left'"),
        ({"dirichlet": [(1, 1, None)]}, "must name a boundary or a subdomain"),
        ({"operator": [(1, laplace, np.sin)]}, r"operator\[0\].*time.*not supported.*source"),
        ({"operator": [(1, mass, "left", lambda t: t)]}, r"operator\[0\].*time.*not supported"),
        ({"operator": [(lambda mu, t: t, laplace)]}, r"operator\[0\].*time.*not supported"),
        ({"operator": [(1, lambda u, v, w: w.t * u * v)]}, "time in a form is not supported"),
        ({"mass": [(1, mass, None, np.cos)]}, r"mass\[0\].*time.*not supported"),
        ({"basis": cube().with_element(skfem.ElementVector(P1))}, "ElementVector.*rb.Problem"),
        ({"basis": cube().with_element(P1 * P1)}, "ElementComposite is not supported"),
        ({"dirichlet": {"left": 1}}, "dirichlet must be a list"),
        ({"dirichlet": [("left", 1)]}, "dirichlet must be a list"),
        ({"dirichlet": [(1, lambda x: x, "left")]}, r"dirichlet\[0\] must give a number or 5"),
        ({"dirichlet": [(lambda mu: mu[5], 1, "left")]}, "dirichlet"),
        ({"initial": [(1, np.ones(3))]}, r"initial\[0\] must give a number or 25"),
        ({"product": [(lambda mu: 1, mass)]}, "cannot vary with mu"),
        ({"mass": [(1, mass, "near")]}, "mass must be symmetric positive definite"),
        ({"product": [(1, laplace)]}, "product must be symmetric positive definite"),
        ({"inf_sup": 0.5}, "product must be given"),
    ],
)
def test_bad_input(change, message):
    arguments = {"basis": cube(), "operator": [(1, laplace), (1, mass)], "domain": BOX}
    with pytest.raises((TypeError, ValueError), match=message):
        rb.from_forms(**arguments | change)


def test_a_field_needs_what_its_dirichlet_data_depend_on():
    data = [(lambda mu: mu[0], 1, "left", np.sin)]
    problem = rb.from_forms(cube(), operator=[(1, laplace)], dirichlet=data, domain=BOX, steps=3)
    u = problem.solve(MU)
    for arguments, message in [
        ((u,), "mu must be given"),
        ((u[1], MU), "step must be given"),
        ((u[1], MU, 4), "step must be at most 3"),
        ((u.T, MU), "u must have shape"),
    ]:
        with pytest.raises(ValueError, match=message):
            problem.field(*arguments)


def conductivity(mu):
    return mu[0]


def test_a_problem_pickles_if_its_user_s_functions_do():
    mesh = cube().mesh
    mesh = mesh.with_boundaries({"round": mesh.facets_around("far")})
    problem = rb.from_forms(
        skfem.Basis(mesh, P1),
        operator=[(conductivity, laplace), (1, lambda u, v, w: u * v)],  # forms are not kept
        dirichlet=[(conductivity, lambda x: x[1], "left", np.sin), (2, 1, "right")],
        domain=BOX,
        steps=3,
    )
    copy = pickle.loads(pickle.dumps(problem))
    np.testing.assert_array_equal(
        copy.field(copy.solve(MU), MU), problem.field(problem.solve(MU), MU)
    )
    assert copy.functional(lambda v, w: w.x[0] * w.n[0] * v, "round").sum() == pytest.approx(0.5)
