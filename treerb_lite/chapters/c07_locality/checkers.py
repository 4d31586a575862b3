"""The checkers of chapter 07."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Function, Verdict, check
from .small_boxes import taylor_order


def check_order(answer: Any) -> Verdict:
    """Exercise 7.2: `answer(N, d)` is the order of the width."""
    cases = [(1, 1), (4, 1), (2, 2), (3, 2), (9, 2), (16, 2), (3, 3), (9, 3), (20, 3), (30, 5)]
    mistakes = {
        "That is the paper's exponent. Count monomials instead.": lambda n, d: n ** (1 / d),
        "You bound each exponent ν_j alone. Bound the total degree |ν|, which needs fewer terms.": (
            lambda n, d: int(n ** (1 / d) + 1e-9)
        ),
        "That is the highest degree kept. The order is the first degree left out.": (
            lambda n, d: taylor_order(n, d) - 1
        ),
        "A degree counts only if all of its monomials fit among the N.": (
            lambda n, d: taylor_order(n - 1, d) + 1
        ),
        "Exactly N monomials do fit: compare with ≤.": lambda n, d: taylor_order(n - 1, d),
    }
    return check("7.2", answer, taylor_order, cases, mistakes)


def check_next_coefficient(answer: Any) -> Verdict:
    """Exercise 7.3: `answer(H, A, B, dt, previous)` is the next Taylor coefficient."""
    random, cases = np.random.default_rng(7), []
    for dofs, steps, dt in (3, 4, 0.25), (5, 2, 0.1), (4, 6, 0.5):
        root, skew, b = random.normal(size=(3, dofs, dofs))
        h, a = root @ root.T + np.eye(dofs), 3 * np.eye(dofs) + skew - skew.T
        cases.append((h, a, b, dt, random.normal(size=(steps + 1, dofs))))
    mistakes: dict[str, Function] = {
        "Check the sign: the term with B moves to the right-hand side.": partial(_next, scale=-1),
        "Backward Euler takes the source at the new time level, m.": partial(_next, lag=1),
        "The source needs its factor Δt.": lambda h, a, b, dt, t: _next(h, a, b / dt, dt, t),
        "B is not symmetric, and you apply its transpose.": (
            lambda h, a, b, dt, t: _next(h, a, b.T, dt, t)
        ),
    }
    return check("7.3", answer, _next, cases, mistakes)


def check_weighted_bound(answer: Any) -> Verdict:
    """Exercise 7.4: `answer(rows, weights, N)` is the weighted lower bound for d_N."""
    random = np.random.default_rng(7)
    cases = [
        (random.normal(size=(count, 8)), random.dirichlet(np.ones(count)), size)
        for count, size in ((5, 2), (6, 1), (4, 0), (8, 4))
    ]
    mistakes = {
        "The weights multiply squared distances, so scale the rows by their square roots.": (
            lambda rows, weights, size: _weighted(rows, weights**2, size)
        ),
        "That is the square of the bound.": lambda *case: _weighted(*case) ** 2,
        "The weights sum to 1 already: do not divide by their number.": (
            lambda rows, weights, size: _weighted(rows, weights / len(rows), size)
        ),
        "The tail starts after N singular values, which in NumPy is s[N:].": (
            lambda rows, weights, size: _weighted(rows, weights, size + 1)
        ),
    }
    return check("7.4", answer, _weighted, cases, mistakes)


def _next(
    h: Array, a: Array, b: Array, dt: float, previous: Array, scale: float = 1, lag: int = 0
) -> Array:
    t = np.zeros_like(previous)
    for m in range(1, len(t)):
        t[m] = np.linalg.solve(h + dt * a, h @ t[m - 1] - scale * dt * b @ previous[m - lag])
    return t


def _weighted(rows: Array, weights: Array, size: int) -> float:
    singular_values = np.linalg.svd(np.sqrt(weights)[:, None] * rows, compute_uv=False)
    return float(np.linalg.norm(singular_values[size:]))
