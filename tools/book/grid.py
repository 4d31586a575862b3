"""Which positions of a lab's controls the book shows."""

from __future__ import annotations

import math
from typing import Any

import ipywidgets as widgets
import numpy as np

Grid = dict[str, list[Any]]  # for each control, the values that it takes


def stops(control: Any) -> list[Any]:
    """Every value that a control can take, in order."""
    if hasattr(control, "options"):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    if not hasattr(control, "step"):
        return [False, True]
    count = math.floor((control.max - control.min) / control.step + 1e-9) + 1
    places = [round(control.min + k * control.step, 10) for k in range(count)]
    if isinstance(control, widgets.FloatLogSlider):
        places = [control.base**place for place in places]
    places[int(np.argmin(np.abs(np.subtract(places, control.value))))] = control.value
    return places


def spread(values: list[Any], opening: Any, count: int) -> list[Any]:
    """`count` of the values, evenly spaced but for the one that gives way to `opening`.

    >>> spread(list(range(11)), 4, 3), spread(list(range(11)), 4, 2), spread([1, 2], 2, 1)
    ([0, 4, 10], [4, 10], [2])
    """
    places, start = np.linspace(0, len(values) - 1, count).round(), values.index(opening)
    distances = abs(places - start)
    if count > 2 and distances.min() > 0:
        distances[[0, -1]] = np.inf  # the ends are where a lab shows most
    places[distances.argmin()] = start
    return [values[int(place)] for place in places]


def coarse_grid(lab: Any, frames: int, halfway: bool = False) -> Grid:
    """The controls take turns at gaining a position, while there are at most `frames` in all.

    With `halfway`, a slider goes only half of the way to its ends, where work may take minutes.
    """
    values = {name: stops(each) for name, each in lab.controls.items() if is_shown(each)}
    for name, own in values.items():
        if halfway and hasattr(lab.controls[name], "step"):
            start = own.index(lab.values[name])
            values[name] = own[start // 2 : (start + len(own)) // 2 + 1]
    counts = dict.fromkeys(values, 1)
    # Sliders go first, and those with few stops before the others: a count of steps, say.
    turns = sorted(values, key=lambda n: (hasattr(lab.controls[n], "options"), len(values[n])))
    turns += [name for name in turns if len(values[name]) == 3]  # a short menu stays whole
    for _ in range(frames):
        for name in turns:
            grown = counts | {name: counts[name] + 1}
            if grown[name] <= len(values[name]) and math.prod(grown.values()) <= frames:
                counts = grown
    return {name: spread(values[name], lab.values[name], counts[name]) for name in values}


def explorer_grid(lab: Any, frames: int) -> Grid:
    """A few N and ζ, and the loosest ε: nine, or all down to the one at which the lab opens."""
    opening = lab.values
    tolerances = stops(lab.controls["tol"])
    tolerances = tolerances[-max(9, sum(tol >= opening["tol"] for tol in tolerances)) :]
    grid = {name: [opening[name]] for name, each in lab.controls.items() if is_shown(each)}
    if frames >= 50:  # a quick build has time for one tree only
        grid["n_greedy"] = sorted({9, 12, 16, opening["n_greedy"]})  # fewer would take minutes
        grid["zeta"] = sorted({5.0, 50.0, round(opening["zeta"], 10)})
    count = max(2, frames // (len(grid["n_greedy"]) * len(grid["zeta"])))
    grid["tol"] = spread(tolerances, tolerances[0], min(count, len(tolerances)))
    return grid


def is_shown(control: Any) -> bool:
    return bool(control.layout.display != "none")
