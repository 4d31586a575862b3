"""Saving and loading models. docs/files.md lists what a file holds."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..method.automatic_bound import StabilityBound
from ..method.nodes import ROOT, Node, Recipe, Settings
from ..method.offline import Projection
from ..method.problem import Problem
from ..method.reduced import ReducedModel, Step
from ..method.tree import Tree
from ..numerics import checks
from ..numerics.checks import Array
from . import archive
from .archive import PathLike, prefixed, section


def save(
    model: ReducedModel | Tree, path: PathLike, *, overwrite: bool = False, bases: bool = True
) -> None:
    """Write a single space or a tree to `path`, which must be new unless `overwrite` is set.

    With bases=False a tree is saved as its histories alone: the file is small, and the loaded
    tree rebuilds a leaf when it is first queried.
    """
    if not isinstance(model, ReducedModel | Tree):
        raise TypeError(f"model must be a ReducedModel or a Tree, not {type(model).__name__}")
    path, bases = archive.as_path("path", path), checks.flag("bases", bases)
    if not checks.flag("overwrite", overwrite) and path.exists():
        raise FileExistsError(f"{path} exists already: pass overwrite=True to replace it")
    if isinstance(model, Tree):
        header, arrays = _pack_tree(model, bases)
    elif bases:
        header = {"kind": "space", "converged": model.converged, "reason": model.reason}
        arrays = pack_steps(model.history) | prefixed("space", model.projection._asdict())
    else:
        raise ValueError("bases=False is for trees: a single space is saved with its basis")
    if model.problem.has_automatic_bound:
        arrays |= prefixed("bound", dataclasses.asdict(model.problem.automatic_bound))
    archive.write(path, model.problem, header, arrays, compress=not bases)


def load(path: PathLike, problem: Problem) -> Any:
    """The `ReducedModel` or `Tree` in `path`.

    A file holds no code, so it needs the `problem` that it was built for, and refuses any other.
    """
    path = archive.as_path("path", path)
    header, arrays = archive.read(path, checks.instance("problem", problem, Problem))
    if header.get("kind") not in ("space", "tree"):
        raise ValueError(f"{path} holds a {header.get('kind')}, not a model")
    with archive.reporting_damage(path):
        if problem.has_automatic_bound:
            problem = _with_bound(problem, section("bound", arrays))
        steps = unpack_steps(arrays)
        if header["kind"] == "tree":
            return _unpack_tree(problem, header, arrays, steps)
        projection = Projection(**section("space", arrays))
        return ReducedModel(problem, projection, steps, header["converged"], header["reason"])


def pack_steps(steps: Sequence[Step]) -> dict[str, Array]:
    """Greedy steps as one array for each of their fields."""
    columns = {name: np.array([getattr(step, name) for step in steps]) for name in Step._fields}
    return prefixed("steps", columns)


def unpack_steps(arrays: Mapping[str, Array]) -> tuple[Step, ...]:
    mu, *numbers = (arrays[f"steps/{name}"] for name in Step._fields)
    return tuple(Step(*row) for row in zip(mu, *(n.tolist() for n in numbers), strict=True))


def _pack_tree(tree: Tree, bases: bool) -> tuple[dict[str, Any], dict[str, Array]]:
    nodes = [tree.nodes[label] for label in sorted(tree.nodes)]
    header = {
        "kind": "tree",
        "settings": tree.settings._asdict(),
        "tau": tree.tau,
        "keep_bases": tree.recipe.keep_bases,
        "reason": tree.reason,
        "steps": {node.label: len(node.history) for node in nodes},
    }
    arrays = pack_steps([step for node in nodes for step in node.history])
    for node in nodes:
        if bases and node.projection:
            projection = node.projection.truncate(tree.problem, node.dim)
            arrays |= prefixed(f"nodes/{node.label}", projection._asdict())
    return header, arrays


def _unpack_tree(
    problem: Problem, header: dict[str, Any], arrays: dict[str, Array], steps: tuple[Step, ...]
) -> Tree:
    settings = Settings(**header["settings"])
    if settings.start is not None:
        settings = settings._replace(start=tuple(settings.start))
    recipe = Recipe(problem, settings, header["tau"], header["keep_bases"])
    nodes, boxes, used = {}, {ROOT: problem.domain}, 0
    for label, count in header["steps"].items():  # a parent comes before its children
        box, projection = boxes.pop(label), None
        if f"nodes/{label}/basis" in arrays:
            projection = Projection(*(arrays[f"nodes/{label}/{f}"] for f in Projection._fields))
        nodes[label] = Node(label, box, steps[used : used + count], projection)
        used += count
        if label + "0" in header["steps"]:
            boxes[label + "0"], boxes[label + "1"] = recipe.halves(box)
    if boxes or used != len(steps):
        raise ValueError("its nodes and steps do not make a tree")
    return Tree(recipe, nodes, header["reason"])


def _with_bound(problem: Problem, arrays: dict[str, Array]) -> Problem:
    """The problem with a stored automatic bound, which spares computing it again."""
    if known := vars(problem).get("automatic_bound"):
        if all(np.array_equal(getattr(known, name), value) for name, value in arrays.items()):
            return problem
        problem = copy.copy(problem)  # other models rest on the bound that it has
    problem.automatic_bound = StabilityBound(**arrays)
    return problem
