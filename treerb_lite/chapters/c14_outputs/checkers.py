"""The checkers of chapter 14."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Verdict, check, generator


def check_stretch(answer: Any) -> Verdict:
    """Exercise 14.1: `answer(width, height)`."""

    def factors(width: float, height: float, slip: str = "") -> tuple[float, ...]:
        area = 1 if slip == "no area" else width * height
        along_x, along_y = area / width**2, area / height**2
        if slip == "swapped":
            along_x, along_y = along_y, along_x
        wind = area if slip == "wind" else area / width
        return width * height, along_x, along_y, wind, width if slip == "wall" else height

    cases = [(2.0, 3.0), (1.0, 4.0), *generator("14.1").uniform(0.2, 5, (3, 2)).tolist()]
    hints = {
        "no area": "Every integral over the rectangle gains the factor of its area too.",
        "swapped": "A wider rectangle has gentler slopes in x.",
        "wind": "The wind's term has one derivative in x.",
        "wall": "The left wall is as long as the rectangle is high.",
    }
    mistakes = {hint: partial(factors, slip=slip) for slip, hint in hints.items()}
    return check("14.1", answer, factors, cases, mistakes, entrywise=True)


def check_corrected_output(answer: Any) -> Verdict:
    """Exercise 14.2: `answer(A, f, j, w, z, V, alpha)`."""

    def corrected(*case: Any, slip: str = "") -> tuple[float, float]:
        a, f, j, w, z, v, alpha = case
        r, dual = f - a @ w, j - (a if slip == "transpose" else a.T) @ z
        metric = {"euclid": np.eye(len(v)), "primal norm": v}.get(slip, np.linalg.inv(v))
        value = j @ w + {"plain": 0, "sign": -1}.get(slip, 1) * (z @ r)
        return value, np.sqrt((r @ metric @ r) * (dual @ metric @ dual)) / alpha

    rng = generator("14.2")
    vectors = np.array([[1.0, 2], [1, 0], [0, 1], [1, 1]])
    cases = [(np.array([[2.0, 1], [-1, 8]]), *vectors, np.diag([1.0, 4]), 2.0)]
    for size, alpha in (3, 0.3), (5, 4.0):
        root, more, skew = rng.normal(size=(3, size, size))
        v = root @ root.T + np.eye(size)
        a = 1.5 * alpha * v + more @ more.T + skew - skew.T  # alpha is only a lower bound
        cases.append((a, *rng.normal(size=(4, size)), v, alpha))
    hints = {
        "transpose": "The adjoint equation has Aᵀ, and so has its residual.",
        "euclid": "Measure both residuals in the dual norm, √(rᵀV⁻¹r).",
        "primal norm": "The dual norm uses V⁻¹, not V.",
        "plain": "Add the correction zᵀr to the value.",
        "sign": "The residual is f − Aw, and the correction is added.",
    }
    mistakes = {hint: partial(corrected, slip=slip) for slip, hint in hints.items()}
    singular = (np.array([[2.0, 1], [4, 2]]), *cases[0][1:])
    traps = {"Here A is singular, to see that you solve no system with it.": singular}
    return check("14.2", answer, corrected, cases, mistakes, traps=traps)


def check_lightest_safe(answer: Any) -> Verdict:
    """Exercise 14.4: `answer(heights, values, bars, limit)`."""

    def bracket(heights: Array, values: Array, bars: Array, limit: float, slip: str = "") -> Any:
        if slip == "final":
            values, bars = values[:, -1:], bars[:, -1:]
        below = np.less if slip == "strict" else np.less_equal
        ends = (values, values) if slip == "no bar" else (values - bars, values + bars)
        return tuple(heights[below(end, limit).all(axis=1)].min(initial=np.inf) for end in ends)

    rng = generator("14.4")
    values, bars = np.array([[9.0, 9], [4, 6], [4, 4]]), np.ones((3, 2))
    cases = [(np.array([1.0, 2, 3]), values, bars, limit) for limit in (5.0, 4.0, 2.0)]
    # The hottest moment comes first, and the widest bar belongs to a cooler one.
    values, bars = np.array([[2.0, 1], [4, 3], [7, 1]]), np.array([[1.0, 1], [0.5, 3], [1, 1]])
    cases += [(np.array([3.0, 2, 1]), values, bars, limit) for limit in (5.0, 6.0, 3.0)]
    cases.append((cases[3][0], values * 2.0**-40, bars * 2.0**-40, 5 * 2.0**-40))
    # Cold is not hot, and a taller design need not be safer.
    values = np.array([[7.0, 7], [-9, 1], [7, 7], [1, 1]])
    cases.append((np.array([1.0, 2, 3, 4]), values, np.ones((4, 2)), 5.0))
    for _ in range(4):
        heights = rng.permutation(9) + 1.0
        values = 10 - heights[:, None] + rng.integers(-2, 3, (9, 3))
        cases.append((heights, values, rng.integers(0, 4, (9, 3)).astype(float), 6.0))
    hints = {
        "final": "A design must stay within the limit at all times, not only the last.",
        "strict": "To reach the limit is still safe.",
        "no bar": "Use the bars: the truth may lie anywhere in value ± bar.",
    }
    mistakes = {hint: partial(bracket, slip=slip) for slip, hint in hints.items()}
    return check("14.4", answer, bracket, cases, mistakes)
