"""The controls of a lab, in one size."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as widgets


class Player(widgets.IntSlider):
    """A slider to which a lab adds buttons that play it."""


def slider(label: str, low: float, high: float, value: float, step: float | None = None) -> Any:
    """A slider over integers if all its numbers are integers, and else over floats."""
    if all(isinstance(number, int) for number in (low, high, value, step or 1)):
        return widgets.IntSlider(value, low, high, step or 1, **_slider_look(label))
    step = step or 10 ** math.floor(math.log10((high - low) / 50))
    numbers = {"value": value, "min": low, "max": high, "step": step}
    readout = f".{max(2, -math.floor(math.log10(step)))}f"
    return widgets.FloatSlider(readout_format=readout, **numbers, **_slider_look(label))


def log_slider(label: str, low: float, high: float, value: float, per_decade: int = 4) -> Any:
    """A slider from `low` to `high` in equal ratios."""
    exponents = {"min": math.log10(low), "max": math.log10(high), "step": 1 / per_decade}
    readout = ".1e" if low < 1e-3 else ".3g"
    look = _slider_look(label)
    return widgets.FloatLogSlider(value=value, readout_format=readout, **exponents, **look)


def player(label: str, low: int, high: int, value: int) -> Any:
    """An integer slider with play and pause buttons."""
    return Player(value, low, high, **_slider_look(label))


def choice(label: str, options: Sequence[Any] | Mapping[str, Any], value: Any = None) -> Any:
    """A menu of values, or of {text: value}. It starts at `value`, or else at the first."""
    pairs = list(options.items()) if isinstance(options, Mapping) else list(options)
    start = {} if value is None else {"value": value}
    return widgets.Dropdown(options=pairs, **start, **_look(label, "auto"))


def _look(label: str, width: str) -> dict[str, Any]:
    style = {"description_width": "initial"}
    return {"description": label, "style": style, "layout": {"width": width}}


def _slider_look(label: str) -> dict[str, Any]:
    """A slider reports when it is let go, so that redraws never queue up."""
    return {"continuous_update": False, **_look(label, f"{180 + 7 * len(label)}px")}
