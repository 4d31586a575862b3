"""The lab of chapter 05."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from ...labs.controls import slider
from ...labs.flow import flow_sliders
from ...labs.lab import Lab
from ...method.reduced import ReducedModel
from ...numerics import checks
from .figures import enclosure

SPEEDS = 21


def enclosure_lab(rom: ReducedModel) -> Lab:
    """Error, η and C_e·error over all speeds, for the first vectors of a basis on the disk."""
    problem = checks.instance("rom", rom, ReducedModel).problem
    checks.integer("the dimension of rom", rom.dim)
    speeds = np.linspace(problem.domain.lower[1], problem.domain.upper[1], SPEEDS)

    def draw(direction: float, dim: int) -> tuple[go.Figure, str]:
        model, mus = rom.truncate(dim), np.column_stack([np.full(SPEEDS, direction), speeds])
        errors, estimates = model.error(mus), model.estimate(mus)
        effectivities = estimates / errors
        status = (
            f"Errors from {errors.min():.2g} to {errors.max():.2g}; "
            f"effectivities from {effectivities.min():.3g} to {effectivities.max():.3g}."
        )
        return enclosure(speeds, errors, estimates, model.effectivity_bound(mus)), status

    controls = {
        "direction": flow_sliders(problem, 1.0, 0.0)["direction"],
        "dim": slider("dimension n", 1, rom.dim, rom.dim),
    }
    return Lab("The estimator and its two bounds", draw, controls)
