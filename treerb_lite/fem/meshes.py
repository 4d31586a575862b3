"""Mesh files in and out, through meshio."""

from __future__ import annotations

import contextlib
import io
import os
import unicodedata
import warnings
from typing import TYPE_CHECKING

import numpy as np
import skfem

from ..numerics import checks
from ..numerics.checks import Array
from .paraview import ELEMENTS, as_path, write_fields

if TYPE_CHECKING:
    import meshio  # imported where it is used, so that `import treerb_lite` is quick

__all__ = ["ELEMENTS", "GROUP_NUMBERS", "MAX_BYTES", "SHAPES", "read_mesh", "write_fields"]

HEX_CORNERS = [0, 3, 6, 2, 1, 5, 7, 4]  # scikit-fem's corners of a hexahedron, in meshio's order

SHAPES = {  # meshio's name: the mesh, and the order in which it wants a cell's corners
    "line": (skfem.MeshLine1, [0, 1]),
    "triangle": (skfem.MeshTri1, [0, 1, 2]),
    "quad": (skfem.MeshQuad1, [0, 1, 2, 3]),
    "tetra": (skfem.MeshTet1, [0, 1, 2, 3]),
    "hexahedron": (skfem.MeshHex1, np.argsort(HEX_CORNERS).tolist()),
}
GROUP_NUMBERS = ("gmsh:physical", "CellEntityIds", "medit:ref", "cell_tags")  # in other formats
MAX_BYTES = 1_000_000_000


def read_mesh(path: str | os.PathLike[str]) -> skfem.Mesh:
    """A scikit-fem mesh from a Gmsh file, or from any other format that meshio reads.

    Groups of cells become `mesh.subdomains` and groups of facets `mesh.boundaries`, under their
    names; a group without a name goes by its number, such as "7". Unused nodes and a constant
    coordinate are dropped, and curved cells become straight.
    """
    import meshio

    from .gmsh_files import read_gmsh

    path = as_path(path)
    if not checks.integer(f"the size in bytes of {path}", path.stat().st_size, 0, MAX_BYTES):
        raise ValueError(f"path {path} is not a usable mesh: the file is empty")
    try:
        if path.suffix.lower() == ".msh":
            return _convert(read_gmsh(path))
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            raw = meshio.read(path)
        return _convert(raw)
    except OSError:
        raise
    except (Exception, SystemExit) as error:  # meshio's readers fail in every way, even by exit
        clear = isinstance(error, ValueError | ImportError | meshio.ReadError) and str(error)
        raise ValueError(
            f"path {path} is not a usable mesh: {clear or 'meshio cannot read it'}"
        ) from error


def _convert(raw: meshio.Mesh) -> skfem.Mesh:
    dim = max((block.dim for block in raw.cells if len(block)), default=0)
    shapes = {block.type.rstrip("0123456789") for block in raw.cells if block.dim == dim}
    if len(shapes) != 1 or not shapes <= SHAPES.keys():
        raise ValueError(f"its cells must all be one of {list(SHAPES)}, not {sorted(shapes)}")
    kind, order = SHAPES[shapes.pop()]

    listed, subdomains = _gather(raw, dim, len(order))
    # Format 2.2 lists a cell once for each of its groups.
    _, first, cell_of = np.unique(np.sort(listed), axis=0, return_index=True, return_inverse=True)
    nodes, cells = np.unique(listed[first][:, order], return_inverse=True)
    if nodes[0] < 0:
        raise ValueError("a cell uses a node that is not listed")
    points = _flatten(checks.array("its coordinates", raw.points[nodes]), dim)
    mesh = kind(points.T.copy(), cells.reshape(len(first), -1).T.copy())

    listed, groups = _gather(raw, dim - 1, len(mesh.facets))
    index = {tuple(corners): at for at, corners in enumerate(np.sort(nodes[mesh.facets.T]))}
    facet_of = np.array([index.get(tuple(corners), -1) for corners in np.sort(listed)], int)
    if strays := [name for name, rows in groups.items() if (facet_of[rows] < 0).any()]:
        message = f"facets of {strays} touch no cell: is a surface or volume in no physical group?"
        warnings.warn(message, stacklevel=3)

    def renumber(named: dict[str, Array], new: Array) -> dict[str, Array]:
        return {name: np.setdiff1d(new[rows], -1).astype(np.int32) for name, rows in named.items()}

    mesh = mesh.with_subdomains(renumber(subdomains, cell_of.ravel()))
    return mesh.with_boundaries(renumber(groups, facet_of))


def _gather(raw: meshio.Mesh, dim: int, corners: int) -> tuple[Array, dict[str, Array]]:
    """The corners of all cells of one dimension, and the rows that each group holds."""
    numbers = next((raw.cell_data[key] for key in GROUP_NUMBERS if key in raw.cell_data), None)
    cells, groups = np.empty((0, corners), int), dict[str, list[Array]]()
    for at, block in enumerate(raw.cells):
        if block.dim != dim:
            continue
        members = {name: rows[at] for name, rows in raw.cell_sets.items()}
        if numbers is not None and not members:
            tags = numbers[at].ravel()
            members = {str(int(n)): np.flatnonzero(tags == n) for n in np.unique(tags[tags > 0])}
        for name, rows in members.items():
            if rows is not None and len(rows):
                name = unicodedata.normalize("NFC", name)
                groups.setdefault(name, []).append(len(cells) + np.asarray(rows, int))
        cells = np.vstack([cells, block.data[:, :corners].astype(int)])
    return cells, {name: np.concatenate(rows) for name, rows in groups.items()}


def _flatten(points: Array, dim: int) -> Array:
    """Drop the coordinates that do not vary."""
    extent = np.ptp(points, axis=0)
    varies = extent > 1e-9 * extent.max()
    if varies.sum() != dim:
        raise ValueError(
            f"its cells are {dim}D, but {varies.sum()} coordinates vary: "
            "was the interior meshed, and put in a physical group?"
        )
    return points[:, varies]
