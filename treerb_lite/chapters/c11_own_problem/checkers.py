"""The checkers of chapter 11."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ...certificates.outputs import Certified
from ...numerics.checks import Array
from ..checking import Function, Verdict, check


def check_lifted_load(answer: Function) -> Verdict:
    """Exercise 11.2: lifted_load(f, H, A, before, now, dt, free)."""

    def load(
        f: Array, h: Array, a: Array, before: Array, now: Array, dt: float, free: Array
    ) -> Array:
        return (f - h @ (now - before) / dt - a @ now)[free]

    random, cases = np.random.default_rng(11), []
    for size, free in (5, np.array([1, 2, 4])), (7, np.array([0, 3, 5, 6])):
        root, a = random.standard_normal((2, size, size))
        f, before, now = random.standard_normal((3, size))
        before[free] = now[free] = 0
        cases.append((f, root @ root.T, a, before, now, 1 / size, free))
    mistakes: dict[str, Any] = {
        "The lifting changes in time, so its rate δℓ gives a term too.": (
            lambda f, h, a, *rest: load(f, 0 * h, a, *rest)
        ),
        "The lifting's terms change sign when they move to the right-hand side.": (
            lambda f, h, a, *rest: load(f, -h, -a, *rest)
        ),
        "Write the step as H δw + A w, as in the exercise: do not multiply it by Δt.": (
            lambda *case: case[5] * load(*case)
        ),
        "Backward Euler applies A at the new time.": (
            lambda f, h, a, before, now, dt, free: (f - h @ (now - before) / dt - a @ before)[free]
        ),
        "Multiply by the whole matrices first, and keep the free rows afterwards.": (
            lambda f, *rest: f[rest[-1]]
        ),
    }
    return check("11.2", answer, load, cases, mistakes)


def check_risk(answer: Function) -> Verdict:
    """Exercise 11.3: risk(value, bar, limit)."""

    def risk(value: Array, bar: Array, limit: float) -> tuple[Any, Any]:
        verdicts = Certified(value, bar).verdict(limit)
        return np.mean(verdicts > 0), np.mean(verdicts >= 0)

    random = np.random.default_rng(11)
    cases = [(random.random((n, 4)), random.random((n, 4)) / 5, 0.8) for n in (40, 75, 200)]
    mistakes: dict[str, Any] = {
        "Use the bars: without them neither share is certain.": (
            lambda value, bar, limit: risk(value, 0 * bar, limit)
        ),
        "A chip that is too hot at any time fails, not only at the last.": (
            lambda value, bar, limit: risk(value[:, -1:], bar[:, -1:], limit)
        ),
        "The order is (least, largest): the sure failures come first.": (
            lambda *case: risk(*case)[::-1]
        ),
    }
    return check("11.3", answer, risk, cases, mistakes)


def check_least_cooling(answer: Function) -> Verdict:
    """Exercise 11.4: least_cooling(output, low, high, limit)."""

    def toy(size: float, h: float) -> Certified:
        value = size / h**0.7 * np.array([0, 0.6, 1, 0.9])
        return Certified(value, value * np.array([0, 0.05, 0.1, 0.12]))

    def least(output: Function, low: float, high: float, limit: float, sign: int = 1) -> float:
        def excess(h: float) -> float:
            value, bar = output(h)
            return float((value + sign * bar).max() - limit)

        return brentq(excess, low, high)

    cases = [
        (partial(toy, size), 0.005, 0.05, limit) for size, limit in [(2, 50), (3, 45), (1, 25)]
    ]
    mistakes: dict[str, Any] = {
        "That puts the reduced output at the limit. The truth may lie a whole bar higher.": (
            partial(least, sign=0)
        ),
        "Add the bar: a design is safe when the highest possible truth is low enough.": (
            partial(least, sign=-1)
        ),
        "The limit holds at every time, and the peak need not come last.": (
            lambda output, *rest: least(lambda h: np.array(output(h))[:, -1:], *rest)
        ),
    }
    return check("11.4", answer, least, cases, mistakes, rtol=2e-3)
