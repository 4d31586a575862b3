"""The explorer, without a browser."""

import numpy as np
import pytest

import treerb_lite as rb
from tests.helpers import assert_lab_works
from treerb_lite.labs.explorer import explorer


@pytest.fixture(scope="module")
def tree():
    """Eight leaves on three axes, of which one is logarithmic and has a name with markup."""
    diagonals = np.random.default_rng(0).random((3, 30)) + 0.01
    problem = rb.Problem(
        mass=np.eye(30),
        product=np.eye(30),
        operator=[(lambda mu, q=q: mu[q], np.diag(diagonals[q])) for q in range(3)],
        source=[(1.0, np.ones(30))],
        domain=rb.Box([0.1, 1, 1], [10, 3, 3], ["<b>$k$", "b", "c"], [True, False, False]),
        steps=5,
        inf_sup=0.01,
    )
    with pytest.warns(rb.ConvergenceWarning):
        return rb.build_tree(problem, 0, 2, 5, 10, max_leaves=8, progress=False)


def test_the_explorer_takes_any_problem(tree):
    lab = explorer(tree.problem, n_greedy=4, tol=10, train=10)
    assert_lab_works(lab)
    lab.click(1, 2.0, 1.5)
    assert "μ = (2, 1.5, " in lab.status


def test_the_explorer_draws_its_curves_as_far_as_a_tolerance_that_cuts_the_root():
    problem = rb.convection_diffusion(d=1, dofs=40, steps=10)
    lab = explorer(problem, n_greedy=8, tol=10, train=20)
    counts, dims = (
        t
        for t in lab.figure.data
        if t.x is not None and len(t.x) == 60 and np.isclose(max(t.x), 10)
    )
    whole = rb.build_tree(problem, 10, 8, 5, 20)
    assert len(whole.leaves[0].history) < 8
    assert (counts.y[0], dims.y[0]) == (1, whole.max_dim)
    assert dims.y[-1] > whole.max_dim


def test_the_explorer_grows_the_tree_that_build_tree_gives():
    problem = rb.convection_diffusion(d=1, dofs=40, steps=10)
    lab = explorer(problem, n_greedy=3, tol=1, train=20)
    lab.run()
    lab.set(tol=0.1)
    lab.run()
    fresh = rb.build_tree(problem, 0.1, 3, 5, 20, progress=False)
    assert [(n.label, n.dim) for n in lab.result.leaves] == [(n.label, n.dim) for n in fresh.leaves]
    lab.set(tol=1)
    assert lab.status.startswith(f"K = {len(fresh.prune(1).leaves)},")
