"""A polynomial p(x) whose norm is provably close to that of the residual. Not in the paper.

docs/certificates.md has the proof, and the symbols. `measure` holds for any polynomials that it is
given. The rest of this file chooses good ones, and a poor choice only loosens the bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..method.reduced import ReducedModel
from ..method.residual import eliminate_time_derivative
from ..numerics.box import Box
from ..numerics.checks import Array
from . import chebyshev
from .chebyshev import LEBESGUE, MAX_DEGREE
from .ranges import constants_on_cells, named_coefficients, on_discs, parameters

RADII = np.array([1.1, 1.25, 1.5, 2, 3, 5, 8, 16, 40, 1e2, 1e4, 1e8, 1e16])  # discs to try
MAX_ENTRIES = 8_000_000  # in one array; a box that needs more is halved
NOISE = 1e-13  # no series converges below this share of its size


class TooWide(Exception):
    """The box should be halved, along one of `axes` (a mask), for the sake of `culprit`."""

    def __init__(self, culprit: str, axes: Array | bool = True) -> None:
        self.culprit, self.axes = culprit, axes


class Thetas(NamedTuple):
    """θ̃: the interpolants of θ_a, θ_f and θ_0."""

    degrees: Array  # (d,)
    series: Array  # (n, Q)
    errors: Array  # δ_q ≥ |θ_q − θ̃_q| on the box, (Q,)


class Trajectory(NamedTuple):
    """c̃: the first row of each coefficient is c̃⁰, and `profiles` times the others is √Δt c̃ᵐ."""

    degrees: Array  # (d,)
    series: Array  # (n, 1 + t, dim)
    profiles: Array  # orthonormal functions of time that span the controls, (M, t)


class Surrogate(NamedTuple):
    """All that the proof needs of p = Σ a_k Π cos(k_i φ_i)."""

    gap: float  # E ≥ |ρ − ‖p‖| on the box
    bends: Array  # Σ k_i²‖a_k‖ ≥ ‖∂²p/∂φ_i²‖, (d,)


class Approximation:
    """The reduced equation and its residual on one box, with the constants that hold there."""

    def __init__(self, space: ReducedModel, box: Box) -> None:
        self.space, self.box, self.problem = space, box, space.problem
        self.coefficients = named_coefficients(self.problem)
        self.residual = eliminate_time_derivative(space.projection)
        self.kinds = np.cumsum([len(self.problem.operators), len(self.problem.sources)])
        self.reaches = self._reaches(others=1.0)
        self.theta_degrees(np.ones(len(self.coefficients)), np.inf)  # is each θ holomorphic at all?

        corners = chebyshev.product([np.linspace(-1, 0.75, 8)] * box.dim)
        alpha, _, _, beta = constants_on_cells(self.problem, box, corners, corners + 0.25)
        if not beta.all():
            raise TooWide("the coercivity of operator")
        self.alpha, self.beta = alpha.min(), beta.min()
        middle, reach = on_discs(self.coefficients, box, corners + 0.125, 0 * corners + 0.125)
        sizes = (np.abs(middle) + reach).max(axis=0)[: self.kinds[0]]
        self._of_solution = _norms(self.residual.of_solution)
        self._operators = _norms(space.projection.operators)
        self.gain = float(sizes @ self._of_solution)  # G ≥ ‖T(θ)‖
        self._stiffness = float(sizes @ self._operators)

    def surrogate(self, allowance: float) -> Surrogate:
        """A surrogate whose gap is about `allowance`, or as small as round-off lets it be."""
        trajectory, at_noise = self.trajectory(allowance / 2)
        weights = self.weights(trajectory)
        thetas = self.thetas(self.theta_degrees(weights, allowance / 4))
        width = self.residual.of_source.shape[1] + self.space.dim * self.kinds[0]
        if np.prod(thetas.degrees + trajectory.degrees + 1) * width > MAX_ENTRIES:
            raise TooWide("the reduced solution")
        found = self.measure(thetas, trajectory)
        if not found.gap <= 2 * allowance and not at_noise:
            raise TooWide("the reduced solution")
        return found

    def measure(self, thetas: Thetas, trajectory: Trajectory) -> Surrogate:
        """The gap and the bends of p = S(θ̃)g + c̃T(θ̃), with the initial error."""
        projection, root_dt = self.space.projection, np.sqrt(self.problem.dt)
        degrees, series, profiles = trajectory
        grid = thetas.degrees + degrees  # the degrees of all the products below
        theta = chebyshev.evaluate(thetas.series, thetas.degrees, grid)
        operator, source, initial = np.split(theta, self.kinds, axis=1)

        def squares(values: Array) -> Array:
            return np.square(chebyshev.fit(values, grid)).sum(axis=1)

        def values(coefficients: Array) -> Array:
            return chebyshev.evaluate(coefficients, degrees, grid)

        levels = np.pad(profiles / root_dt, (1, 0))
        levels[0, 0] = 1
        rates = np.diff(levels, axis=0) / root_dt  # from the rows of a coefficient to √Δt δc̃
        along = profiles.T @ rates
        across = np.linalg.qr(rates - profiles @ along, mode="r")  # the rest, where c̃ = g = 0
        to_p = np.vstack([*self.residual.of_solution, self.residual.of_source])
        to_s = np.vstack([*-projection.operators.mT, projection.sources.T])
        p, s = squares(initial @ projection.initial_error.T), np.zeros(len(theta))
        for j, control in enumerate(root_dt * profiles.T @ self.problem.controls):
            c = values(series[:, 1 + j])
            terms = np.hstack([*(column[:, None] * c for column in operator.T), source * control])
            p += squares(terms @ to_p)
            s += squares(terms @ to_s - values(along[j] @ series @ projection.mass))
        defect = np.sqrt(s).sum() + _lengths(across @ series @ projection.mass).sum()
        start = chebyshev.fit(initial @ projection.initials.T - values(series[:, 0]), grid)
        drift = defect / self.alpha + self._in_h(start).sum() / np.sqrt(2 * self.alpha)
        gap = self.gain * drift + self.weights(trajectory) @ thetas.errors
        return Surrogate(float(gap), np.sqrt(p) @ chebyshev.orders(grid) ** 2)

    def weights(self, trajectory: Trajectory) -> Array:
        """W_q: what an error of 1 in θ_q may add to the gap, (Q,)."""
        projection, feedback = self.space.projection, self.gain / self.alpha
        size = _lengths(trajectory.series[:, 1:]).sum()
        controls = np.sqrt(self.problem.dt) * _lengths(self.problem.controls.T)
        operator = size * (self._of_solution + feedback * self._operators)
        source = _lengths(self.residual.of_source) + feedback * _lengths(projection.sources.T)
        initial = self.gain * self._in_h(projection.initials.T) / np.sqrt(2 * self.alpha)
        return np.hstack(
            [operator, controls * source, initial + _lengths(projection.initial_error.T)]
        )

    def thetas(self, degrees: Array) -> Thetas:
        """Interpolate each θ, and bound its error: one axis after another."""
        values = self.problem.coefficients(parameters(self.box, chebyshev.nodes(degrees)))
        errors = self._errors(self.reaches)[np.arange(self.box.dim), degrees].sum(axis=0)
        return Thetas(degrees, chebyshev.fit(np.hstack(values), degrees), errors)

    def theta_degrees(self, weights: Array, allowance: float) -> Array:
        """The least degrees with Σ W_q δ_q ≤ allowance, or with each δ_q at round-off."""

        def suffices(reaches: Array) -> Array:
            errors = self._errors(reaches)
            with np.errstate(invalid="ignore"):
                small = errors * weights <= allowance / (self.box.dim * len(weights))
            return np.isfinite(errors) & (small | (errors <= 1e-3 * NOISE * reaches[:, :1]))

        enough = suffices(self.reaches)
        if not enough[:, -1].all():
            q = enough[:, -1].all(axis=0).argmin()
            guilty = ~suffices(self._reaches(others=0.0))[:, -1, q]
            raise TooWide(f"the coefficient of {list(self.coefficients)[q]}", guilty)
        return enough.all(axis=2).argmax(axis=1)

    def trajectory(self, allowance: float) -> tuple[Trajectory, bool]:
        """A c̃ that adds about `allowance` to the gap; and whether round-off prevents that."""
        dt, d, mass = self.problem.dt, self.box.dim, self.space.projection.mass
        wanted = allowance * self.alpha / (d * self.gain) if self.gain else 0.0
        tails, samples = np.empty((d, MAX_DEGREE + 1)), []
        for axis, lines in enumerate(np.where(np.eye(d), MAX_DEGREE, 2)):  # a few along each axis
            c = self._solve(chebyshev.nodes(lines))
            samples += list(c[:: len(c) * d // 24 + 1, 1:])
            series = chebyshev.fit(c, lines)
            sizes = (
                self._stiffness * _lengths(series) + _lengths(np.diff(series, axis=1) @ mass) / dt
            )
            by_order = np.bincount(chebyshev.orders(lines)[:, axis], np.sqrt(dt) * sizes)
            tails[axis] = by_order[::-1].cumsum()[::-1]
        noise = NOISE * tails.max()
        degrees = np.maximum((tails > max(wanted, noise)).sum(axis=1) - 1, 0)
        if degrees.max() > MAX_DEGREE - 3:
            raise TooWide("the reduced solution", degrees == degrees.max())

        triangle = np.linalg.qr(np.hstack(samples).T, mode="r")
        shapes, singular, _ = np.linalg.svd(np.transpose(triangle), False)
        keep = singular * tails.max() > 0.01 * max(wanted, noise) * singular.max(initial=0)
        profiles = np.linalg.qr(np.hstack([self.problem.controls, shapes[:, keep]]))[0]
        x = chebyshev.nodes(degrees)
        if len(x) * profiles.shape[1] * self.space.dim > MAX_ENTRIES:
            raise TooWide("the reduced solution", degrees == degrees.max())
        runs = map(self._solve, np.array_split(x, len(x) // 256 + 1))
        rows = [np.hstack([c[:, :1], np.sqrt(dt) * profiles.T @ c[:, 1:]]) for c in runs]
        series = chebyshev.fit(np.vstack(rows), degrees)
        return Trajectory(degrees, series, profiles), wanted < 10 * noise

    def _solve(self, x: Array) -> Array:
        return self.space.solve(parameters(self.box, x))

    def _reaches(self, others: float) -> Array:
        """M for each axis, radius and θ, while each other x_j lies within `others` of 0."""
        d = self.box.dim
        radii = np.where(np.eye(d)[:, None], RADII[:, None], others).reshape(-1, d)
        return on_discs(self.coefficients, self.box, 0 * radii, radii)[1].reshape(d, len(RADII), -1)

    def _errors(self, reaches: Array) -> Array:
        """Each axis's part of δ_q, for each degree, from the best radius: (d, degrees, Q)."""
        degrees = np.arange(MAX_DEGREE + 1)[:, None, None]
        with np.errstate(all="ignore"):
            errors = chebyshev.interpolation_error(reaches[:, None], RADII[:, None], degrees)
            errors = np.where(np.isnan(errors), np.inf, errors).min(axis=2)
            return LEBESGUE ** np.arange(self.box.dim)[:, None, None] * errors

    def _in_h(self, rows: Array) -> Array:
        return np.sqrt(np.abs(np.vecdot(rows @ self.space.projection.mass, rows)))


def _lengths(stack: Array) -> Array:
    """The Euclidean norm of all the entries of each item."""
    return np.sqrt(np.square(stack).sum(axis=tuple(range(1, stack.ndim))))


def _norms(matrices: Array) -> Array:
    """The spectral norm of each matrix, even of an empty one."""
    return np.linalg.svd(matrices, compute_uv=False).max(axis=1, initial=0)
