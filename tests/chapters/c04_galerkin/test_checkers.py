"""Right answers pass, and likely mistakes are named."""

import numpy as np

import treerb_lite as rb
from tests.helpers import assert_checker_works
from treerb_lite.chapters.c04_galerkin import checkers


def test_bordered_checker():
    def by_padding(small, a, basis, xi, row=lambda a: a.T, column=lambda a: a):
        grown, full = np.pad(small, (0, 1)), np.column_stack([basis, xi])
        grown[-1], grown[:, -1] = full.T @ (row(a) @ xi), full.T @ (column(a) @ xi)
        return grown

    def by_overwriting(small, a, basis, xi, reuse=True):
        full = np.column_stack([basis, xi])
        grown = full.T @ a @ full
        if reuse:
            grown[:-1, :-1] = small
        return grown

    wrong = {
        "new row is wrong": lambda *case: by_padding(*case, row=np.array),
        "swapped": lambda *case: by_padding(*case, row=np.array, column=np.transpose),
        "afresh": lambda *case: by_overwriting(*case, reuse=False),
    }
    assert_checker_works(checkers.check_bordered, [by_padding, by_overwriting], wrong)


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
        rows = [np.linalg.lstsq(h**0.5 @ basis, h**0.5 @ u0)[0]]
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
