"""Any mesh of a plane or a body, as triangles in a plane that carry a function's values."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import skfem

from ..numerics.checks import Array


class Section(NamedTuple):
    mesh: skfem.MeshTri
    values: Array  # at its vertices
    plane: str = ""  # such as "z = 0.5", if a body was cut


def section(mesh: skfem.Mesh, values: Array) -> Section:
    """A 2D mesh whole, or the cut through the middle of a 3D one, across its shortest side."""
    points, cells, values = vertices(mesh, values)
    if len(points) == 2:
        fans = [cells[[0, k, k + 1]] for k in range(1, len(cells) - 1)]
        return Section(_triangles(points, np.hstack(fans)), values)
    sides = np.ptp(points, axis=1)
    axis = int(np.flatnonzero(sides <= 1.001 * sides.min())[-1])
    heights = points[axis]
    middle, nudge = heights.min() + sides[axis] / 2, 1.37e-6 * sides[axis]
    if not _straddle(heights[cells] > middle + nudge).any():  # the body has a gap there
        centres = heights[cells].mean(axis=0)
        middle = centres[abs(centres - middle).argmin()]
    heights = heights - middle - nudge  # the nudge keeps the plane off the vertices
    cells = cells[:, _straddle(heights[cells] > 0)]
    data = np.vstack([np.delete(points, axis, axis=0), values, heights])
    if len(cells) > 4:
        data, cells = _tetrahedra(data, cells, mesh.refdom.facets)
    cut, triangles = _cut(data, cells)
    plane = f"{'xyz'[axis]} = {middle if abs(middle) > nudge else 0:.3g}"
    return Section(_triangles(cut[:2], triangles), cut[2], plane)


def vertices(mesh: skfem.Mesh, values: Array) -> tuple[Array, Array, Array]:
    """The cells' corners, the cells, and the values there. A periodic mesh is laid open."""
    nodes = mesh.dofs.element_dofs[: len(mesh.t)]  # a curved cell has more than its corners
    corners = mesh.p[:, nodes.ravel()]
    keys = np.vstack([corners, mesh.t.ravel()]) if mesh.elem.nodal_dofs == 0 else nodes.ravel()
    _, first, cells = np.unique(keys, axis=-1, return_index=True, return_inverse=True)
    return corners[:, first], cells.reshape(nodes.shape), values[mesh.t.ravel()[first]]


def _tetrahedra(data: Array, cells: Array, faces: list[list[int]]) -> tuple[Array, Array]:
    """Split hexahedra at the centres of faces and cells, since a warped face has no plane cut."""
    rims = np.hstack([cells[face] for face in faces])
    shared, face = np.unique(np.sort(rims, axis=0), axis=1, return_inverse=True)
    centre = shared.shape[1] + np.tile(np.arange(cells.shape[1]), len(faces))
    tips = data.shape[1] + np.array([face.ravel(), centre])
    pieces = [np.vstack([rims[[k - 1, k]], tips]) for k in range(len(rims))]
    centres = data[:, shared].mean(axis=1), data[:, cells].mean(axis=1)
    return np.hstack([data, *centres]), np.hstack(pieces)


def _cut(data: Array, tetrahedra: Array) -> tuple[Array, Array]:
    """`data` (x, y, value, height) where the edges pass height zero, and triangles on those."""
    heights = data[-1]
    cells = tetrahedra[:, _straddle(heights[tetrahedra] > 0)]
    ends = np.sort(cells[np.array(np.triu_indices(4, 1))], axis=0)  # (2, 6 edges, cells)
    crosses = _straddle(heights[ends] > 0)
    (a, b), numbers = np.unique(ends[:, crosses], axis=1, return_inverse=True)
    cut = data[:, a] + (data[:, b] - data[:, a]) * heights[a] / (heights[a] - heights[b])
    # Each cell is cut in three or four corners. Put them in order, and fan out from the first.
    corners, counts = np.zeros(crosses.shape, int), crosses.sum(axis=0)
    corners[crosses] = numbers.ravel()
    places = (cut[0] + 1j * cut[1])[corners]
    angles = np.angle(places - (places * crosses).sum(axis=0) / counts)
    corners = np.take_along_axis(corners, np.where(crosses, angles, np.inf).argsort(axis=0), 0)
    fans = [corners[[0, k, k + 1]][:, counts > k + 1] for k in range(1, counts.max() - 1)]
    return cut, np.hstack(fans)


def _straddle(above: Array) -> Array:
    return np.asarray(above.any(axis=0) & ~above.all(axis=0))


def _triangles(points: Array, triangles: Array) -> skfem.MeshTri:
    return skfem.MeshTri(np.ascontiguousarray(points), np.ascontiguousarray(triangles))
