"""Figures of chapter 06: where a greedy goes, and how fast its error falls."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ...fem.mesh_problem import MeshProblem
from ...method.reduced import Step
from ...numerics.checks import Array
from ...plots.curves import band, line, points
from ...plots.fields import field, heatmap
from ...plots.panel import panels
from ...plots.style import BLACK, BLUE, GREY, RED, escape


def convergence(curves: Mapping[str, ArrayLike]) -> go.Figure:
    """The largest η after each step, for some named runs."""
    figure, (panel,) = panels("Largest η on the training set")
    for name, maxima in curves.items():
        line(panel, 1 + np.arange(np.size(maxima)), maxima, escape(name), markers=True)
    panel.axes("step n (truth solves)", "largest η", log="y")
    return figure


def greedy_step(
    problem: MeshProblem,
    histories: Mapping[str, Sequence[Step]],
    so_far: Sequence[Step],
    grid: Array,
    landscape: Array,
    following: Array,
    vector: Array,
) -> go.Figure:
    """η on a `Box.grid` with the picks `so_far` and the next, a basis vector, and all curves."""
    titles = "η over the parameters", "Last basis vector", "Largest η"
    figure, (left, middle, right) = panels(*titles, widths=[1.5, 0.65, 1.1], height=300)
    heatmap(left, np.unique(grid[:, 0]), np.unique(grid[:, 1]), landscape, log=True, smooth=True)
    picks = np.array([step.mu for step in so_far])
    points(left, picks[:, 0], picks[:, 1], "picked", color=BLACK, size=9)
    points(left, following[0], following[1], "next pick", color=RED, symbol="star", size=17)
    x_range, y_range = zip(problem.domain.lower, problem.domain.upper, strict=True)
    left.axes("direction μ₁", "speed μ₂", x_range=x_range, y_range=y_range)
    field(middle, problem.mesh, problem.field(vector), signed=True, colorbar=False)
    for name, history in histories.items():
        dims, maxima = [step.dim for step in history], [step.max_estimate for step in history]
        line(right, dims, maxima, escape(name))
    now = so_far[-1]
    points(right, now.dim, now.max_estimate, "this step", color=GREY, symbol="diamond", size=12)
    right.axes("dimension", "largest η", log="y")
    return figure


def greedy_and_widths(greedy: Array, lower: Array, upper: Array, bound: Array) -> go.Figure:
    """σ_N for N = 0, 1, …, between the enclosure of d_N and the bound that the theorem gives."""
    figure, (panel,) = panels("The greedy space against the best space")
    sizes = np.arange(len(greedy))
    line(panel, sizes, bound, "the theorem's bound", color=RED, dash="dash")
    line(panel, sizes, greedy, "greedy error σ<sub>N</sub>", color=BLUE, markers=True)
    band(panel, sizes, lower, upper, "width d<sub>N</sub> lies in here", color=BLACK)
    panel.axes("number of trajectories N", "X norm", log="y")
    return figure
