"""The analysis of a reduced model against dense algebra, and the checkers of chapter 04."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import treerb_lite as rb
from tests.textbook import random_problem
from treerb_lite.chapters.c04_galerkin import optimality
from treerb_lite.chapters.c04_galerkin.labs import galerkin_lab
from treerb_lite.method.exact import space_time_matrices

SEEDS = st.integers(0, 10**6)


def example(seed):
    """A problem with initial data and varying controls, a model of dimension 3, and a μ."""
    problem = random_problem(seed, dofs=7, steps=5)
    rom = rb.galerkin(problem, np.random.default_rng(seed).normal(size=(7, 3)))
    return problem, rom, problem.domain.sample(1, seed)[0]


@settings(max_examples=10)
@given(SEEDS)
def test_reduced_problem_has_the_solution_and_the_norm_of_the_model(seed):
    problem, rom, mu = example(seed)
    small = optimality.reduced_problem(rom)
    assert small.solve(mu) == pytest.approx(rom.solve(mu))
    norm = optimality.reduced_norm(rom, rom.reconstruct(mu))
    assert norm == pytest.approx(small.norm(rom.solve(mu)))
    assert rb.exact_inf_sup(small, mu) >= problem.inf_sup(mu)


@settings(max_examples=10)
@given(SEEDS)
def test_best_approximations_leave_an_orthogonal_error(seed):
    problem, rom, mu = example(seed)
    u, lift = problem.solve(mu), np.kron(np.eye(6), rom.basis)
    gram = space_time_matrices(problem, mu)[1]
    expected = lift @ np.linalg.solve(lift.T @ gram @ lift, lift.T @ gram @ u.ravel())
    assert optimality.best_approximation(rom, u).ravel() == pytest.approx(expected)

    error = u - optimality.best_approximation(rom, u, "X_N")
    for step in lift.T.reshape(-1, *u.shape):
        forward, back = (optimality.reduced_norm(rom, error + sign * step) for sign in (1, -1))
        assert forward == pytest.approx(back)


@settings(max_examples=10)
@given(SEEDS)
def test_dual_norm_ratio_is_the_v_norm_of_the_h_projection(seed):
    problem, rom, _ = example(seed)
    h, root, basis = (
        problem.mass.toarray(),
        scipy.linalg.sqrtm(problem.product.toarray()),
        rom.basis,
    )
    projector = basis @ np.linalg.solve(basis.T @ h @ basis, basis.T @ h)
    expected = np.linalg.norm(root @ projector @ np.linalg.inv(root), 2)
    assert optimality.dual_norm_ratio(rom) == pytest.approx(expected)


@settings(max_examples=10)
@given(SEEDS)
def test_galerkin_is_quasi_optimal_and_the_best_error_falls(seed):
    problem, rom, mu = example(seed)
    errors, best = optimality.errors_by_dimension(rom, mu)
    beta = rb.exact_inf_sup(optimality.reduced_problem(rom), mu)
    gamma_b = rb.exact_constants(problem, mu).gamma + 2
    assert errors[-1] == pytest.approx(rom.error(mu))
    assert (best <= errors).all() and (np.diff(best) < 0).all()
    assert errors[-1] <= (1 + optimality.dual_norm_ratio(rom) * gamma_b / beta) * best[-1]


def test_bad_input_is_named():
    problem, rom, mu = example(0)
    with pytest.raises(TypeError, match="rom"):
        optimality.dual_norm_ratio(problem)
    with pytest.raises(ValueError, match="dimension of rom"):
        optimality.reduced_problem(rom.truncate(0))
    with pytest.raises(ValueError, match="u must have shape"):
        optimality.reduced_norm(rom, rom.solve(mu))
    with pytest.raises(ValueError, match="norm"):
        optimality.best_approximation(rom, problem.solve(mu), "V")
    with pytest.raises(ValueError, match="one parameter"):
        optimality.errors_by_dimension(rom, [mu, mu])


def test_a_click_moves_the_parameter_but_not_out_of_the_domain():
    lab = galerkin_lab(rb.convection_diffusion(dofs=37, steps=5))
    lab.click(1, 3.3, -0.1)
    lab.click(2, 1.0, 1.0)
    assert lab.error is None
    assert (lab.values["direction"], lab.values["speed"]) == (3.14, 0)
