"""What a reference model, a forecast and a proof save or cost. Times are those of the CPU."""

from __future__ import annotations

import tempfile
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np

import treerb_lite as rb
from treerb_lite import records
from treerb_lite.method.nodes import Recipe

from .scaling import in_new_process, peak_megabytes

PAPER = "tree_d2_n16_zeta50"


def reference() -> None:
    """The paper's tree for N = 16 and ζ = 50: from a reference model on a grid, and by default."""
    for dofs, sampled in (2300, 24), (23000, 6):
        print(f"{dofs} dofs", flush=True)
        print(f"  ours:    {in_new_process(_ours, dofs)}", flush=True)
        print(f"  default: {in_new_process(_default, dofs, sampled)}", flush=True)


def forecast() -> None:
    """Forecasts of the recorded trees that are whole, and have over 200 leaves."""
    for name, run in records.TREES.items():
        if (tree := records.tree(name)).converged and len(tree.leaves) > 200:
            plan = rb.forecast(
                tree.problem, run.tol, run.n_greedy, run.zeta, run.train, records.START
            )
            print(f"{name}: {tree}; {plan}; {plan.nodes_built / len(tree.nodes):.0%} of the nodes")


def proof() -> None:
    """A tree on D_II with 270 dofs, N = 16 and 100 training points: sampled, then proved."""
    for bound, tol in ("sharp", 1e-3), ("paper", 1e-2):
        for prove in False, True:
            started = process_time()
            problem = rb.convection_diffusion(dofs=270, steps=40, bound=bound)
            tree = rb.build_tree(problem, tol, 16, 50, 100, prove=prove, progress=False)
            print(
                f"{bound} bound, tol = {tol}: {tree}, {process_time() - started:.1f} s", flush=True
            )


def _ours(dofs: int) -> str:
    problem: Any = rb.convection_diffusion(dofs=dofs)
    integrate, solves = problem.integrate, []

    def counted(*theta: Any) -> Any:
        solves.append(theta)
        return integrate(*theta)

    problem.integrate, started = counted, process_time()
    options: dict[str, Any] = {"sampling": "grid", "reference": True, "progress": False}
    tree = rb.build_tree(problem, 1e-3, 16, 50, 36, records.START, **options)
    seconds, peak = process_time() - started, peak_megabytes()
    worst = tree.estimate(problem.domain.sample(5000)).max() / 1e-3
    return (
        f"{tree}, {len(solves)} truth solves, {seconds:.0f} s, peak {peak:.0f} MB, "
        f"file {_megabytes(tree):.0f} MB, η ≤ {worst:.2f} ε at 5,000 random points"
    )


def _default(dofs: int, sampled: int) -> str:
    """Estimated from nodes of the recorded tree, spread evenly over its greedy's lengths."""
    record = records.tree(PAPER)
    recipe = Recipe(rb.convection_diffusion(dofs=dofs), record.settings, record.tau)
    labels = sorted(record.nodes, key=lambda label: record.nodes[label].dim)
    chosen = [part[len(part) // 2] for part in np.array_split(np.array(labels), sampled)]
    started = process_time()
    nodes = [recipe.build(str(label)) for label in chosen]
    seconds, scale = process_time() - started, len(labels) / sampled
    size = sum(array.nbytes for node in nodes for array in node.projection or ())
    solves = sum(len(node.history) for node in record.nodes.values())
    return (
        f"{record}, {solves} truth solves, about {scale * seconds:.0f} s and a file of "
        f"{scale * size / 1e6:.0f} MB, from {sampled} nodes"
    )


def _megabytes(tree: rb.Tree) -> float:
    with tempfile.TemporaryDirectory() as folder:
        rb.save(tree, path := Path(folder) / "tree.npz")
        return path.stat().st_size / 1e6
