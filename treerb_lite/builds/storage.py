"""Saving and loading models. docs/files.md lists what a file holds."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..method.automatic_bound import StabilityBound
from ..method.extensions.shift import ShiftedBound
from ..method.nodes import ROOT, Node, Recipe, Settings
from ..method.offline import GrowingSpace, Projection
from ..method.problem import Problem
from ..method.reduced import ReducedModel, Step
from ..method.tree import Tree
from ..numerics import checks
from ..numerics.checks import Array
from ..numerics.linalg import one_thread
from . import archive
from .archive import PathLike, prefixed, section
from .likeness import Likeness, reduced_difference
from .recheck import rechecked
from .recipes import Options, OurRecipe, has_basis
from .reference import Reference
from .saved_proofs import has_signature, proved_again, signature

OTHER_POINTS = "the tolerance was met with other interpolation points"
REFERENCE = "reference"


def save(
    model: ReducedModel | Tree, path: PathLike, *, overwrite: bool = False, bases: bool = True
) -> None:
    """Write a single space or a tree to a file, whole or not at all.

    Parameters
    ----------
    model : ReducedModel or Tree
        What to save. The file holds numbers, and none of the problem's code.
    path : str or path
        The file, by custom ``.npz``. Missing folders are made.
    overwrite : bool
        Whether an existing file may be replaced.
    bases : bool
        False saves a tree as its histories alone. The file is small, and the loaded tree
        rebuilds a leaf when it is first queried.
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
        arrays = pack_steps(model.history) | _pack_projection("space", model.projection)
    else:
        raise ValueError("bases=False is for trees: a single space is saved with its basis")
    if model.problem.has_automatic_bound:
        arrays |= prefixed("bound", dataclasses.asdict(model.problem.automatic_bound))
    archive.write(path, model.problem, header, arrays, compress=not bases)


def load(path: PathLike, problem: Problem) -> Any:
    """Read a model that `save` or a checkpoint wrote.

    Parameters
    ----------
    path : str or path
        The file.
    problem : Problem
        The problem that the model was built for.

    Returns
    -------
    ReducedModel or Tree
        The model, whose η certifies `problem`.

    Raises
    ------
    ValueError
        If the file is damaged, comes from a newer version, or was made for another problem.
    """
    path, problem = archive.as_path("path", path), checks.instance("problem", problem, Problem)
    header, arrays, likeness = archive.read_and_compare(path, problem)
    if header.get("kind") not in ("space", "tree"):
        raise ValueError(f"{path} holds a {header.get('kind')}, not a model")
    model = _unpack(path, problem, header, arrays, likeness)
    return rechecked(model) if header["version"] == 1 else model  # it knew no round-off level


def _unpack(
    path: Path,
    problem: Problem,
    header: dict[str, Any],
    arrays: dict[str, Array],
    likeness: Likeness,
) -> ReducedModel | Tree:
    with archive.reporting_damage(path):
        steps, projections = unpack_steps(arrays), _unpack_projections(header, arrays)
        kind: Any = ShiftedBound if "bound/shift" in arrays else StabilityBound
        bound = kind(**section("bound", arrays)) if problem.has_automatic_bound else None
        difference = None
        if header["version"] == 1 and likeness.same_terms and projections:  # a weak fingerprint
            difference = reduced_difference(next(iter(projections.values())), problem)
    archive.require_same_problem(path, difference)
    if bound and likeness.same_operator:
        problem = _with_bound(problem, bound)
    if not likeness.identical:
        projections = {key: _Foreign(*projection) for key, projection in projections.items()}
    with archive.reporting_damage(path):
        if header["kind"] == "tree":
            tree = _unpack_tree(problem, header, projections, steps)
            if "options" in header:
                tree = _with_options(tree, header, arrays, projections.get(REFERENCE), likeness)
            return tree
        projection = projections[ROOT]
        if not likeness.identical:
            projection = projection.truncate(problem, projection.basis.shape[1])
        model = ReducedModel(problem, projection, steps, header["converged"], header["reason"])
    if model.converged and steps and not likeness.same_terms:
        worst = model.estimate([step.mu for step in steps]).max()
        if worst > 1.1 * steps[-1].max_estimate:
            return dataclasses.replace(model, converged=False, reason=OTHER_POINTS)
    return model


