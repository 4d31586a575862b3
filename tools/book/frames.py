"""Drive the real labs over a coarse grid, and keep what they draw for book/static/labs.js."""

from __future__ import annotations

import ast
import base64
import contextlib
import gzip
import hashlib
import io
import itertools
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np

from treerb_lite.labs import Lab, SlowLab
from treerb_lite.plots.panel import WIDTH

from .contents import ROOT, BookError
from .grid import Grid, coarse_grid, explorer_grid

FRAMES = 150  # the most for one lab
SLOW_SHARE = 9  # a slow lab does its work for each frame, and gets this many times fewer
LARGE = 4000  # characters from which a trace has a file of its own, for frames to share
EXPLORER = "The explorer"


class Recording(NamedTuple):
    """`summary` lists a lab's controls and names a file for each frame; `files` holds them all."""

    summary: dict[str, Any]
    files: dict[str, str]


def record_all(scripts: list[str], frames: int, cache: Path) -> list[Recording]:
    """Record each lab, on every core, unless the cache has it from the same code and data."""
    folders = ROOT / "treerb_lite", ROOT / "notebooks" / "data"
    inputs = [path for folder in folders for path in sorted(folder.rglob("*")) if path.is_file()]
    inputs += [Path(__file__), Path(__file__).with_name("grid.py"), ROOT / "constraints.txt"]
    version = joblib.hash([path.read_bytes() for path in inputs if path.suffix != ".pyc"])
    memory = joblib.Memory(cache, verbose=0)
    memory.reduce_size(bytes_limit="200M")
    jobs = (joblib.delayed(memory.cache(_record))(script, frames, version) for script in scripts)
    return list(joblib.Parallel(n_jobs=-1, batch_size=1)(jobs))


def _record(script: str, frames: int, version: str) -> Recording:
    *statements, last = ast.parse(script).body
    namespace: dict[str, Any] = {}
    with contextlib.chdir(ROOT / "notebooks"), contextlib.redirect_stdout(io.StringIO()):
        exec(ast.unparse(ast.Module(statements, [])), namespace)
        return record(lambda: eval(ast.unparse(last), namespace), frames)


def record(make: Callable[[], Lab], frames: int) -> Recording:
    """The frames of the lab that `make` returns, with the last control running fastest."""
    lab = make()
    opening, grows = lab.values, lab.title == EXPLORER
    if grows:
        grid = explorer_grid(lab, frames)
        grid["tol"] = grid.pop("tol")
        opening["tol"] = grid["tol"][-1]  # the loosest ε gives no prediction away
    elif isinstance(lab, SlowLab):
        grid = coarse_grid(lab, max(2, frames // SLOW_SHARE), halfway=True)
    else:
        grid = coarse_grid(lab, frames)
    controls = [_describe(lab.controls[name], grid[name], opening[name]) for name in grid]
    files: dict[str, str] = {}
    names, height = [], 0
    for shown in _visit(lab, make, grid):
        if shown.error:
            raise BookError(f"the lab {shown.title!r} fails at {shown.values}: {shown.status}")
        names.append(_keep_frame(shown, files))
        height = max(height, shown.figure.layout.height or 450)
    summary: dict[str, Any] = {"title": lab.title, "controls": controls, "frames": names}
    summary |= {"width": WIDTH, "height": height, "grows": grows, "slow": isinstance(lab, SlowLab)}
    return Recording(summary, files)


def _visit(lab: Lab, make: Callable[[], Lab], grid: Grid) -> Iterator[Lab]:
    for values in (dict(zip(grid, point)) for point in itertools.product(*grid.values())):
        if isinstance(lab, SlowLab) and lab.title != EXPLORER:
            lab = make()  # it may remember earlier runs, and a frame must not
            lab.set(**values)
            lab.run()  # type: ignore[attr-defined]
        else:
            lab.set(**values)
            if isinstance(lab, SlowLab) and values["tol"] == grid["tol"][0]:
                lab.run()  # one tree for each N and ζ, which holds all the looser ones
        yield lab


def _describe(control: Any, values: list[Any], opening: Any) -> dict[str, Any]:
    options = getattr(control, "options", ())
    pairs = [each if isinstance(each, tuple) else (each, each) for each in options]
    labels = [next((text for text, value in pairs if value == v), v) for v in values]
    texts = [f"{float(f'{x:.3g}'):g}" if isinstance(x, float) else str(x) for x in labels]
    return {
        "label": control.tooltip or control.description,
        "texts": texts,
        "start": min(range(len(values)), key=lambda k: _distance(values[k], opening)),
        "menu": not all(re.fullmatch(r"[-+.\de]+", text) for text in texts),
    }


def _distance(a: Any, b: Any) -> float:
    return abs(a - b) if isinstance(a, float) else float(a != b)


def _keep_frame(lab: Lab, files: dict[str, str]) -> str:
    figure = json.loads(lab.figure.to_json(validate=False))
    for note in figure["layout"].get("annotations", []):  # a click needs the kernel
        note["text"] = re.sub(r" \(click[^)]*\)|\bClick [^<]*", "", note.get("text", ""))
    traces = map(_shorten, figure["data"])
    data = [_keep(trace, files) if len(json.dumps(trace)) > LARGE else trace for trace in traces]
    return _keep({"data": data, "layout": figure["layout"], "status": lab.status}, files)


def _shorten(trace: dict[str, Any]) -> dict[str, Any]:
    """Round a colour map to 3.6 digits, which no eye can see and which compresses far better."""
    if isinstance(z := trace.get("z"), dict) and z["dtype"] == "f4":
        mantissa, exponent = np.frexp(np.frombuffer(base64.b64decode(z["bdata"]), "<f4"))
        rounded = np.ldexp(np.round(mantissa * 4096) / 4096, exponent).astype("<f4")
        z["bdata"] = base64.b64encode(rounded.tobytes()).decode()
    return trace


def _keep(content: Any, files: dict[str, str]) -> str:
    """Add a file, named by its content. It is a script, since a page on disk cannot fetch."""
    text = json.dumps(content, separators=(",", ":")).encode()
    name = hashlib.sha256(text).hexdigest()[:12]
    if name not in files:
        packed = base64.b64encode(gzip.compress(text, mtime=0)).decode()
        files[name] = f'document.currentScript.packed = "{packed}";\n'
    return name
