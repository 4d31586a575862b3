"""One branch of the tree: what N greedy steps achieve on ever smaller boxes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...method.nodes import ROOT, Recipe, Settings
from ...method.problem import Problem
from ...method.reduced import ReducedModel
from ...numerics import checks
from ...numerics.box import Box

FIXED_TAILS = {"rule": None, "one": np.inf, "all": 0.0}


class Stage(NamedTuple):
    """One box of a branch, and what N greedy steps achieve on it."""

    box: Box
    edge: float  # ℓ
    threshold: float  # the largest tail that a step was allowed to leave
    rom: ReducedModel

    @property
    def max_estimate(self) -> float:
        return self.rom.history[-1].max_estimate


def branch(
    problem: Problem,
    mu: ArrayLike,
    depths: Iterable[int],
    n_greedy: int,
    zeta: float = 5,
    train: int = 30,
    modes: str = "rule",
) -> list[Stage]:
    """The nodes that hold μ at the given depths, as `build_tree` makes them with tol = 0.

    `modes` is what a greedy step keeps: "one", "all", or what the "rule" asks for.
    """
    point = checks.instance("problem", problem, Problem).domain.point(mu)
    depths = [checks.integer("each of depths", depth, least=0, most=50) for depth in depths]
    n_greedy, zeta = checks.integer("n_greedy", n_greedy), checks.number("zeta", zeta)
    tail = FIXED_TAILS[checks.option("modes", modes, list(FIXED_TAILS))]
    recipe = Recipe(problem, Settings(0.0, n_greedy, zeta, train, None, 0, "absolute")).calibrated()
    path, box = ROOT, problem.domain
    for _ in range(max(depths, default=0)):
        lower, upper = recipe.halves(box)
        path, box = (path + "1", upper) if (point >= upper.lower).all() else (path + "0", lower)
    stages = []
    for node in (recipe.build(path[: depth + 1], tail) for depth in depths):
        assert node.projection is not None
        rom = ReducedModel(problem, node.projection, node.history)
        threshold = recipe.tail(node.box) if tail is None else tail
        stages.append(Stage(node.box, recipe.longest_edge(node.box)[1], threshold, rom))
    return stages
