"""Experiments on the mode rule: what it sees, what it controls, and how it fails with a global ℓ.

The rule itself is `Recipe.tail` in `method/nodes.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...method.greedy import MET, initial_space
from ...method.local_rb import GROWING, grow
from ...method.nodes import ROOT, Node, Recipe
from ...method.pod import pod, tails
from ...method.reduced import ReducedModel, galerkin
from ...method.tree import Tree
from ...numerics import checks
from ...numerics.box import Box
from ...numerics.checks import Array
from ...numerics.linalg import one_thread


class ErrorSplit(NamedTuple):
    """X norms, each the largest over some parameters. û is the solution without compression."""

    total: float  # ‖u_h − u_rb‖
    greedy: float  # ‖u_h − û‖
    pod: float  # ‖û − u_rb‖


def kept_modes(rom: ReducedModel) -> list[int]:
    """The number of modes that each greedy step of `rom` kept."""
    problem = _greedy_model(rom).problem
    return np.diff([initial_space(problem).dim, *(step.dim for step in rom.history)]).tolist()


def step_tails(rom: ReducedModel) -> list[Array]:
    """For each greedy step of `rom`, the tails that 0, 1, 2, … modes would have left."""
    problem, curves = _greedy_model(rom).problem, []
    dim = galerkin(problem, problem.initials.T).dim
    for step in rom.history:
        snapshots, basis = problem.solve(step.mu)[1:], rom.basis[:, :dim]
        error = snapshots - snapshots @ (problem.product @ basis) @ basis.T
        curves.append(tails(pod(error, problem.product, 0).eigenvalues, problem.steps))
        dim = step.dim
    return curves


@one_thread()
def error_split(rom: ReducedModel, mu: ArrayLike) -> ErrorSplit:
    """Compare `rom` with the model that keeps every snapshot of the same greedy parameters."""
    problem = _greedy_model(rom).problem
    points = problem.domain.points(mu)[0]
    checks.integer("the number of points in mu", len(points))
    snapshots = [problem.solve(step.mu)[1:] for step in rom.history]
    uncompressed = galerkin(problem, np.vstack([problem.initials, *snapshots]).T)
    norms = []
    for point in points:
        u, whole, cut = (
            problem.solve(point),
            uncompressed.reconstruct(point),
            rom.reconstruct(point),
        )
        norms.append([problem.norm(gap) for gap in (u - cut, u - whole, whole - cut)])
    return ErrorSplit(*np.max(norms, axis=0).tolist())


def partitions_by_level(
    recipe: Recipe, length: str = "local", max_leaves: int = 100
) -> list[Sequence[Node]]:
    """Algorithm 3 level by level: the partition at each, while it has at most `max_leaves` boxes.

    `recipe` is that of a tree. With `length="global"` the mode rule takes the longest edge of the
    whole partition in place of each box's own, and then the splitting may never end.
    """
    tol = checks.instance("recipe", recipe, Recipe).settings.tol
    checks.option("length", length, ("local", "global"))
    checks.integer("max_leaves", max_leaves, most=checks.MAX_LEAVES)
    partitions: list[Sequence[Node]] = []
    accepted: list[Node] = []
    waiting = [ROOT]
    while waiting and len(accepted) + len(waiting) <= max_leaves:
        boxes = [leaf.box for leaf in accepted] + [recipe.box(label) for label in waiting]
        tail = max(map(recipe.tail, boxes)) if length == "global" else None
        nodes = [recipe.build(label, tail) for label in waiting]
        partitions.append(sorted(accepted + nodes, key=lambda node: node.label))
        accepted += [node for node in nodes if node.max_estimate <= tol]
        waiting = [node.label + bit for node in nodes if node.max_estimate > tol for bit in "01"]
    return partitions


def tree_with_order(tree: Tree, order: float, max_leaves: int = 100) -> Tree:
    """Build `tree` again, with the exponent `order` in its mode rule in place of N^(1/d)."""
    old = checks.instance("tree", tree, Tree).recipe
    order = checks.number("order", order, positive=True)
    checks.integer("max_leaves", max_leaves, most=checks.MAX_LEAVES)
    recipe = _RecipeWithOrder(old.problem, old.settings, old.tau, False, order)
    root = Tree(recipe, {ROOT: recipe.build(ROOT)}, GROWING)
    *_, last = root, *grow(root, recipe.build, max_leaves, max_depth=40)
    return Tree(recipe, last.nodes, MET if last.converged else "the build ended short of tol")


def repeats(node: Node) -> int:
    """How many of a node's greedy steps return to a parameter that an earlier step picked."""
    history = checks.instance("node", node, Node).history
    return len(history) - len({tuple(step.mu) for step in history})


@dataclass(frozen=True, eq=False)
class _RecipeWithOrder(Recipe):
    order: float = 1

    def tail(self, box: Box) -> float:
        shrinkage = self.longest_edge(box)[1] / self.longest_edge(self.problem.domain)[1]
        return self.settings.zeta * self.tau * shrinkage**self.order


def _greedy_model(rom: ReducedModel) -> ReducedModel:
    if not checks.instance("rom", rom, ReducedModel).history:
        raise ValueError("rom has no greedy steps: make it with pod_greedy or Tree.space")
    return rom
