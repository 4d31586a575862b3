"""Pictures of a tree."""

import numpy as np
import pytest

import treerb_lite as rb
from treerb_lite import plots
from treerb_lite.plots.partition import partition, tree_diagram


@pytest.fixture(scope="module")
def tree():
    """Eight leaves on three axes, of which one is logarithmic and has a name with markup."""
    diagonals = np.random.default_rng(0).random((3, 30)) + 0.01
    problem = rb.Problem(
        mass=np.eye(30),
        product=np.eye(30),
        operator=[(lambda mu, q=q: mu[q], np.diag(diagonals[q])) for q in range(3)],
        source=[(1.0, np.ones(30))],
        domain=rb.Box([0.1, 1, 1], [10, 3, 3], ["<b>$k$", "b", "c"], [True, False, False]),
        steps=5,
        inf_sup=0.01,
    )
    with pytest.warns(rb.ConvergenceWarning):
        return rb.build_tree(problem, 0, 2, 5, 10, max_leaves=8, progress=False)


@pytest.mark.parametrize("axes", [(0, 1), (2, 0)])
def test_a_slice_shows_the_leaf_that_locate_finds(tree, axes):
    figure, (panel,) = plots.panels("")
    mu = tree.problem.domain.center  # on the faces between leaves
    partition(panel, tree, mu, axes=axes)
    tiles, centers = figure.data[0], figure.data[2]
    assert np.all(tiles.z > 0)
    for x, y, text in zip(centers.x, centers.y, centers.hovertext, strict=True):
        mu[list(axes)] = x, y
        leaf = tree.locate(mu)
        assert text.startswith(f"leaf {leaf.label}<")
        assert tiles.z[tiles.y.searchsorted(y) - 1, tiles.x.searchsorted(x) - 1] == leaf.dim
    named = (panel.xaxis, panel.yaxis)[axes.index(0)]
    assert named.type == "log" and named.title.text == "&lt;b&gt;&#36;k&#36;"


def test_the_marked_path_ends_at_the_leaf(tree):
    figure, (panel,) = plots.panels("")
    leaf = tree.leaves[5]
    tree_diagram(panel, tree, leaf.box.center)
    path = figure.data[1]
    assert (path.y[0], path.x[-2], path.y[-2]) == (0, 5, leaf.depth)
