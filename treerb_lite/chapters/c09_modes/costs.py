"""What a tree costs: to build, to keep and, through N̂, to query."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from ...builds.space_build import pod_greedy
from ...builds.tree_build import build_tree
from ...method.problem import Problem
from ...method.tree import Tree
from ...numerics import checks


class Costs(NamedTuple):
    n_greedy: int  # N
    zeta: float  # ζ
    leaves: int  # K
    max_dim: int  # N̂
    solves: int  # truth solves, with those of the inner nodes and of the calibration
    megabytes: float  # the bases and reduced matrices of the leaves
    seconds: float  # processor time of the build
    converged: bool


def build_costs(
    problem: Problem,
    tol: float,
    n_greedy: int,
    zeta: float,
    train: int = 50,
    stop: threading.Event | None = None,
    on_progress: Callable[[float], object] = lambda share: None,
) -> Costs:
    """Build a tree and say what it cost. `on_progress` hears what share of the domain is done."""
    spent_on_reports = 0.0

    def report(tree: Tree) -> None:
        nonlocal spent_on_reports
        spent_on_reports -= time.thread_time()
        on_progress(sum(0.5**leaf.depth for leaf in tree.leaves if leaf.max_estimate <= tol))
        spent_on_reports += time.thread_time()

    began = time.thread_time()
    tree = build_tree(
        problem, tol, n_greedy, zeta, train, callback=report, stop=stop, progress=False
    )
    seconds = time.thread_time() - began - spent_on_reports
    solves = truth_solves(tree)
    size = sum(array.nbytes for leaf in tree.leaves for array in tree.space(leaf).projection)
    return Costs(
        n_greedy, zeta, len(tree.leaves), tree.max_dim, solves, size / 1e6, seconds, tree.converged
    )


def space_costs(problem: Problem, tol: float, train: int = 50) -> Costs:
    """What one space for the whole domain costs, with one mode a step, as a tree of one leaf."""
    began = time.thread_time()
    rom = pod_greedy(problem, tol, train=train, progress=False)
    seconds, steps = time.thread_time() - began, len(rom.history)
    size = sum(array.nbytes for array in rom.projection)
    return Costs(steps, math.inf, 1, rom.dim, steps, size / 1e6, seconds, rom.converged)


def truth_solves(tree: Tree) -> int:
    """One for each greedy step of each node, and N for the calibration."""
    nodes = checks.instance("tree", tree, Tree).nodes.values()
    return tree.settings.n_greedy + sum(len(node.history) for node in nodes)
