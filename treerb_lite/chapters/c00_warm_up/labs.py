"""The lab of the warm-up, which runs the notebook's own functions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ...labs.controls import log_slider, slider
from ...labs.lab import Lab
from ...numerics.checks import Array
from . import block
from .figures import landscape

AXIS = np.geomspace(0.1, 10, 17)


def greedy_lab(
    picks: Sequence[Array],
    basis: Array,
    truth: Callable[[Array], Array],
    reduced: Callable[[Array, Array], Array],
    certificate: Callable[[Array, Array], float],
) -> Lab:
    """Take the greedy's snapshots one by one, and query the model that they make."""
    fixed, first, second, _ = block.matrices()

    @cache
    def estimates(n: int) -> Array:
        grid = (np.array([a, b]) for a in AXIS for b in AXIS)
        return np.array([certificate(reduced(basis[:, :n], mu), mu) for mu in grid])

    def draw(n: int, mu1: float, mu2: float) -> Any:
        mu = np.array([mu1, mu2])
        answer = reduced(basis[:, :n], mu)
        error = truth(mu) - answer
        size, eta = np.sqrt(error @ (fixed + first + second) @ error), certificate(answer, mu)
        status = f"At your μ the true error is {size:.1e}, and η = {eta:.1e}."
        if eta < 1e-12:
            status = "Your μ is that of a snapshot: the error and η are round-off."
        return landscape(AXIS, estimates(n), np.array(picks[:n]), mu, answer, error), status

    controls = {
        "n": slider("snapshots n", 1, len(picks), 1),
        "mu1": log_slider("top left μ₁", 0.1, 10, 10**0.5, per_decade=8),
        "mu2": log_slider("bottom right μ₂", 0.1, 10, 10**-0.25, per_decade=8),
    }

    def pick(panel: int, x: float, y: float) -> dict[str, float] | None:
        return {"mu1": x, "mu2": y} if panel == 1 else None

    return Lab("The greedy, step by step", draw, controls, pick)
