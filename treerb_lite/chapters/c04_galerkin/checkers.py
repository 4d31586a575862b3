"""The checkers of chapter 04."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Function, Verdict, check


def check_bordered(answer: Any) -> Verdict:
    """Exercise 4.2: `answer(A_N, A, basis, xi)`."""

    def bordered(small: Array, matrix: Array, basis: Array, xi: Array, swap: str = "") -> Array:
        column, row = basis.T @ matrix @ xi, xi @ matrix @ basis
        column, row = row if "column" in swap else column, column if "row" in swap else row
        return np.block([[small, column[:, None]], [row, xi @ matrix @ xi]])

    def afresh(_: Array, matrix: Array, basis: Array, xi: Array) -> Array:
        return bordered(basis.T @ matrix @ basis, matrix, basis, xi)

    rng, cases = np.random.default_rng(0), []
    for dim in 1, 2, 4:
        matrix, basis = rng.normal(size=(7, 7)), rng.normal(size=(7, dim))
        # The last A_N is not the projection of A, which shows whether it is reused.
        cases.append((basis.T @ matrix @ basis + (dim == 4), matrix, basis, rng.normal(size=7)))
    asymmetric = "Convection makes A non-symmetric, so the new row is not the new column."
    mistakes: dict[str, Function] = {
        f"Your new row is wrong. {asymmetric}": partial(bordered, swap="row"),
        f"Your new column is wrong. {asymmetric}": partial(bordered, swap="column"),
        "Row and column are swapped: entry [k, j] is basis[:, k] @ A @ basis[:, j].": partial(
            bordered, swap="row and column"
        ),
        "You project A afresh. Reuse A_N, and compute only the new row and column.": afresh,
    }
    return check("4.2", answer, bordered, cases, mistakes)


def check_reduced_trajectory(answer: Any) -> Verdict:
    """Exercise 4.3: `answer(H, A, f, g, u0, basis, dt)`."""

    def trajectory(*case: Any, slip: str = "") -> Array:
        mass, operator, source, controls, initial, basis, dt = case
        small_mass = basis.T @ mass @ basis
        starts = {
            "zero": np.zeros(len(small_mass)),
            "transpose": basis.T @ initial,
            "no solve": basis.T @ mass @ initial,
            "least squares": np.linalg.lstsq(basis, initial)[0],
        }
        c = [starts.get(slip, np.linalg.solve(small_mass, starts["no solve"]))]
        step_matrix = small_mass + dt * basis.T @ operator @ basis
        for g in np.roll(controls, slip == "late"):
            c.append(np.linalg.solve(step_matrix, small_mass @ c[-1] + dt * g * source @ basis))
        return np.array(c)

    rng, cases = np.random.default_rng(1), []
    for dim, steps in (2, 4), (3, 7), (1, 3):
        mass = np.diag(rng.uniform(1, 3, 6))
        operator = 4 * np.eye(6) + rng.normal(size=(6, 6))
        source, controls, initial = (rng.normal(size=size) for size in (6, steps, 6))
        cases.append((mass, operator, source, controls, initial, rng.normal(size=(6, dim)), 0.1))
    projection = "c⁰ must solve H_N c⁰ = Ξᵀ H u₀"
    hints = {
        "zero": f"You start from zero, but {projection}.",
        "transpose": f"Ξᵀ u₀ is no projection: {projection}.",
        "no solve": f"The basis is not orthonormal in H: {projection}.",
        "least squares": f"You project u₀ in the Euclidean product, but {projection}.",
        "late": "The controls are one step late: g[0] is g(t¹).",
    }
    mistakes = {hint: partial(trajectory, slip=slip) for slip, hint in hints.items()}
    return check("4.3", answer, trajectory, cases, mistakes)
