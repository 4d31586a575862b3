"""Pictures of a tree: its partition, its branches, and K(ε) and N̂(ε). Each is a few traces."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ..method.nodes import Node
from ..method.tree import Curves, Tree
from ..numerics import checks
from ..numerics.box import Box
from ..numerics.checks import Array
from .curves import line, points, slope
from .panel import Panel
from .style import DIMENSIONS, GREY, PURPLE, RED, escape, translucent


def shown_axes(domain: Box) -> list[int]:
    """The axes that `partition` draws unless told otherwise: the first two that vary."""
    return np.flatnonzero(domain.edges)[:2].tolist() or [0]


def partition(
    panel: Panel,
    tree: Tree,
    mu: ArrayLike | None = None,
    *,
    axes: Sequence[int] | None = None,
    colorbar: bool = True,
    scale: Sequence[Tree] = (),
) -> None:
    """The leaves and their dimensions: as heights along one axis, or as colours over two.

    Parameters
    ----------
    panel : Panel
    tree : Tree
    mu : array_like, optional
        Is marked, with its leaf. Where axes vary that are not shown, the picture is the slice
        through `mu`, or else through the centre of the domain.
    axes : sequence of int, optional
        The one or two axes to show; by default the first that vary.
    colorbar : bool
    scale : sequence of Tree
        Other trees whose dimensions the colours span too.
    """
    domain = checks.instance("tree", tree, Tree).problem.domain
    point = domain.center if mu is None else domain.point(mu)
    last = len(point) - 1
    axes = (
        shown_axes(domain) if axes is None else [checks.integer("axes", a, 0, last) for a in axes]
    )
    if len(axes) not in (1, 2) or (
        len(axes) == 2 and (axes[0] == axes[1] or 0 in domain.edges[axes])
    ):
        raise ValueError(f"axes must list one axis, or two different ones that vary, not {axes}")
    leaves = _slice(tree, point, axes)
    ends = [(domain.lower[axis], domain.upper[axis]) for axis in axes]
    names = [escape(domain.names[axis]) for axis in axes]
    log = "".join(letter for letter, axis in zip("xy", axes) if domain.log[axis])
    if len(axes) == 1:
        _columns(panel, leaves, axes[0])
        panel.axes(names[0], "dimension", log, ends[0], (0, 1.1 * tree.max_dim))
    else:
        _tiles(panel, leaves, axes, _dimension_colors(tree, *scale), colorbar)
        panel.axes(names[0], names[1], log, ends[0], ends[1])
    if mu is not None:
        leaf = tree.locate(point)
        halo = [("white", 5.0)] if len(axes) == 2 else []
        for color, width in [*halo, (RED, 2.5)]:
            line(panel, *_outlines([leaf], axes), color=color, width=width, hoverinfo="skip")
        height = point[axes[1]] if len(axes) == 2 else leaf.dim
        points(panel, point[axes[0]], height, color=RED, size=9, hoverinfo="skip")


def tree_diagram(panel: Panel, tree: Tree, mu: ArrayLike | None = None) -> None:
    """The root on top and the leaves in their order, coloured by dimension; the path to `mu`."""
    leaves = checks.instance("tree", tree, Tree).leaves
    across = {leaf.label: float(place) for place, leaf in enumerate(leaves)}
    for label in sorted(tree.nodes.keys() - across.keys(), key=len, reverse=True):
        across[label] = (across[label + "0"] + across[label + "1"]) / 2

    def branches(labels: Sequence[str]) -> tuple[Array, Array]:
        x = [(across[label[:-1]], across[label], np.nan) for label in labels]
        y = [(len(label) - 2, len(label) - 1, np.nan) for label in labels]
        return np.ravel(x), np.ravel(y)

    children = [label for label in across if len(label) > 1]
    line(panel, *branches(children), color=GREY, width=_rule_width(leaves), hoverinfo="skip")
    if mu is not None:
        label = tree.locate(tree.problem.domain.point(mu)).label
        path = [label[:length] for length in range(2, len(label) + 1)]
        line(panel, *branches(path), color=RED, width=2.5, hoverinfo="skip")
        points(panel, across[label], len(label) - 1, color=RED, size=13, hoverinfo="skip")
    low, high = _dimension_colors(tree)
    marker: dict[str, Any] = {"color": [leaf.dim for leaf in leaves], "colorscale": DIMENSIONS}
    marker |= {"cmin": low, "cmax": high, "size": float(np.clip(250 / len(leaves), 4, 8))}
    x, y = np.arange(len(leaves)), np.array([leaf.depth for leaf in leaves])
    panel.add(go.Scatter(x=x, y=y, mode="markers", marker=marker, **_hover(leaves)))
    panel.axes("", "depth", y_range=(max(y.max(), 1) + 0.4, -0.4))
    panel.xaxis.visible, panel.yaxis.dtick = False, 1 + int(y.max()) // 8


def leaf_counts(
    panel: Panel,
    curves: Curves,
    name: str | None = None,
    *,
    order: float | None = None,
    color: str | None = None,
) -> None:
    """K(ε) from `tree.curves()`, and the reference K ∝ ε^(−order) through its tightest point."""
    color = color or panel.color(name)
    line(panel, curves.tolerances, curves.leaves, name, color=color)
    tightest = curves.tolerances.argmin()
    through = curves.tolerances[tightest], curves.leaves[tightest]
    points(panel, *through, color=color)
    if order:
        # The reference ends where it falls to one leaf.
        loosest = min(curves.tolerances.max(), through[0] * through[1] ** (1 / order))
        slope(panel, [through[0], loosest], through, -order, f"slope −{order:.2g}")
    panel.axes("tolerance ε", "leaves K", log="xy")


def largest_dimensions(
    panel: Panel, curves: Curves, name: str | None = None, *, color: str | None = None
) -> None:
    """N̂(ε) from `tree.curves()`."""
    color = color or panel.color(name)
    line(panel, curves.tolerances, curves.max_dim, name, color=color)
    tightest = curves.tolerances.argmin()
    points(panel, curves.tolerances[tightest], curves.max_dim[tightest], color=color)
    panel.axes("tolerance ε", "largest dimension N̂", log="x")
    panel.yaxis.rangemode = "tozero"


def rectangle_outlines(left: Array, right: Array, bottom: Array, top: Array) -> tuple[Array, Array]:
    """x and y of one line around n rectangles, with gaps between them. Each side is (n,)."""
    gap = np.full(len(left), np.nan)
    x, y = [left, right, right, left, left, gap], [bottom, bottom, top, top, bottom, gap]
    return np.ravel(x, order="F"), np.ravel(y, order="F")


def _slice(tree: Tree, point: Array, axes: Sequence[int]) -> list[Node]:
    """The leaves that hold `point` on all other axes, where a face goes to the upper leaf."""
    lower, upper = _corners(tree.leaves)
    holds = (lower <= point) & ((point < upper) | (upper == tree.problem.domain.upper))
    holds[:, axes] = True
    return [leaf for leaf, inside in zip(tree.leaves, holds.all(axis=1)) if inside]


def _columns(panel: Panel, leaves: Sequence[Node], axis: int) -> None:
    fill: dict[str, Any] = {"fill": "toself", "fillcolor": translucent(PURPLE, 0.25)}
    fill["hoverinfo"] = "skip"
    line(panel, *_outlines(leaves, [axis]), color=PURPLE, width=_rule_width(leaves), **fill)
    x, y = [leaf.box.center[axis] for leaf in leaves], [leaf.dim for leaf in leaves]
    points(panel, x, y, color=PURPLE, size=2, **_hover(leaves))


def _tiles(
    panel: Panel,
    leaves: Sequence[Node],
    axes: Sequence[int],
    limits: tuple[float, float],
    colorbar: bool,
) -> None:
    """A heat map on the grid of all the cuts, under the leaves' outlines."""
    lower, upper = (corner[:, axes] for corner in _corners(leaves))
    x, y = (np.unique([lower[:, k], upper[:, k]]) for k in (0, 1))
    dims = np.zeros((len(y) - 1, len(x) - 1), np.int32)
    for leaf, (left, bottom), (right, top) in zip(leaves, lower, upper):
        dims[slice(*y.searchsorted([bottom, top])), slice(*x.searchsorted([left, right]))] = (
            leaf.dim
        )
    colors = {"colorscale": DIMENSIONS, "zmin": limits[0], "zmax": limits[1]}
    bar = panel.colorbar("dimension") if colorbar else {}
    bar["dtick"] = 1 + int(limits[1] - limits[0]) // 7
    panel.add(
        go.Heatmap(x=x, y=y, z=dims, showscale=colorbar, colorbar=bar, hoverinfo="skip", **colors)
    )
    line(
        panel, *_outlines(leaves, axes), color="white", width=_rule_width(leaves), hoverinfo="skip"
    )
    centers = np.array([leaf.box.center[axes] for leaf in leaves])
    points(panel, *centers.T, color=GREY, size=2, opacity=0, **_hover(leaves))


