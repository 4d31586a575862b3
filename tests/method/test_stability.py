"""The exact stability constants, and the two lower bounds for β."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

import treerb_lite as rb
from tests.textbook import Dense, ingredients, random_problem

SEEDS = st.integers(0, 10**6)


@given(SEEDS, st.integers(1, 5), st.integers(1, 6))
def test_both_bounds_lie_below_the_exact_constant(seed, dofs, steps):
    problem = random_problem(seed, dofs, steps)
    mu = problem.domain.sample(1, seed)[0]
    alpha, gamma, sigma, kappa = rb.exact_constants(problem, mu)
    beta = rb.exact_inf_sup(problem, mu) * (1 + 1e-9)
    assert problem.inf_sup(mu) <= rb.beta_paper(alpha, gamma) <= beta
    assert rb.beta_sharp(alpha, sigma, kappa) <= beta


def test_exact_constants_are_generalized_eigenvalues():
    given, mu = ingredients(), np.array([1, 0.9, 1])
    dense = Dense(given, mu)
    symmetric, skew = (dense.a + dense.a.T) / 2, (dense.a - dense.a.T) / 2

    def norm(matrix):
        return np.sqrt(scipy.linalg.eigvalsh(matrix.T @ np.linalg.solve(dense.x, matrix), dense.x))

    spectrum = scipy.linalg.eigvalsh(symmetric, dense.x)
    expected = spectrum[0], norm(dense.a)[-1], spectrum[-1], norm(skew)[-1]
    assert rb.exact_constants(rb.Problem(**given), mu) == pytest.approx(expected, rel=1e-9)


@given(SEEDS)
def test_the_worst_trajectory_attains_beta_and_no_other_is_worse(seed):
    given = ingredients(seed, dofs=4, steps=5, source=False, initial=False) | {"inf_sup": 1.0}
    problem, mu = rb.Problem(**given), np.array([1, 0.9, 1])
    beta, worst = rb.worst_trajectory(problem, mu)

    def ratio(u):  # with no data, the residual of u is b(u, ·)
        return Dense(given, mu).estimate_in_time(u)[-1] / problem.norm(u)

    assert problem.norm(worst) == pytest.approx(1)
    assert ratio(worst) == pytest.approx(beta, rel=1e-7)
    assert ratio(worst + 0.1 * np.random.default_rng(seed).normal(size=worst.shape)) > beta


@pytest.mark.parametrize("speed", [0, 3, 10])
def test_the_bounds_of_the_disk_hold(speed):
    paper, sharp = (rb.convection_diffusion(2, 30, 8, bound) for bound in ("paper", "sharp"))
    mu = [1.0, speed]
    assert paper.inf_sup(mu) < sharp.inf_sup(mu) <= rb.exact_inf_sup(paper, mu) * (1 + 1e-9)
    assert rb.exact_constants(paper, mu).gamma <= paper.continuity(mu) * (1 + 1e-9)
