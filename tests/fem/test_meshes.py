"""Mesh files as people save them, and fields for ParaView."""

import re
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import skfem
from skfem.models import laplace, mass, unit_load

import treerb_lite as rb
from tests.fem.test_forms import BOX, ELEMENTS, MU, cube

DATA = Path(__file__).parents[1] / "data" / "meshes"
TEXTS = [DATA / "plate_2.2_text.msh", DATA / "plate_4.1_text.msh"]


def assert_is_the_plate(path, cold="côté froid"):
    """A flux of 1 crosses conductivities 4 and 1; the steady state is piecewise linear."""
    with pytest.warns(UserWarning, match=r"groups \['probe'\] are left out"):  # a lone point
        mesh = rb.read_mesh(path)
    assert mesh.p.shape == (2, 21)
    problem = rb.from_forms(
        skfem.Basis(mesh, skfem.ElementTriP1()),
        operator=[(3, laplace, "copper"), (1, laplace, "both")],
        source=[(1, unit_load, "hot")],
        dirichlet=cold,
        domain=BOX,
        final_time=1e9,
        steps=2,
    )
    u = problem.field(problem.solve(MU)[-1])
    means = [problem.mean(where) @ u for where in ("hot", "joint", "steel", 13)]
    assert means == pytest.approx([1.25, 1, 0.5, 0.625])


@pytest.mark.parametrize("path", sorted(DATA.glob("*.msh")), ids=lambda path: path.stem)
def test_files_from_gmsh(path, capfd):
    assert_is_the_plate(path)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("source", TEXTS)
@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", " \n\n").encode(),
        lambda text: text.strip().encode(),
    ],
    ids=["crlf", "utf16", "bom", "cp1252", "blank lines", "no last newline"],
)
def test_files_from_an_editor(source, resave, tmp_path):
    path = tmp_path / "ma pièce.MSH"
    path.write_bytes(resave(source.read_text("utf-8")))
    assert_is_the_plate(str(path))


@pytest.mark.parametrize("path", sorted(DATA.glob("*.msh")), ids=lambda path: path.stem)
def test_views_are_passed_over(path, tmp_path):
    """Each covers a part of the mesh, and Gmsh repeats the mesh for each view that it appends."""
    view = b'$%b\n1\n"T"\n1\n0.0\n3\n0\n1\n1\n7 300.5\n$End%b\n'
    names = b"NodeData", b"ElementData", b"ElementNodeData"
    (tmp_path / "a.msh").write_bytes(b"".join(path.read_bytes() + view % (k, k) for k in names))
    assert_is_the_plate(tmp_path / "a.msh")


@pytest.mark.filterwarnings("ignore:.*are left out")
@pytest.mark.parametrize("source", TEXTS)
def test_numbered_groups(source, tmp_path):
    text = re.sub(r"(?s)\$PhysicalNames.*\$EndPhysicalNames\n", "", source.read_text("utf-8"))
    (tmp_path / "plate.msh").write_text(text)
    numbered, named = rb.read_mesh(tmp_path / "plate.msh"), rb.read_mesh(source)
    assert list(numbered.subdomains["3"]) == list(named.subdomains["both"])
    assert list(numbered.boundaries["1"]) == list(named.boundaries["hot"])
    basis = skfem.Basis(numbered, skfem.ElementTriP1())
    problem = rb.from_forms(basis, operator=[(1, laplace, 3)], dirichlet=1, domain=BOX)
    with pytest.raises(ValueError, match="both a subdomain and a boundary"):
        problem.mean(1)
    assert problem.mean(basis.with_elements("1")) @ basis.doflocs[0] == pytest.approx(0.5)


