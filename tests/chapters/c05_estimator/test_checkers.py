"""Right answers pass, and likely mistakes are named."""

from functools import partial

import numpy as np

from tests.helpers import assert_checker_works
from treerb_lite.chapters.c05_estimator.checkers import check_new_column, check_running_estimate


def test_running_estimate_checker():
    def loop(u, weights, start, dt, beta, square=lambda u, w: np.linalg.norm(u @ w) ** 2):
        sums = [start**2]
        for w in weights:
            sums.append(sums[-1] + dt * square(u, w))
        return [total**0.5 / beta for total in sums]

    def by_hypot(u, weights, start, dt, beta):
        norms = np.linalg.norm(u @ weights.T, axis=0)
        return np.hypot.accumulate(np.r_[start, dt**0.5 * norms]) / beta

    wrong = {
        "Gram matrix": partial(loop, square=lambda u, w: w @ (u.T @ u) @ w),
        "multiply by Uᵀ": lambda u, *rest: loop(u.T, *rest),
        "initial error is missing": lambda u, w, _, dt, beta: loop(u, w, 0, dt, beta),
        "weight Δt": lambda u, w, start, _, beta: loop(u, w, start, 1, beta),
    }
    assert_checker_works(check_running_estimate, [loop, by_hypot], wrong)


def test_new_column_checker():
    def one_by_one(q, x, functional, passes=2):
        z, column = np.linalg.inv(x) @ functional, np.zeros(q.shape[1] + 1)
        for j in passes * list(range(q.shape[1])):
            overlap = q[:, j] @ x @ z
            z, column[j] = z - overlap * q[:, j], column[j] + overlap
        column[-1] = np.sqrt(z @ x @ z)
        return z / column[-1], column

    def by_householder(q, x, functional):
        root = np.linalg.cholesky(x).T
        vectors, r = np.linalg.qr(root @ np.column_stack([q, np.linalg.solve(x, functional)]))
        signs = np.sign(r.diagonal())
        return np.linalg.solve(root, signs[-1] * vectors[:, -1]), signs * r[:, -1]

    def by_pythagoras(q, x, functional):
        vector, column = one_by_one(q, x, functional)
        square = functional @ np.linalg.solve(x, functional) - column[:-1] @ column[:-1]
        return vector, np.append(column[:-1], np.sqrt(abs(square)) or column[-1])

    wrong = {
        "square afterwards": by_pythagoras,
        "a second time": partial(one_by_one, passes=1),
        "Riesz representer": lambda q, x, functional: one_by_one(q, x, x @ functional),
    }
    assert_checker_works(check_new_column, [one_by_one, by_householder], wrong)
