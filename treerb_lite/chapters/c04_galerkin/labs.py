"""The lab of chapter 04."""

from __future__ import annotations

from functools import cache

import numpy as np
import plotly.graph_objects as go

from ...fem.mesh_problem import MeshProblem
from ...labs.controls import choice
from ...labs.flow import flow_sliders
from ...labs.lab import Lab
from ...method.pod import pod
from ...method.reduced import ReducedModel, galerkin
from ...numerics import checks
from ..c03_pod.snapshots import pooled_snapshots
from .figures import quasi_optimality
from .optimality import errors_by_dimension

LARGEST_DIMENSION = 16


def galerkin_lab(problem: MeshProblem) -> Lab:
    """Galerkin's error beside the least possible, on POD spaces of the disk problem."""
    domain = checks.instance("problem", problem, MeshProblem).domain
    sets = {
        "one parameter": np.minimum([[1.0, 8.0]], domain.upper),
        "3 × 3 grid": domain.grid(3),
        "6 × 6 grid": domain.grid(6),
    }

    @cache
    def model(training: str) -> ReducedModel:
        snapshots = pooled_snapshots(problem, sets[training])
        return galerkin(problem, pod(snapshots, problem.product, LARGEST_DIMENSION).modes)

    def draw(training: str, direction: float, speed: float) -> tuple[go.Figure, str]:
        mu = np.array([direction, speed])
        errors, best = errors_by_dimension(model(training), mu)
        status = (
            f"At dimension {len(best)} the error is {errors[-1]:.3g}, and the least possible is "
            f"{best[-1]:.3g}. The largest ratio is {(errors / best).max():.2f}."
        )
        return quasi_optimality(problem, sets[training], mu, errors, best), status

    def click(panel: int, x: float, y: float) -> dict[str, float] | None:
        return {"direction": x, "speed": y} if panel == 1 else None

    controls = {"training": choice("training set", list(sets), "6 × 6 grid")}
    controls |= flow_sliders(problem, 1.0, 8.0)
    return Lab("Galerkin against the best approximation", draw, controls, click)
