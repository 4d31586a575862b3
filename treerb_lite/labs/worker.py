"""A lab for slow work, which runs in a thread so that the page stays alive and Stop is heard."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import ipywidgets as widgets

from .hotline import connect
from .lab import Click, Lab

PAUSE = 0.4  # seconds from one redraw to the next: any faster, and the browser falls behind


class Job:
    """What running work holds.

    Attributes
    ----------
    stop : threading.Event
        Is set when the work should end. Check it often.
    """

    def __init__(self, on_report: Callable[[Any, float | None], None]) -> None:
        self.stop = threading.Event()
        self._on_report = on_report

    def report(self, result: Any, progress: float | None = None) -> None:
        """Hand over the result so far, not to be changed afterwards, and the fraction done."""
        self._on_report(result, progress)


class SlowLab(Lab):
    """A lab with buttons that start and stop ``work(job, **values)``.

    Moving a control redraws, and does not start the work. The lab answers while cells run.

    Parameters
    ----------
    title, controls, on_click, groups
        As for `Lab`.
    work : callable
        Runs in a thread, and is given a `Job` and the controls' values.
    draw : callable
        ``draw(result, **values)`` returns a figure, or a figure and a line of plain text.
    button : str
        The text of the button that starts the work.

    Attributes
    ----------
    result : object
        What the work last reported or returned; None before the first run.
    """

    _by_title: ClassVar[WeakValueDictionary[str, SlowLab]] = WeakValueDictionary()

    def __init__(
        self,
        title: str,
        work: Callable[..., Any],
        draw: Callable[..., Any],
        controls: Mapping[str, Any],
        on_click: Click | None = None,
        button: str = "Run",
        *,
        groups: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.result: Any = None
        self._work, self._job = work, Job(self._report)
        self._thread: threading.Thread | None = None
        self._next_redraw = 0.0
        size = {"width": "auto", "min_width": "80px"}
        self._start_button = widgets.Button(description=button, button_style="primary", layout=size)
        self._stop_button = widgets.Button(description="Stop", disabled=True, layout=size)
        self._start_button.add_class("lab-start").on_click(lambda _: self.start())
        self._stop_button.add_class("lab-stop").on_click(lambda _: self.stop())
        self._bar = widgets.FloatProgress(max=1, layout={"width": "140px"})
        self._state = widgets.Label().add_class("lab-state")
        if previous := self._by_title.get(title):  # the cell was run again
            previous.stop()
        self._by_title[title] = self
        super().__init__(title, draw, controls, on_click, groups=groups)
        connect(self._start_button, self._stop_button, self._canvas, *controls.values())

    @property
    def running(self) -> bool:
        """Whether the work is under way."""
        return self._thread is not None and self._thread.is_alive()

    def start(self) -> None:
        """Begin the work in a thread, unless it is running."""
        if self._start_button.disabled:
            return
        self._job = Job(self._report)
        self._start_button.disabled, self._stop_button.disabled = True, False
        self._bar.value, self._state.value = 0, "running"
        self._thread = threading.Thread(target=self._run, args=(self.values,), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Ask the work to end. What it has reported stays."""
        self._job.stop.set()

    def wait(self) -> None:
        """Return when the work has ended. Interrupting the kernel stops it."""
        try:
            if self._thread is not None:
                self._thread.join()
        finally:
            self.stop()

    def run(self) -> None:
        """Do the work, and wait for it."""
        self.start()
        self.wait()

    def _run(self, values: dict[str, Any]) -> None:
        with self._showing_errors():
            try:
                result = self._work(self._job, **values)
                self.result = self.result if result is None else result
            finally:
                self.redraw()
        stopped = self._job.stop.is_set()
        if not (stopped or self.error):
            self._bar.value = 1
        self._start_button.disabled, self._stop_button.disabled = False, True
        self._state.value = "failed" if self.error else "stopped" if stopped else "done"

    def _report(self, result: Any, progress: float | None) -> None:
        self.result = result
        if time.monotonic() >= self._next_redraw and not self._job.stop.is_set():
            began = time.monotonic()
            if progress is not None:
                self._bar.value = progress
            self.redraw()
            # However dear a redraw is, leave three quarters of the time to the work.
            self._next_redraw = time.monotonic() + max(PAUSE, 3 * (time.monotonic() - began))

    def _drawing(self) -> Any:
        return self._draw(self.result, **self.values)

    def _buttons(self) -> list[Any]:
        return [self._state, self._bar, self._start_button, self._stop_button]
