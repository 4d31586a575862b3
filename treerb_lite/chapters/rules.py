"""Hold an answer to a rule about the package's functions that it may call."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from functools import wraps
from types import FrameType
from typing import Any

from .checking import Function, OverBudget


def watched(answer: Any, watcher: Callable[[], Callable[[FrameType], None]]) -> Any:
    """The answer, with each run reporting every Python call in it to a fresh `watcher()`."""

    @wraps(answer)
    def run(*arguments: Any) -> Any:
        previous, note = sys.gettrace(), watcher()
        sys.settrace(lambda frame, *_: note(frame))
        try:
            return answer(*arguments)
        finally:
            sys.settrace(previous)

    return run if callable(answer) else answer


def rationed(answer: Any, function: Function, hint: str, budget: int = 0) -> Any:
    """The answer, stopped with `hint` once a run calls `function` more than `budget` times."""
    code = inspect.unwrap(function).__code__

    def watcher() -> Callable[[FrameType], None]:
        calls = 0

        def note(frame: FrameType) -> None:
            nonlocal calls
            calls += frame.f_code is code
            if calls > budget:
                raise OverBudget(hint)

        return note

    return watched(answer, watcher)
