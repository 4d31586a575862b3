"""The figures of chapter 11."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
import skfem

from ...certificates.outputs import Certified
from ...fem.eim import Interpolant
from ...method.tree import Tree
from ...numerics.checks import Array
from ...plots.curves import band, level, line, points
from ...plots.fields import field, heatmap
from ...plots.panel import Panel, panels
from ...plots.partition import partition
from ...plots.style import BLACK, BLUE, GREY, ORANGE, RED, SKY, escape

RISE = "chip temperature above air (K)"
VERDICTS = {"safe": SKY, "undecided": "#F2F2F2", "too hot": ORANGE}


def named_parts(mesh: skfem.MeshTri) -> go.Figure:
    """A mesh with its subdomains filled and its boundary parts drawn."""
    figure, (panel,) = panels("The mesh and its named parts", height=320)
    colors = cycle([ORANGE, GREY, RED, BLUE])

    def outlines(corners: Array) -> Array:
        closed = mesh.p[:, [*corners, corners[0]]]
        gaps = np.full_like(closed[:, :1], np.nan)
        return np.concatenate([closed, gaps], axis=1).transpose(0, 2, 1).reshape(2, -1)

    for name, cells in (mesh.subdomains or {}).items():
        x, y = outlines(mesh.t[:, cells])
        line(
            panel,
            x,
            y,
            escape(name),
            color=next(colors),
            width=0.6,
            fill="toself",
            hoverinfo="skip",
        )
    for name, facets in (mesh.boundaries or {}).items():
        x, y = outlines(mesh.facets[:, facets])
        line(panel, x, y, escape(name), color=next(colors), width=3, hoverinfo="skip")
    panel.axes("x (cm)", "y (cm)")
    panel.xaxis.update(constrain="domain", showgrid=False)
    panel.yaxis.update(constrain="domain", showgrid=False, scaleanchor=panel.x)
    return figure


def interpolation(interpolant: Interpolant, heights: Array, fresh_error: float) -> go.Figure:
    """The modes over the height y, with their points; and the error against the number of terms."""
    figure, (left, right) = panels("Each mode is 1 at its own point", "The interpolation error")
    right.legend("top right")
    order = heights.argsort()
    for mode in interpolant.modes:
        line(left, heights[order], mode[order], color=BLUE, width=1.3)
    points(left, interpolant.points[1], np.ones(len(interpolant.modes)), color=RED)
    left.axes("height y (cm)", "mode")
    counts = np.arange(len(interpolant.errors))
    line(right, counts, interpolant.errors, "training set", color=BLUE, markers=True)
    points(right, counts[-1], fresh_error, "fresh parameters", color=RED, symbol="x", size=11)
    right.axes("terms Q", "largest error in h", log="y")
    return figure


def temperatures(mesh: skfem.MeshTri, fields: dict[str, Array]) -> go.Figure:
    """Temperature fields side by side, on one colour scale."""
    figure, row = panels(*fields, height=200)
    limits = min(map(np.min, fields.values())), max(map(np.max, fields.values()))
    for panel, values in zip(row, fields.values(), strict=True):
        field(panel, mesh, values, "K", limits=limits)
    return figure


def coercivity(fractions: Array, exact: Array, terms_alone: Array, scm: Array) -> go.Figure:
    """α and two lower bounds along a path through the domain."""
    figure, (panel,) = panels("Coercivity along the diagonal of the domain")
    points(panel, fractions, exact, "exact α", color=BLACK)
    line(panel, fractions, scm, "SCM's bound", color=BLUE)
    line(panel, fractions, terms_alone, "the box alone", color=RED, dash="dash")
    level(panel, 0)
    panel.axes("from the lower corner (0) to the upper corner (1)", "α")
    return figure


def slices(tree: Tree, mu: Sequence[float]) -> go.Figure:
    """Two slices through μ of a partition in three parameters."""
    names = [escape(name) for name in tree.problem.domain.names]
    title = f"{len(tree.leaves)} leaves: the slice at {names[2]} = {mu[2]:g}"
    figure, (left, right) = panels(title, f"The slice at {names[1]} = {mu[1]:g}")
    partition(left, tree, mu, axes=(0, 1), colorbar=False)
    partition(right, tree, mu, axes=(0, 2))
    return figure


def certified_output(times: Array, answer: Certified, truth: Array, eim_gap: Array) -> go.Figure:
    """An output with its bar; and the bar beside the errors that it does and does not cover."""
    figure, (left, right) = panels("The output", "The bar, and two errors")
    left.legend("bottom right")
    _output(left, times, answer)
    points(left, times[::3], truth[::3], "truth", color=BLACK, size=6)
    line(right, times[1:], answer.bar[1:], "error bar", color=BLUE)
    line(
        right, times[1:], np.abs(truth - answer.value)[1:], "error of the reduced model", color=RED
    )
    line(right, times[1:], eim_gap[1:], "error from interpolation", color=GREY, dash="dash")
    right.axes("time t (s)", "kelvin", log="y")
    return figure


def design_map(
    tree: Tree,
    grid: tuple[Array, Array],
    verdicts: Array,
    mu: Array,
    answer: Certified,
    limit: float,
) -> go.Figure:
    """Verdicts (−1 safe, 0 undecided, 1 too hot) over two parameters, and the output at μ."""
    domain = tree.problem.domain
    figure, (left, right) = panels("Certified verdicts", "The marked design", height=320)
    heatmap(left, *grid, verdicts, limits=(-1, 1), colorbar=False)
    left.traces[-1].update(colorscale=list(VERDICTS.values()), hoverinfo="skip", hovertemplate=None)
    for name, color in VERDICTS.items():  # only for the legend
        points(left, np.nan, np.nan, name, color=color, symbol="square", size=14)
        left.traces[-1].marker.line.color = GREY
    points(left, mu[0], mu[1], color=BLACK, size=11)
    ends = np.column_stack([domain.lower, domain.upper]).tolist()
    left.axes("spreader's conductivity k", "cooling at the tips h₀", "xy", ends[0], ends[1])
    _output(right, tree.problem.times, answer)
    level(right, limit, "limit", color=RED)
    right.yaxis.range = 0, 1.1 * max(limit, (answer.value + answer.bar).max())
    return figure


def _output(panel: Panel, times: Array, answer: Certified) -> None:
    band(panel, times, answer.value - answer.bar, answer.value + answer.bar, "± bar", color=BLUE)
    line(panel, times, answer.value, "reduced output", color=BLUE)
    panel.axes("time t (s)", RISE)
