"""The explorer's figure: a tree above, and below what it costs and what it certifies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
import skfem

from ..fem.mesh_problem import MeshProblem
from ..method.problem import Problem
from ..method.tree import Curves, Tree
from ..numerics.checks import Array
from .curves import bars, level, line
from .fields import field
from .panel import Panel, panels
from .partition import largest_dimensions, leaf_counts, partition, tree_diagram
from .style import BLUE, ORANGE, RED


class Answer(NamedTuple):
    """A query: the reduced solution at the final time, η, and the true error."""

    mu: Array
    final: Array
    estimate: float
    error: float


def explorer_figure(
    tree: Tree, curves: Curves, order: float, tol: float, answer: Answer
) -> go.Figure:
    """`curves` may reach further than `tree`, and `order` is the theorem's for K(ε)."""
    figure, (boxes, branches, solution, counts, dims, certificate) = panels(
        "The partition (click to choose μ)",
        "The tree, and the path to μ",
        "The answer at μ and t = T",
        "How many leaves",
        "How large a space",
        "The certificate at μ",
        columns=3,
        widths=(1.3, 1.1, 1),
        height=235,
    )
    partition(boxes, tree, answer.mu)
    tree_diagram(branches, tree, answer.mu)
    _final_state(solution, tree.problem, answer.final)
    counts.legend("top right")
    leaf_counts(counts, curves, order=order, color=BLUE)
    largest_dimensions(dims, curves, color=BLUE)
    ends = min(tol, curves.tolerances.min()) / 2, max(tol, curves.tolerances.max()) * 2
    counts.axes("tolerance ε", "leaves K", "xy", ends, (0.8, max(10, 2 * curves.leaves.max())))
    dims.axes("tolerance ε", "largest dimension N̂", "x", ends, (0, 1.2 * curves.max_dim.max()))
    for panel in counts, dims:
        level(panel, tol, "ε", vertical=True, color=RED)
    _certificate(certificate, answer, tol)
    figure.update_layout(height=figure.layout.height - 35, margin_b=figure.layout.margin.b - 35)
    return figure


def _final_state(panel: Panel, problem: Problem, u: Array) -> None:
    """One state: as a field if the problem has a mesh of triangles, or else dof by dof."""
    if isinstance(problem, MeshProblem) and isinstance(problem.mesh, skfem.MeshTri):
        left, right = panel.xaxis.domain
        panel.xaxis.domain = left - 0.06, right  # a field needs no room for an axis
        field(panel, problem.mesh, problem.field(u)[problem.basis.nodal_dofs[0]])
    else:
        line(panel, np.arange(len(u)), u, color=BLUE)
        panel.axes("dof", "u")


def _certificate(panel: Panel, answer: Answer, tol: float) -> None:
    sizes = [answer.error, answer.estimate]
    text = [f"{size:.1e}" for size in sizes]
    bars(panel, ["true error", "η"], sizes, text=text, textposition="inside", hoverinfo="skip")
    panel.traces[0].marker.color = [BLUE, ORANGE]
    level(panel, tol, "ε", color=RED)
    shown = [size for size in (*sizes, tol) if size > 0]
    panel.axes("", "X norm", "y", y_range=(min(shown) / 30, max(shown) * 4))
