"""Right answers pass, and likely mistakes are named."""

import numpy as np

import treerb_lite as rb
from tests.helpers import assert_checker_works
from treerb_lite.chapters.c04_galerkin import checkers


def test_bordered_checker():
    def by_padding(small, a, basis, xi, row=np.transpose, column=lambda a: a):
        grown, full = np.pad(small, (0, 1)), np.column_stack([basis, xi])
        grown[-1], grown[:, -1] = full.T @ (row(a) @ xi), full.T @ (column(a) @ xi)
        return grown

    def by_entries(small, a, basis, xi, reuse=True):
        vectors = [*basis.T, xi]
        grown = np.array([[np.dot(np.dot(v, a), w) for w in vectors] for v in vectors])
        if reuse:
            grown[:-1, :-1] = small
        return grown

    def by_columns(small, a, basis, xi):
        x = xi[:, None]
        return np.block([[small, basis.T @ a.dot(x)], [x.T @ a @ basis, x.T @ a @ x]])

    def by_overwriting(small, a, basis, xi, convert=lambda a: a):
        full = np.column_stack([basis, xi])
        grown = full.T @ convert(a) @ full
        grown[:-1, :-1] = small
        return grown

    wrong = {
        "new row is wrong": lambda *case: by_padding(*case, row=lambda a: a),
        "swapped": lambda *case: by_padding(*case, row=lambda a: a, column=np.transpose),
        "afresh": lambda *case: by_entries(*case, reuse=False),
        "several vectors": by_overwriting,
        "only in the products": lambda *case: by_overwriting(*case, convert=np.asarray),
    }
    assert_checker_works(checkers.check_bordered, [by_padding, by_entries, by_columns], wrong)


def test_counter_example_checker():
    def kick(steps, life=60, size=1.0):
        y = np.append(0, size * np.exp(-np.arange(steps) / life))
        return steps * np.diff(y) + y[1:]

    wrong = {
        "both errors are zero": np.zeros,
        "times the best": lambda steps: kick(steps, life=3),
        "shape": lambda steps: kick(steps + 1),
    }
    right = [kick, lambda steps: list(kick(steps, 30, -1e-9))]
    assert_checker_works(checkers.check_counter_example, right, wrong)


def test_reduced_trajectory_checker():
    def by_package(h, a, f, g, u0, basis, dt):
        problem = rb.Problem(
            mass=h,
            product=h,
            operator=[(1, a)],
            source=[(1, f, lambda t: g[round(t / dt) - 1])],
            initial=[(1, u0)],
            domain=rb.Box([0], [1]),
            final_time=dt * len(g),
            steps=len(g),
            inf_sup=1.0,
        )
        return np.linalg.lstsq(basis, rb.galerkin(problem, basis).reconstruct([0]).T)[0].T

    def by_increments(h, a, f, g, u0, basis, dt):
        root = np.linalg.cholesky(h).T
        rows = [np.linalg.lstsq(root @ basis, root @ u0)[0]]
        for value in g:
            defect = basis.T @ (value * f - a @ basis @ rows[-1])
            rows.append(rows[-1] + np.linalg.solve(basis.T @ (h / dt + a) @ basis, defect))
        return rows

    def starting_at(start):
        return lambda h, a, f, g, u0, b, dt: by_increments(h, a, f, g, b @ start(u0, b), b, dt)

    wrong = {
        "from zero": starting_at(lambda u0, basis: 0 * u0 @ basis),
        "no projection": starting_at(lambda u0, basis: u0 @ basis),
        "Euclidean": starting_at(lambda u0, basis: np.linalg.pinv(basis) @ u0),
    }
    assert_checker_works(checkers.check_reduced_trajectory, [by_package, by_increments], wrong)
