"""The borrowed steps, against the package; and the checkers' care for whose work it is."""

import numpy as np
import pytest

import treerb_lite as rb
from tests.helpers import assert_drawn
from treerb_lite.chapters.workbook import borrow, checkers, figures, given

PROBLEM = rb.convection_diffusion(dofs=19, steps=8, bound="sharp")
DISK = given.from_problem(PROBLEM)


def test_the_borrowed_solver_grows_the_tree_of_the_package():
    leaves = borrow.local_rb(DISK, 4, 0.5, borrow.mode_rule(DISK, 4, 1))
    tree = rb.build_tree(PROBLEM, 0.5, 4, 1, train=given.TRAIN)
    assert len(leaves) > 3
    assert {k: leaf[2].shape[1] for k, leaf in leaves.items()} == {
        n.label: n.dim for n in tree.leaves
    }
    mu = [1.0, 7.0]
    assert borrow.estimate(DISK, leaves[tree.locate(mu).label][2], mu) == pytest.approx(
        tree.estimate(mu)
    )
    assert borrow.x_norm(DISK, borrow.truth(DISK, mu)) == pytest.approx(
        PROBLEM.norm(PROBLEM.solve(mu))
    )
    assert_drawn(figures.two_trees(leaves, tree))


def test_a_borrowed_step_earns_no_mark_even_in_disguise():
    for answer in borrow.pod, lambda snapshots, V: borrow.pod(snapshots, V):
        assert repr(checkers.check_pod(answer)).endswith("not attempted. This step is borrowed.")


def test_a_step_may_stand_on_borrowed_ones_but_not_on_the_package():
    def estimate(pde, basis, mu):
        w = borrow.truth(borrow.project(pde, basis), mu) @ basis.T
        r = pde.loads - np.diff(w, axis=0) @ pde.H / pde.dt - w[1:] @ pde.A(mu).T
        return np.sqrt(pde.dt * np.trace(r @ np.linalg.inv(pde.V) @ r.T)) / pde.beta(mu)

    assert checkers.check_estimate(estimate)
    assert "NumPy and SciPy alone" in checkers.check_pod(lambda u, V: tuple(rb.pod(u, V))).hint


def test_a_problem_that_the_workbook_cannot_hold_is_refused():
    one = [[1.0]]
    warm = rb.Problem(
        mass=one,
        product=one,
        operator=[(1, one)],
        initial=[(1, [1])],
        domain=rb.Box(0, 1),
        inf_sup=0.5,
    )
    with pytest.raises(ValueError, match="start at zero"):
        given.from_problem(warm)
