"""The checkers of chapter 11 accept right answers, and name likely mistakes."""

import numpy as np

from tests.helpers import assert_checker_works
from treerb_lite.chapters.c11_own_problem import checkers


def test_lifted_load():
    def by_rows(f, H, A, before, now, dt, free):
        return f[free] - H[free] @ (now - before) / dt - A[free] @ now

    def by_step_matrix(f, H, A, before, now, dt, free):
        return ((dt * f + H @ before - (H + dt * A) @ now) / dt)[free]

    wrong = {
        "rate": lambda f, H, A, before, now, dt, free: (f - A @ now)[free],
        "sign": lambda f, H, A, *rest: by_rows(f, -H, -A, *rest),
    }
    assert_checker_works(checkers.check_lifted_load, [by_rows, by_step_matrix], wrong)


def test_risk():
    def by_peaks(value, bar, limit):
        return [np.mean((value + sign * bar).max(axis=1) > limit) for sign in (-1, 1)]

    def by_counting(value, bar, limit):
        sure = sum(any(row > limit) for row in value - bar)
        safe = sum(all(row <= limit) for row in value + bar)
        return sure / len(value), 1 - safe / len(value)

    wrong = {
        "Use the bars": lambda value, bar, limit: [np.mean(value.max(axis=1) > limit)] * 2,
        "any time": lambda value, bar, limit: by_peaks(value[:, 3:], bar[:, 3:], limit),
    }
    assert_checker_works(checkers.check_risk, [by_peaks, by_counting], wrong)


def test_least_cooling():
    def scan(peak):
        def least(output, low, high, limit):
            return next(h for h in np.geomspace(low, high, 3000) if peak(*output(h)) <= limit)

        return least

    def bisect(output, low, high, limit):
        while high > 1.001 * low:
            middle = (low + high) / 2
            low, high = (low, middle) if output(middle).verdict(limit) < 0 else (middle, high)
        return high

    wrong = {
        "whole bar higher": scan(lambda value, bar: value.max()),
        "every time": scan(lambda value, bar: value[-1] + bar[-1]),
    }
    right = [bisect, scan(lambda value, bar: max(value + bar))]
    assert_checker_works(checkers.check_least_cooling, right, wrong)
