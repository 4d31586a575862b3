"""Lines, points, bands and bars in a panel. Further keywords go to the plotly trace."""

from __future__ import annotations

from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from .panel import Panel
from .style import GREY, translucent


def line(
    panel: Panel,
    x: ArrayLike,
    y: ArrayLike,
    name: str | None = None,
    *,
    color: str | None = None,
    dash: str = "solid",
    width: float = 2,
    markers: bool = False,
    steps: bool = False,
    **trace: Any,
) -> None:
    """A curve.

    Parameters
    ----------
    panel : Panel
    x, y : (n,) array_like
        NaN leaves a gap.
    name : str, optional
        The entry in the legend. Traces of one name share it, and their colour.
    color : str, optional
        By default the name's, or else the first unused one.
    dash : {"solid", "dash", "dot"}
    width : float
    markers, steps : bool
        Whether to mark the points, and to join them by a staircase.
    **trace
        Go to ``plotly.graph_objects.Scatter``.
    """
    color = color or panel.color(name)
    look = {"color": color, "dash": dash, "width": width, "shape": "hv" if steps else "linear"}
    mode = "lines+markers" if markers else "lines"
    x, y = np.asarray(x), np.asarray(y)
    panel.add(go.Scatter(x=x, y=y, name=name or "", mode=mode, line=look, meta=color, **trace))


def points(
    panel: Panel,
    x: ArrayLike,
    y: ArrayLike,
    name: str | None = None,
    *,
    color: str | None = None,
    symbol: str = "circle",
    size: float = 8,
    **trace: Any,
) -> None:
    """Markers, with a rim that shows on any map.

    Parameters
    ----------
    panel, x, y, name, color, **trace
        As for `line`. ``text=[…]`` labels the markers.
    symbol : str
        One of plotly's, such as "star" or "x".
    size : float
        In pixels.
    """
    color = color or panel.color(name)
    rim = {"color": "white", "width": 1 if size >= 7 else 0}
    look = {"color": color, "symbol": symbol, "size": size, "line": rim}
    mode = "markers+text" if "text" in trace else "markers"
    options = {"mode": mode, "textposition": "top center", "cliponaxis": False, **trace}
    x, y = np.atleast_1d(x), np.atleast_1d(y)
    panel.add(go.Scatter(x=x, y=y, name=name or "", marker=look, meta=color, **options))


def band(
    panel: Panel,
    x: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    name: str | None = None,
    *,
    color: str | None = None,
) -> None:
    """The shaded region between two curves.

    Parameters
    ----------
    panel, x, name, color
        As for `line`.
    lower, upper : float or (n,) array_like
    """
    color = color or panel.color(name)
    x, lower, upper = np.broadcast_arrays(x, lower, upper)
    outline = {"x": np.r_[x, x[::-1]], "y": np.r_[lower, upper[::-1]], "mode": "none"}
    fill = {"fill": "toself", "fillcolor": translucent(color, 0.2), "hoverinfo": "skip"}
    panel.add(go.Scatter(name=name or "", meta=color, **outline, **fill))


def bars(
    panel: Panel,
    labels: ArrayLike,
    heights: ArrayLike,
    name: str | None = None,
    *,
    color: str | None = None,
    **trace: Any,
) -> None:
    """Bars. Those of several calls stand side by side.

    Parameters
    ----------
    panel, name, color, **trace
        As for `line`.
    labels, heights : (n,) array_like
    """
    color = color or panel.color(name)
    x, y = np.asarray(labels), np.asarray(heights)
    panel.add(go.Bar(x=x, y=y, name=name or "", marker={"color": color}, meta=color, **trace))


def slope(
    panel: Panel,
    x: ArrayLike,
    through: tuple[float, float],
    order: float,
    name: str | None = None,
    *,
    color: str = GREY,
) -> None:
    """The dashed reference y ∝ x^order, for log-log axes.

    Parameters
    ----------
    panel, name, color
        As for `line`.
    x : array_like
        The line spans its range.
    through : (float, float)
        A point of the line.
    order : float
    """
    ends = np.array([np.min(np.asarray(x)), np.max(np.asarray(x))], float)
    heights = through[1] * (ends / through[0]) ** order
    line(panel, ends, heights, name or f"slope {order:.3g}", color=color, dash="dash", width=1.5)


def level(
    panel: Panel,
    value: float,
    name: str | None = None,
    *,
    vertical: bool = False,
    color: str = GREY,
) -> None:
    """A dotted line right across the panel.

    Parameters
    ----------
    panel : Panel
    value : float
        Its y, or if `vertical` its x.
    name : str, optional
        Is written at its end.
    vertical : bool
    color : str
    """
    at, along = ("x", "y") if vertical else ("y", "x")
    ends = {f"{at}0": value, f"{at}1": value, f"{at}ref": getattr(panel, at)}
    ends |= {f"{along}0": 0, f"{along}1": 1, f"{along}ref": f"{getattr(panel, along)} domain"}
    label: dict[str, Any] = {"text": name or "", "font": {"color": color, "size": 12}}
    label |= {"textposition": "end", "textangle": 0, "xanchor": "left" if vertical else "right"}
    label |= {"yanchor": "top" if vertical else "bottom"}
    look = {"color": color, "dash": "dot", "width": 1.5}
    panel.figure.layout.shapes += ({"type": "line", "line": look, "label": label, **ends},)
