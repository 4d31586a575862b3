"""A widget that shows a plotly figure and reports clicks on it.

Plotly's FigureWidget patches a figure piece by piece and hears back from the browser each time.
Here a whole figure travels as one message, which is quicker and is safe from a worker thread.
Under a dark theme the browser turns each grey into its opposite, so figures are drawn for white.
"""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import anywidget
import plotly.graph_objects as go
import traitlets
from plotly.offline import get_plotlyjs

from ..plots.style import CONFIG

SCRIPT = files(__package__).joinpath("canvas.js").read_text("utf-8")
STYLE = files(__package__).joinpath("lab.css").read_text("utf-8")


class Canvas(anywidget.AnyWidget):
    """`show` replaces the figure. A click arrives at `on_msg` as {"panel", "x", "y"}."""

    _esm, _css = SCRIPT, STYLE
    library = traitlets.Unicode().tag(sync=True)
    config = traitlets.Dict(CONFIG).tag(sync=True)
    figure = traitlets.Unicode('{"data": [], "layout": {}}').tag(sync=True)
    revision = traitlets.Int().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(library=_plotly_script(), layout={"width": "100%", "margin": "0"})

    def show(self, figure: go.Figure) -> None:
        text = figure.to_json(validate=False)
        with self.hold_sync():
            self.figure = text
            self.revision += 1


@cache
def _plotly_script() -> str:
    return str(get_plotlyjs())
