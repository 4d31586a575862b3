"""The figures of chapter 10: the paper's five, drawn from our records, and some of our own."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ...method.nodes import Node
from ...method.reduced import Step
from ...method.tree import Tree
from ...plots.curves import level, line, points
from ...plots.panel import Panel, panels
from ...plots.partition import largest_dimensions, leaf_counts, partition, shown_axes
from ...plots.shades import shades
from ...plots.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from ...records import HeldOut
from .results import space_curves, theorem_rate

REPORTED = "the paper's number"
STAR_OFFSET = 3  # a star at its own ε could cover the end of another curve


def counts_and_dimensions(
    titles: Sequence[str],
    trees: Mapping[str, Tree],
    space: Sequence[Step] = (),
    *,
    counts_only: Sequence[str] = (),
    leaves: Mapping[str, tuple[float, int]] | None = None,
    dimensions: Mapping[str, tuple[float, int]] | None = None,
) -> go.Figure:
    """K(ε) with the theorem's slopes, and N̂(ε) beside the dimension of one `space`.

    `leaves` and `dimensions` map a curve's name to the (ε, value) that the paper reports for it.
    """
    figure, (left, right) = panels(*map(_typeset, titles), height=340)
    colors = dict(zip(trees, shades(max(3, len(trees))))) | {"one space": PURPLE}
    for name, tree in trees.items():
        curves = tree.curves()
        leaf_counts(left, curves, name, order=theorem_rate(tree), color=colors[name])
        if name not in counts_only:
            largest_dimensions(right, curves, name, color=colors[name])
    if space:
        largest_dimensions(right, space_curves(space), "one space", color=PURPLE)
    for trace in left.traces:
        if trace.line.dash == "dash":
            trace.showlegend = False
    line(left, [np.nan], [np.nan], "the theorem's slopes", color=GREY, dash="dash", width=1.5)
    for panel, reported in (left, leaves), (right, dimensions):
        for name, (tol, value) in (reported or {}).items():
            ours = next(trace for trace in panel.traces if trace.name == name)
            _reported(panel, tol, value, (min(ours.x), ours.y[np.argmin(ours.x)]))
        _room_for_stars(panel, reported or {})
    return figure


def partitions(trees: Mapping[str, Tree]) -> go.Figure:
    """The leaves of some trees, side by side."""
    titles = [f"{name}: {len(tree.leaves)} leaves" for name, tree in trees.items()]
    figure, row = panels(*titles, height=400)
    for panel, tree in zip(row, trees.values(), strict=True):
        partition(panel, tree, colorbar=panel is row[-1], scale=list(trees.values()))
    return figure


def bounds(
    speeds: ArrayLike,
    factors: Mapping[str, ArrayLike],
    spaces: Mapping[str, Sequence[Step]],
    reported: tuple[float, int],
) -> go.Figure:
    """1/β_LB over the speed, and the dimension of the one space that each bound leads to."""
    figure, (left, right) = panels("The factor in η", "One space, one parameter", height=320)
    dashes = itertools.cycle(["dot", "dash", "solid"])
    for name, history in spaces.items():
        color, dash = (GREEN, "solid") if "sharp" in name else (ORANGE, next(dashes))
        label, (tolerances, _, dims) = _typeset(name), space_curves(history)
        line(left, speeds, factors[name], label, color=color, dash=dash)
        line(right, tolerances, dims, label, color=color, dash=dash)
    _reported(right, *reported)
    left.axes("speed μ₂", "1/β<sub>LB</sub>", log="y")
    right.axes("tolerance ε", "dimension", log="x")
    _room_for_stars(right, {"": reported})
    return figure


def unseen(tables: Mapping[str, HeldOut], tol: float) -> go.Figure:
    """η, the true error and their ratio at unseen parameters, against the speed."""
    figure, row = panels("The estimator", "The true error", "The effectivity", height=300)
    for (name, (mu, estimate, error)), color in zip(
        tables.items(), (ORANGE, GREEN, BLUE, GREY), strict=False
    ):
        for panel, values in zip(row, (estimate, error, estimate / error), strict=True):
            points(panel, mu[:, 1], values, name, color=color, size=3)
    ends = min(table.error.min() for table in tables.values()) / 1.5, 3 * tol
    for panel, label in zip(row[:2], ("η", "error"), strict=True):
        level(panel, tol, "ε", color=RED)
        panel.axes("speed μ₂", label, log="y", y_range=ends)
    row[2].axes("speed μ₂", "η / error", log="y")
    figure.layout.legend.itemsizing = "constant"
    return figure


def node_check(tree: Tree, node: Node, fresh: Node | None) -> go.Figure:
    """A node's box in the partition, and its greedy steps: recorded, and perhaps recomputed."""
    figure, (left, right) = panels("Click to choose", f"Node {node.label}", height=270)
    partition(left, tree)
    axes, box = shown_axes(tree.problem.domain), node.box
    x = np.array([box.lower[axes[0]], box.upper[axes[0]]])
    y = np.array([box.lower[axes[1]], box.upper[axes[1]]] if len(axes) == 2 else [0, node.dim])
    line(left, x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]], color=RED, width=3, hoverinfo="skip")
    dims, estimates = _steps(node)
    line(right, dims, estimates, "the record", color=ORANGE, markers=True)
    if fresh is not None:
        points(right, *_steps(fresh), "recomputed", color=GREY, symbol="circle-open", size=14)
    tol = tree.settings.tol
    level(right, tol, "ε", color=RED)
    ends = min(tol, *estimates) / 3, 3 * max(tol, *estimates)
    right.axes("dimension after each step", "largest η", "y", (0, node.dim + 1), ends)
    return figure


def _steps(node: Node) -> tuple[list[int], list[float]]:
    return [step.dim for step in node.history], [step.max_estimate for step in node.history]


def _reported(
    panel: Panel, tol: float, value: int, ours: tuple[float, float] | None = None
) -> None:
    """A star for the paper's number, set off to the left, and tied to the end of our curve."""
    x = tol / STAR_OFFSET
    end = ours or (tol, value)
    line(panel, [x, end[0]], [value, end[1]], color=GREY, dash="dot", width=1, hoverinfo="skip")
    points(panel, x, value, REPORTED, color=BLACK, symbol="star", size=13, text=[str(value)])


def _room_for_stars(panel: Panel, reported: Mapping[str, tuple[float, int]]) -> None:
    if reported:
        x, y = (np.concatenate([trace[axis] for trace in panel.traces]) for axis in "xy")
        panel.xaxis.range = np.log10([np.nanmin(x) / 3, np.nanmax(x)])
        top = np.nanmax(y)
        panel.yaxis.range = (
            np.log10([0.8, 2 * top]) if panel.yaxis.type == "log" else (0, 1.12 * top)
        )


def _typeset(text: str) -> str:
    """D_II and C_P, with their subscripts."""
    return re.sub(r"\b([CD])_([IP]+)\b", r"\1<sub>\2</sub>", text)
