"""Colours for a family of like curves, which must not borrow a colour that has a meaning."""

from __future__ import annotations

import numpy as np
from plotly.colors import sample_colorscale, unlabel_rgb

from .style import SEQUENTIAL


def shades(count: int) -> list[str]:
    """`count` colours "#rrggbb", from dark to light, that show on white and on black.

    Examples
    --------
    >>> len(set(shades(5)))
    5
    """
    colors = sample_colorscale(SEQUENTIAL, np.linspace(0.15, 0.85, count).tolist())
    return ["#{:02X}{:02X}{:02X}".format(*map(int, unlabel_rgb(color))) for color in colors]
