"""Figures of chapter 12: total time against the number of queries, and guesses of K."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from ...numerics.checks import Array
from ...plots.curves import level, line, points
from ...plots.panel import panels
from ...plots.style import BLUE, GREEN, GREY, PURPLE, RED
from .bills import Bill

QUERIES = np.geomspace(1, 1e10, 121)
LOOKS = {"truth solves alone": BLUE, "one space": GREY, "the paper's tree": PURPLE}


def total_times(bills: Mapping[str, Bill], most: float = 1e8) -> go.Figure:
    """Each bill's total time, and where it falls below that of "one space" for good."""
    figure, (panel,) = panels("Building, and then answering", height=270)
    queries, single = QUERIES[most >= QUERIES], bills["one space"]
    for name, bill in bills.items():
        line(panel, queries, bill.total(queries), name, color=LOOKS.get(name, GREEN), width=2.5)
    for bill in bills.values():
        if bill.online < single.online and bill.offline > single.offline:
            even = np.array([(bill.offline - single.offline) / (single.online - bill.online)])
            points(panel, even, bill.total(even), "break-even with one space", color=RED, size=10)
    ends = single.offline / 5, 2 * float(single.total(queries).max())
    panel.axes("number of queries", "total time in seconds", "xy", (1, most), ends)
    return figure


def guesses(paths: Array, leaves: int) -> go.Figure:
    """The guess of each path, and their running mean, beside the true number of leaves."""
    figure, (panel,) = panels("Guessing the number of leaves", height=240)
    counts = np.arange(1, len(paths) + 1)
    points(panel, counts, paths, "one path's guess", color=RED, size=6)
    line(panel, counts, paths.cumsum() / counts, "the mean so far", color=GREEN)
    level(panel, leaves, "the true K", color=BLUE)
    panel.axes("paths", "leaves K", log="y")
    return figure
