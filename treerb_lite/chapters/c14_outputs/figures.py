"""Figures of chapter 14: shapes, error bars, and the search for a safe design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from ...certificates.outputs import Certified
from ...fem.mesh_problem import MeshProblem
from ...numerics.checks import Array
from ...plots.curves import band, level, line, points
from ...plots.fields import field
from ...plots.panel import Panel, panels
from ...plots.style import BLUE, GREEN, ORANGE, PURPLE, RED


def shapes(problem: MeshProblem, designs: Sequence[Sequence[float]]) -> go.Figure:
    """The final temperature of each design, on its own shape and on one scale."""
    figure, all_panels = panels(*(f"Fins of {mu[0]:g} cm" for mu in designs), height=230)
    finals = [problem.field(problem.solve(mu)[-1]) for mu in designs]
    limits = float(np.min(finals)), float(np.max(finals))
    for panel, mu, final in zip(all_panels, designs, finals):
        field(panel, problem.deformed_mesh(mu), final, "K", limits=limits)
        panel.xaxis.range = -3, 3
        panel.yaxis.range = -0.6, max(design[0] for design in designs) + 0.1
    return figure


def bars_by_dimension(dims: Array, curves: Mapping[str, Array], dim: int) -> go.Figure:
    """The plain bar, the bar with a dual, and the error of the corrected value, in that order."""
    figure, (panel,) = panels("The largest bar and error, over six designs", height=270)
    for (name, values), color in zip(curves.items(), (ORANGE, GREEN, BLUE), strict=True):
        line(panel, dims, values, name, color=color, markers=True)
    panel.note(f"the dual has {dim} vectors", 0.03, 0.05, xanchor="left")
    panel.axes("dimension n of the model", "kelvin", "y", y_range=(1e-8, 1e3))
    return figure


def safe_heights(heights: Array, answers: Mapping[str, Certified], limit: float) -> go.Figure:
    """The final temperature of each height with its bar, and the least height that is safe."""
    figure, all_panels = panels(*answers, height=250)
    for panel, answer in zip(all_panels, answers.values()):
        safe_height(panel, heights, answer, limit)
        panel.yaxis.range = limit - 15, limit + 25
    return figure


def safe_height(panel: Panel, heights: Array, answer: Certified, limit: float) -> None:
    value, bar = answer.value[:, -1], answer.bar[:, -1]
    band(panel, heights, value - bar, value + bar, "value ± bar", color=ORANGE)
    line(panel, heights, value, "value", color=PURPLE)
    level(panel, limit, "limit", color=RED)
    first = np.flatnonzero(answer.verdict(limit) == -1)[:1]
    points(panel, heights[first], value[first], "lightest safe", color=RED, symbol="star", size=14)
    panel.axes("fin height L in cm", "chip temperature in K", y_range=(0, 100))
