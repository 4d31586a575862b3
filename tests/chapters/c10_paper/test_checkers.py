"""Right answers pass, and likely mistakes are named."""

import numpy as np

import treerb_lite as rb
from tests.helpers import assert_checker_works
from treerb_lite.chapters.c10_paper.checkers import (
    check_dimension_for,
    check_mean_cost,
    check_trial_tree,
)


def test_the_checker_of_the_dimension():
    def by_loop(dims, estimates, tol):
        return next(dim for dim, eta in zip(dims, estimates) if eta <= tol)

    right = [by_loop, lambda dims, estimates, tol: dims[estimates <= tol].min()]
    wrong = {
        "number of the step": lambda dims, estimates, tol: np.argmax(estimates <= tol) + 1,
        "not monotone": lambda dims, estimates, tol: dims[np.sum(estimates > tol)],
        "equals tol": lambda dims, estimates, tol: dims[estimates < tol][0],
    }
    assert_checker_works(check_dimension_for, right, wrong)


def test_the_checker_of_the_mean_cost():
    def shares(labels):
        return 0.5 ** np.array([len(label) for label in labels])

    right = [
        lambda labels, dims: 2 * shares(labels) @ dims**2,
        lambda labels, dims: np.average(dims**2, weights=shares(labels)),
    ]
    wrong = {
        "weight each": lambda labels, dims: np.mean(dims**2),
        "root's label": lambda labels, dims: shares(labels) @ dims**2,
        "then take the mean": lambda labels, dims: (2 * shares(labels) @ dims) ** 2,
    }
    assert_checker_works(check_mean_cost, right, wrong)


def test_the_checker_of_the_trial_tree():
    def build(dofs, steps, seed, poincare, start=(0, 0), zeta=5):
        problem = rb.convection_diffusion(1, dofs=dofs, steps=steps, poincare=poincare)
        return rb.build_tree(
            problem, 0.01, 3, zeta, train=100, start=start, seed=seed, progress=False
        )

    right = [build, lambda *case: build(*case, start=np.zeros(2))]
    wrong = {
        "zeta = 4": lambda *case: build(*case, zeta=4),
        "the tree itself": lambda *case: 27,
    }
    assert_checker_works(check_trial_tree, right, wrong)
