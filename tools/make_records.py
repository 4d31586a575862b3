"""Run the paper's experiments, and write the records that the package ships.

A record that exists is kept, so an interrupted run goes on where it was. Delete the files in
treerb_lite/records/ that you want made again.
"""

from __future__ import annotations

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import treerb_lite as rb
from treerb_lite import records
from treerb_lite.builds import archive, container, storage
from treerb_lite.builds.tree_build import INTERRUPTED

CHECKPOINTS = Path(__file__).parent.parent / "build" / "checkpoints"


def make_tree(name: str, path: Path, workers: int) -> None:
    experiment, checkpoint = records.TREES[name], CHECKPOINTS / path.name
    with warnings.catch_warnings(action="ignore", category=rb.ConvergenceWarning):
        tree = rb.build_tree(
            records.problem(name),
            experiment.tol,
            experiment.n_greedy,
            experiment.zeta,
            experiment.train,
            records.START,
            workers=workers,
            keep_bases=False,
            max_leaves=experiment.max_leaves,
            checkpoint=checkpoint,
        )
    if tree.reason == INTERRUPTED:
        raise KeyboardInterrupt
    rb.save(tree, path, bases=False)
    container.discard(checkpoint)


def make_history(name: str, path: Path) -> None:
    experiment, problem = records.SPACES[name], records.problem(name)
    rom = rb.pod_greedy(problem, experiment.tol, train=experiment.train, start=records.START)
    header = {"kind": "history", "settings": experiment._asdict(), "reason": rom.reason}
    archive.write(path, problem, header, storage.pack_steps(rom.history))


def make_held_out(name: str, path: Path) -> None:
    tree = records.tree(name)
    mu = tree.problem.domain.sample(records.HELD_OUT_POINTS, records.HELD_OUT_SEED)
    table = records.HeldOut(mu, np.empty(len(mu)), np.empty(len(mu)))
    for space, rows in tree.by_space(mu):  # leaf by leaf, so that each is rebuilt once
        table.estimate[rows], table.error[rows] = space.estimate(mu[rows]), space.error(mu[rows])
    header = {"kind": "table", "settings": tree.settings._asdict(), "tau": tree.tau}
    archive.write(path, tree.problem, header, archive.prefixed("held_out", table._asdict()))


def main() -> None:
    known = [*records.SPACES, *records.TREES, *(f"{n}_held_out" for n in records.HEADLINES)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"all if left out: {', '.join(known)}")
    parser.add_argument("--workers", type=int, default=-1, help="processes; one a core by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no such record: {', '.join(sorted(unknown))}")
    for name in arguments.names or known:
        path, started = records.FOLDER / f"{name}.npz", time.monotonic()
        if path.exists():
            print(f"{name}: kept")
            continue
        if name in records.SPACES:
            make_history(name, path)
        elif name in records.TREES:
            make_tree(name, path, arguments.workers)
        else:
            make_held_out(name.removesuffix("_held_out"), path)
        print(f"{name}: made in {time.monotonic() - started:.0f} s", flush=True)


if __name__ == "__main__":
    main()
