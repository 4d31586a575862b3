"""The lab of chapter 12."""

from __future__ import annotations

from functools import cache

import numpy as np
import plotly.graph_objects as go

from ... import records
from ...fem.disk import convection_diffusion
from ...labs.controls import choice, log_slider
from ...labs.lab import Lab
from ...method.reduced import galerkin
from ..c09_modes.costs import truth_solves
from .bills import Bill, query_seconds
from .figures import total_times


def break_even_lab() -> Lab:
    """The paper's tree and one space at full size, if only truth solves and queries cost time."""
    whole, history = records.tree("tree_d2_n16_zeta50"), records.history("space_d2")
    problem = convection_diffusion(dofs=270, steps=100)

    @cache
    def seconds(dim: int) -> float:  # a query's time depends on neither the mesh nor the basis
        return query_seconds(galerkin(problem, np.random.default_rng(0).normal(size=(270, dim))))

    def draw(solve: float, tol: float) -> tuple[go.Figure, str]:
        tree = whole.prune(tol)
        steps = next(k for k, step in enumerate(history, 1) if step.max_estimate <= tol)
        dim, solves = history[steps - 1].dim, truth_solves(tree)
        bills = {
            "truth solves alone": Bill(0, solve),
            "one space": Bill(steps * solve, seconds(dim)),
            "the paper's tree": Bill(solves * solve, seconds(tree.max_dim)),
        }
        status = (
            f"One space: {steps} truth solves, dimension {dim}. The tree: {solves:,} truth "
            f"solves, {len(tree.leaves)} leaves of dimension up to {tree.max_dim}."
        )
        return total_times(bills, most=1e10), status

    controls = {
        "solve": log_slider("truth solve (s)", 0.01, 100, 0.01, per_decade=2),
        "tol": choice("tolerance ε", {"0.1": 0.1, "0.01": 0.01, "0.001": 0.001}, 0.001),
    }
    return Lab("When does the tree pay?", draw, controls)
