"""Gmsh files. meshio reads the nodes and cells; we read the physical groups.

meshio keeps only the first group of a curve or surface, and fails on format 4.1 if some have none,
as after Gmsh's "Save all elements".
"""

from __future__ import annotations

import codecs
import io
import re
import struct
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import meshio
import numpy as np


def read_gmsh(path: Path) -> meshio.Mesh:
    """The mesh, with a cell set for each physical group, under its name or else its number."""
    data = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    header = re.search(rb"\$MeshFormat\s+(\S+)\s+([01])", data)
    if header is None:
        raise ValueError("it has no $MeshFormat section")
    version, binary = header[1].decode(), header[2] == b"1"
    if version not in ("2", "2.0", "2.1", "2.2", "4.1") or b"\n$PartitionedEntities" in data:
        raise ValueError(f"save it whole, in Gmsh's format 2.2 or 4.1 (this is {version})")
    if b"$EndElements" not in data:
        raise ValueError("it is cut short, or holds no elements")
    data = data[header.start() :]
    if not binary:
        data = b"".join(line.strip() + b"\n" for line in data.splitlines() if line.strip())
    data, listed_names = _cut(data, b"PhysicalNames")
    data, entities = _cut(data, b"Entities")
    with tempfile.TemporaryDirectory() as folder:  # meshio needs a real file
        copy = Path(folder, "mesh.msh")
        copy.write_bytes(data)
        mesh = meshio.gmsh.read(copy)

    names, members = _names(listed_names), _groups_of_entities(entities, binary)
    tags = mesh.cell_data.get("gmsh:geometrical" if version == "4.1" else "gmsh:physical", [])
    sets: dict[str, list[Any]] = defaultdict(lambda: [[] for _ in mesh.cells])
    for index, (block, block_tags) in enumerate(zip(mesh.cells, tags, strict=False)):
        for tag in np.unique(block_tags[block_tags != 0]).tolist():
            for group in members.get((block.dim, tag), []) if version == "4.1" else [tag]:
                name = names.get((block.dim, abs(group)), str(abs(group)))
                sets[name][index].extend(np.flatnonzero(block_tags == tag))
    if names and not sets:
        message = f'{path.name} has empty groups: format 2.2 loses them with "Save all elements"'
        warnings.warn(message, stacklevel=3)
    mesh.cell_sets, mesh.cell_data = dict(sets), {}
    return mesh


def _cut(data: bytes, section: bytes) -> tuple[bytes, bytes]:
    """The file without a section, and that section's content."""
    found = re.search(rb"\$%b\r?\n(.*?)\$End%b\r?\n" % (section, section), data, re.DOTALL)
    return (data[: found.start()] + data[found.end() :], found[1]) if found else (data, b"")


def _names(section: bytes) -> dict[tuple[int, int], str]:
    """The name of each (dimension, group) that has one."""
    try:
        text = section.decode()
    except UnicodeDecodeError:
        text = section.decode("cp1252")  # an editor on Windows
    lines = re.findall(r'^(\d)[ \t]+(\d+)[ \t]+"?(.+?)"?\s*$', text, re.MULTILINE)
    return {(int(dim), int(group)): name for dim, group, name in lines}


def _groups_of_entities(section: bytes, binary: bool) -> dict[tuple[int, int], list[int]]:
    """The groups of each (dimension, entity), from the $Entities section of format 4.1."""
    stream, words = io.BytesIO(section), iter(section.split())

    def take(code: str, count: int = 1) -> list[Any]:
        if binary:
            layout = struct.Struct(f"={count}{code}")
            return list(layout.unpack(stream.read(layout.size)))
        return [(float if code == "d" else int)(next(words)) for _ in range(count)]

    groups = {}
    for dim, count in enumerate(take("Q", 4) if section else []):
        for _ in range(count):
            (entity,) = take("i")
            take("d", 6 if dim else 3)  # its bounding box
            groups[dim, entity] = take("i", *take("Q"))
            if dim:
                take("i", *take("Q"))  # the entities that bound it
    return groups
