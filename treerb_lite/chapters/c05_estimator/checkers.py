"""The checkers of chapter 05."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Verdict, check, generator, judge
from ..comparing import form_fault


def check_running_estimate(answer: Any) -> Verdict:
    """Exercise 5.2: `answer(U, weights, initial_error, dt, beta)`."""

    def running(*case: Any, slip: str = "") -> Array:
        factor, weights, initial_error, dt, beta = case
        if slip == "transposed":
            factor = factor.T
        if slip == "gram":
            squares = np.abs(np.sum(weights @ (factor.T @ factor) * weights, axis=1))
        else:
            squares = np.square(weights @ factor.T).sum(axis=1)
        start = {"no start": 0, "start not squared": initial_error}.get(slip, initial_error**2)
        terms = np.append(start, squares if slip == "no dt" else dt * squares)
        sums = terms if slip == "no sum" else terms.cumsum()
        return np.sqrt(sums / beta) if slip == "beta" else np.sqrt(sums) / beta

    rng = generator("5.2")
    cases = [(np.array([[1.0, 2], [0, 4]]), np.array([[1.0, 1]]), 2.0, 0.25, 0.5)]
    for size, steps, initial_error in (3, 4, 0.0), (5, 2, 0.7), (4, 4, 1.5):
        factor, weights = np.triu(rng.normal(size=(size, size))), rng.normal(size=(steps, size))
        cases.append((factor, weights, initial_error, rng.uniform(0.3, 0.8), rng.uniform(0.1, 0.5)))
    # A residual that vanishes at one step, and a β above 1.
    cases.append((cases[0][0], np.array([[3.0, -1], [0, 0], [1, 2]]), 0.5, 3.0, 2.0))
    # Uω = (0, 2⁻³⁰) without any rounding, while every entry of UᵀU rounds to 1.
    cases.append((np.array([[1, 1], [0, 2.0**-30]]), np.array([[1.0, -1]] * 2), 0.0, 0.5, 0.25))
    hints = {
        "gram": "You form UᵀU, the Gram matrix, and lose a tiny residual. Multiply by U first.",
        "transposed": "You multiply by Uᵀ. The weights are rows, so each Uω is in weights @ U.T.",
        "no start": "The initial error is missing: η⁰ = ‖e⁰‖/β, and it stays in every later sum.",
        "start not squared": "The initial error enters the sum squared.",
        "no dt": "Each squared residual has the weight Δt.",
        "no sum": "ηᵐ sums over all the steps up to m: try np.cumsum.",
        "beta": "Divide by β after taking the root, or by β² before.",
    }
    mistakes = {hint: partial(running, slip=slip) for slip, hint in hints.items()}
    return check("5.2", answer, running, cases, mistakes)


def check_new_column(answer: Any) -> Verdict:
    """Exercise 5.3: `answer(Phi, V, functional)`."""
    rng = generator("5.3")
    cases = [(np.array([[0.5], [0]]), np.array([[4.0, 2], [2, 5]]), np.array([6.0, 11]))]
    # The number of columns so far, the size of the new part, and the units of the functional.
    kinds = (0, 1, 1), (4, 1, 1), (2, 1, 1e-20), (3, 1e-6, 1), (3, 1e-9, 1), (5, 1e-9, 1e12)
    for rank, novelty, unit in kinds:
        root = np.triu(rng.uniform(-1, 1, (7, 7))) + 4 * np.eye(7)
        vectors = np.linalg.solve(root, np.linalg.qr(rng.normal(size=(7, rank + 1)))[0])
        column = np.append(rng.uniform(1, 2, rank) * (-1) ** np.arange(rank), novelty)
        cases.append((vectors[:, :rank], root.T @ root, unit * root.T @ root @ vectors @ column))
    return judge("5.3", answer, cases, _column_fault)


def _column_fault(result: Any, phi: Array, v: Array, functional: Array) -> str:
    """The first property of the enlarged factorisation V⁻¹F = ΦU that a result lacks."""
    if found := form_fault(result, (functional, np.zeros(phi.shape[1] + 1))):
        return found
    vector, column = map(np.asarray, result)
    z = np.linalg.solve(v, functional)
    size, overlaps = np.sqrt(z @ functional), phi.T @ functional
    rest = z - phi @ overlaps
    new, rebuilt = np.sqrt(rest @ v @ rest), phi @ column[:-1] + column[-1] * vector
    if np.abs(rebuilt - functional).max() < 1e-8 * np.abs(functional).max():
        return "Start from the Riesz representer V⁻¹ @ functional, not from the functional."
    faults = {
        "Phi is orthonormal in V: the coordinates of the representer z are Phiᵀ V z.": (
            np.abs(column[:-1] - overlaps).max(initial=0) > 1e-10 * size
        ),
        "The last entry of the column must be positive.": column[-1] <= 0,
        "Normalise the new vector in the V norm, √(zᵀ V z).": abs(vector @ v @ vector - 1) > 1e-10,
        "The last entry is the V norm of what is left. Subtract first, and square afterwards.": (
            abs(column[-1] - new) > 1e-12 * size
        ),
        "The columns of Phi and your vector, combined by your column, must give the representer.": (
            np.sqrt((rebuilt - z) @ v @ (rebuilt - z)) > 1e-12 * size
        ),
        "A nearly dependent column leaves round-off along Phi: subtract a second time.": (
            np.abs(phi.T @ v @ vector).max(initial=0) > 1e-12
        ),
    }
    return next((hint for hint, is_made in faults.items() if is_made), "")
