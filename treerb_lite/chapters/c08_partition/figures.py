"""The figures of chapter 08: η on shrinking boxes, the growth of K, and unseen parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ...method.tree import Tree
from ...numerics.checks import Array
from ...plots.curves import level, line, points, slope
from ...plots.panel import Panel, panels
from ...plots.partition import largest_dimensions, leaf_counts, partition, tree_diagram
from ...plots.style import BLUE, COLORS, GREY, RED
from ..c07_locality.figures import EDGE
from .branches import Stage

WORST = "largest η"
Landscape = tuple[Array, Array]  # speeds across one box, and η at each


def equal_boxes(partitions: Sequence[Sequence[Landscape]], tol: float) -> go.Figure:
    """η over D_I for each partition. A box is red if it misses `tol`."""
    titles = [f"{len(boxes)} box" + "es" * (len(boxes) > 1) for boxes in partitions]
    figure, row = panels(*titles)
    for panel, boxes in zip(row, partitions, strict=True):
        for speeds, estimates in boxes:
            name, color = ("meets ε", BLUE) if estimates.max() <= tol else ("misses ε", RED)
            line(panel, speeds, estimates, name, color=color)
        level(panel, tol, "ε")
        panel.axes("speed μ₂", "η", log="y", x_range=(0, 10.6), y_range=(tol / 1e3, tol * 1e3))
    return figure


def branch_line(panel: Panel, stages: Sequence[Stage], name: str, color: str) -> None:
    """The largest η of each box of a branch, against its longest edge."""
    edges, worst = [stage.edge for stage in stages], [stage.max_estimate for stage in stages]
    line(panel, edges, worst, name, color=color, markers=True)


def orders(branches: Mapping[tuple[int, int], Sequence[Stage]]) -> go.Figure:
    """η against ℓ for each (d, N), with the paper's order N^(1/d)."""
    figure, both = panels("One parameter", "Two parameters", height=320)
    for ((d, n), stages), color in zip(branches.items(), COLORS, strict=False):
        branch_line(both[d - 1], stages, f"d = {d}, N = {n}", color)
    for (d, n), stages in branches.items():
        edges, through = [s.edge for s in stages], (stages[0].edge, stages[0].max_estimate)
        slope(both[d - 1], edges, through, n ** (1 / d), "the paper's order")
    for panel in both:
        panel.axes(EDGE, WORST, log="xy")
    return figure


def partition_and_tree(tree: Tree, mu: ArrayLike) -> go.Figure:
    """The leaves as boxes and as the ends of branches, with the way to `mu` in red."""
    figure, (left, right) = panels("The partition", "The tree", widths=[1, 1.2], height=340)
    partition(left, tree, mu)
    tree_diagram(right, tree, mu)
    return figure


def growth(trees: Sequence[Tree]) -> go.Figure:
    """K(ε), with the theorem's slope, and N̂(ε), for trees with one or two parameters."""
    titles = "Leaves, one parameter", "Leaves, two parameters", "The largest dimension"
    figure, (*counts, right) = panels(*titles, widths=[1.3, 1, 1], height=320)
    for tree in trees:
        d, n, curves = tree.problem.domain.dim, tree.settings.n_greedy, tree.curves()
        leaf_counts(counts[d - 1], curves, f"d = {d}, N = {n}", order=d / n ** (1 / d))
        largest_dimensions(right, curves, f"d = {d}, N = {n}")
    figure.update_traces(showlegend=False, selector=lambda trace: trace.line.dash == "dash")
    line(right, [np.nan], [np.nan], "the theorem's slopes", color=GREY, dash="dash", width=1.5)
    return figure


def held_out(mus: Array, estimates: Array, errors: Array, tol: float) -> go.Figure:
    """η and the true error at unseen parameters, against the speed."""
    figure, (panel,) = panels("At parameters that the tree has never seen", height=300)
    above, speeds = estimates > tol, mus[:, 1]
    points(panel, speeds[~above], estimates[~above], "η ≤ ε", color=BLUE, size=6)
    points(panel, speeds[above], estimates[above], "η > ε", color=RED, symbol="diamond", size=10)
    points(panel, speeds, errors, "true error", color=GREY, size=5)
    level(panel, tol, "ε")
    ends = np.min(errors) / 2, 3 * max(tol, np.max(estimates))
    panel.axes("speed μ₂", "X norm", log="y", y_range=ends)
    return figure
