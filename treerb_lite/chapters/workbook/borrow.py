"""The eight steps, for a student who is stuck: `pod = borrow.pod`. The checkers use them too."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...numerics.checks import Array
from .given import PDE, training_set

Keep = Callable[[Array, float], int]
Leaf = tuple[Array, Array, Array]  # lower, upper, basis


def truth(pde: PDE, mu: Array) -> Array:
    """Step 1: backward Euler, (M + 1, dofs)."""
    inverse = np.linalg.inv(pde.H + pde.dt * pde.A(mu))
    u = [np.zeros(len(pde.H))]
    for load in pde.loads:
        u.append(inverse @ (pde.H @ u[-1] + pde.dt * load))
    return np.array(u)


def x_norm(pde: PDE, e: Array) -> float:
    """Step 2: the X norm."""
    changes = np.diff(e, axis=0)
    rate = pde.dt * _dual_squares(pde, changes @ pde.H / pde.dt)
    energy = pde.dt * np.sum(e[1:] @ pde.V * e[1:])
    return float(np.sqrt(rate + energy + np.sum(changes @ pde.H * changes) + e[-1] @ pde.H @ e[-1]))


def pod(snapshots: Array, V: Array) -> tuple[Array, Array]:
    """Step 3: the modes, as columns, and their eigenvalues."""
    root = np.linalg.cholesky(V)
    _, singular_values, right = np.linalg.svd(snapshots @ root, full_matrices=False)
    eigenvalues = singular_values**2 / len(snapshots)
    kept = eigenvalues > 1e-10 * eigenvalues[0]
    return np.linalg.solve(root.T, right[kept].T), eigenvalues[kept]


def project(pde: PDE, basis: Array) -> PDE:
    """Step 4: the small PDE for the coefficients."""
    h, v, *terms = (basis.T @ matrix @ basis for matrix in (pde.H, pde.V, *pde.terms))
    return replace(pde, H=h, V=v, terms=terms, loads=pde.loads @ basis)


def estimate(pde: PDE, basis: Array, mu: Array) -> float:
    """Step 5: η."""
    w = truth(project(pde, basis), mu) @ basis.T
    residuals = pde.loads - np.diff(w, axis=0) @ pde.H / pde.dt - w[1:] @ pde.A(mu).T
    return float(np.sqrt(pde.dt * _dual_squares(pde, residuals)) / pde.beta(mu))


def pod_greedy(
    pde: PDE, train: Array, first: Array, N: int, tol: float, keep: Callable[[Array], int]
) -> tuple[Array, float]:
    """Step 6: the basis, and the largest η on the training set."""
    basis, mu = np.empty((len(pde.H), 0)), first
    for _ in range(N):
        u = truth(pde, mu)[1:]
        modes, eigenvalues = pod(u - u @ pde.V @ basis @ basis.T, pde.V)
        basis = np.hstack([basis, modes[:, : keep(eigenvalues)]])
        etas = [estimate(pde, basis, point) for point in train]
        if max(etas) <= tol:
            break
        mu = train[np.argmax(etas)]
    return basis, max(etas)


def local_rb(pde: PDE, N: int, tol: float, keep: Keep) -> dict[str, Leaf]:
    """Step 7: the leaves, by label."""

    def grow(label: str, lower: Array, upper: Array) -> dict[str, Leaf]:
        edges = upper - lower
        train, first = training_set(label, lower, upper)
        basis, eta = pod_greedy(pde, train, first, N, tol, lambda values: keep(values, edges.max()))
        if eta <= tol:
            return {label: (lower, upper, basis)}
        cut, middle = np.arange(len(edges)) == edges.argmax(), (lower + upper) / 2
        below = grow(label + "0", lower, np.where(cut, middle, upper))
        return below | grow(label + "1", np.where(cut, middle, lower), upper)

    return grow("1", np.array(pde.lower, float), np.array(pde.upper, float))


def mode_rule(pde: PDE, N: int, zeta: float) -> Keep:
    """Step 8: the function that says how many modes to keep."""
    edges, first_tails = np.subtract(pde.upper, pde.lower), []

    def tail(eigenvalues: Array, count: int) -> float:
        return float(np.sqrt(len(pde.loads) * np.sum(eigenvalues[count:])))

    def keep_one(eigenvalues: Array) -> int:
        first_tails.append(tail(eigenvalues, 1))
        return 1

    pod_greedy(pde, *training_set("1", pde.lower, pde.upper), N, 0.0, keep_one)
    order = N ** (1 / np.count_nonzero(edges))

    def keep(eigenvalues: Array, edge: float) -> int:
        allowed = zeta * max(first_tails) * (edge / edges.max()) ** order
        return next(i for i in range(1, len(eigenvalues) + 1) if tail(eigenvalues, i) <= allowed)

    return keep


def _dual_squares(pde: PDE, rows: Array) -> float:
    return float(np.sum(rows.T * np.linalg.solve(pde.V, rows.T)))
