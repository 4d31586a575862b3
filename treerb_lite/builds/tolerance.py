"""An absolute tolerance, from `tol` or from `rtol`."""

from __future__ import annotations

from ..method.problem import Problem
from ..numerics import checks


class Default(float):
    """A `tol` that the caller did not give, and that `rtol` may so replace."""


def absolute_tolerance(problem: Problem, tol: float, rtol: float | None) -> float:
    """`tol`, or `rtol` times the X norm of the truth at the domain's centre."""
    if rtol is None:
        return checks.number("tol", tol)
    if not isinstance(tol, Default):
        raise ValueError("give tol or rtol, not both")
    rtol, center = checks.number("rtol", rtol), problem.domain.center
    if not (size := problem.norm(problem.solve(center), center)) > 0:
        raise ValueError(
            f"rtol is a share of the solution at the domain's centre, mu = {center.tolist()}, "
            "but that solution is zero: give tol"
        )
    return rtol * size
