"""The checkers of chapter 03."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...method.pod import pod, tails
from ...numerics.checks import Array
from ..checking import WRONG, Function, Verdict, check


def check_modes_needed(answer: Any) -> Verdict:
    """Exercise 3.2: `answer(eigenvalues, M, threshold)`."""

    def needed(eigenvalues: Array, count: int, threshold: float) -> int:
        return int(np.argmax(tails(eigenvalues, count) <= threshold))

    spectrum = 5 * 0.2 ** np.arange(8)
    cases = [(spectrum, 40, threshold) for threshold in (4.0, 0.3, 0.11, 20.0, 1e-6)]
    cases.append((np.full(10, 0.1), 10, 2.1))
    mistakes: dict[str, Function] = {
        "The tail has a factor M under the root.": lambda lam, _, t: needed(lam, 1, t),
        "The tail is a square root: you compare its square.": lambda lam, count, t: needed(
            lam, count, t**0.5
        ),
        "You look at the first dropped eigenvalue alone. Add up all that are dropped.": (
            lambda lam, count, t: np.count_nonzero(count * lam > t**2)
        ),
        "One too many: i modes leave eigenvalues[i:].": lambda *case: needed(*case) + 1,
        "One too few: i modes leave eigenvalues[i:].": lambda *case: needed(*case) - 1,
        "If the snapshots are small enough, no mode is needed.": lambda *case: max(
            needed(*case), 1
        ),
    }
    return check("3.2", answer, needed, cases, mistakes)


def check_pod_by_svd(answer: Any) -> Verdict:
    """Exercise 3.3: `answer(W, X, i)`. The last case is too steep for the correlation matrix."""

    def by_svd(
        snapshots: Array, product: Array, count: int, power: int = 2, mean: bool = True
    ) -> tuple[Array, Array]:
        root = np.linalg.cholesky(product)
        _, values, rows = np.linalg.svd(snapshots @ root, full_matrices=False)
        eigenvalues = values[:count] ** power / (len(snapshots) if mean else 1)
        return np.linalg.solve(root.T, rows[:count].T), eigenvalues

    def untransformed(snapshots: Array, product: Array, count: int) -> tuple[Array, Array]:
        modes, eigenvalues = by_svd(snapshots, product, count)
        return np.linalg.cholesky(product).T @ modes, eigenvalues

    def canonical(result: Any, *_: Any) -> tuple[Array, Array]:
        return _upright(result[0]), np.log(np.abs(result[1]))

    cases = [(*_example(seed, ratio), 5) for seed, ratio in enumerate((0.7, 0.4, 0.01))]
    mistakes: dict[str, Function] = {
        "The eigenvalues lack the factor 1/M.": partial(by_svd, mean=False),
        "An eigenvalue comes from the square of a singular value.": partial(by_svd, power=1),
        "You return singular values, not eigenvalues.": partial(by_svd, power=1, mean=False),
        "The singular vectors are Lᵀξ, not ξ: solve with Lᵀ.": untransformed,
        "Your modes are orthonormal in the Euclidean product, not in that of V.": (
            lambda w, x, count: by_svd(w, np.eye(len(x)), count)
        ),
    }
    judge = partial(check, "3.3", answer, by_svd, rtol=1e-5, canonical=canonical)
    verdict = judge(cases, mistakes)
    if not verdict and judge(cases[:-1]):
        return Verdict("3.3", WRONG, "Only the steep test fails, by round-off: do not form C.")
    return verdict


def check_new_modes(answer: Any) -> Verdict:
    """Exercise 3.5: `answer(basis, W, X, i)`."""

    def new_modes(basis: Array, snapshots: Array, product: Array, count: int) -> Array:
        return pod(snapshots - snapshots @ product @ basis @ basis.T, product, count).modes

    cases = []
    for seed, (dim, count) in enumerate([(2, 1), (3, 2), (1, 3)]):
        snapshots, product = _example(seed, 0.7)
        cases.append(
            (pod(_example(seed + 3, 0.7)[0], product, dim).modes, snapshots, product, count)
        )
    mistakes: dict[str, Function] = {
        "These are the modes of W itself. First subtract what the basis holds already.": (
            lambda _, w, x, count: pod(w, x, count).modes
        ),
        "The projection must be orthogonal in V: its coefficients are W @ X @ basis.": (
            lambda basis, w, x, count: pod(w - w @ basis @ basis.T, x, count).modes
        ),
        "These are the modes of the projection. Take those of the error, W minus it.": (
            lambda basis, w, x, count: pod(w @ x @ basis @ basis.T, x, count).modes
        ),
    }
    return check("3.5", answer, new_modes, cases, mistakes, canonical=lambda m, *_: _upright(m))


def _example(seed: int, ratio: float) -> tuple[Array, Array]:
    """Six snapshots of nine dofs, whose singular values fall by about `ratio`, and a product."""
    rng = np.random.default_rng(seed)
    snapshots = rng.normal(size=(6, 6)) * ratio ** np.arange(6) @ rng.normal(size=(6, 9))
    return snapshots, 2 * np.eye(9) - np.eye(9, k=1) - np.eye(9, k=-1)


def _upright(modes: Any) -> Array:
    """Fix the sign of each column."""
    return np.asarray(modes) * np.sign(np.asarray(modes)[0])
