"""Right answers pass, and likely mistakes are named."""

import numpy as np

import treerb_lite as rb
from tests.helpers import assert_checker_works
from treerb_lite.chapters.c01_truth import checkers


def test_checker_of_the_fibre_coefficients():
    def plain(mu):
        c, s = np.cos(mu[0]), np.sin(mu[0])
        return 1 + mu[1] * c * c, mu[1] * c * s, 1 + mu[1] * s * s

    def double_angle(mu):
        c, s = mu[1] / 2 * np.cos(2 * mu[0]), mu[1] / 2 * np.sin(2 * mu[0])
        return [1 + mu[1] / 2 + c, s, 1 + mu[1] / 2 - c]

    wrong = {
        "do not double": lambda mu: np.multiply(plain(mu), [1, 2, 1]),
        "identity": lambda mu: np.subtract(plain(mu), [1, 0, 1]),
        "swapped": lambda mu: plain([np.pi / 2 - mu[0], mu[1]]),
    }
    assert_checker_works(checkers.check_fibre_coefficients, [plain, double_angle], wrong)


def test_checker_of_crank_nicolson():
    def plain(H, A, f, g, u0, dt, steps):
        u = [u0]
        for t in dt * np.arange(steps):
            load = dt * (g(t) + g(t + dt)) / 2 * f
            u.append(np.linalg.solve(H + dt / 2 * A, (H - dt / 2 * A) @ u[-1] + load))
        return u

    def by_midpoints(H, A, f, g, u0, dt, steps):
        u = np.tile(u0, (steps + 1, 1))
        for m in range(steps):
            load = (g(m * dt) + g(m * dt + dt)) / 2 * f
            u[m + 1] = 2 * np.linalg.solve(2 * H / dt + A, 2 * H @ u[m] / dt + load) - u[m]
        return u

    wrong = {
        "factor dt": lambda H, A, f, g, u0, dt, steps: plain(H, A, f / dt, g, u0, dt, steps),
        "Row 0": lambda H, A, f, g, u0, dt, steps: plain(H, A, f, g, 0 * u0, dt, steps),
        "not symmetric": lambda H, A, *rest: plain(H, A.T, *rest),
        "shape": lambda *case: plain(*case)[1:],
    }
    assert_checker_works(checkers.check_crank_nicolson, [plain, by_midpoints], wrong)


def test_checker_of_the_rod_problem():
    def rod(H, left, right, f, **changes):
        arguments = {
            "mass": H,
            "product": left + right,
            "operator": [(lambda mu: mu[1], H), (1, right), (lambda mu: mu[0], left)],
            "source": [(1, f)],
            "control": lambda t: np.sin(np.pi * t) ** 2,
            "domain": rb.Box([0.1, 0], [10, 5]),
            "final_time": 2,
            "steps": 50,
        }
        return rb.Problem(**arguments | changes)

    def other(H, left, right, f):
        operator = [(1, left + right), (lambda mu: mu[0] - 1, left), (lambda mu: mu[1], H)]
        source = [(0.5, f, 1.0), (-0.5, f, lambda t: np.cos(2 * np.pi * t))]
        return rod(H, left, right, f, operator=operator, source=source)

    wrong = {
        "as control": lambda *case: rod(*case, control=None),
        "final_time": lambda *case: rod(*case, final_time=1),
        "operator": lambda H, left, right, f: rod(H, right, left, f),
        "whole rod": lambda *case: rod(*case, product=case[0]),
        "lower corner": lambda *case: rod(*case, domain=rb.Box([0.1, 0], [5, 10])),
        "must be a Problem": lambda *case: case,
        "starts cold": lambda *case: rod(*case, initial=[(1, case[3])]),
        "mass matrix": lambda *case: rod(*case, mass=np.diag(case[0].sum(axis=1))),
    }
    assert_checker_works(checkers.check_rod_problem, [rod, other], wrong)
