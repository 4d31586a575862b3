"""The checkers of chapter 10."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Verdict, check


def check_dimension_for(answer: Any) -> Verdict:
    """Exercise 10.2: answer(dims, estimates, tol) is the dimension at which a greedy stops."""
    dims = np.array([3, 5, 6, 9, 10, 12, 15])
    estimates = np.array([8, 0.9, 2, 0.5, 0.04, 0.2, 0.01])
    cases = [(dims, estimates, tol) for tol in (10, 1, 0.5, 0.3, 0.1, 0.02)]
    mistakes: dict[str, Callable[..., Any]] = {
        "Return the dimension, not the number of the step.": lambda d, e, tol: _dimension_for(
            np.arange(1, len(d) + 1), e, tol
        ),
        "Return the dimension, not the index of the step.": lambda d, e, tol: _dimension_for(
            np.arange(len(d)), e, tol
        ),
        "η can rise again, but the greedy stops the first time it meets tol.": lambda d, e, tol: (
            _dimension_for(d, np.maximum.accumulate(e[::-1])[::-1], tol)
        ),
        "η is not monotone, so counting the steps above tol does not work.": lambda d, e, tol: d[
            np.count_nonzero(e > tol)
        ],
        "An η that equals tol meets it.": lambda d, e, tol: d[np.argmax(e < tol)],
    }
    return check("10.2", answer, _dimension_for, cases, mistakes)


def check_mean_cost(answer: Any) -> Verdict:
    """Exercise 10.3: answer(labels, dims) is the mean of dim² at a uniformly random parameter."""
    cases = [
        (["10", "110", "111"], np.array([4, 9, 12])),
        (["1000", "1001", "101", "110", "1110", "1111"], np.array([20, 17, 11, 8, 14, 15])),
        (["1"], np.array([7])),
    ]
    mistakes: dict[str, Callable[..., Any]] = {
        "A large leaf gets more queries: weight each by its volume.": lambda _, d: np.mean(d**2),
        "The root's label has one digit, and the whole volume.": lambda labels, d: (
            _mean_cost(labels, d) / 2
        ),
        "Square the dimensions, and then take the mean.": lambda labels, d: (
            _mean_cost(labels, np.sqrt(d)) ** 2
        ),
        "The cost is the square of the dimension.": lambda labels, d: _mean_cost(labels, d**0.5),
    }
    return check("10.3", answer, _mean_cost, cases, mistakes)


def _dimension_for(dims: Array, estimates: Array, tol: float) -> int:
    return int(dims[np.argmax(estimates <= tol)])


def _mean_cost(labels: list[str], dims: Array) -> float:
    return float(sum(dim**2 / 2 ** (len(label) - 1) for label, dim in zip(labels, dims)))
