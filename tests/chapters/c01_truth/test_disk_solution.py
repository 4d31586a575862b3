"""Chapter 01: the disk's steady state, and the readings of a solution."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import treerb_lite as rb
from treerb_lite.chapters.c01_truth.disk_solution import (
    centre_line,
    mean_value,
    steady_errors,
    steady_state,
)

DISK = rb.convection_diffusion(dofs=270, steps=4)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 3.14), st.just(0.0) | st.floats(0.01, 10))
def test_steady_state_solves_the_equation_and_vanishes_on_the_circle(direction, speed):
    angles, mu, h = np.linspace(0, 6, 15), [direction, speed], 2e-3
    circle = np.array([np.cos(angles), np.sin(angles)])
    assert_allclose(steady_state(np.sqrt(2) * circle, mu), 0, atol=1e-7)
    points = np.linspace(0, 1.3, 15) * circle
    shifts = h * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
    here, east, west, north, south = (steady_state(points + s[:, None], mu) for s in shifts)
    drift = np.cos(direction) * (east - west) + np.sin(direction) * (north - south)
    laplacian = (east + west + north + south - 4 * here) / h**2
    assert_allclose(speed * drift / (2 * h) - laplacian, 10, atol=0.01)


@pytest.mark.parametrize("speed", [1e-12, 1e-7, 1e-6])
def test_a_very_slow_flow_loses_no_digits_that_matter(speed):
    assert_allclose(steady_state([[0, 1], [0, 0.5]], [1, speed]), [5, 1.875], rtol=1e-5)


def test_readings_of_a_dome_match_its_closed_form():
    dome = 2 - np.sum(DISK.mesh.p[:, DISK.free] ** 2, axis=0)
    points, values = centre_line(DISK, dome)
    assert_allclose(values, 2 - points[0] ** 2, atol=0.02)
    assert_allclose(mean_value(DISK, [dome, 3 * dome]), [1, 3], rtol=0.01)


def test_steady_errors_of_a_scaled_dome_are_its_scale():
    dome = 2.5 * (2 - np.sum(DISK.mesh.p[:, DISK.free] ** 2, axis=0))
    assert_allclose(steady_errors(DISK, 0 * dome, [0, 0]), 1)
    assert_allclose(steady_errors(DISK, 3 * dome, [0, 0]), 2, rtol=0.01)


def test_error_in_v_without_wind_is_that_of_pythagoras():
    # Galerkin's error is orthogonal to u in V. The exact gradient is −5(x, y).
    u = DISK.riesz(DISK.loads([0, 0])[0])
    x, y = np.asarray(DISK.basis.global_coordinates())
    exact = np.sum(25 * (x**2 + y**2) * DISK.basis.dx)
    expected = np.sqrt(1 - u @ DISK.product @ u / exact)
    assert_allclose(steady_errors(DISK, u, [0, 0])[1], expected, rtol=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: steady_state([[2], [0]], [0, 1]), "points must lie in the disk"),
        (lambda: steady_state([0, 0], [0, 1]), "points must have shape"),
        (lambda: steady_state([[0], [0]], [0, 50]), "outside the domain"),
        (lambda: centre_line(DISK, np.ones(3)), "u must have shape"),
        (lambda: mean_value(None, np.ones(3)), "problem must be a MeshProblem"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
