"""The checkers of chapter 12."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from ...numerics.checks import Array
from ..checking import Counted, Verdict, check, generator


def check_break_even(answer: Any) -> Verdict:
    """Exercise 12.1: `answer(build_space, query_space, build_tree, query_tree)`."""

    def least(space: float, slow: float, tree: float, quick: float, slip: str = "") -> float:
        if tree < space and slip != "negative":
            return 0
        if quick >= slow:
            return math.inf
        ratio = (tree - space * (slip != "free space")) / (slow - quick * (slip != "free query"))
        return {"tie": math.ceil(ratio), "real": ratio}.get(slip, math.floor(ratio) + 1)

    rng = generator("12.1")
    cases: list[tuple[float, ...]] = [(2, 1, 9, 0.25), (2, 1, 8, 0.25), (5, 1, 3, 0.5)]
    cases += [(2, 1, 8, 1), (2, 1, 8, 3), (2, 1, 2, 0.5), (2, 1, 2, 1), (5, 1, 3, 2)]
    # Just short of a tie; then queries that save under a microsecond, and over a million of them.
    cases += [(2, 1, 8 - 2.0**-20, 0.25), (1, 2.0**-20, 1.5, 5 * 2.0**-23)]
    cases += [tuple(rng.uniform([1, 2e-3, 300, 1e-4], [90, 4e-3, 900, 9e-4])) for _ in range(3)]
    hints = {
        "tie": "At a tie the tree is not cheaper yet.",
        "real": "Return a whole number of queries.",
        "negative": "A tree that is cheaper to build is ahead after 0 queries.",
        "free space": "One space has a building cost too.",
        "free query": "A query of the tree takes time too.",
    }
    mistakes = {hint: partial(least, slip=slip) for slip, hint in hints.items()}
    return check("12.1", answer, least, cases, mistakes, rtol=0)


def check_inherit(answer: Any) -> Verdict:
    """Exercise 12.2: `answer(H_ref, A_ref, f_ref, W)`."""

    def project(h: Array, a: Array, f: Array, w: Array, slip: str = "") -> tuple[Array, ...]:
        if slip == "normalised":
            w = np.linalg.qr(w)[0]
        return w.T @ h @ w, w.T @ (a.mT if slip == "transposed" else a) @ w, w.T @ f

    rng = generator("12.2")
    small = np.array([[[1.0, 2], [0, 3]]]), np.array([1.0, 5]), np.array([[1.0], [2]])
    cases: list[Any] = [(np.diag([1.0, 2]), *small)]
    for size, terms, dim in (3, 2, 2), (3, 3, 3), (6, 4, 2):
        root = rng.normal(size=(size, size))
        shapes = (terms, size, size), (size,), (size, dim)
        cases.append((root @ root.T, *(rng.normal(size=shape) for shape in shapes)))
    hints = {
        "transposed": "Your operators are transposed. With wind they are not symmetric.",
        "normalised": "Use W as it is given.",
    }
    mistakes = {hint: partial(project, slip=slip) for slip, hint in hints.items()}
    return check("12.2", answer, project, cases, mistakes)


def check_guess_work(answer: Any) -> Verdict:
    """Exercise 12.4: `answer(build, turns)`."""

    def guess(build: Any, turns: str, slip: str = "") -> float:
        label, total = "1", 0.0
        while True:
            steps, is_split = build(label)
            weight = 1 if slip == "no weight" else 2 ** (len(label) - (slip != "root"))
            if not is_split:
                return weight * steps + (0 if slip == "leaf only" else total)
            total += weight * steps
            label += turns[len(label) - 1]

    def look_up(table: dict[str, tuple[int, bool]], label: str) -> tuple[int, bool]:
        return table[label]

    rng, cases = generator("12.4"), []
    for inner, turns in (
        (["1"], "10"),
        ([], "01"),
        (["1", "10", "101"], "0110"),
        (["1", "10", "11", "110", "1100"], "1000"),
        (["1", "10", "11", "110", "1100"], "011"),
        (["1", "11"], "11"),
    ):
        labels = ["1", *(label + bit for label in inner for bit in "01")]
        table = {label: (int(rng.integers(1, 99)), label in inner) for label in labels}
        build = partial(look_up, table)
        on_path = sum(("1" + turns).startswith(label) for label in labels)
        cases.append((Counted(build, on_path, f"build, which gives {table}"), turns))
    hints = {
        "no weight": "A node at depth j stands for 2ʲ nodes.",
        "root": "The root has depth 0, and stands for itself alone.",
        "leaf only": "The inner nodes take greedy steps too.",
    }
    mistakes = {hint: partial(guess, slip=slip) for slip, hint in hints.items()}
    return check("12.4", answer, guess, cases, mistakes)
