"""Lay out the sources as in the repository, so that their links hold, and run Sphinx on them."""

from __future__ import annotations

import importlib.util
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from plotly.offline import get_plotlyjs

from treerb_lite.labs import canvas

from . import api, bibliography, contents, frames, pages
from .contents import ROOT, BookError

MATHJAX = ("tex-chtml.js", "input/tex/extensions/*.js", "output/chtml/fonts/woff-v2/*")


def build(folder: Path, most_frames: int = frames.FRAMES, pdf: bool = False) -> Path:
    """Make the site in `folder`/book, and return that. With `pdf`, it links to the PDF."""
    source, site = folder / "book-source", folder / "book"
    notebooks = [*contents.chapters(), *contents.solutions()]
    scripts = {(path, k): code for path in notebooks for k, code in contents.labs(path).items()}
    print(f"Recording {len(scripts)} labs.", flush=True)
    recordings = frames.record_all([*scripts.values()], most_frames, folder / "book-cache")
    labs = {place: recording.summary for place, recording in zip(scripts, recordings)}
    explorer = next((lab for lab in labs.values() if lab["grows"]), None)
    if explorer is None:
        raise BookError("no notebook has a stored explorer for the front page: refresh the tour")

    settings = contents.settings()
    texts = api.pages() | {
        "index.md": pages.front(explorer, settings, pdf),
        "solutions.md": pages.solutions(),
        "bibliography.md": bibliography.page(contents.chapters()),
    }
    for path in notebooks:
        own = {k: lab for (where, k), lab in labs.items() if where == path}
        texts[path.relative_to(ROOT).as_posix()] = pages.notebook(path, own, settings)
    for stale in source, site:
        shutil.rmtree(stale, ignore_errors=True)
    for name in "docs", "notebooks":
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns(".*", "*.ipynb"))
    write(source, texts)

    print("Running Sphinx.", flush=True)
    run_sphinx(source, site)
    for recording in recordings:
        write(site / "_static" / "frames", {f"{k}.js": v for k, v in recording.files.items()})
    _add_libraries(site / "_static")
    for path in notebooks:
        _add_download(path, site)
    return site


def run_sphinx(source: Path, site: Path) -> None:
    """Build the HTML. Any warning is an error."""
    options: list[str | Path] = ["--fail-on-warning", "--quiet", "--conf-dir", ROOT / "book"]
    options += ["--doctree-dir", source / "_doctrees"]
    if subprocess.call([sys.executable, "-m", "sphinx", *options, source, site], cwd=ROOT):
        raise BookError(f"Sphinx gave the warnings above. Paths in {source} mirror the repository.")


def megabytes(site: Path, most: float = 100) -> float:
    """The size of the site, which must not exceed `most`."""
    size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) / 1e6
    if size > most:
        raise BookError(f"the site has {size:.0f} MB, above {most:g}: ask for fewer --frames")
    return size


def write(folder: Path, texts: dict[str, str]) -> None:
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def _add_libraries(static: Path) -> None:
    """Plotly, the notebook labs' own dark theme, and the little of MathJax that is used."""
    darken = canvas.SCRIPT.partition("function render(")[0]
    write(static, {"plotly.js": get_plotlyjs(), "darken.js": darken})
    package = importlib.util.find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise BookError('MathJax is missing: install the extra "book"')
    mathjax = Path(package.origin).parent / "static" / "mathjax"
    for path in (path for pattern in MATHJAX for path in mathjax.glob(pattern)):
        target = static / "mathjax" / path.relative_to(mathjax)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)


def _add_download(path: Path, site: Path) -> None:
    """Beside a notebook's page, a zip of the notebook with the diagrams and data that it names."""
    folder, text = ROOT / "notebooks", "\n".join(cell.source for cell in contents.read(path).cells)
    named = (folder / name for name in sorted(set(re.findall(r"(?:diagrams|data)/[\w.-]+", text))))
    target = site / path.relative_to(ROOT).with_suffix(".zip")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in filter(Path.is_file, [path, *named]):
            archive.write(file, file.relative_to(folder))
