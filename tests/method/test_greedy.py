"""POD-Greedy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import treerb_lite as rb
from tests.textbook import Dense, ingredients, random_problem
from treerb_lite.method import greedy


@pytest.mark.parametrize("rule", [{"modes": 1}, {"modes": 2}, {"tail": 0.02}])
def test_each_step_is_that_of_a_dense_algorithm_2(rule):
    given = ingredients(dofs=30)
    train, mu = given["domain"].sample(8), given["domain"].center
    rom = rb.pod_greedy(rb.Problem(**given), 0, max_steps=4, train=train, start=mu, **rule)
    root = np.linalg.cholesky(given["product"]).T  # in these coordinates V is Euclidean
    space = root @ np.array([u for _, u in given["initial"]]).T
    for step in rom.history:
        assert_allclose(step.mu, mu)
        snapshots, q = root @ Dense(given, mu).solve()[1:].T, np.linalg.qr(space)[0]
        modes, values, _ = np.linalg.svd(snapshots - q @ q.T @ snapshots, full_matrices=False)
        within = (i for i in range(1, 9) if np.linalg.norm(values[i:]) <= rule["tail"])
        space = np.hstack([space, modes[:, : rule.get("modes") or next(within)]])
        basis, denses = np.linalg.solve(root, space), [Dense(given, point) for point in train]
        estimates = [dense.estimate_in_time(dense.solve(basis))[-1] for dense in denses]
        assert step.dim == space.shape[1]
        assert step.max_estimate == pytest.approx(max(estimates), rel=1e-8)
        assert step.first_tail == pytest.approx(np.linalg.norm(values[1:]), rel=1e-8)
        mu = train[np.argmax(estimates)]
    assert len(rom.history) == 4


def test_it_stops_at_the_first_step_that_meets_the_tolerance():
    problem = rb.convection_diffusion(d=1, dofs=120, steps=20)
    train = problem.domain.grid(20)
    rom = rb.pod_greedy(problem, tol=1e-3, train=train)
    assert rom.converged
    assert rom.estimate(train).max() <= 1e-3 < min(s.max_estimate for s in rom.history[:-1])
    assert_allclose(rom.basis.T @ (problem.product @ rom.basis), np.eye(rom.dim), atol=1e-13)


@pytest.mark.parametrize(
    ("problem", "options", "reason"),
    [
        (random_problem(), {"tol": 1e-9, "max_steps": 2}, greedy.OUT_OF_STEPS),
        (random_problem(dofs=6), {"tol": 0}, greedy.FULL),
        (rb.convection_diffusion(1, 120, 5), {"tol": 1e-30, "modes": 3}, greedy.ROUND_OFF),
    ],
)
def test_an_unmet_tolerance_ends_with_a_usable_model_a_reason_and_a_warning(
    problem, options, reason
):
    with pytest.warns(rb.ConvergenceWarning, match=reason) as caught:
        rom = rb.pod_greedy(problem, train=5, **options)
    assert caught[0].filename == __file__
    assert (rom.converged, rom.reason) == (False, reason)
    assert rom.error(problem.domain.center) <= rom.estimate(problem.domain.center) + 1e-11


def test_a_problem_with_no_data_needs_no_basis():
    rom = rb.pod_greedy(random_problem(source=False, initial=False), train=5)
    assert (rom.dim, rom.converged, rom.estimate([1, 0, 1])) == (0, True, 0.0)


def test_a_start_whose_solution_is_zero_does_not_end_the_search():
    given = ingredients(initial=False)
    given["source"] = [(lambda mu: mu[0], given["source"][0][1])]
    rom = rb.pod_greedy(rb.Problem(**given), tol=1.0, train=10, start=[0, 0, 1])
    assert rom.history[0].dim == 0
    assert rom.converged


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_the_units_of_the_data_do_not_matter(scale):
    given = ingredients(dofs=30, initial=False)
    scaled = given | {"source": [(term[0], scale * term[1], *term[2:]) for term in given["source"]]}
    plain, other = (rb.pod_greedy(rb.Problem(**g), 0, 6, train=9) for g in (given, scaled))
    assert other.history[-1].max_estimate / scale == pytest.approx(plain.history[-1].max_estimate)
