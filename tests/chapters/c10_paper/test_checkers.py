"""Right answers pass, and likely mistakes are named."""

import numpy as np

from tests.helpers import assert_checker_works
from treerb_lite.chapters.c10_paper.checkers import check_dimension_for, check_mean_cost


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
