"""The checkers of chapter 13."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Counted, Verdict, check, generator


def check_enclose(answer: Any) -> Verdict:
    """Exercise 13.1: `answer(distance, eta_fine, eta)`."""

    def enclose(distance: Array, fine: Array, eta: Array, slip: str = "") -> tuple[Array, Array]:
        lower, upper = distance - fine, distance + fine
        lower = {"negative": lower, "abs": abs(lower)}.get(slip, np.maximum(lower, 0))
        return lower, upper if slip == "no eta" else np.minimum(upper, eta)

    rng = generator("13.1")
    rows = [[[4.0], [1], [9]], [[1.0], [3], [9]], [[4.0], [2], [5]], [[2.0, 0], [2, 0], [4, 1]]]
    distance, fine = 1e-9 * rng.uniform(0.1, 1, (2, 8))
    cases = [*map(tuple, np.array(rows[:3])), tuple(np.array(rows[3]))]
    cases.append((distance, fine, distance + fine * rng.uniform(0, 2, 8)))
    cases.append(tuple(np.array([[4.0], [2], [3]])))  # our η may even be below the distance
    hints = {
        "negative": "An error is never negative, so 0 is a better lower bound.",
        "abs": "If the ball holds our own answer, the error may be 0.",
        "no eta": "Our own η is an upper bound too, and it may be the better one.",
    }
    mistakes = {hint: partial(enclose, slip=slip) for slip, hint in hints.items()}
    return check("13.1", answer, enclose, cases, mistakes)


def check_stays_below(answer: Any) -> Verdict:
    """Exercise 13.3: `answer(f, low, high, bend, tol)`."""

    def decide(f: Any, low: float, high: float, bend: float, tol: float, slip: str = "") -> bool:
        top = max(f(low), f(high))
        allowance = {"samples": 0, "small": 1 / 32}.get(slip, 1 / 8) * bend * (high - low) ** 2
        if top > tol or top + allowance <= tol:
            return bool(top <= tol)
        halves = (low, (low + high) / 2), ((low + high) / 2, high)
        return all(decide(f, *half, bend, tol, slip) for half in halves)

    def hill(peak: float, height: float, bend: float) -> Counted:
        name = f"f(x) = {height:.9g} − {bend / 2:.6g}·(x − {peak:.6g})²"
        return Counted(lambda x: height - bend / 2 * (float(x) - peak) ** 2, 300, name)

    def hills(summit: float, height: float) -> Counted:
        name = f"f(x) = {height:.9g} − 1 + cos(x − {summit:.6g}) − (x − {summit:.6g})²/400"

        def f(x: float) -> float:
            return height - 1 + math.cos(x - summit) - (x - summit) ** 2 / 400

        return Counted(f, 300, name)

    def spike(place: float) -> Counted:
        name = f"f(x) = 1.1·exp(−400·(x − {place:.6g})²)"
        return Counted(lambda x: 1.1 * math.exp(-400 * (x - place) ** 2), 300, name)

    rng = generator("13.3")
    cases: list[Any] = [(hill(0.5, 1.25, 8), 0, 1, 8, 1), (hill(0.5, 0.75, 8), 0, 1, 8, 1)]
    cases += [
        (hill(0, 1, 0), 0, 1, 0, 1),
        (hill(4, 2.1, 2), 0, 3, 2, 1),
        (hill(-1, 2.1, 2), 0, 3, 2, 1),
    ]
    for width, margin in (1, 1e-7), (40, 1e-7), (1e-3, 1e-2), (8, 1e-4):
        for share in rng.uniform(0.1, 0.4), rng.uniform(0.6, 0.9), 0.5:
            bend = 10 / width**2
            cases += [
                (hill(2 + share * width, 3 + sign * margin, bend), 2, 2 + width, bend, 3)
                for sign in (1, -1)
            ]
    # Of several summits only one breaks tol, so no search for a single maximum is safe.
    cases += [
        (hills(summit, 1.02), 0, 16, 1.005, 1) for summit in rng.uniform(1, 2) + np.arange(0, 14, 2)
    ]
    cases += [(hills(rng.uniform(1, 15), 0.9), 0, 16, 1.005, 1), (hill(0.5, -3, 8), 0, 1, 8, -2.5)]
    # The first samples look flat: only `bend` warns of the spike.
    cases.append((spike(rng.uniform(0.2, 0.3)), 0, 1, 880, 1))
    hints = {
        "samples": "The ends of a cell are not enough: add the allowance.",
        "small": "Your allowance is too small. It is bend × length² / 8.",
    }
    mistakes = {hint: partial(decide, slip=slip) for slip, hint in hints.items()}
    return check("13.3", answer, decide, cases, mistakes)


def check_disc_product(answer: Any) -> Verdict:
    """Exercise 13.4: `answer(x, x_radius, y, y_radius)`."""

    def product(x: Any, dx: float, y: Any, dy: float, slip: str = "") -> tuple[Any, float]:
        size_x, size_y = (x, y) if slip == "signs" else (abs(x), abs(y))
        if slip == "swapped":
            size_x, size_y = size_y, size_x
        return x * y, size_x * dy + size_y * dx + dx * dy * (slip != "linear")

    rng = generator("13.4")
    cases: list[Any] = [
        (2.0, 1.0, 3.0, 0.5),
        (-2.0, 1.0, 3.0, 0.5),
        (2.0, 0.0, -3.0, 4.0),
        (0.0, 2.0, 0.0, 3.0),
    ]
    for _ in range(3):
        x, y = rng.normal(size=2) + 1j * rng.normal(size=2)
        cases.append((x, rng.uniform(0.1, 2), y, rng.uniform(0.1, 2)))
    hints = {
        "linear": "Both numbers can be off at once. Keep the product of the two radii.",
        "signs": "A centre may be negative or complex: take its absolute value.",
        "swapped": "The radius around y is multiplied by |x|, and the other way round.",
    }
    mistakes = {hint: partial(product, slip=slip) for slip, hint in hints.items()}
    return check("13.4", answer, product, cases, mistakes)
