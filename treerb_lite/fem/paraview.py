"""Fields as VTK files, for ParaView."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import skfem

from ..numerics.checks import Array
from .assembly import is_periodic

ELEMENTS = {  # the elements whose dofs are values at nodes, and VTK's name for each
    skfem.ElementLineP1: "line",
    skfem.ElementLineP2: "line3",
    skfem.ElementTriP1: "triangle",
    skfem.ElementTriP2: "triangle6",
    skfem.ElementQuad1: "quad",
    skfem.ElementQuad2: "quad9",
    skfem.ElementTetP1: "tetra",
    skfem.ElementTetP2: "tetra10",
    skfem.ElementHex1: "hexahedron",
}
HEX_ORDER = [7, 4, 1, 5, 6, 2, 0, 3]  # the only cell whose nodes VTK lists in another order
MIRRORED = {  # the order of VTK's nodes that turns a cell over
    "line": [1, 0],
    "line3": [1, 0, 2],
    "triangle": [0, 2, 1],
    "triangle6": [0, 2, 1, 5, 4, 3],
    "quad": [0, 3, 2, 1],
    "quad9": [0, 3, 2, 1, 7, 6, 5, 4, 8],
    "tetra": [0, 2, 1, 3],
    "tetra10": [0, 2, 1, 3, 6, 5, 4, 7, 9, 8],
    "hexahedron": [0, 3, 2, 1, 4, 7, 6, 5],
}


def write_fields(
    path: str | os.PathLike[str],
    basis: Any,
    values: Array,
    times: Array,
    overwrite: bool,
    move: Callable[[Array], Array] = np.asarray,
) -> None:
    """One field to a .vtu file; or a row for each time to a .pvd file and a folder beside it."""
    import meshio  # here, so that `import treerb_lite` is quick

    path, suffix = as_path(path), ".vtu" if values.ndim == 1 else ".pvd"
    if path.suffix != suffix:
        raise ValueError(
            f"path must end in {suffix} for u of shape {values.shape}, not {path.name}"
        )
    files, rows = [path], np.atleast_2d(values)
    if values.ndim > 1:
        files = [path.with_name(f"{path.stem}_steps") / f"{m}.vtu" for m in range(len(rows))]
    if not overwrite and (taken := next((file for file in (path, *files) if file.exists()), None)):
        raise FileExistsError(f"{taken} exists; pass overwrite=True to replace it")

    points, cells, dofs = _grid(basis, move)
    if values.ndim > 1:
        files[0].parent.mkdir(exist_ok=True)
        root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
        collection = ElementTree.SubElement(root, "Collection")
        for file, time in zip(files, times, strict=True):
            name = f"{file.parent.name}/{file.name}"
            ElementTree.SubElement(collection, "DataSet", timestep=str(time), file=name)
        ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)
    for file, row in zip(files, rows, strict=True):
        meshio.Mesh(points, [(ELEMENTS[type(basis.elem)], cells)], {"u": row[dofs]}).write(file)


def _grid(basis: Any, move: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
    """The points in 3D, the positively oriented cells, and the dof at each point."""
    shape, reference, owned = ELEMENTS[type(basis.elem)], basis.elem.doflocs.T, basis.element_dofs.T
    if is_periodic(basis.mesh):  # a dof on the seam is in two places, so cells share no points
        dofs, cells = owned.ravel(), np.arange(owned.size)
        points = basis.mapping.F(reference, tind=basis.tind).reshape(len(reference), -1)
    else:
        dofs, cells = np.unique(owned, return_inverse=True)
        points = basis.doflocs[:, dofs]
    cells = cells.reshape(owned.shape)[:, HEX_ORDER if shape == "hexahedron" else slice(None)]
    negative = basis.mapping.detDF(reference.mean(axis=1, keepdims=True), tind=basis.tind) < 0
    cells = np.where(negative, cells[:, MIRRORED[shape]], cells)
    return np.pad(move(points).T, [(0, 0), (0, 3 - len(points))]), cells, dofs


def as_path(path: Any) -> Path:
    """A file name as a path, with ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, not {type(path).__name__}")
    return Path(path).expanduser()
