"""A saved history may claim an η below the round-off level. Loading withdraws such a claim."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..method.greedy import ROUND_OFF, SAME_LEVEL, exhaustion, initial_space
from ..method.nodes import Node
from ..method.reduced import ReducedModel, Step, galerkin
from ..method.tree import Tree
from ..numerics.checks import Array
from ..numerics.reporting import ConvergenceWarning, round_off_note


def rechecked(model: ReducedModel | Tree) -> ReducedModel | Tree:
    """The model, with histories that respect the round-off level; itself, if they all do."""
    checked = _tree(model) if isinstance(model, Tree) else _space(model)
    if model.converged and not checked.converged:
        ends = checked.leaves if isinstance(checked, Tree) else [checked]
        level = max(end.history[-1].max_estimate for end in ends)
        message = f"the saved model cannot be shown to meet its tolerance{round_off_note(level)}"
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return checked


def known_level(space: ReducedModel) -> float:
    """The largest round-off level at the training points that the history names."""
    steps = space.history[1:] or space.history  # the first μ need not be a training point
    return float(space.round_off([step.mu for step in steps]).max())


def _raised(space: ReducedModel) -> tuple[Step, ...] | None:
    """The history with no η below the level, or None if it ends above the level already."""
    if not space.history:
        return None
    if (level := known_level(space)) <= SAME_LEVEL * space.history[-1].max_estimate:
        return None
    return tuple(s._replace(max_estimate=max(s.max_estimate, level)) for s in space.history)


def _space(space: ReducedModel) -> ReducedModel:
    if (history := _raised(space)) is None:
        return space
    # A space does not keep its tolerance, so that may have been below the level.
    reason = ROUND_OFF if space.converged else space.reason
    return replace(space, history=history, converged=False, reason=reason)


def _tree(tree: Tree) -> Tree:
    nodes, changed = list(tree.nodes.values()), {}
    for node, ceiling in zip(nodes, _ceilings(tree, nodes), strict=True):
        if ceiling > max(node.max_estimate, tree.reached) and (steps := _raised(tree.space(node))):
            if steps[-1].max_estimate > tree.settings.tol and not exhaustion(tree.problem, steps):
                steps += (steps[-1],)  # as in a build, a step that adds nothing keeps it unsplit
            changed[node.label] = replace(node, history=steps)
    if not changed:
        return tree
    checked = Tree(tree.recipe, {**tree.nodes, **changed}, tree.reason)
    lost = tree.converged and not checked.converged
    return replace(checked, reason=ROUND_OFF) if lost else checked


def _ceilings(tree: Tree, nodes: Sequence[Node]) -> Array:
    """A crude upper bound for each node's level. It spares rebuilding a well-scaled tree."""
    problem, points = tree.problem, np.array([node.history[-1].mu for node in nodes])
    theta = problem.coefficients(points)
    # With no basis, η bounds the solution itself; so this bounds √T·Σ_j |c_jᵐ| at each step.
    size = galerkin(problem, np.empty((problem.dofs, 0))).estimate(points)
    size *= np.sqrt([problem.steps * node.dim for node in nodes])
    _, in_v, mass, *operators = problem.defects.of_any_vector()
    defect = in_v + np.sqrt(problem.steps) * mass / problem.dt + np.abs(theta.operator) @ operators
    of_data = ReducedModel(problem, initial_space(problem).projection()).round_off(points)
    return of_data + size * defect / problem.inf_sup_at(points, theta)
