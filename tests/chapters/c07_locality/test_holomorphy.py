"""Complex solves and Taylor series, against dense algebra, closed forms and Cauchy's formula."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import treerb_lite as rb
from tests.textbook import Dense, ingredients, random_problem
from treerb_lite.chapters.c07_locality.holomorphy import (
    circle_maximum,
    solve_complex,
    taylor_coefficients,
)

INTERVAL = rb.Box([1], [3])


def scalar(theta=lambda mu: mu[0]):
    """One step of u′ + θ(μ)u = 1, so u¹ = 1/(1 + θ(μ))."""
    one = [[1.0]]
    terms = {"operator": [(theta, one)], "source": [(1.0, [1.0])]}
    return rb.Problem(mass=one, product=one, domain=INTERVAL, steps=1, inf_sup=1, **terms)


def test_a_complex_solve_is_backward_euler_with_complex_coefficients():
    z = np.array([1 + 0.2j, -3 - 0.3j, 1.5 + 1j])
    dense = Dense(ingredients(source=False), z)
    u = [dense.start]
    for _ in dense.loads:
        u.append(np.linalg.solve(dense.h + dense.dt * dense.a, dense.h @ u[-1]))
    assert_allclose(solve_complex(random_problem(source=False), z), u, atol=1e-12)
    problem = random_problem()
    assert_allclose(solve_complex(problem, [1, 0, 2]), problem.solve([1, 0, 2]), atol=1e-12)


def test_the_closed_form_of_one_dof():
    assert solve_complex(scalar(), 2j)[1, 0] == pytest.approx(1 / (1 + 2j))
    series = taylor_coefficients(scalar(), INTERVAL, 12)
    assert list(series) == [(n,) for n in range(13)]
    assert_allclose([t[1, 0] for t in series.values()], (-1 / 3) ** np.arange(13) / 3, atol=1e-15)
    # ‖u‖ = 2|u¹|, which is largest at the point nearest to the pole z = −1.
    assert circle_maximum(scalar(), 2, 0, 2.5) == pytest.approx(2 / 0.5)


@settings(max_examples=5)
@given(st.integers(0, 1000))
def test_taylor_coefficients_are_cauchys_integrals(seed):
    problem, box = random_problem(seed, dofs=4, steps=3), rb.Box([0.9, 0.3, 1], [1.1, 0.3, 2])
    circle = np.exp(2j * np.pi * np.arange(12) / 12)
    torus = [
        [solve_complex(problem, [1 + a / 10, 0.3, 1.5 + b / 2]) for b in circle] for a in circle
    ]
    integrals = np.fft.fft2(torus, axes=(0, 1)) / 144
    series = taylor_coefficients(problem, box, 3)
    assert len(series) == 10
    for nu, t in series.items():
        assert_allclose(t, integrals[nu], atol=1e-10)


@pytest.mark.parametrize("log", [False, [True, False, False]])
def test_the_series_sums_to_the_solution(log):
    problem = random_problem(dofs=4, steps=3)
    box, y = rb.Box([0.9, 0.1, 1], [1.1, 0.3, 1], log=log), np.array([0.7, -1])
    total = sum(t * np.prod(y**nu) for nu, t in taylor_coefficients(problem, box, 9).items())
    assert_allclose(total, problem.solve(box.from_unit((np.r_[y, 0] + 1) / 2)), atol=1e-10)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: solve_complex(None, 1), TypeError, "problem"),
        (lambda: solve_complex(scalar(), [1, 2]), ValueError, "z must have shape"),
        (lambda: solve_complex(scalar(), "1"), TypeError, "z must"),
        (lambda: solve_complex(scalar(), complex(1, math.inf)), ValueError, "z must be finite"),
        (lambda: solve_complex(scalar(), -1), ValueError, "pole"),
        (lambda: solve_complex(scalar(lambda mu: math.exp(mu[0])), 1j), TypeError, "complex mu"),
        (lambda: solve_complex(scalar(lambda mu: 1 / mu[0]), 0), ValueError, "not finite"),
        (lambda: circle_maximum(scalar(), 2, 1, 1), ValueError, "axis"),
        (lambda: circle_maximum(scalar(), 2, 0, -1), ValueError, "radius"),
        (lambda: taylor_coefficients(scalar(), INTERVAL, -1), ValueError, "degree"),
        (lambda: taylor_coefficients(scalar(), rb.Box([2], [2]), 1), ValueError, "box"),
        (lambda: taylor_coefficients(scalar(), [1, 3], 1), TypeError, "box"),
        (
            lambda: taylor_coefficients(scalar(np.linalg.norm), INTERVAL, 1),
            ValueError,
            "holomorphic",
        ),
    ],
)
def test_bad_input_is_refused(call, error, words):
    with pytest.raises(error, match=words):
        call()
