"""Colour maps: values on a grid, and functions on a mesh. None needs WebGL."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import skfem
from numpy.typing import ArrayLike
from scipy.ndimage import distance_transform_edt

from ..numerics import checks
from ..numerics.checks import Array
from .curves import line
from .panel import Panel
from .sections import section, vertices
from .style import DIVERGING, GREY, SEQUENTIAL, log_ticks

PIXELS = 120  # along the longer side of a mesh; the browser interpolates between them


def heatmap(
    panel: Panel,
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    label: str = "",
    *,
    log: bool = False,
    limits: Sequence[float] | None = None,
    signed: bool = False,
    colorbar: bool = True,
    smooth: bool = False,
) -> None:
    """Colour ``values[i, j]`` at ``(x[i], y[j])``.

    Parameters
    ----------
    panel : Panel
    x, y : array_like
    values : (len(x), len(y)) array_like
        Flat values, in the order of `Box.grid`, will do.
    label : str
        The title of the colour bar.
    log : bool
        Colour by the logarithm.
    limits : (float, float), optional
        The values at the two ends of the colour map.
    signed : bool
        Centre the colours on zero.
    colorbar, smooth : bool
        Whether to draw the bar, and to interpolate between the values.
    """
    x, y = np.asarray(x), np.asarray(y)
    z = np.asarray(values, float).reshape(len(x), len(y)).T
    options: dict[str, Any] = {"hovertemplate": "%{x:.3g}, %{y:.3g}: %{z:.3g}<extra></extra>"}
    bar = panel.colorbar(label) if colorbar else {}
    if log:
        options = {"customdata": z.astype(np.float32)}
        options["hovertemplate"] = "%{x:.3g}, %{y:.3g}: %{customdata:.3g}<extra></extra>"
        z = np.log10(np.where(z > 0, z, np.nan))
        limits = None if limits is None else np.log10(limits).tolist()
    finite = z[np.isfinite(z)] if np.isfinite(z).any() else np.zeros(1)
    if limits is None:
        limits = (-abs(finite).max(), abs(finite).max()) if signed else (finite.min(), finite.max())
    if log:
        ticks, labels = log_ticks(limits[0], limits[1])
        bar |= {"tickvals": np.log10(ticks), "ticktext": labels}
    options |= {"zmin": limits[0], "zmax": limits[1], "zsmooth": "best" if smooth else False}
    options |= {"colorscale": DIVERGING if signed else SEQUENTIAL, "showscale": colorbar}
    panel.add(go.Heatmap(x=x, y=y, z=z.astype(np.float32), colorbar=bar, **options))


def field(
    panel: Panel,
    mesh: skfem.Mesh,
    values: ArrayLike,
    label: str = "",
    *,
    limits: Sequence[float] | None = None,
    signed: bool = False,
    colorbar: bool = True,
) -> None:
    """A function on a mesh: a curve in 1D, colours in 2D, and colours on a plane cut in 3D.

    Parameters
    ----------
    panel : Panel
    mesh : skfem.Mesh
        A body is cut through its middle, across its shortest side.
    values : (vertices,) array_like
        Such as ``problem.field(u[-1])``. They are joined linearly.
    label, limits, signed, colorbar
        As for `heatmap`.
    """
    count = mesh.p.shape[1] if np.shape(values) == mesh.p.shape[1:] else mesh.nvertices
    values = checks.array("values", values, (count,))
    if len(mesh.p) == 1:
        (x,), _, values = vertices(mesh, values)
        line(panel, np.sort(x), values[x.argsort()])
        panel.axes("x", label, y_range=limits)
        return
    mesh, values, plane = section(mesh, values)
    if plane:
        panel.note(f"on the plane {plane}", 0.5, 0, yanchor="top")
    x, y, image = rasterize(mesh, values)
    # Colour a little past the boundary, then cover the outside: the edge is sharp at any zoom.
    distance, nearest = distance_transform_edt(np.isnan(image), return_indices=True)
    image = np.where(distance <= 2, image[tuple(nearest)], np.nan)
    heatmap(panel, x, y, image, label, limits=limits, signed=signed, colorbar=colorbar, smooth=True)
    outline = "".join(_path(mesh.p[:, loop].T) for loop in _boundary_loops(mesh))
    (left, right), (bottom, top) = (2 * axis[[0, -1]] - axis[[1, -2]] for axis in (x, y))
    frame = _path(np.array([[left, bottom], [right, bottom], [right, top], [left, top]]))
    shape = {"type": "path", "xref": panel.x, "yref": panel.y, "layer": "above"}
    cover = {"path": frame + outline, "fillcolor": "white", "fillrule": "evenodd", "opacity": 1}
    panel.figure.layout.shapes += (
        {**shape, **cover, "line": {"width": 0}},
        {**shape, "path": outline, "line": {"width": 1, "color": GREY}},
    )
    _spatial_axes(panel)


def mesh_lines(panel: Panel, mesh: skfem.Mesh, color: str = GREY) -> None:
    """The edges of a 2D mesh, alone or on top of a field."""
    gaps = np.full((2, 1, mesh.facets.shape[1]), np.nan)
    x, y = np.concatenate([mesh.p[:, mesh.facets], gaps], axis=1).transpose(0, 2, 1).reshape(2, -1)
    line(panel, x, y, color=color, width=0.5, hoverinfo="skip")
    _spatial_axes(panel)


def rasterize(mesh: skfem.MeshTri, values: Array) -> tuple[Array, Array, Array]:
    """x, y and the P1 function at each (x[i], y[j]) of a grid round the mesh; NaN outside it."""
    sides = np.ptp(mesh.p, axis=1)
    counts = np.maximum(np.ceil(PIXELS * sides / sides.max()), PIXELS // 4).astype(int)
    size = sides / counts
    origin = mesh.p.min(axis=1) - size / 2
    corners = (mesh.p.T[mesh.t] - origin) / size  # (3, triangles, 2), in pixels
    first = np.ceil(corners.min(axis=0) - 1e-9).astype(int)
    spans = np.floor(corners.max(axis=0) + 1e-9).astype(int) - first + 1
    areas = spans.prod(axis=1)
    triangle = np.repeat(np.arange(len(areas)), areas)  # one entry a pixel of its bounding box
    rank = np.arange(areas.sum()) - np.repeat(areas.cumsum() - areas, areas)
    pixel = first[triangle] + np.column_stack(np.divmod(rank, spans[triangle, 1]))
    arms = corners[:, triangle] - pixel
    second, third = np.roll(arms, -1, axis=0), np.roll(arms, -2, axis=0)
    weights = second[..., 0] * third[..., 1] - second[..., 1] * third[..., 0]
    weights /= weights.sum(axis=0)  # barycentric coordinates
    inside = (weights > -1e-9).all(axis=0)
    image = np.full(counts + 2, np.nan)
    image[tuple(pixel[inside].T)] = (weights * values[mesh.t[:, triangle]]).sum(axis=0)[inside]
    x, y = (origin[axis] + size[axis] * np.arange(counts[axis] + 2) for axis in (0, 1))
    return x, y, image


def _boundary_loops(mesh: skfem.MeshTri) -> list[list[int]]:
    """The vertices along each closed piece of the boundary."""
    neighbours = defaultdict(list)
    for a, b in mesh.facets[:, mesh.boundary_facets()].T.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    loops = []
    for start in neighbours:
        loop = [start]
        while neighbours[loop[-1]]:
            loop.append(neighbours[loop[-1]].pop())
            neighbours[loop[-1]].remove(loop[-2])
        if len(loop) > 1:
            loops.append(loop)
    return loops


def _path(corners: Array) -> str:
    """An SVG polygon. Plotly reads no exponents in a path."""
    return "M" + "L".join(f"{x:.12f},{y:.12f}" for x, y in corners) + "Z"


def _spatial_axes(panel: Panel) -> None:
    panel.xaxis.update(visible=False, constrain="domain")
    panel.yaxis.update(visible=False, constrain="domain", scaleanchor=panel.x)
