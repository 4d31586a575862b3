"""Parameter domains: boxes that can be sampled and cut in half."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Box:
    """The parameters μ with lower ≤ μ ≤ upper. An axis may have length zero.

    `names` label the axes. `log` is one flag, or one for each axis: a logarithmic axis is
    sampled, measured and halved in log₁₀ μ.

    >>> Box([0, 0], [1, 10]).halves(1)[0]
    Box([0.0, 0.0], [1.0, 5.0])
    """

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        names: Sequence[str] | None = None,
        log: bool | Sequence[bool] = False,
    ) -> None:
        self.lower = checks.array("lower", np.atleast_1d(checks.array("lower", lower)), (None,))
        size = checks.integer("the length of lower", len(self.lower))
        self.upper = checks.array("upper", np.atleast_1d(checks.array("upper", upper)), (size,))
        if (self.lower > self.upper).any():
            raise ValueError(f"the box is upside down: lower {lower!r} exceeds upper {upper!r}")
        if names is None:
            names = [f"μ{axis + 1}".translate(SUBSCRIPTS) for axis in range(size)]
        if np.shape(names) != (size,) or not all(isinstance(name, str) for name in names):
            raise ValueError(f"names must be a list of {size} strings, not {names!r}")
        if np.asarray(log).dtype != bool or np.shape(log) not in ((), (size,)):
            raise ValueError(f"log must be True, False or a list of {size} of them, not {log!r}")
        self.names = tuple(names)
        self.log = np.full(size, log)
        if (self.lower[self.log] <= 0).any():
            raise ValueError(
                f"lower must be positive on a log axis, not {lower!r}; "
                "log=[True, False] mixes kinds of axes"
            )
        self.lower.flags.writeable = self.upper.flags.writeable = False

    def __repr__(self) -> str:
        return f"Box({self.lower.tolist()}, {self.upper.tolist()})"

    @property
    def edges(self) -> Array:
        """The length of each axis; in decades on a log axis."""
        lengths = self.upper - self.lower
        lengths[self.log] = np.log10(self.upper[self.log] / self.lower[self.log])
        return lengths

    @property
    def dim(self) -> int:
        """The paper's d: the number of axes of non-zero length."""
        return int(np.count_nonzero(self.edges))

    @property
    def center(self) -> Array:
        return self.from_unit(np.full(len(self.lower), 0.5))

    def from_unit(self, fractions: Array) -> Array:
        """Map points of the unit cube, (..., p), into the box."""
        offsets = fractions * self.edges
        points = np.where(self.log, self.lower * 10 ** (offsets * self.log), self.lower + offsets)
        return np.clip(points, self.lower, self.upper)

    def sample(self, count: int, seed: int | np.random.Generator = 0) -> Array:
        """`count` uniformly random points, (count, p)."""
        count = checks.integer("count", count, most=checks.MAX_POINTS)
        if not isinstance(seed, np.random.Generator):
            seed = np.random.default_rng(checks.integer("seed", seed, least=0))
        return self.from_unit(seed.random((count, len(self.lower))))

    def grid(self, count: int) -> Array:
        """A tensor grid with `count` points on each axis of non-zero length, (count**d, p)."""
        count = checks.integer("count", count, least=2)
        checks.integer("count**d", count**self.dim, most=checks.MAX_POINTS)
        axes = [np.linspace(0, 1, count if edge else 1) for edge in self.edges]
        return self.from_unit(
            np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))
        )

    def halves(self, axis: int) -> tuple[Box, Box]:
        """The lower and the upper half along `axis`."""
        axis = checks.integer("axis", axis, least=0, most=len(self.lower) - 1)
        below, above = copy.copy(self), copy.copy(self)
        below.upper, above.lower = self.upper.copy(), self.lower.copy()
        below.upper[axis] = above.lower[axis] = self.center[axis]
        below.upper.flags.writeable = above.lower.flags.writeable = False
        return below, above

    def points(self, mu: ArrayLike, name: str = "mu") -> tuple[Array, bool]:
        """Check one parameter or a batch. Return it as (n, p), and whether it was a batch."""
        given, size = checks.array(name, mu), len(self.lower)
        points = given if given.ndim >= 2 else given.reshape(1, -1)
        if points.shape[1:] != (size,):
            raise ValueError(f"{name} must have shape ({size},) or (n, {size}), not {given.shape}")
        outside = (points < self.lower) | (points > self.upper)
        if np.count_nonzero(outside):  # quicker than any(), which a single query feels
            row, axis = np.argwhere(outside)[0]
            raise ValueError(
                f"{name} = {points[row].tolist()} is outside the domain: {self.names[axis]} "
                f"must lie in [{self.lower[axis]}, {self.upper[axis]}]"
            )
        return points, given.ndim == 2

    def point(self, mu: ArrayLike, name: str = "mu") -> Array:
        """Check one parameter, and return it as (p,)."""
        points, batch = self.points(mu, name)
        if batch:
            raise ValueError(f"{name} must be one parameter, not a batch of shape {points.shape}")
        return points[0]
