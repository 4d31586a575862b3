"""The checkers of chapter 08."""

from __future__ import annotations

import operator
from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Verdict, check

LEAVES = ["1000", "1001", "101", "110", "11100", "111010", "111011", "1111"]


def check_find_leaf(answer: Any) -> Verdict:
    """Exercise 8.2: answer(mu, lower, upper, leaves) is the label of the leaf that holds μ."""
    rng = np.random.default_rng(0)
    cases = [(np.array([1.0, 2.0]), np.zeros(2), np.array([3.0, 10.0]), ["1"])]
    for corners in ([0, 0], [3, 10]), ([0, 0], [0, 10]), ([2, -1, 1], [7, 2, 2.75]):
        lower, upper = np.array(corners, float)
        fractions = [*rng.random((8, len(lower))), 0.5, 0.75, 0.8, 1]
        cases += [(lower + part * (upper - lower), lower, upper, LEAVES) for part in fractions]
    mistakes = {
        "A point on a cut belongs to the upper child.": partial(_find_leaf, above=operator.gt),
        "Append 0 for the lower half, and 1 for the upper.": partial(_find_leaf, digits="10"),
        "Cut the longest edge of the current box: the axes do not simply take turns.": partial(
            _find_leaf, axis_of=lambda edges, first, depth: depth % len(edges)
        ),
        "The longest edge changes as the box shrinks: find it again at each level.": partial(
            _find_leaf, axis_of=lambda edges, first, depth: first.argmax()
        ),
    }
    return check("8.2", answer, _find_leaf, cases, mistakes)


def check_count_leaves(answer: Any) -> Verdict:
    """Exercise 8.4: answer(best, tol) is K(tol), from the least max η of each node."""
    # The child 111 is worse than its parent, as happens in real trees.
    best = {"1": 9.0, "10": 0.8, "11": 2.0, "100": 0.1, "101": 0.2, "110": 0.5, "111": 3.0}
    best |= {"1100": 0.05, "1101": 0.15, "1110": 0.25, "1111": 0.3}
    cases = [(best, tol) for tol in (20, 5, 2.5, 1, 0.8, 0.6, 0.4)]
    mistakes = {
        "Below a node that meets tol nothing would have been built: stop there.": (
            lambda best, tol: sum(eta <= tol for eta in best.values())
        ),
        "Count the leaves alone, not the nodes that were split.": (
            lambda *case: 2 * _count_leaves(*case) - 1
        ),
        "That is the number of splits. There is one leaf more.": (
            lambda *case: _count_leaves(*case) - 1
        ),
        "A node with η equal to tol is accepted.": lambda best, tol: _count_leaves(
            best, tol * (1 - 1e-9)
        ),
        "A child can be worse than its parent. Start at the root and walk down.": (
            lambda best, tol: 1 + sum(eta > tol for eta in best.values())
        ),
    }
    return check("8.4", answer, _count_leaves, cases, mistakes)


def _find_leaf(
    mu: Array,
    lower: Array,
    upper: Array,
    leaves: list[str],
    above: Any = operator.ge,
    digits: str = "01",
    axis_of: Any = lambda edges, first, depth: edges.argmax(),
) -> str:
    label, first = "1", upper - lower
    while label not in leaves:
        axis = axis_of(upper - lower, first, len(label) - 1)
        middle = (lower[axis] + upper[axis]) / 2
        side = int(above(mu[axis], middle))
        (upper, lower)[side][axis] = middle
        label += digits[side]
    return label


def _count_leaves(best: dict[str, float], tol: float, label: str = "1") -> int:
    return 1 if best[label] <= tol else sum(_count_leaves(best, tol, label + bit) for bit in "01")
