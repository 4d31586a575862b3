"""The checkers of chapter 06."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...method.pod import pod
from ...method.problem import Problem
from ...method.reduced import galerkin
from ...numerics.box import Box
from ...numerics.checks import Array
from ..checking import Verdict, check


def check_plain_step(answer: Any) -> Verdict:
    """Exercise 6.2: `answer(basis, X, u, eta)`."""

    def plain_step(basis: Array, x: Array, u: Array, eta: Array, slip: str = "") -> Array:
        m = 1 + np.diff(eta**2).argmax()
        m = {"last": eta.argmax(), "early": m - 1, "jump": 1 + np.diff(eta).argmax()}.get(slip, m)
        overlap = {"raw": 0 * basis.T, "euclid": basis.T}.get(slip, basis.T @ x) @ u[m]
        new = u[m] - basis @ overlap
        return new / (np.linalg.norm(new) if slip == "norm" else np.sqrt(new @ x @ new))

    rng, cases = np.random.default_rng(0), []
    for dim, squares in (1, [0, 4, 5, 1]), (3, [0, 2, 1, 1, 3, 2]), (2, [1, 6, 1, 2]):
        weights = rng.uniform(1, 4, 6)
        basis = np.linalg.qr(rng.normal(size=(6, dim)))[0] / np.sqrt(weights)[:, None]
        u = rng.normal(size=(len(squares), 6))
        cases.append((basis, np.diag(weights), u, np.sqrt(np.cumsum(squares))))
    hints = {
        "last": "ηᵐ never falls, so its maximum is at the end. Look at what each step adds.",
        "early": "You are one step early: entry k of np.diff belongs to time level k + 1.",
        "jump": "The residual of step m is the growth of the square of ηᵐ, not of ηᵐ itself.",
        "raw": "Subtract the snapshot's projection on the basis first.",
        "euclid": "Project in V: the coefficients are basis.T @ X @ snapshot.",
        "norm": "Normalise in the V norm.",
    }
    mistakes = {hint: partial(plain_step, slip=slip) for slip, hint in hints.items()}
    return check("6.2", answer, plain_step, cases, mistakes, canonical=_without_sign)


def check_pod_greedy(answer: Any) -> Verdict:
    """Exercise 6.3: `answer(problem, train, tol, max_steps, modes)`."""

    def greedy(*case: Any, slip: str = "") -> tuple[int, float]:
        problem, train, tol, max_steps, modes = case
        start = problem.initials[: 0 if slip == "empty" else None]
        model, mu, x = galerkin(problem, start.T), train[0], problem.product
        for n in range(max_steps + (slip == "extra")):
            u = problem.solve(mu)[1:]
            basis = start.T if slip == "unscaled" and n == 0 else model.basis
            inside = u @ x @ basis @ basis.T
            if slip == "galerkin":
                inside = model.reconstruct(mu)[1:]
            new = pod(u if slip == "raw" else u - inside, x, 1 if slip == "one" else modes).modes
            model = galerkin(problem, np.hstack([model.basis, new]))
            estimates = model.estimate(train)
            mu = train[estimates.argmax()]
            if estimates.max() <= tol and slip != "no tol":
                break
        return model.dim, float(estimates.max())

    problem = _rod()
    train = problem.domain.sample(8)
    cases = [(problem, train, 0.0, 3, 1), (problem, train, 0.0, 2, 2), (problem, train, 0.05, 9, 1)]
    hints = {
        "empty": "Start from the span of the initial components, the rows of problem.initials.",
        "unscaled": "The initial components are not V-orthonormal: project with rom.basis.",
        "extra": "You take one step too many: at most max_steps truth solves.",
        "raw": "Take the POD of the projection error, not of the trajectory.",
        "galerkin": "Subtract the projection of the truth, not the reduced solution.",
        "one": "Keep `modes` modes in each step.",
        "no tol": "Stop as soon as the largest η is at most tol.",
    }
    mistakes = {hint: partial(greedy, slip=slip) for slip, hint in hints.items()}
    return check("6.3", answer, greedy, cases, mistakes)


def _without_sign(vector: Any, *_: Any) -> Array:
    return np.outer(vector, vector)


def _rod(dofs: int = 20) -> Problem:
    """Convection and diffusion on (0, 1) by finite differences, from a hump."""
    h, shift = 1 / (dofs + 1), np.eye(dofs, k=1)
    x = h * np.arange(1, dofs + 1)
    stiffness = (2 * np.eye(dofs) - shift - shift.T) / h
    return Problem(
        mass=h * np.eye(dofs),
        product=stiffness,
        operator=[(1.0, stiffness), (lambda mu: mu[0], (shift - shift.T) / 2)],
        source=[(1.0, h * np.exp(2 * x))],
        initial=[(1.0, np.sin(np.pi * x**2))],
        domain=Box([-5], [10]),
        final_time=0.2,
        steps=8,
        inf_sup=0.4,  # below the sharp bound, in which κ is about |μ|/2π
    )
