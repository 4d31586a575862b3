"""The paper's experiments at full scale, as histories without bases.

>>> tree("tree_d1_n3").settings.n_greedy
3
"""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..builds import archive, storage
from ..fem.disk import POINCARE, convection_diffusion
from ..fem.mesh_problem import MeshProblem
from ..method.reduced import Step
from ..method.tree import Tree
from ..numerics import checks
from ..numerics.checks import Array

FOLDER = Path(__file__).parent
START = (0.0, 0.0)
HELD_OUT_POINTS = 1000
HELD_OUT_SEED = 2024  # any seed but the builds' own 0


class Experiment(NamedTuple):
    """One run on the disk with 2,300 dofs and 100 steps. A single space has no N and no ζ."""

    d: int
    tol: float
    train: int
    n_greedy: int = 0
    zeta: float = 0
    bound: str = "paper"
    poincare: float = POINCARE
    max_leaves: int = 5000


class HeldOut(NamedTuple):
    """A tree at parameters that it was not trained on.

    Attributes
    ----------
    mu : (1000, 2) ndarray
    estimate, error : (1000,) ndarray
        η and the true error at each.
    """

    mu: Array
    estimate: Array
    error: Array


TREES = {
    "tree_d1_n1": Experiment(1, 1e-3, 100, 1, 5, max_leaves=1000),
    "tree_d1_n2": Experiment(1, 1e-3, 100, 2, 5),
    "tree_d1_n3": Experiment(1, 1e-3, 100, 3, 5),
    "tree_d2_n4": Experiment(2, 1e-3, 500, 4, 5, max_leaves=1000),
    "tree_d2_n9": Experiment(2, 1e-3, 500, 9, 5),
    "tree_d2_n16": Experiment(2, 1e-3, 500, 16, 5),
    "tree_d2_n16_zeta50": Experiment(2, 1e-3, 500, 16, 50),
    "tree_d2_n9_sharp": Experiment(2, 1e-3, 500, 9, 5, "sharp"),
    "tree_d2_n16_zeta50_sharp": Experiment(2, 1e-3, 500, 16, 50, "sharp"),
}
SPACES = {
    "space_d1": Experiment(1, 1e-4, 1000),
    "space_d1_radius": Experiment(1, 1e-4, 1000, poincare=math.sqrt(2)),
    "space_d1_diameter": Experiment(1, 1e-4, 1000, poincare=2 * math.sqrt(2)),
    "space_d1_sharp": Experiment(1, 1e-4, 1000, bound="sharp"),
    "space_d2": Experiment(2, 1e-3, 5000),
    "space_d2_sharp": Experiment(2, 1e-3, 5000, bound="sharp"),
}
HEADLINES = ("tree_d2_n9", "tree_d2_n16_zeta50", "tree_d2_n9_sharp", "tree_d2_n16_zeta50_sharp")


def problem(name: str) -> MeshProblem:
    """The problem of an experiment.

    Parameters
    ----------
    name : str
        A key of `TREES` or `SPACES`.

    Returns
    -------
    MeshProblem
    """
    experiments = TREES | SPACES
    experiment = experiments[checks.option("name", name, list(experiments))]
    return _disk(experiment.d, experiment.bound, experiment.poincare)


def tree(name: str) -> Tree:
    """A recorded tree. It prunes, locates and plots at once, and rebuilds a leaf for a query.

    Parameters
    ----------
    name : str
        A key of `TREES`.

    Returns
    -------
    Tree
    """
    checks.option("name", name, list(TREES))
    return storage.load(FOLDER / f"{name}.npz", problem(name))


def history(name: str) -> tuple[Step, ...]:
    """The greedy steps of a recorded single space.

    Parameters
    ----------
    name : str
        A key of `SPACES`.

    Returns
    -------
    tuple of Step
    """
    checks.option("name", name, list(SPACES))
    return storage.unpack_steps(archive.read(FOLDER / f"{name}.npz", problem(name))[1])


def held_out(name: str) -> HeldOut:
    """η and the true error of a recorded tree, at 1,000 unseen parameters.

    Parameters
    ----------
    name : str
        One of `HEADLINES`.

    Returns
    -------
    HeldOut
    """
    checks.option("name", name, HEADLINES)
    arrays = archive.read(FOLDER / f"{name}_held_out.npz", problem(name))[1]
    return HeldOut(**archive.section("held_out", arrays))


@cache
def _disk(d: int, bound: str, poincare: float) -> MeshProblem:
    return convection_diffusion(d, dofs=2300, steps=100, bound=bound, poincare=poincare)
