"""The checkers of chapter 05."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Verdict, check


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

    rng, cases = np.random.default_rng(0), []
    for size, steps, initial_error in (3, 4, 0.0), (5, 2, 0.7), (4, 6, 1.5):
        factor, weights = np.triu(rng.normal(size=(size, size))), rng.normal(size=(steps, size))
        cases.append((factor, weights, initial_error, 1 / steps, rng.uniform(0.1, 0.5)))
    # Uw = (0, 2⁻³⁰) without any rounding, while every entry of UᵀU rounds to 1.
    cases.append((np.array([[1, 1], [0, 2.0**-30]]), np.array([[1.0, -1]] * 2), 0.0, 0.5, 0.25))
    hints = {
        "gram": "You form UᵀU, the Gram matrix, and lose a tiny residual. Take the norm of U @ w.",
        "transposed": "You multiply by Uᵀ. With the weights as rows, U @ w becomes weights @ U.T.",
        "no start": "The initial error is missing: η⁰ = ‖e⁰‖/β, and it stays in every later sum.",
        "start not squared": "The initial error enters the sum squared.",
        "no dt": "Each squared residual has the weight Δt.",
        "no sum": "ηᵐ sums over all the steps up to m: try np.cumsum.",
        "beta": "Divide by β after taking the root, or by β² before.",
    }
    mistakes = {hint: partial(running, slip=slip) for slip, hint in hints.items()}
    return check("5.2", answer, running, cases, mistakes)


def check_new_column(answer: Any) -> Verdict:
    """Exercise 5.3: `answer(Q, X, functional)`."""

    def new_column(q: Array, x: Array, functional: Array, slip: str = "") -> tuple[Array, Array]:
        z = functional if slip == "no riesz" else np.linalg.solve(x, functional)
        column = np.zeros(q.shape[1])
        for _ in range(2):
            overlap = q.T @ (z if slip == "overlap" else x @ z)
            z, column = z - q @ overlap, column + overlap
            if slip in ("overlap", "once"):
                break
        norm = np.linalg.norm(z) if slip == "norm" else np.sqrt(z @ x @ z)
        return z / norm, np.append(column, norm)

    rng, cases = np.random.default_rng(1), []
    for rank, novelty in (1, 1), (4, 1), (3, 1e-9):
        root = np.triu(rng.normal(size=(7, 7))) + 4 * np.eye(7)
        q = np.linalg.solve(root, np.linalg.qr(rng.normal(size=(7, rank)))[0])
        z = q @ rng.normal(size=rank) + novelty * rng.normal(size=7)
        cases.append((q, root.T @ root, root.T @ root @ z))

    def with_orthogonality(result: Any, q: Array, x: Array, _: Array) -> tuple[Array, Array, bool]:
        vector, column = map(np.asarray, result)
        return vector, column, bool(np.abs(q.T @ x @ vector).max() < 1e-12)

    hints = {
        "no riesz": "Start from the Riesz representer X⁻¹ @ functional, not from the functional.",
        "overlap": "Q is orthonormal in V: the coordinates of z are Qᵀ X z.",
        "norm": "Normalise in the V norm, √(zᵀ X z).",
        "once": "A nearly dependent column leaves round-off along Q: subtract a second time.",
    }
    mistakes = {hint: partial(new_column, slip=slip) for slip, hint in hints.items()}
    return check(
        "5.3", answer, new_column, cases, mistakes, rtol=1e-4, canonical=with_orthogonality
    )
