"""Abaqus input files: a strip of three unit squares, whose centres are at x = 0.5, 1.5 and 2.5."""

import numpy as np
import pytest

import treerb_lite as rb
from tests.fem.test_mesh_formats import RESAVED, places, read

pytestmark = pytest.mark.filterwarnings("error")

NODES = "*Node\n" + "".join(f"{n + 1}, {n % 4}., {n // 4}.\n" for n in range(8))
CELLS = "*Element, type=DC2D4\n1, 1, 2, 6, 5\n2, 2, 3, 7, 6\n3, 3, 4, 8, 7\n"
PART = f"*Part, name=Strip\n{NODES}{CELLS}"
DECK = f"""*Heading
** as Abaqus/CAE lays it out
{PART}*Nset, nset=Set-1, generate
 1, 8, 1
*Elset, elset=Set-1, generate
 1, 3
*Elset, elset="acier, côté"
 3,
*End Part
*Assembly, name=Assembly
*Instance, name=Strip-1, part=Strip
 0., 0., 0.
*End Instance
*Node
 1, 9., 9., 0.
*Nset, nset=Set-1, instance=Strip-1
 1, 5
*Elset, elset=Set-1, instance=Strip-1
 1,
*Elset, elset=_end_S2, internal, instance=Strip-1
 3,
*Surface, type=ELEMENT, name=end
_end_S2, S2
Strip-1.1, S3
*End Assembly
*Step
*Node Output
NT
*Element Output
HFL
*End Step
"""


@pytest.mark.parametrize("resave", [str.encode, *RESAVED.values()], ids=["clean", *RESAVED])
def test_one_part_in_an_assembly(resave, tmp_path):
    (tmp_path / "a.INP").write_bytes(resave(DECK))
    cells = {
        "Strip-1.Set-1": [0.5, 1.5, 2.5],
        "acier, côté": [2.5],
        "Set-1": [0.5],
        "_end_S2": [2.5],
    }
    assert places(rb.read_mesh(tmp_path / "a.INP")) == (cells, {"Set-1": [0], "end": [0.5, 3]})


@pytest.mark.parametrize("seed", range(5))
def test_sets_stay_on_their_cells_in_any_order_of_blocks(seed, tmp_path):
    blocks = [
        "*ELEMENT, TYPE=CPE4R\n10, 1, 2, 6, 5\n",
        "*element, type=dc2d4,\n elset=steel\n7, 2, 3,\n 7, 6\n",
        "*Element, type=CPS4, elset=STEEL\n30, 3, 4, 8, 7\n",
        "*Element, type=T2D2, elset=hot\n4, 4, 8\n",
        "*Elset, elset=ends\n10\n** a comment\n30\n",
        "*Elset, elset=ends\n30\n",
        "*Node\n99, 5.D0, 5, 0,\n",
    ]
    text = NODES + "".join(np.random.default_rng(seed).permutation(blocks))
    cells, facets = places(read(tmp_path, "a.inp", text + "*Elset, elset=all\nEnds, steel\n"))
    cells = {name.lower(): centres for name, centres in cells.items()}
    assert cells == {"steel": [1.5, 2.5], "ends": [0.5, 2.5], "all": [0.5, 1.5, 2.5]}
    assert facets == {"hot": [3]}


def test_included_files_and_node_sets(tmp_path):
    (tmp_path / "nodes.txt").write_text(NODES.removeprefix("*Node\n"))
    (tmp_path / "cells.inp").write_text(CELLS.replace("DC2D4", "DC2D4, elset=wall"))
    text = "*Node, input=nodes.txt\n*Include, input=cells.inp\n*Nset, nset=joint\n2, 6\n"
    text += "*Nset, nset=low, generate\n1, 2\n3, 4\n*Nset, nset=probe\n8\n"
    with pytest.warns(UserWarning, match=r"\['probe'\] are left out"):
        cells, facets = places(read(tmp_path, "a.inp", text))
    assert cells == {"wall": [0.5, 1.5, 2.5]}
    assert facets == {"joint": [1], "low": [0.5, 1.5, 2.5]}


def test_a_node_set_and_a_surface_of_one_name(tmp_path):
    text = NODES + CELLS + "*Surface, name=a\n1, S4\n*Surface, name=b\n1, S4\n"
    mesh = read(tmp_path, "a.inp", text + "*Nset, nset=a\n1, 5\n*Nset, nset=b\n4, 8\n")
    assert places(mesh)[1] == {"a": [0], "b": [0], "nodes:b": [3]}


def test_the_middle_node_of_a_line_comes_second(tmp_path):
    mesh = read(tmp_path, "a.inp", NODES + "*Element, type=DC1D3\n1, 1, 2, 3\n")
    assert mesh.p.tolist() == [[0, 2]]


def test_the_faces_of_a_brick(tmp_path):
    corners = [(x, y, z) for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
    text = "*Node\n" + "".join(f"{k + 1}, {x}, {y}, {z}\n" for k, (x, y, z) in enumerate(corners))
    text += "*Element, type=DC3D8\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"
    mesh = read(
        tmp_path, "a.inp", text + "".join(f"*Surface, name={k}\n1, S{k}\n" for k in "123456")
    )
    centres = [mesh.p[:, mesh.facets[:, mesh.boundaries[k][0]]].mean(axis=1) for k in "123456"]
    normals = [[0, 0, -1], [0, 0, 1], [0, -1, 0], [1, 0, 0], [0, 1, 0], [-1, 0, 0]]
    np.testing.assert_allclose(2 * np.array(centres) - 1, normals)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PART + "*End Part\n" + PART.replace("Strip", "Fin"), r"parts, \['Strip', 'Fin'\]"),
        (DECK.replace("*End Assembly", "*Instance, name=B, part=Strip"), "instances.*'B'"),
        (DECK.replace(" 0., 0., 0.\n", " 2., 0., 0.\n"), "instance 'Strip-1' moves"),
        (DECK.replace(" 0., 0., 0.\n", "0,0,0\n0,0,0,0,0,1,90\n"), "moves or turns its part"),
        (DECK + CELLS, "elements outside the part"),
        (NODES + "*Ngen\n1, 4\n" + CELLS, r"\*NGEN makes or moves"),
        (NODES.replace("*Node", "*Node, system=C") + CELLS, "global coordinates"),
        (NODES + CELLS.replace("DC2D4", "U7"), "type 'U7' is not supported"),
        (NODES + CELLS + CELLS, "a number twice"),
        (NODES + CELLS + "*Elset, elset=a\nb\n", "set 'b', which is not defined"),
        (NODES, r"no \*Element"),
        ("*Include, input=a.inp\n", "includes itself"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_what_cannot_be_read_whole_is_refused(text, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, "a.inp", text)
