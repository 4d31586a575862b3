"""The checkers of chapter 09."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Verdict, check


def check_modes_to_keep(answer: Any) -> Verdict:
    """Exercise 9.2: answer(eigenvalues, threshold) is the i of the mode rule."""
    spectra = [ratio ** -np.arange(size) for ratio, size in ((3.0, 8), (1.3, 30), (10.0, 6))]
    cases = [(spectrum, limit) for spectrum in spectra for limit in (50, 2, 0.7, 0.05, 0)]
    cases.append((np.array([8, 3, 0.75, 0.25]), 2.0))  # two modes leave just the threshold
    mistakes: dict[str, Callable[..., Any]] = {
        "Keep at least one mode, or the greedy step is wasted.": partial(_modes, least=0),
        "The tail has a factor M under the root.": lambda values, limit: _modes(
            values / len(values), limit
        ),
        "The tail is a square root.": lambda values, limit: _modes(values, np.sqrt(limit)),
        "One too few: i modes leave eigenvalues[i:].": lambda *case: max(1, _modes(*case) - 1),
        "One too many: i modes leave eigenvalues[i:].": lambda *case: (
            _modes(case[0], case[1], 0) + 1
        ),
        "Add up all the eigenvalues that are left, not just the next.": lambda values, limit: max(
            1, np.count_nonzero(len(values) * values > limit**2)
        ),
    }
    return check("9.2", answer, _modes, cases, mistakes)


def check_threshold(answer: Any) -> Verdict:
    """Exercise 9.3: answer(edges, root_edges, spectra, zeta) is the calibrated threshold."""
    rng, cases = np.random.default_rng(0), []
    for root, halvings, n_greedy in (
        ([0, 10], [0, 3], 3),
        ([3, 10], [1, 3], 9),
        ([2, 1, 4], [1, 0, 2], 4),
    ):
        spectra = -np.sort(-rng.random((n_greedy, 6)))
        spectra[1] *= 5  # so that the first step's tail is not the largest
        cases.append((root / 2.0 ** np.array(halvings), np.array(root, float), spectra, 7.0))
    mistakes: dict[str, Callable[..., Any]] = {
        "d counts only the axes of non-zero length.": lambda edges, root, *rest: _threshold(
            edges, root + 1e-12, *rest
        ),
        "τ is the largest tail over all N steps, not the first.": partial(_threshold, over=_first),
        "τ is the largest tail over the N steps, not their sum.": partial(_threshold, over=np.sum),
        "τ is what one mode leaves: drop the first eigenvalue.": partial(_threshold, kept=0),
        "Divide ℓ by the longest edge of the root.": lambda edges, root, *rest: _threshold(
            edges, root / root.max(), *rest
        ),
    }
    return check("9.3", answer, _threshold, cases, mistakes)


def _modes(eigenvalues: Array, threshold: float, least: int = 1) -> int:
    squared_tails = len(eigenvalues) * np.cumsum(eigenvalues[::-1])
    return max(least, int(np.count_nonzero(squared_tails > threshold**2)))


def _first(values: Array) -> float:
    return float(values[0])


def _threshold(
    edges: Array, root: Array, spectra: Array, zeta: float, over: Any = np.max, kept: int = 1
) -> float:
    n_greedy, steps = spectra.shape
    tau = over(np.sqrt(steps * spectra[:, kept:].sum(axis=1)))
    order = n_greedy ** (1 / np.count_nonzero(root))
    return float(zeta * tau * (edges.max() / root.max()) ** order)
