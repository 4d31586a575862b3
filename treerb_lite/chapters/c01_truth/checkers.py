"""The checkers of chapter 01."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...method.problem import Problem
from ...numerics import checks
from ...numerics.box import Box
from ...numerics.checks import Array
from ..checking import WRONG, Function, Verdict, check

# Five nodes of a rod: its mass matrix, the stiffness matrices of its halves, and a load.
_SLOPES = np.diff(np.eye(7)[:, 1:-1], axis=0)
_LEFT, _RIGHT = (6 * half.T @ half for half in np.split(_SLOPES, 2))
_MASS = (4 * np.eye(5) + np.eye(5, k=1) + np.eye(5, k=-1)) / 36
_LOAD = np.full(5, 1 / 6)


def check_fibre_coefficients(answer: Any) -> Verdict:
    """Exercise 1.2: answer(mu) is the three θ of a conductivity that is larger along fibres."""
    cases = [(np.array(mu),) for mu in ([0.3, 2.0], [1.2, 7.0], [2.5, 0.5])]
    mistakes: dict[str, Function] = {
        "The second form holds both mixed products already: do not double θ².": (
            lambda mu: _fibres(mu) * [1, 2, 1]
        ),
        "The identity matrix is missing: with μ₂ = 0 the form must be that of −Δ.": (
            lambda mu: _fibres(mu) - [1, 0, 1]
        ),
        "Sine and cosine are swapped: with μ₁ = 0 the fibres lie along x.": (
            lambda mu: _fibres(mu)[::-1]
        ),
    }
    return check("1.2", answer, _fibres, cases, mistakes)


def check_crank_nicolson(answer: Any) -> Verdict:
    """Exercise 1.3: answer(H, A, f, g, u0, dt, steps) is the Crank–Nicolson trajectory."""
    a = _LEFT + _RIGHT + 2 * (np.eye(5, k=1) - np.eye(5, k=-1))
    cases = [
        (_MASS, a, _LOAD, np.cos, np.zeros(5), 0.25, 4),
        (_MASS, a.T, _LOAD, np.exp, np.arange(5.0), 0.02, 7),
    ]
    mistakes: dict[str, Function] = {
        "This is backward Euler. Half of A acts on the old level.": partial(
            _two_level, new=1, load=1
        ),
        "Average g over both ends of the step, or the scheme is only of first order.": partial(
            _two_level, load=1
        ),
        "Row 0 must be u0.": lambda h, a, f, g, u0, *rest: _two_level(h, a, f, g, 0 * u0, *rest),
        "The source needs its factor dt.": lambda h, a, f, g, u0, dt, steps: _two_level(
            h, a, f / dt, g, u0, dt, steps
        ),
    }
    return check("1.3", answer, _two_level, cases, mistakes)


def check_rod_problem(answer: Any) -> Verdict:
    """Exercise 1.4: answer(H, left, right, f) is the Problem of a rod of two materials."""
    cases = [(_MASS, _LEFT, _RIGHT, _LOAD), (2 * _MASS, 3 * _LEFT, _RIGHT, np.arange(5.0))]
    if not callable(answer):
        return check("1.4", answer, _rod, cases)
    mus = np.array([[0.2, 4.0], [7.0, 0.5]])
    aspects: dict[str, Callable[[Problem], Any]] = {
        "": lambda p: p.dofs,  # the checker's own words say what went wrong in the call
        "The domain is rb.Box(lower corner, upper corner).": lambda p: np.r_[
            p.domain.lower, p.domain.upper
        ],
        "Check final_time and steps.": lambda p: (p.final_time, p.steps),
        "The product of V is the stiffness matrix of the whole rod.": lambda p: p.product,
        "Check the operator: three terms, one of them with H.": lambda p: p.operator(mus[0]),
        "Check the source, and give its dependence on time as control.": lambda p: p.loads(mus[0]),
        "Check the mass matrix, and start from zero.": lambda p: p.solve(mus),
    }
    for hint, read in aspects.items():
        verdict = check("1.4", partial(_read, read, answer), partial(_read, read, _rod), cases)
        if not verdict:
            return Verdict("1.4", WRONG, hint) if hint else verdict
    return verdict


def _fibres(mu: Array) -> Array:
    along = np.array([np.cos(mu[0]), np.sin(mu[0])])
    return (np.eye(2) + mu[1] * np.outer(along, along))[np.triu_indices(2)]


def _two_level(
    h: Array, a: Array, f: Array, g: Any, u0: Array, dt: float, steps: int, **shares: float
) -> Array:
    """`new` and `load` are the shares of the new time level in A u and in g."""
    new, load, u = shares.get("new", 0.5), shares.get("load", 0.5), [u0]
    for m in range(steps):
        source = load * g((m + 1) * dt) + (1 - load) * g(m * dt)
        u.append(u[-1] + dt * np.linalg.solve(h + new * dt * a, source * f - a @ u[-1]))
    return np.array(u)


def _rod(h: Array, left: Array, right: Array, f: Array) -> Problem:
    return Problem(
        mass=h,
        product=left + right,
        operator=[(lambda mu: mu[0], left), (1.0, right), (lambda mu: mu[1], h)],
        source=[(1.0, f)],
        control=lambda t: np.sin(np.pi * t) ** 2,
        domain=Box([0.1, 0], [10, 5]),
        final_time=2.0,
        steps=50,
    )


def _read(read: Callable[[Problem], Any], build: Any, *matrices: Array) -> Any:
    return read(checks.instance("its result", build(*matrices), Problem))
