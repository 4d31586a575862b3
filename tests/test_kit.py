"""The figures, labs and checker on which the chapters stand."""

import threading

import numpy as np
import pytest
import skfem

import treerb_lite as rb
from tests.helpers import assert_checker_works, assert_drawn, assert_lab_works
from treerb_lite import plots
from treerb_lite.exercises.checker import check
from treerb_lite.labs import Lab, SlowLab, slider
from treerb_lite.labs.explorer import explorer
from treerb_lite.plots.fields import rasterize
from treerb_lite.plots.partition import partition, tree_diagram


def dot(height):
    figure, (panel,) = plots.panels("")
    plots.points(panel, 0, height or 0)
    return figure


def test_a_field_is_exact_for_a_linear_function_and_leaves_a_hole_empty():
    mesh = skfem.MeshTri().refined(3).remove_elements(lambda p: (abs(p - 0.5) < 0.25).all(axis=0))
    x, y, image = rasterize(mesh, 2 * mesh.p[0] - mesh.p[1])
    x, y = np.meshgrid(x, y, indexing="ij")
    distance = np.maximum(abs(x - 0.5), abs(y - 0.5))
    inside = (distance > 0.25) & (distance < 0.5)
    np.testing.assert_allclose(image, np.where(inside, 2 * x - y, np.nan), atol=1e-12)
    figure, (panel,) = plots.panels("")
    plots.field(panel, mesh, mesh.p[0])
    assert figure.layout.shapes[-1].path.count("M") == 2


def test_the_lab_driver_finds_a_blank_figure_and_an_idle_control():
    with pytest.raises(AssertionError, match="blank"):
        assert_drawn(dot(np.nan))
    with pytest.raises(AssertionError, match="changes nothing"):
        assert_lab_works(Lab("Idle", lambda n: dot(1), {"n": slider("n", 0, 3, 1)}))


def test_a_lab_shows_an_error_and_recovers():
    lab = Lab("Inverse", lambda n: dot(1 / n), {"n": slider("n", 0, 4, 1)})
    lab.set(n=0)
    assert isinstance(lab.error, ZeroDivisionError)
    lab.set(n=4)
    assert lab.error is None and lab.figure.data[0].y[0] == 0.25


def test_running_a_cell_again_ends_its_old_worker_and_keeps_the_result():
    reported = threading.Event()

    def work(job):
        job.report(7)
        reported.set()
        assert job.stop.wait(60)

    old = SlowLab("Endless", work, dot, {})
    old.start()
    assert reported.wait(60) and old.running
    SlowLab("Endless", work, dot, {})
    old.wait()
    assert old.error is None and old.figure.data[0].y[0] == 7


def test_the_checker_names_each_kind_of_mistake():
    def checker(answer):
        cases = [(np.arange(3.0),), (np.array([2.0, -1.0]),)]
        return check("1.1", answer, lambda x: 2 * x, cases, {"You halve.": lambda x: x / 2})

    wrong = {
        "You halve": lambda x: 0.5 * x,
        "returned None": lambda x: None,
        "shape": lambda x: x[:1],
        "NaN": lambda x: x / 0,
        "IndexError": lambda x: x[9],
        "changes its arguments": lambda x: np.multiply(x, 2, out=x),
        "test 2 of 2": lambda x: 2 * abs(x),
        "without calling": 3.0,
    }
    assert_checker_works(checker, [lambda x: x + x, lambda x: [2 * v for v in x]], wrong)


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


def test_the_explorer_takes_any_problem(tree):
    lab = explorer(tree.problem, n_greedy=4, tol=10, train=10)
    assert_lab_works(lab)
    lab.click(1, 2.0, 1.5)
    assert "μ = (2, 1.5, " in lab.status


def test_the_explorer_draws_its_curves_as_far_as_a_tolerance_that_cuts_the_root():
    problem = rb.convection_diffusion(d=1, dofs=40, steps=10)
    lab = explorer(problem, n_greedy=8, tol=10, train=20)
    counts, dims = (
        t
        for t in lab.figure.data
        if t.x is not None and len(t.x) == 60 and np.isclose(max(t.x), 10)
    )
    whole = rb.build_tree(problem, 10, 8, 5, 20)
    assert len(whole.leaves[0].history) < 8
    assert (counts.y[0], dims.y[0]) == (1, whole.max_dim)
    assert dims.y[-1] > whole.max_dim


def test_the_explorer_grows_the_tree_that_build_tree_gives():
    problem = rb.convection_diffusion(d=1, dofs=40, steps=10)
    lab = explorer(problem, n_greedy=3, tol=1, train=20)
    lab.run()
    lab.set(tol=0.1)
    lab.run()
    fresh = rb.build_tree(problem, 0.1, 3, 5, 20, progress=False)
    assert [(n.label, n.dim) for n in lab.result.leaves] == [(n.label, n.dim) for n in fresh.leaves]
    lab.set(tol=1)
    assert lab.status.startswith(f"K = {len(fresh.prune(1).leaves)},")
