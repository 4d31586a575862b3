"""The checkers of the workbook. A step counts only if it is the student's own."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from ...fem.disk import convection_diffusion
from ...method.problem import Problem
from ...numerics.box import Box
from ...numerics.checks import Array
from ..c02_inf_sup.ratios import worst_case
from ..checking import NOT_ATTEMPTED, WRONG, Counted, Verdict, check, generator, judge
from ..comparing import shown
from ..rules import watched
from . import borrow, samples
from .given import PDE, training_set

Checker = Callable[[Any], Verdict]
MOST_DOFS = 300  # of the student's own PDE


def _own_work(step: str) -> Callable[[Checker], Checker]:
    """Watch what an answer calls: neither the borrowed `step` nor the package's method."""

    def decorate(checker: Checker) -> Checker:
        @wraps(checker)
        def guarded(answer: Any) -> Verdict:
            called: set[tuple[str, str]] = set()

            def note(frame: Any) -> None:
                called.add((frame.f_globals.get("__name__", ""), frame.f_code.co_name))

            verdict = checker(watched(answer, lambda: note))
            if (borrow.__name__, step) in called:
                return Verdict(verdict.exercise, NOT_ATTEMPTED, "This step is borrowed.")
            if any(module.startswith("treerb_lite.method") for module, _ in called):
                return Verdict(verdict.exercise, WRONG, "Use NumPy and SciPy alone, not `rb`.")
            return verdict

        return guarded

    return decorate


@_own_work("truth")
def check_truth(answer: Any) -> Verdict:
    """Exercise W.1: answer(pde, mu) is the trajectory of backward Euler."""
    cases = [(pde, mu) for pde, _, mu in _cases("W.1")]
    mistakes = {
        "Keep the initial value as row 0: there are M + 1 rows.": lambda *case: borrow.truth(*case)[
            1:
        ],
        "The load is multiplied by dt too.": lambda *case: borrow.truth(*case) / case[0].dt,
        "The load changes in time: step m uses loads[m − 1].": lambda pde, mu: borrow.truth(
            replace(pde, loads=pde.loads[[0] * len(pde.loads)]), mu
        ),
    }
    return check("W.1", answer, borrow.truth, cases, mistakes)


@_own_work("x_norm")
def check_x_norm(answer: Any) -> Verdict:
    """Exercise W.2: answer(pde, e) is the X norm of any trajectory."""
    rng = generator("W.2 errors")
    cases = [(samples.tiny(), np.array([[1.0, 0], [0, 2], [3, 1]]))]
    cases += [(p, rng.normal(size=(len(p.loads) + 1, len(p.H)))) for p, *_ in _cases("W.2")[1:]]
    mistakes = {"That is the square of the norm.": lambda *case: borrow.x_norm(*case) ** 2}
    return check("W.2", answer, borrow.x_norm, cases, mistakes)


@_own_work("pod")
def check_pod(answer: Any) -> Verdict:
    """Exercise W.3: answer(snapshots, V) is (modes, eigenvalues), without the noise."""
    rng = generator("W.3")
    cases = [(np.array([[1.0, 0], [1, 2], [0, 3]]), samples.tiny().V)]
    # More dofs than snapshots; a low rank; tiny units; and eigenvalues on both sides of the cut.
    for count, dofs, sizes in (
        (3, 6, [3, 2, 1]),
        (6, 4, [2, 1]),
        (5, 4, [3e-7, 1e-7]),
        (6, 5, [10, 1, 2.5e-4, 4e-5]),
    ):
        v = samples.random(rng, dofs, 1).V
        left, right = (np.linalg.qr(rng.normal(size=(n, len(sizes))))[0] for n in (count, dofs))
        cases.append((left * sizes @ right.T @ np.linalg.inv(np.linalg.cholesky(v)), v))

    def upright(result: Any, *_: Any) -> tuple[Array, Array]:
        modes, eigenvalues = map(np.asarray, result)
        return modes * np.sign(np.cos(np.arange(len(modes))) @ modes), np.sqrt(eigenvalues)

    mistakes = {
        "Use the product of V, not the Euclidean one.": lambda u, v: borrow.pod(u, np.eye(len(v))),
        "Divide the correlation matrix by the number of snapshots.": lambda u, v: borrow.pod(
            u * np.sqrt(len(u)), v
        ),
    }
    return check("W.3", answer, borrow.pod, cases, mistakes, rtol=1e-5, canonical=upright)


@_own_work("project")
def check_project(answer: Any) -> Verdict:
    """Exercise W.4: answer(pde, basis) is the small PDE, for any basis."""

    def fault(small: Any, pde: PDE, basis: Array) -> str:
        if not isinstance(small, PDE):
            return "Return a PDE: replace(pde, H=…, …) makes a copy with other fields."
        right = borrow.project(pde, basis)
        for name in "H", "V", "terms", "loads", "dt", "lower", "upper":
            got, wanted = (np.asarray(getattr(one, name), float) for one in (small, right))
            if got.shape != wanted.shape:
                return f"Its {name} has shape {got.shape}, where {wanted.shape} is expected."
            if not np.allclose(got, wanted):
                return f"Its {name} is off. The basis need not be orthonormal."
        same = small.beta(pde.upper) == pde.beta(pde.upper)
        return (
            ""
            if same and np.allclose(small.A(pde.upper), right.A(pde.upper))
            else "Keep theta and beta."
        )

    return judge("W.4", answer, [case[:2] for case in _cases("W.4")], fault)


