"""The figures of chapter 09: tails, thresholds, and what the mode rule trades."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from ...method.nodes import Node
from ...numerics.checks import Array
from ...plots.curves import level, line, points, slope
from ...plots.panel import panels
from ...plots.style import BLACK, BLUE, COLORS, GREEN, RED
from ..c07_locality.figures import EDGE
from ..c08_partition.branches import Stage
from ..c08_partition.figures import WORST, branch_line
from .costs import Costs
from .mode_rule import ErrorSplit

MODES = {"one": ("one mode a step", RED), "all": ("all modes", GREEN), "rule": ("the rule", BLUE)}


def three_choices(branches: Mapping[str, Sequence[Stage]], order: float) -> go.Figure:
    """η and the dimension down one branch, for each of the `modes` of `branch`."""
    figure, (left, right) = panels("Accuracy", "Size", height=300)
    for modes, stages in branches.items():
        name, color = MODES[modes]
        branch_line(left, stages, name, color)
        edges, dims = [stage.edge for stage in stages], [stage.rom.dim for stage in stages]
        line(right, edges, dims, name, color=color, markers=True)
    slope(left, edges, (edges[-1], branches["all"][-1].max_estimate / 8), order)
    left.axes(EDGE, WORST, log="xy")
    right.axes(EDGE, "dimension", log="x")
    right.yaxis.rangemode = "tozero"
    return figure


def two_errors(
    stages: Sequence[Stage], splits: Sequence[ErrorSplit], tails: Sequence[float], order: float
) -> go.Figure:
    """The two parts of the error down a branch, and the compression error against the tails."""
    figure, (left, right) = panels("The two errors", "The tails control the compression error")
    edges, (_, greedy, pod) = [stage.edge for stage in stages], np.transpose(splits)
    line(left, edges, pod, "compression error", color=BLUE, markers=True)
    line(left, edges, greedy, "greedy error", color=GREEN, markers=True)
    slope(left, edges, (edges[-1], np.sqrt(pod[-1] * greedy[-1])), order)
    left.axes(EDGE, "largest X norm in the box", log="xy")
    points(right, tails, pod, "compression error", color=BLUE)
    slope(right, tails, (1, 1), 1, "error = sum of the tails", color=BLACK)
    right.axes("sum of the N tails", "compression error", log="xy")
    return figure


def tails_and_threshold(
    stage: Stage, tails: Sequence[Array], speeds: Array, estimates: Array
) -> go.Figure:
    """Where the threshold cuts the tails of each greedy step, and the η that results."""
    figure, (left, right) = panels("The tails of each step", "η on the box", height=320)
    kept = np.diff([0, *(step.dim for step in stage.rom.history)])
    for n, (curve, count, step) in enumerate(zip(tails, kept, stage.rom.history, strict=True)):
        name, color = f"step {n + 1}", COLORS[n % len(COLORS)]
        line(left, np.arange(len(curve) - 1), curve[:-1], name, color=color)
        points(left, count, curve[min(count, len(curve) - 1)], name, color=color, size=12)
        height = np.interp(step.mu[1], speeds, estimates)
        points(right, step.mu[1], height, name, color=color, size=12, symbol="diamond", zorder=1)
    level(left, stage.threshold, "threshold", color=BLACK)
    lowest, highest = min(1e-7, stage.threshold / 10), max(200, 10 * stage.threshold)
    left.axes("modes kept, i", "tail", log="y", x_range=(-0.3, 13), y_range=(lowest, highest))
    line(right, speeds, estimates, color=BLACK)
    right.axes("speed μ₂", "η", log="y", y_range=(min(1e-6, estimates.min() / 2), 3e3))
    return figure


def local_and_global(runs: Mapping[str, Sequence[Sequence[Node]]], tol: float) -> go.Figure:
    """For each `length` of `partitions_by_level`: the worst η by level, and the last partition."""
    figure, (left, right) = panels("Level by level", "The last level", widths=[1, 1.4])
    for (length, partitions), color in zip(runs.items(), (BLUE, RED), strict=False):
        name = f"{length} ℓ"
        worst = [max(node.max_estimate for node in nodes) for nodes in partitions]
        counts, width = [len(nodes) for nodes in partitions], 5 if length == "local" else 2
        line(left, counts, worst, name, color=color, width=width, markers=True)
        ends = [(node.box.lower[1], node.box.upper[1], np.nan) for node in partitions[-1]]
        heights = np.repeat([node.max_estimate for node in partitions[-1]], 3)
        line(right, np.ravel(ends), heights, name, color=color, width=width + 1)
    for panel in left, right:
        level(panel, tol, "ε")
    left.axes("boxes", WORST, log="xy", y_range=(tol / 3, 200 * tol))
    right.axes("speed μ₂", "largest η of each box", log="y")
    return figure


def front(table: Sequence[Costs], marked: Sequence[Costs] = ()) -> go.Figure:
    """N̂ against K, time and storage: a line for each N, labelled with ζ; `marked` as stars."""
    figure, row = panels("Leaves", "Time to build", "Storage", height=320)
    measures = {"leaves": "K", "seconds": "processor seconds", "megabytes": "MB in the leaves"}
    for panel, (measure, label) in zip(row, measures.items(), strict=True):
        for n_greedy in sorted({costs.n_greedy for costs in table}):
            trees = sorted(costs for costs in table if costs.n_greedy == n_greedy)
            name = f"N = {n_greedy}"
            x, y = [getattr(costs, measure) for costs in trees], [costs.max_dim for costs in trees]
            line(panel, x, y, name, markers=True)
            labels = [f"{costs.zeta:g}" for costs in trees]
            font = {"color": panel.color(name), "size": 11}
            points(
                panel, x, y, name, size=6, text=labels, textfont=font, textposition="bottom left"
            )
        if marked:
            names = [f"N = {costs.n_greedy}, ζ = {costs.zeta:.3g}" for costs in marked]
            x, y = [getattr(c, measure) for c in marked], [c.max_dim for c in marked]
            points(panel, x, y, "yours", color=BLACK, symbol="star", size=14, hovertext=names)
        dims = [costs.max_dim for costs in (*table, *marked)]
        panel.axes(
            label, "largest dimension N̂", log="x", y_range=(min(dims) - 1.5, max(dims) + 1.5)
        )
    return figure