def _corners(leaves: Sequence[Node]) -> tuple[Array, Array]:
    boxes = [leaf.box for leaf in leaves]
    return np.array([box.lower for box in boxes]), np.array([box.upper for box in boxes])


def _outlines(leaves: Sequence[Node], axes: Sequence[int]) -> tuple[Array, Array]:
    """x and y of each leaf's rectangle. On one axis, its height is its dim."""
    lower, upper = _corners(leaves)
    left, right = lower[:, axes[0]], upper[:, axes[0]]
    bottom, top = lower[:, axes[-1]], upper[:, axes[-1]]
    if len(axes) == 1:
        bottom, top = np.zeros(len(leaves)), np.array([leaf.dim for leaf in leaves])
    return rectangle_outlines(left, right, bottom, top)


def _dimension_colors(*trees: Tree) -> tuple[float, float]:
    dims = [leaf.dim for tree in trees for leaf in tree.leaves]
    return min(dims) - 0.5, max(dims) + 0.5


def _rule_width(leaves: Sequence[Node]) -> float:
    return 1 if len(leaves) <= 200 else 0.4


def _hover(leaves: Sequence[Node]) -> dict[str, Any]:
    text = "leaf {0.label}<br>dimension {0.dim}<br>max η = {0.max_estimate:.2e}"
    return {"hovertext": [text.format(leaf) for leaf in leaves], "hoverinfo": "text"}