@_own_work("estimate")
def check_estimate(answer: Any) -> Verdict:
    """Exercise W.5: answer(pde, basis, mu) is η."""
    mistakes = {
        "That is the residual's norm: now divide by pde.beta(mu).": lambda pde, basis, mu: (
            borrow.estimate(pde, basis, mu) * pde.beta(mu)
        ),
        "That is the square of η.": lambda *case: borrow.estimate(*case) ** 2,
        "Weigh each squared dual norm by dt.": lambda *case: (
            borrow.estimate(*case) / case[0].dt ** 0.5
        ),
    }
    return check("W.5", answer, borrow.estimate, _cases("W.5"), mistakes)


@_own_work("pod_greedy")
def check_pod_greedy(answer: Any) -> Verdict:
    """Exercise W.6: answer(pde, train, first, N, tol, keep) is (basis, the largest η)."""
    rng = generator("W.6")
    one = Counted(lambda eigenvalues: 1, 50, "a function that returns 1")
    some = Counted(
        lambda values: int(np.sum(values > 0.01 * values[0])), 50, "a count of large values"
    )
    cases: list[Any] = [(samples.tiny(), np.array([[0.0, 2], [2, 0]]), np.ones(2), 1, 0.0, one)]
    for steps, keep in (5, one), (4, one), (3, some):
        pde = samples.random(rng, 14, 6, upper=(9, 9))
        start = (pde, rng.uniform(1, 9, (15, 2)), rng.uniform(1, 9, 2))
        after_two = borrow.pod_greedy(*start, 2, 0.0, keep.function)[1]
        cases += [(*start, steps, tol, keep) for tol in after_two * np.array([0.999, 1.001])]
    cases.append((*start, 3, 1e9, one))  # even so, there is one step
    # A first parameter that is far worse than every training point.
    cases.append((pde, rng.uniform(1, 2, (3, 2)), np.array([900.0, 1]), 1, 0.0, one))
    # A keep that feels the scale of the eigenvalues, as the mode rule will.
    second = borrow.pod(borrow.truth(pde, start[2])[1:], pde.V)[1][1]
    for limit in second * np.array([0.999, 1.001]):
        above = Counted(partial(_count_above, limit), 50, f"the count of values above {limit:.7g}")
        cases.append((*start, 1, 0.0, above))

    def span(result: Any, pde: PDE, *_: Any) -> tuple[Array, float]:
        return result[0] @ np.transpose(result[0]), result[1]  # the same for any orthonormal basis

    return check("W.6", answer, borrow.pod_greedy, cases, rtol=1e-5, canonical=span)


@_own_work("local_rb")
def check_local_rb(answer: Any) -> Verdict:
    """Exercise W.7: answer(pde, N, tol, keep) is {label: (lower, upper, basis)} for the leaves."""
    rng = generator("W.7")

    def keep(eigenvalues: Array, edge: float) -> int:
        return 1 if edge > 3 else 2 if edge > 2 else 6

    def case(pde: PDE, n: int, share: float) -> tuple[Any, ...]:
        """The tolerance is a share of the root's η. The budget ends a tree that never would."""
        start = training_set("1", pde.lower, pde.upper)
        tol = share * borrow.pod_greedy(pde, *start, n, 0, lambda _: 1)[1]
        steps = n * (2 * len(borrow.local_rb(pde, n, tol, keep)) - 1)
        return pde, n, tol, Counted(keep, 3 * steps + 10, "1 if edge > 3 else 2 if edge > 2 else 6")

    # Equal edges; a longer second edge; and an edge of length zero.
    pdes = [samples.random(rng, 6, 6, upper) for upper in [(5, 5), (3, 6), (1, 9)]]
    cases = [case(pde, 1, 0.15) for pde in pdes]
    # A root that passes at once, and one that only just passes, or fails, after three steps.
    cases += [case(pdes[-1], *plan) for plan in [(2, 1e9), (3, 0.999), (3, 1.001)]]

    def fault(leaves: Any, pde: PDE, n: int, tol: float, _: Any) -> str:
        if not isinstance(leaves, dict):
            return "Return a dict that maps each leaf's label to (lower, upper, basis)."
        right = borrow.local_rb(pde, n, tol, keep)
        if set(leaves) != set(right):
            return f"Your labels are {sorted(leaves)}, where {sorted(right)} are expected."
        for label, (lower, upper, basis) in right.items():
            *corners, yours = leaves[label]
            if not np.allclose(corners, [lower, upper]):
                return f"Leaf {label} should reach from {lower.tolist()} to {upper.tolist()}."
            if not np.allclose(yours @ yours.T, basis @ basis.T, atol=1e-4):
                return f"Leaf {label} has another space: check its training set and its edge."
        return ""

    return judge("W.7", answer, cases, fault)


