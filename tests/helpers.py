"""What the tests of labs, checkers and notebooks share."""

import ipywidgets as widgets
import nbformat
import numpy as np

from tools.book.contents import labs
from tools.refresh import all_notebooks
from treerb_lite.labs import SlowLab

NOTEBOOKS = all_notebooks()
CHAPTERS = [path for path in NOTEBOOKS if path.parent.name == "notebooks"]


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def lab_scripts():
    """{name: code} for each stored lab: the first cell, earlier cells tagged "setup", its own."""
    return {
        f"{path.stem}-{count}": script
        for path in CHAPTERS
        for count, script in enumerate(labs(path).values(), 1)
    }


def positions(control):
    """Both ends of a slider, or every value of a menu or a check box."""
    if isinstance(control, widgets.FloatLogSlider):
        return [control.base**control.min, control.base**control.max]
    if hasattr(control, "min"):
        return [control.min, control.max]
    if hasattr(control, "options"):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    return [False, True]


def assert_drawn(figure):
    """Some trace has a point that the figure's axes can show."""

    def shows(trace, letter):
        if trace[letter] is None:
            return True
        values = np.asarray(trace[letter])
        if values.dtype.kind not in "iuf":
            return values.size > 0
        axis = figure.layout[f"{letter}axis{(trace[f'{letter}axis'] or letter)[1:]}"]
        return (np.isfinite(values) & ((values > 0) | (axis.type != "log"))).any()

    maps = [trace for trace in figure.data if trace.type == "heatmap"]
    assert all(np.isfinite(np.asarray(trace.z, float)).any() for trace in maps), "a blank map"
    assert any(shows(trace, "x") and shows(trace, "y") for trace in figure.data), "a blank figure"


def assert_lab_works(lab, rerun=False):
    """Take each control to both ends: no error, no blank figure, and something changes.

    A slow lab runs once at its first settings, or with `rerun` at each position too.
    """
    slow = isinstance(lab, SlowLab)

    def state(run):
        if run:
            lab.run()
        if lab.error:
            raise AssertionError(f"{lab.title} fails at {lab.values}") from lab.error
        assert_drawn(lab.figure)
        return lab.figure.to_json(), lab.status

    assert lab.error is None
    state(slow and lab.result is None)
    for name, control in lab.controls.items():
        start, states = control.value, set()
        for value in positions(control):
            control.value = value
            states.add(state(rerun))
        assert len(states) > 1 or (slow and not rerun), f"{name} changes nothing in {lab.title}"
        control.value = start


def assert_checker_works(checker, right, wrong):
    """`right` lists right answers, and `wrong` maps words of a hint to an answer that earns it."""

    def untouched(*arguments):
        raise NotImplementedError

    assert len(right) >= 2 and len(wrong) >= 2
    assert checker(untouched).outcome == "not attempted"
    for answer in right:
        verdict = checker(answer)
        assert verdict, verdict
    for words, answer in wrong.items():
        verdict = checker(answer)
        assert not verdict and words in verdict.hint, verdict
