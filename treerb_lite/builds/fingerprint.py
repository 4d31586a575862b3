"""A few numbers that tell one problem from another.

A hash would not do: two machines assemble the same matrix with different round-off. Saved files
hold these numbers, so a change to them needs a new version of the file format.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..method.problem import Problem
from ..numerics.checks import Array, Matrix

TOLERANCE = 1e-10  # relative to the largest entry of a row
SAMPLES = 30


def fingerprint(problem: Problem) -> dict[str, Array]:
    """Rows of numbers for each part of `problem`, under the name of the part."""
    box = problem.domain
    inside = _scattered(SAMPLES * len(box.lower)).reshape(SAMPLES, -1)
    points = np.vstack([box.lower, box.upper, box.from_unit(inside)])
    theta = problem.coefficients(points)
    given_bound = [] if problem.has_automatic_bound else [problem.inf_sup_at(points, theta)]
    parts = {
        "dofs": [[problem.dofs]],
        "steps": [[problem.steps]],
        "final_time": [[problem.final_time]],
        "domain": np.concatenate([box.lower, box.upper, box.log])[:, None],
        "mass": [_probe_matrix(problem.mass)],
        "product": [_probe_matrix(problem.product)],
        "operator": [_probe_matrix(matrix) for matrix in problem.operators],
        "source": [_probe_vector(vector) for vector in problem.sources],
        "initial": [_probe_vector(vector) for vector in problem.initials],
        "control": [_probe_vector(values) for values in problem.controls.T],
        "operator coefficients": theta.operator.T,
        "source coefficients": theta.source.T,
        "initial coefficients": theta.initial.T,
        "inf_sup": given_bound,
    }
    return {name: np.array(rows, float) for name, rows in parts.items()}


def first_difference(stored: Mapping[str, Array], actual: Mapping[str, Array]) -> str | None:
    """The name of the first part in which two fingerprints differ."""
    for name, rows in actual.items():
        allowed = TOLERANCE * np.abs(rows).max(axis=-1, initial=0, keepdims=True)
        if stored[name].shape != rows.shape or not (abs(stored[name] - rows) <= allowed).all():
            return name
    return None


def _probe_vector(vector: Array) -> list[float]:
    probes = _scattered(4 * len(vector)).reshape(4, -1) - 0.5
    return [float(np.linalg.norm(vector)), *(probes @ vector)]


def _probe_matrix(matrix: Matrix) -> list[float]:
    probe = _scattered(5 * matrix.shape[0])[-matrix.shape[0] :] - 0.5
    return [float(np.linalg.norm(matrix.data)), *_probe_vector(matrix @ probe)]


def _scattered(count: int) -> Array:
    """Patternless numbers in [0, 1), in integer arithmetic that no library can change."""
    state = np.arange(1, count + 1, dtype=np.uint64)
    for _ in range(3):
        state *= np.uint64(0x9E3779B97F4A7C15)
        state ^= state >> np.uint64(32)
    return (state >> np.uint64(11)) / 2.0**53