@pytest.mark.parametrize("suffix", ["msh", "vtu"])
@pytest.mark.parametrize(
    ("points", "cell", "facet", "measures"),
    [
        ([[0, 5, 0], [2, 5, 0]], "line", "vertex", [2, 1]),
        ([[0, 7, 0], [0, 7, 2], [3, 7, 0]], "triangle", "line", [3, 2]),
        ([[0, 0, 0], [0, 2, 0], [3, 0, 0], [0, 0, 4]], "tetra", "triangle", [4, 3]),
    ],
)
def test_each_dimension_with_an_unused_first_node(points, cell, facet, measures, suffix, tmp_path):
    corners, path = np.arange(1, len(points) + 1), tmp_path / f"cell.{suffix}"
    tags = {"gmsh:physical": [[4], [9]], "gmsh:geometrical": [[1], [1]]}
    raw = meshio.Mesh(
        [[9.0, 9, 9], *points], [(cell, [corners]), (facet, [corners[:-1]])], {}, tags
    )
    raw.write(path, "gmsh22" if suffix == "msh" else None)
    mesh = rb.read_mesh(path)
    basis = skfem.Basis(mesh, mesh.elem())
    found = [basis.with_elements("4").dx.sum(), basis.boundary("9").dx.sum()]
    assert found == pytest.approx(measures)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.msh", b"", "the file is empty"),
        ("a.msh", b"Point(1) = {0, 0, 0};", r"no \$MeshFormat"),
        ("a.msh", TEXTS[1].read_bytes()[:-40], "cut short"),
        ("a.msh", TEXTS[1].read_bytes().replace(b"4.1 0 8", b"4 0 8"), "2.2 or 4.1"),
        ("a.msh", TEXTS[0].read_bytes().replace(b"$Nodes\n", b"$Nodes\n1"), "not a usable"),
        ("a.msh", TEXTS[0].read_bytes().replace(b"\n1 0 0 3", b"\n1 0 0 4"), "3 coordinates vary"),
        ("a.msh", TEXTS[0].read_bytes().replace(b"\n1 0 0 3", b"\n1 nan 0 3"), "NaN"),
        ("a.msh", TEXTS[0].read_bytes().replace(b"\n1 0 0 3", b"\n77 0 0 3"), "not listed"),
        ("a.msh", TEXTS[0].read_bytes() + TEXTS[1].read_bytes(), "several meshes"),
        ("a.vtk", b"not a mesh", "cannot read it as vtk: Illegal VTK header"),
        ("a.docx", b"not a mesh", "file format"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(name, content, message, tmp_path, capfd):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=message):
        rb.read_mesh(tmp_path / name)
    assert capfd.readouterr() == ("", "")


def test_bad_paths_and_mixed_cells(tmp_path):
    with pytest.raises(FileNotFoundError):
        rb.read_mesh(tmp_path / "missing.msh")
    with pytest.raises(TypeError, match="path must be"):
        rb.read_mesh(3)
    cells = [("triangle", [[0, 1, 2]]), ("quad", [[0, 1, 2, 3]])]
    meshio.Mesh(np.eye(4, 3), cells).write(tmp_path / "mixed.vtu")
    with pytest.raises(ValueError, match="must all be one of"):
        rb.read_mesh(tmp_path / "mixed.vtu")


def test_groups_that_gmsh_lost_are_reported(tmp_path):
    path = tmp_path / "plate.msh"
    path.write_bytes(
        re.sub(rb"(?m)^(\d+ (?:1|2|15) 2) \d+(?= \d+ \d)", rb"\1 0", TEXTS[0].read_bytes())
    )
    with pytest.warns(UserWarning, match="Save all elements"):
        assert rb.read_mesh(path).nvertices == 21
    cells, tags = [("triangle", [[0, 1, 2]]), ("line", [[2, 3]])], {"medit:ref": [[1], [5]]}
    meshio.Mesh(np.eye(4, 3) * [1, 1, 0], cells, {}, tags).write(tmp_path / "stray.vtu")
    with pytest.warns(UserWarning, match=r"\['5'\] touch no cell"):
        rb.read_mesh(tmp_path / "stray.vtu")


@pytest.mark.parametrize(("mesh", "element"), ELEMENTS)
def test_a_written_field_reads_back(mesh, element, tmp_path):
    basis, path = cube(mesh, element, cells=2), tmp_path / "é 1.vtu"
    data = [(lambda mu: mu[0], lambda x: 1 + x[0], "boundary")]
    problem = rb.from_forms(
        basis, operator=[(1, laplace)], dirichlet=data, domain=BOX, final_time=1e9
    )
    problem.write(path, problem.solve(MU)[-1], MU)
    raw, again = meshio.read(path), rb.read_mesh(path)
    assert raw.point_data["u"] == pytest.approx(MU[0] * (1 + raw.points[:, 0]))
    assert skfem.Basis(again, again.elem()).dx.sum() == pytest.approx(1)


def test_a_trajectory_is_written_with_its_times_and_never_over_a_file(tmp_path):
    problem = rb.from_forms(cube(), operator=[(1, mass)], initial=[(1, 1)], domain=BOX, steps=2)
    u, path = problem.solve(MU), tmp_path / "a & b.pvd"
    problem.write(path, 0 * u)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        problem.write(path, u)
    problem.write(path, u, overwrite=True)
    listed = {e.get("timestep"): e.get("file") for e in ElementTree.parse(path).iter("DataSet")}
    assert list(listed) == ["0.0", "0.5", "1.0"]
    assert meshio.read(tmp_path / listed["1.0"]).point_data["u"] == pytest.approx(1 / 1.5**2)
    with pytest.raises(ValueError, match=r"must end in \.pvd"):
        problem.write(tmp_path / "u.vtu", u)
    with pytest.raises(ValueError, match="one field or one trajectory"):
        problem.write(path, u[:2])
