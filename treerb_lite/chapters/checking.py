"""Try a student's function against a reference, and say what is likely to be wrong."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

Function = Callable[..., Any]
CORRECT, WRONG, NOT_ATTEMPTED = "correct", "not yet", "not attempted"


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a check. It is true if the answer is right, and shows as one line."""

    exercise: str
    outcome: str
    hint: str = ""

    def __bool__(self) -> bool:
        return self.outcome == CORRECT

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {self.outcome}. {self.hint}".strip()


def check(
    exercise: str,
    answer: Any,
    reference: Function,
    cases: Iterable[Sequence[Any]],
    mistakes: Mapping[str, Function] | None = None,
    *,
    rtol: float = 1e-6,
    atol: float = 0.0,
    canonical: Function | None = None,
) -> Verdict:
    """Compare `answer(*case)` with `reference(*case)` for each case. It never raises for `answer`.

    mistakes    {hint: a function that makes that mistake}
    rtol, atol  a result may be off by atol + rtol × the largest entry of the reference
    canonical   canonical(result, *case) removes what is free in a result, such as a mode's sign
    """
    if answer is None or answer is ...:
        return Verdict(exercise, NOT_ATTEMPTED)
    if not callable(answer):
        return Verdict(exercise, WRONG, "Pass the function itself, without calling it.")
    cases = list(cases)
    results = []
    for number, case in enumerate(cases, start=1):
        arguments = _copies(case)
        try:
            results.append(_call(answer, arguments))
        except NotImplementedError:
            return Verdict(exercise, NOT_ATTEMPTED)
        except (Exception, SystemExit) as error:
            raised = f"{type(error).__name__}: {error}"
            return Verdict(exercise, WRONG, f"On test {number} your function raised {raised}")
        if not all(map(_unchanged, case, arguments)):
            return Verdict(exercise, WRONG, "Your function changes its arguments: work on a copy.")
    if all(result is ... for result in results):
        return Verdict(exercise, NOT_ATTEMPTED)

    def fault(function: Function) -> str:
        """How the answer's results first differ from those of `function`; empty if they agree."""
        for number, (case, got) in enumerate(zip(cases, results, strict=True), start=1):
            expected = _call(function, _copies(case))
            found = _form_fault(got, expected)
            if not found and canonical is not None:
                expected = canonical(expected, *case)
                try:
                    got = _call(canonical, [got, *case])
                except Exception as error:
                    return f"On test {number} your result cannot be used: {error}"
            if found := found or _form_fault(got, expected) or _gap(got, expected, rtol, atol):
                return f"On test {number} of {len(cases)} {found}" + "." * (found[-1] != "?")
        return ""

    if not (difference := fault(reference)):
        return Verdict(exercise, CORRECT, f"All {len(cases)} tests pass.")
    for hint, mistake in (mistakes or {}).items():
        if not fault(mistake):
            return Verdict(exercise, WRONG, hint)
    return Verdict(exercise, WRONG, difference)


def _call(function: Function, arguments: Sequence[Any]) -> Any:
    with warnings.catch_warnings(action="ignore"):  # a NaN is reported in the verdict instead
        return function(*arguments)


def _is_data(value: Any) -> bool:
    return isinstance(value, np.ndarray | list) or sp.issparse(value)


def _copies(case: Sequence[Any]) -> list[Any]:
    return [copy.deepcopy(value) if _is_data(value) else value for value in case]


def _unchanged(before: Any, after: Any) -> bool:
    if isinstance(before, list):
        return len(before) == len(after) and all(map(_unchanged, before, after))
    return not _is_data(before) or np.array_equal(_dense(before), _dense(after))


def _dense(value: Any) -> Any:
    return np.asarray(value.toarray() if sp.issparse(value) else value)


def _form_fault(got: Any, expected: Any) -> str:
    """What is wrong with the kind or the shape of a result."""
    if got is None and expected is not None:
        return "your function returned None: is a return missing?"
    if isinstance(expected, tuple):
        if len(got if np.iterable(got) and isinstance(got, Sized) else ()) != len(expected):
            return f"your function should return {len(expected)} values"
        return next(filter(None, map(_form_fault, got, expected)), "")
    expected = _dense(expected)
    try:
        values = _dense(got)
    except ValueError:
        return "your result has rows of different lengths"
    numeric = expected.dtype.kind in "biufc"
    if numeric and values.dtype.kind not in "biufc":
        return f"your result is a {type(got).__name__}, where numbers are expected"
    if values.shape != expected.shape:
        wanted = f"shape {expected.shape}" if expected.shape else "a single value"
        return f"your result has shape {values.shape}, where {wanted} is expected"
    if numeric and np.isfinite(expected).all() and not np.isfinite(values).all():
        return "your result holds NaN or infinity"
    return ""


def _gap(got: Any, expected: Any, rtol: float, atol: float) -> str:
    """How two results of one form differ."""
    if isinstance(expected, tuple):
        gaps = (_gap(*pair, rtol, atol) for pair in zip(got, expected, strict=True))
        return next((f"{gap}, in value {n}" for n, gap in enumerate(gaps, start=1) if gap), "")
    got, expected = _dense(got), _dense(expected)
    if expected.dtype.kind not in "iufc":
        same = np.array_equal(got, expected)
        return "" if same else f"you get {got.tolist()!r:.60}, not {expected.tolist()!r:.60}"
    allowed = atol + rtol * np.abs(expected[np.isfinite(expected)]).max(initial=0)
    if np.allclose(got, expected, rtol=0, atol=allowed, equal_nan=True):
        return ""
    if not expected.shape:
        return f"you get {got:.7g}, where {expected:.7g} is expected"
    worst = np.unravel_index(np.abs(got - expected).argmax(), got.shape)
    entry = [int(index) for index in worst]
    return f"entry {entry} is {got[worst]:.7g}, where {expected[worst]:.7g} is expected"
