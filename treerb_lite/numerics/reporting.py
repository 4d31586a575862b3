"""How long work tells its user of progress, and of falling short."""

from __future__ import annotations

import os
from typing import Any

BAR_DELAY = 2  # seconds; shorter work needs no bar


class ConvergenceWarning(UserWarning):
    """A build ended above its tolerance. The model is usable, and its η is still a bound."""


def round_off_note(level: float, tol: float = 0.0) -> str:
    """The end of a warning, if `tol` lies below the round-off `level`."""
    note = f". For this problem, double precision certifies nothing below η = {level:.2e}"
    return note if tol < level else ""


def progress_bar(description: str, unit: str, shown: bool, total: int | None = None) -> Any:
    """A tqdm bar for a notebook or a terminal."""
    from tqdm.auto import tqdm  # in a notebook this loads ipywidgets

    hidden = not shown or bool(os.environ.get("TQDM_DISABLE"))
    return tqdm(
        desc=description, unit=unit, total=total, disable=hidden, delay=BAR_DELAY, leave=False
    )
