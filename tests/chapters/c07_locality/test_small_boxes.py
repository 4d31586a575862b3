"""The widths of small boxes, and their order."""

import itertools

import pytest

import treerb_lite as rb
from tests.textbook import random_problem
from treerb_lite.chapters.c06_greedy.widths import width_bounds
from treerb_lite.chapters.c07_locality.small_boxes import local_widths, shrink, taylor_order

PROBLEM = random_problem(dofs=4, steps=3)


def test_a_few_chebyshev_points_speak_for_the_whole_box():
    problem = rb.convection_diffusion(d=1, dofs=37, steps=10)
    box = rb.Box([0, 4], [0, 6])
    few, many = local_widths(problem, box), width_bounds(problem, problem.solve(box.grid(101)))
    assert (few.lower[:6] <= many.upper[:6]).all()
    assert (many.lower[:6] <= few.upper[:6]).all()
    assert (few.upper[:6] < 2 * few.lower[:6]).all()


@pytest.mark.parametrize("d", [1, 2, 3])
def test_taylors_order_is_the_degree_of_the_first_monomial_left_out(d):
    degrees = sorted(map(sum, itertools.product(range(25), repeat=d)))
    assert [taylor_order(size, d) for size in range(25)] == degrees[:25]


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: local_widths(PROBLEM, rb.Box([0, 0, 0], [1, 1, 1])), ValueError, "box"),
        (lambda: local_widths(PROBLEM, PROBLEM.domain, 1), ValueError, "points"),
        (lambda: shrink(PROBLEM.domain, 2), ValueError, "factor"),
        (lambda: taylor_order(-1, 2), ValueError, "size"),
        (lambda: taylor_order(3, 0), ValueError, "d must"),
    ],
)
def test_bad_input_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()
