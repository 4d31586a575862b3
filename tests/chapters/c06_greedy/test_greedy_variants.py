"""Plain greedy and two-stage POD against dense NumPy, and the stages of POD-Greedy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import treerb_lite as rb
from tests.textbook import Dense, assert_same_history, ingredients, random_problem
from treerb_lite.chapters.c06_greedy.greedy_variants import (
    STALLED,
    plain_greedy,
    stages,
    two_stage_pod,
)

VARIANTS = [plain_greedy, two_stage_pod]


def assert_follows_textbook(variant, seed, next_basis):
    """`next_basis(dense, basis, initial)` is one step of the method at `dense`'s parameter."""
    arguments = ingredients(seed)
    problem = rb.Problem(**arguments)
    train = problem.domain.sample(6, seed)
    denses = [Dense(arguments, mu) for mu in train]
    basis = initial = np.column_stack([vector for _, vector in arguments["initial"]])
    models, pick = variant(problem, 3, train, train[0]), 0
    for n, model in enumerate(models, start=1):
        basis = next_basis(denses[pick], basis, initial)
        estimates = [dense.estimate_in_time(dense.solve(basis))[-1] for dense in denses]
        assert len(model.history) == n
        np.testing.assert_array_equal(model.history[-1].mu, train[pick])
        assert model.history[-1].max_estimate == pytest.approx(max(estimates), rel=1e-6)
        np.testing.assert_allclose(model.estimate(train), estimates, rtol=1e-6, atol=1e-8)
        pick = np.argmax(estimates)
    assert len(models) == 3 or models[-1].reason == STALLED


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_plain_greedy_adds_the_snapshot_at_the_largest_residual(seed):
    def next_basis(dense, basis, _):
        u = dense.solve(basis)
        residuals = dense.loads - np.diff(u, axis=0) / dense.dt @ dense.h - u[1:] @ dense.a.T
        snapshot = dense.solve()[1:][np.argmax([dense.dual_square(r) for r in residuals])]
        larger = np.column_stack([basis, snapshot])
        return larger if np.linalg.matrix_rank(larger) > basis.shape[1] else basis

    assert_follows_textbook(plain_greedy, seed, next_basis)


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(1, 2))
def test_two_stage_pod_is_two_singular_value_decompositions(seed, modes):
    pool = []

    def next_basis(dense, _, initial):
        root = np.linalg.cholesky(dense.x).T
        left, values, _ = np.linalg.svd(root @ dense.solve()[1:].T, full_matrices=False)
        pool.append(left[:, :3] * values[:3])
        q, pooled = np.linalg.qr(root @ initial)[0], np.hstack(pool)
        best = np.linalg.svd(pooled - q @ q.T @ pooled)[0][:, : modes * len(pool)]
        return np.hstack([initial, np.linalg.solve(root, best)])

    assert_follows_textbook(lambda *a: two_stage_pod(*a, kept=3, modes=modes), seed, next_basis)


@pytest.mark.parametrize("steady", [0, 1])
def test_plain_greedy_stalls_on_a_tank_that_is_emptied_in_one_step(steady):
    tank = rb.Problem(
        **dict.fromkeys(["mass", "product"], np.eye(2)),
        operator=[(1, np.eye(2))],
        source=[(steady, [1, 0]), (1, [0, 1], lambda t: 1 if t < 0.9 else -21 / 16)],
        domain=rb.Box([0], [1]),
        steps=3,
        inf_sup=1,
    )
    models = plain_greedy(tank, 9, train=1)
    assert [model.dim for model in models] == [steady, steady]
    assert models[-1].reason == STALLED and models[-1].estimate([0]) > 1
    assert rb.pod_greedy(tank, tol=1e-12, train=1).converged


@pytest.mark.parametrize("variant", VARIANTS)
def test_variant_ends_when_nothing_is_left_to_add(variant):
    full = variant(random_problem(dofs=4), 20, train=5)
    assert len(full) < 20 and full[-1].dim == 4 and full[-1].reason == STALLED
    zero = variant(random_problem(source=False, initial=False), 20, train=5)
    assert [model.dim for model in zero] == [0, 0]


def test_stages_are_the_shorter_runs():
    problem = random_problem()
    models = stages(rb.pod_greedy(problem, 0, 3, modes=2, train=9))
    assert len(models) == 3
    for n, model in enumerate(models, start=1):
        fresh, mu = rb.pod_greedy(problem, 0, n, modes=2, train=9), problem.domain.center
        assert_same_history(model.history, fresh.history)
        assert model.estimate(mu) == pytest.approx(fresh.estimate(mu))


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    ("name", "value"), [("problem", None), ("max_steps", 0), ("train", 0), ("start", [9, 9, 9])]
)
def test_bad_input_is_refused(variant, name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        variant(**{"problem": random_problem(), "max_steps": 2, "train": 3, name: value})


def test_two_stage_pod_keeps_at_least_what_it_adds():
    with pytest.raises(ValueError, match="kept must be at least 3"):
        two_stage_pod(random_problem(), 2, kept=2, modes=3)


def test_stages_need_a_greedy():
    with pytest.raises(ValueError, match="no greedy steps"):
        stages(rb.galerkin(random_problem(), np.eye(12, 2)))


@pytest.mark.parametrize("steps", [7, 20, 33, 40])
def test_plain_greedy_gives_a_tie_to_the_latest_time(steps):
    problem = rb.convection_diffusion(dofs=40, steps=steps)
    (model,) = plain_greedy(problem, 1, 3, [0, 0])
    final = problem.solve([0, 0])[-1]
    unit = final / np.sqrt(final @ problem.product @ final)
    np.testing.assert_allclose(model.basis[:, 0], unit, rtol=1e-10)
