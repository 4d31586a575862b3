"""The file that follows a long build, and from which it resumes."""

from __future__ import annotations

import time
from dataclasses import replace

from ..method.tree import Tree
from . import archive
from .storage import load, save

INTERVAL = 2.0  # seconds between two saves, at least


class Checkpoint:
    """Keeps the histories of a growing tree in `path`; with no path it does nothing.

    Bases would make each save slow, and a history is enough to rebuild one when it is queried.
    """

    def __init__(self, path: archive.PathLike | None) -> None:
        self.path = None if path is None else archive.as_path("checkpoint", path)
        self._due = 0.0
        self._writable = self.path is not None
        self._with_bases = False

    def resume(self, wanted: Tree) -> Tree:
        """`wanted`, or the tree in the file if that has come further."""
        if self.path is None or not self.path.exists():
            return wanted
        found = load(self.path, wanted.problem)
        if not isinstance(found, Tree):
            raise ValueError(f"checkpoint {self.path} holds a single space, not a tree")
        for name, value in wanted.settings._asdict().items():
            if name != "tol" and getattr(found.settings, name) != value:
                raise ValueError(
                    f"checkpoint {self.path} was made with other settings: "
                    f"{name} = {getattr(found.settings, name)!r}, not {value!r}"
                )
        tol = wanted.settings.tol
        if found.settings.tol < tol < found.reached:
            raise ValueError(
                f"checkpoint {self.path} holds an unfinished build to tol = "
                f"{found.settings.tol:g}, which a build to tol = {tol:g} would overwrite"
            )
        # Leave a file alone if it holds all that is asked for, and never drop bases from one.
        self._writable = tol < found.reached
        self._with_bases = any(node.projection for node in found.nodes.values())
        if wanted.nodes and wanted.reached < found.reached:
            return wanted
        recipe = replace(wanted.recipe, problem=found.problem, tau=found.tau)
        return Tree(recipe, found.nodes, wanted.reason)

    def save_if_due(self, tree: Tree) -> None:
        """Save, unless that would spend more than a twentieth of the time on saving."""
        if (started := time.monotonic()) >= self._due:
            self.save(tree)
            self._due = time.monotonic() + max(INTERVAL, 20 * (time.monotonic() - started))

    def save(self, tree: Tree) -> None:
        if self.path and self._writable:
            save(tree, self.path, overwrite=True, bases=self._with_bases)
