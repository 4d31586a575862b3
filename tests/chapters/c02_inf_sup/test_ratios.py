"""Chapter 02: the ratio of residual to error, its worst case, and the checkers."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import treerb_lite as rb
from tests.textbook import random_problem
from treerb_lite.chapters.c02_inf_sup.ratios import (
    residual_norm,
    residual_ratio,
    travelling_wave,
    worst_case,
)
from treerb_lite.method.exact import space_time_matrices

DISK = rb.convection_diffusion(dofs=19, steps=6)
SMALL = given(st.integers(0, 10_000), st.integers(1, 8), st.integers(1, 6))
QUICK = settings(max_examples=20, derandomize=True, deadline=None)


@QUICK
@SMALL
def test_residual_norm_is_the_dual_norm_and_respects_continuity(seed, dofs, steps):
    problem = random_problem(seed, dofs, steps)
    mu = problem.domain.sample(1, seed)[0]
    e = np.random.default_rng(seed).normal(size=(steps + 1, dofs))
    form, _, test = space_time_matrices(problem, mu)
    r = form @ e.ravel()
    assert residual_norm(problem, mu, e) ** 2 == pytest.approx(r @ np.linalg.solve(test, r))
    assert residual_ratio(problem, mu, e) <= rb.exact_constants(problem, mu).gamma + 2


@QUICK
@SMALL
def test_iteration_finds_the_dense_inf_sup_constant(seed, dofs, steps):
    problem = random_problem(seed, dofs, steps)
    mu = problem.domain.sample(1, seed)[0]
    beta, e = worst_case(problem, mu)
    assert beta == pytest.approx(rb.exact_inf_sup(problem, mu), rel=1e-4)
    assert problem.norm(e) == pytest.approx(1)


@pytest.mark.parametrize("speed", [0, 0.1, 10])
def test_iteration_copes_with_eigenvalues_that_cluster_in_a_slow_flow(speed):
    beta = rb.exact_inf_sup(DISK, [1, speed])
    assert worst_case(DISK, [1, speed])[0] == pytest.approx(beta, rel=1e-5)


def test_a_wave_hides_with_the_flow_and_shows_against_it():
    ratios = [residual_ratio(DISK, [0, 4], travelling_wave(DISK, 2, omega)) for omega in (8, -8)]
    assert ratios[0] < 1 < ratios[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: residual_norm(DISK, [0, 1], np.ones((6, 19))), "error must have shape"),
        (lambda: residual_ratio(DISK, [0, 1], np.zeros((7, 19))), "error must not be zero"),
        (lambda: worst_case(DISK, [0, 11]), "outside the domain"),
        (lambda: worst_case(None, [0, 1]), "problem must be"),
        (lambda: travelling_wave(DISK, np.nan, 0), "wave_number must be finite"),
        (lambda: travelling_wave(random_problem(), 1, 0), "problem must be a MeshProblem"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_the_worst_error_from_zero_is_that_of_the_dense_problem_without_its_first_row():
    form, trial, test = space_time_matrices(DISK, [1, 10])
    form, trial = form[:, DISK.dofs :], trial[DISK.dofs :, DISK.dofs :]
    least = scipy.linalg.eigvalsh(form.T @ np.linalg.solve(test, form), trial)[0]
    ratio, error = worst_case(DISK, [1, 10], exact_start=True)
    assert ratio == pytest.approx(np.sqrt(least), rel=1e-4) and not error[0].any()
