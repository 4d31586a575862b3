"""Module paths of earlier releases, which keep importing. New code does not use them."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

PACKAGE = "treerb_lite"
# An old path, and the modules that now hold its names. A folder has none.
MOVED = {
    "affine": "numerics.affine",
    "archive": "builds.archive",
    "assembly": "fem.assembly",
    "banded": "numerics.banded",
    "box": "numerics.box",
    "checkpoints": "builds.checkpoints",
    "checks": "numerics.checks",
    "compression": "method.pod",
    "disk": "fem.disk",
    "eim": "fem.eim",
    "fingerprint": "builds.fingerprint",
    "forms": "fem.forms",
    "gmsh_files": "fem.mesh_files.gmsh",
    "greedy": "method.greedy builds.space_build",
    "krylov": "numerics.krylov",
    "linalg": "numerics.linalg",
    "local_rb": "method.local_rb builds.tree_build",
    "mesh_problem": "fem.mesh_problem",
    "meshes": "fem.meshes",
    "nodes": "method.nodes",
    "offline": "method.offline",
    "online": "method.online",
    "outputs": "certificates.outputs",
    "parallel": "builds.parallel",
    "problem": "method.problem",
    "reduced": "method.reduced",
    "reporting": "numerics.reporting",
    "residual": "method.residual",
    "scm": "numerics.scm method.automatic_bound",
    "spacetime": "method.exact",
    "spectrum": "numerics.spectrum",
    "stability": "method.stability",
    "stepping": "numerics.stepping",
    "storage": "builds.storage",
    "tree": "method.tree",
    "exercises": "",
    "exercises.checker": "chapters.checking",
    "exercises.compression": "chapters.c03_pod.checkers",
    "exercises.estimator": "chapters.c05_estimator.checkers",
    "exercises.galerkin": "chapters.c04_galerkin.checkers",
    "exercises.greedy": "chapters.c06_greedy.checkers",
    "exercises.inf_sup": "chapters.c02_inf_sup.checkers",
    "exercises.locality": "chapters.c07_locality.checkers",
    "exercises.modes": "chapters.c09_modes.checkers",
    "exercises.own_problem": "chapters.c11_own_problem.checkers",
    "exercises.paper": "chapters.c10_paper.checkers",
    "exercises.partition": "chapters.c08_partition.checkers",
    "exercises.truth": "chapters.c01_truth.checkers",
    "labs.compression": "chapters.c03_pod.labs",
    "labs.estimator": "chapters.c05_estimator.labs",
    "labs.galerkin": "chapters.c04_galerkin.labs",
    "labs.greedy": "chapters.c06_greedy.labs",
    "labs.inf_sup": "chapters.c02_inf_sup.labs",
    "labs.locality": "chapters.c07_locality.labs",
    "labs.modes": "chapters.c09_modes.labs",
    "labs.own_problem": "chapters.c11_own_problem.labs",
    "labs.paper": "chapters.c10_paper.labs",
    "labs.truth": "chapters.c01_truth.labs",
    "plots.compression": "chapters.c03_pod.figures",
    "plots.estimator": "chapters.c05_estimator.figures",
    "plots.galerkin": "chapters.c04_galerkin.figures",
    "plots.greedy": "chapters.c06_greedy.figures",
    "plots.inf_sup": "chapters.c02_inf_sup.figures",
    "plots.locality": "chapters.c07_locality.figures",
    "plots.modes": "chapters.c09_modes.figures",
    "plots.own_problem": "chapters.c11_own_problem.figures",
    "plots.paper": "chapters.c10_paper.figures",
    "plots.rates": "chapters.c08_partition.figures",
    "plots.truth": "chapters.c01_truth.figures",
    "studies": "",
    "studies.costs": "chapters.c09_modes.costs",
    "studies.disk_solution": "chapters.c01_truth.disk_solution",
    "studies.gram": "chapters.c05_estimator.gram",
    "studies.greedy_variants": "chapters.c06_greedy.greedy_variants",
    "studies.holomorphy": "chapters.c07_locality.holomorphy",
    "studies.inf_sup": "chapters.c02_inf_sup.ratios",
    "studies.mode_rule": "chapters.c09_modes.mode_rule chapters.c08_partition.branches",
    "studies.optimality": "chapters.c04_galerkin.optimality",
    "studies.results": "chapters.c10_paper.results chapters.c09_modes.costs",
    "studies.snapshots": "chapters.c03_pod.snapshots",
    "studies.widths": "chapters.c06_greedy.widths chapters.c07_locality.small_boxes",
}


class OldPaths(MetaPathFinder, Loader):
    """Answers the import of an old path with the names of its new homes."""

    def find_spec(self, fullname: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, old = fullname.partition(".")
        if package != PACKAGE or old not in MOVED:
            return None
        return ModuleSpec(fullname, self, is_package=not MOVED[old])

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.partition(".")[2]
        homes = [import_module(f"{PACKAGE}.{new}") for new in MOVED[old].split()]
        if len(homes) == 1:  # the module itself, so that setting one of its constants still works
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})


def old_module(name: str) -> ModuleType:
    """The package's `__getattr__`, for code such as `rb.spacetime.space_time_matrices`."""
    if name not in MOVED:
        raise AttributeError(f"module {PACKAGE!r} has no attribute {name!r}")
    return import_module(f"{PACKAGE}.{name}")


# First in line: a folder that an old checkout left behind must not pass for a package.
sys.meta_path.insert(0, OldPaths())