@_own_work("mode_rule")
def check_mode_rule(answer: Any) -> Verdict:
    """Exercise W.8: answer(pde, N, zeta) is the function keep(eigenvalues, edge)."""
    rng = generator("W.8")
    cases = [(samples.random(rng, 8, 5, (1, 4)), 2, 0.5), (samples.random(rng, 8, 7), 3, 2.0)]
    late = _with_a_late_tail(rng)
    cases += [(late, 2, 1.0), (late, 1, 1.0)]
    falling = 10.0 ** -np.arange(-2, 12, 0.02)  # so slowly that the count pins down the threshold

    def fault(keep: Any, pde: PDE, n: int, zeta: float) -> str:
        if not callable(keep):
            return "Return the function keep itself, without calling it."
        right, longest = borrow.mode_rule(pde, n, zeta), max(pde.upper - pde.lower)
        for eigenvalues, share in itertools.product([np.array([1e-9]), falling], [1, 0.5, 0.125]):
            edge = share * longest
            if (got := keep(eigenvalues.copy(), edge)) != (wanted := right(eigenvalues, edge)):
                return (
                    f"Your keep({shown(eigenvalues)}, {edge:g}) is {got}, and should be {wanted}."
                )
        return ""

    return judge("W.8", answer, cases, fault)


def check_my_pde(answer: Any) -> Verdict:
    """Exercise W.9: answer() is any PDE for which the certificate holds."""

    def fault(pde: Any) -> str:
        if not isinstance(pde, PDE):
            return "Return a PDE."
        if not 2 <= len(pde.H) <= MOST_DOFS or np.shape(pde.loads)[1:] != (len(pde.H),):
            return f"Take 2 to {MOST_DOFS} dofs, and give loads a row of that length for each step."
        box = Box(pde.lower, pde.upper)
        if _is_the_disk(pde):
            return "That is the course's disk. Set up a problem of your own."
        points = np.vstack([box.grid(3), box.sample(8, generator("W.9"))])
        solutions = np.array([borrow.truth(pde, mu) for mu in points])
        if np.allclose(solutions, solutions[0], atol=0):
            return "The solution is the same for every mu: check theta, the loads and the domain."
        for mu in points:
            exact, claimed = _exact_beta(pde, mu), pde.beta(mu)
            if not 0 < claimed <= exact * (1 + 1e-6):
                return (
                    f"At mu = {shown(mu)} your beta is {claimed:.3g}. It must be positive, and at "
                    f"most the exact constant {exact:.3g}, or η is no certificate."
                )
        return ""

    return judge("W.9", answer, [()], fault)


def _count_above(limit: float, values: Array) -> int:
    return max(1, int(np.sum(values > limit)))


def _is_the_disk(pde: PDE) -> bool:
    """Whether the PDE is the package's disk, on a mesh of its size."""
    if len(pde.terms) != 3 or len(pde.H) < 5:
        return False
    disk = convection_diffusion(dofs=len(pde.H), steps=1)
    return all(
        np.allclose(ours.toarray(), theirs) for ours, theirs in zip(disk.operators, pde.terms)
    )


def _with_a_late_tail(rng: np.random.Generator) -> PDE:
    """A PDE all but frozen at the root's first pick, so that the second leaves a larger tail."""
    pde = samples.random(rng, 8, 5)
    first = training_set("1", pde.lower, pde.upper)[1]

    def theta(mu: Array) -> list[float]:
        """mu ↦ [1000 at the root's first parameter and else 1, mu[0], mu[1]]"""
        return [1000.0 if np.array_equal(mu, first) else 1.0, mu[0], mu[1]]

    return replace(pde, theta=theta)


def _exact_beta(pde: PDE, mu: Array) -> float:
    time: dict[str, Any] = {"steps": len(pde.loads), "final_time": pde.dt * len(pde.loads)}
    operator = [(1.0, pde.A(mu))]
    frozen = Problem(
        mass=pde.H, product=pde.V, operator=operator, domain=Box(0, 0), inf_sup=1, **time
    )
    return worst_case(frozen, [0])[0]


def _cases(exercise: str) -> list[tuple[PDE, Array, Array]]:
    """A PDE, a basis that is not orthonormal, and a parameter, in four sizes."""
    rng = generator(exercise)
    cases = [(samples.tiny(), np.array([[1.0], [2.0]]), np.array([1.0, 2.0]))]
    for dofs, steps, dim in (4, 6, 2), (7, 3, 4):
        pde = samples.random(rng, dofs, steps)
        cases.append((pde, rng.normal(size=(dofs, dim)), rng.uniform(1, 3, 2)))
    return [*cases, (samples.curved(rng), rng.normal(size=(5, 3)), np.array([1.2, 2.5]))]
