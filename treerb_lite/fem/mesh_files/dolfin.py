"""DOLFIN XML. meshio reads the mesh; we read its markers, in it and in the files beside it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree import ElementTree

import meshio
import numpy as np

from ...numerics.checks import Array
from .source import Source, add_cells

UNMARKED = 2**32 - 1  # DOLFIN fills the gaps with the largest unsigned number


def read_dolfin(source: Source) -> meshio.Mesh:
    """The mesh, with the markers of its cells and facets as cell data."""
    if not (found := re.search(r"<mesh\s[^>]*?celltype=.(\w+)", source.text)):
        raise ValueError("it has no <mesh>: for a region file, pass the mesh that lies beside it")
    if found[1] not in ("triangle", "tetrahedron"):
        raise ValueError(f"meshio reads no {found[1]} cells from DOLFIN XML: save it as XDMF")
    raw = source.read("dolfin", _xml(source))
    shape, cells = raw.cells[0].type, np.sort(raw.cells[0].data)  # DOLFIN sorts the corners
    dim = cells.shape[1] - 1
    facets = np.stack([np.delete(cells, k, axis=1) for k in range(dim + 1)], axis=1)
    for key, file, markers in _markers(source):
        rows = [
            [entry.get(k, 0) for k in ("cell_index", "index", "local_entity")] for entry in markers
        ]
        cell, index, side = np.array(rows, int).reshape(-1, 3).T
        # meshio writes "np.int64(1)" for 1.
        values = np.array([e.attrib["value"].split("(")[-1].rstrip(")") for e in markers], float)
        by_cell, of = markers.tag == "mesh_value_collection", int(markers.attrib["dim"])
        if cell.max(initial=0) >= len(cells) or (
            of == dim and not by_cell and len(index) != len(cells)
        ):
            raise ValueError(f"{file} does not fit its {len(cells)} cells: move that file away")
        if of == dim:
            block, kept = (shape, cells[cell + index]), values < UNMARKED
        elif of == dim - 1:
            kept = (values != 0) & (values < UNMARKED)
            corners = facets[cell, side] if by_cell else _numbered(facets, index, values * kept)
            if corners is None:
                source.notes.append(
                    f"{file} is left out: the numbers of its facets depend on DOLFIN's version. "
                    "Load it in DOLFIN and save it again"
                )
                continue
            block = "line" if dim == 2 else "triangle", corners
        else:
            source.notes.append(f"{file} is left out: it marks neither cells nor facets")
            continue
        add_cells(raw, (block[0], block[1][kept]), raw.cell_data, {key: values[kept].astype(int)})
    return raw


def _xml(source: Source) -> str:
    """The text without its declaration, whose encoding may be out of date."""
    return re.sub(r"\A\s*<\?xml.*?\?>", "", source.text)


def _markers(source: Source) -> Iterator[tuple[str, str, ElementTree.Element]]:
    """The key, the file's name and the element of each list of whole numbers."""
    stem = f"{source.name.stem}_"
    beside = {
        found[1]: source.beside(path.name)
        for path in sorted(source.path.parent.iterdir())
        if (found := re.fullmatch(rf"{re.escape(stem)}(.+)\.(?i:xml(\.gz)?)", path.name))
    }
    meshes = tuple(f"{key}_" for key, file in beside.items() if "<vertices" in file.text)
    others = {key: file for key, file in beside.items() if not f"{key}_".startswith(meshes)}
    for key, file in [("domains", source), *others.items()]:
        if not re.search("<mesh_?(function|value_collection)", file.text):
            continue
        try:
            root = ElementTree.fromstring(_xml(file))
        except ElementTree.ParseError as error:
            raise ValueError(f"{file.name} is damaged: {error}") from error
        for element in root.iter():
            listed = element.tag in ("mesh_function", "meshfunction", "mesh_value_collection")
            if listed and element.get("type") in ("int", "uint", "size_t"):
                yield key, str(file.name), element


def _numbered(facets: Array, index: Array, values: Array) -> Array | None:
    """The corners of facets that go by number alone, or None if the numbering is in doubt.

    The file does not say whether facets count in the order of their corners or of their cells.
    An order fits if no marker lies both on and off the boundary, and one lies on it.
    """
    listed = facets.reshape(-1, facets.shape[2])
    corners, first, count = np.unique(listed, axis=0, return_index=True, return_counts=True)
    if len(index) != len(corners):
        return None
    fitting = []
    for order in index, np.argsort(first)[index]:
        outer, inner = (set(values[count[order] == n]) - {0} for n in (1, 2))
        if (outer or not inner) and not outer & inner:
            fitting.append(order)
    marked = {
        frozenset(zip(order[values != 0], values[values != 0], strict=True)) for order in fitting
    }
    return corners[fitting[0]] if len(marked) == 1 else None