class _Foreign(Projection):
    """A projection of a problem that is not ours to the last bit. Only its basis is used.

    A tree truncates a node's projection before any use, so it pays only for the leaves it asks.
    """

    @one_thread()
    def truncate(self, problem: Problem, dim: int) -> Projection:
        space = GrowingSpace(problem)
        space.extend(self.basis[:, :dim])
        return space.projection()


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
            arrays |= _pack_projection(f"nodes/{node.label}", projection)
        if node.weights is not None:  # with no column, it still tells the reference's dimension
            arrays[f"weights/{node.label}"] = node.weights[:, : node.dim * bases]
    if isinstance(recipe := tree.recipe, OurRecipe):
        header["options"] = recipe.options._asdict()
        if recipe.reference:
            arrays |= _pack_projection(REFERENCE, recipe.reference.model.projection)
        if bounds := {node.label: node.bound for node in nodes if node.bound < np.inf}:
            header["bounds"], arrays["proof/signature"] = bounds, signature(tree.problem)
    return header, arrays


def _pack_projection(prefix: str, projection: Projection) -> dict[str, Array]:
    return prefixed(prefix, {name: getattr(projection, name) for name in Projection._fields})


def _unpack_projections(header: dict[str, Any], arrays: dict[str, Array]) -> dict[str, Projection]:
    """Each stored projection by its label; that of a single space is the root's."""
    labels = {f"nodes/{label}": label for label in header.get("steps", ())} or {"space": ROOT}
    labels[REFERENCE] = REFERENCE
    fields: dict[str, dict[str, Array]] = {}
    for key, array in arrays.items():
        if not key.startswith(("problem/", "steps/", "bound/", "weights/", "proof/")):
            owner, _, name = key.rpartition("/")
            fields.setdefault(labels[owner], {})[name] = array  # a stray entry is damage
    return {label: Projection(**found) for label, found in fields.items()}


def _unpack_tree(
    problem: Problem,
    header: dict[str, Any],
    projections: Mapping[str, Projection],
    steps: tuple[Step, ...],
) -> Tree:
    settings = Settings(**header["settings"])
    if settings.start is not None:
        settings = settings._replace(start=tuple(settings.start))
    recipe = Recipe(problem, settings, header["tau"], header["keep_bases"])
    nodes, boxes, used = {}, {ROOT: problem.domain}, 0
    for label, count in header["steps"].items():  # a parent comes before its children
        box = boxes.pop(label)
        nodes[label] = Node(label, box, steps[used : used + count], projections.get(label))
        used += count
        if label + "0" in header["steps"]:
            boxes[label + "0"], boxes[label + "1"] = recipe.halves(box)
    if boxes or used != len(steps):
        raise ValueError("its nodes and steps do not make a tree")
    return Tree(recipe, nodes, header["reason"])


def _with_options(
    tree: Tree,
    header: dict[str, Any],
    arrays: dict[str, Array],
    projection: Projection | None,
    likeness: Likeness,
) -> Tree:
    """The tree with our additions: its options, its reference model and its proofs."""
    problem, reference = tree.problem, None
    if projection:
        if not likeness.identical:
            projection = projection.truncate(problem, len(projection.mass))
        reference = Reference(ReducedModel(problem, projection))
    recipe = OurRecipe(
        **vars(tree.recipe), options=Options(**header["options"]), reference=reference
    )
    bounds, weights = header.get("bounds", {}), section("weights", arrays)
    nodes = {
        key: dataclasses.replace(node, bound=bounds.get(key, np.inf), weights=weights.get(key))
        for key, node in tree.nodes.items()
    }
    tree = Tree(recipe, nodes, tree.reason)
    if not bounds:
        return tree
    # A basis that is rebuilt from its history may come out otherwise, where POD meets a tie.
    same_spaces = likeness.same_terms and all(has_basis(nodes[key]) for key in bounds)
    return (
        tree
        if same_spaces and has_signature(problem, arrays["proof/signature"])
        else proved_again(tree)
    )


def _with_bound(problem: Problem, bound: StabilityBound) -> Problem:
    """The problem with a stored automatic bound, which spares computing it again."""
    if known := vars(problem).get("automatic_bound"):
        if all(np.array_equal(getattr(known, name), value) for name, value in vars(bound).items()):
            return problem
        problem = copy.copy(problem)  # other models rest on the bound that it has
    problem.automatic_bound = bound
    return problem
