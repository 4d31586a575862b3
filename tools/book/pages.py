"""The front page, and each notebook as the book shows it."""

from __future__ import annotations

import html
import json
import re
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from . import contents
from .contents import ROOT, BookError

PDF = "treerb-lite.pdf"


def lab_html(summary: dict[str, Any], notebook: str = "the notebook") -> str:
    """The element that labs.js fills, and the line under it."""
    what = "Finished runs of the real lab" if summary["slow"] else "Frames of the real lab"
    what = "The growth of real trees, replayed" if summary["grows"] else what
    return (
        f'<div class="lab" data-lab="{html.escape(json.dumps(summary))}"></div>\n'
        f'<p class="lab-note">{what} on a coarse grid of its controls. '
        f"The full lab is in {notebook}.</p>"
    )


def buttons(links: dict[str, str]) -> str:
    anchors = (f'<a href="{html.escape(url)}">{text}</a>' for text, url in links.items())
    return f'<p class="buttons">{" ".join(anchors)}</p>'


def launch_links(path: Path, settings: dict[str, Any]) -> dict[str, str]:
    """Where a notebook runs and lives, once the repository has an address."""
    if not (address := settings["repository"]):
        return {}
    repository, branch = address.removeprefix("https://github.com/"), settings["branch"]
    file = path.relative_to(ROOT).as_posix()
    binder = f"https://mybinder.org/v2/gh/{repository}/{quote(branch, safe='')}?labpath={file}"
    return {"Launch on Binder": binder, "View on GitHub": f"{address}/blob/{quote(branch)}/{file}"}


def notebook(path: Path, labs: dict[int, dict[str, Any]], settings: dict[str, Any]) -> str:
    """A notebook with buttons under its title, and with `labs` beside their stored pictures."""
    book = contents.read(path)
    for number, summary in labs.items():
        cell = book.cells[number]
        cell.metadata["tags"] = ["lab"]
        cell.outputs.append(
            nbformat.v4.new_output("display_data", {"text/html": lab_html(summary)})
        )
    for cell in book.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"(?m)^<details>.*?</summary>", _typeset, cell.source)
    links = {"Download the notebook": f"{path.stem}.zip"} | launch_links(path, settings)
    if (path.parent / "solutions" / path.name).exists():
        links["Solutions"] = f"solutions/{path.stem}.html"
    first, last = book.cells[0], book.cells[-1]
    first.source = first.source.replace("\n", f"\n\n{buttons(links)}\n\n", 1)
    # The theme links each page to its neighbours.
    last.source = re.sub(r"(?s)(^|\n)---\n+(Previous|Next|Back).*", "", last.source)
    return str(nbformat.writes(book))


def _typeset(summary: re.Match[str]) -> str:
    """JupyterLab finds formulas inside HTML, and MyST does not."""
    return re.sub(r"\$(.+?)\$", r'<span class="math">\\(\1\\)</span>', summary[0])


def front(explorer: dict[str, Any], settings: dict[str, Any], pdf: bool) -> str:
    """book/index.md with its blanks filled, and the table of contents."""
    readme, tour = contents.README.read_text("utf-8"), contents.chapters()[0]
    links = {"Start the tour": f"notebooks/{tour.stem}.html", "Install it": "docs/install.html"}
    links |= launch_links(tour, settings) | ({"The PDF": PDF} if pdf else {})
    *fixed, tolerance = explorer["controls"]
    grown = explorer | {"controls": [*fixed, tolerance | {"start": 0}]}
    blanks = {
        "pitch": readme.split("\n\n")[1],
        "buttons": buttons(links),
        "explorer": lab_html(
            grown, f'the notebook of <a href="{links["Start the tour"]}">the tour</a>'
        ),
        "chapters": "\n".join(_part(*part) for part in contents.parts().items()),
        "credit": contents.section(readme, "Credit"),
    }
    if not blanks["credit"]:
        raise BookError('the front page needs the section "Credit" of README.md')
    text = (ROOT / "book" / "index.md").read_text("utf-8").format(**blanks)
    for name, paths in contents.parts().items():
        text += _toctree(name, [f"notebooks/{path.name}" for path in paths])
    text += _toctree("Manual", [*(f"docs/{path.name}" for path in contents.manual()), "api/index"])
    return text + _toctree("Appendices", ["solutions", "docs/glossary", "bibliography"])


def solutions() -> str:
    names = {f"notebooks/solutions/{path.name}": path for path in contents.solutions()}
    titles = {
        file: contents.title(path).removeprefix("Solutions · ") for file, path in names.items()
    }
    entries = "\n".join(f"{title} <{file}>" for file, title in titles.items())
    return (
        "# Solutions\n\nEvery exercise is worked here, the pencil ones too. Try it first.\n\n"
        f"```{{toctree}}\n:maxdepth: 1\n\n{entries}\n```\n"
    )


def _part(name: str, paths: list[Path]) -> str:
    items = (f"- [{contents.title(p)}](notebooks/{p.name}) {contents.question(p)}" for p in paths)
    return f"### {name}\n\n{{.chapters}}\n" + "\n".join(items) + "\n"


def _toctree(caption: str, entries: list[str]) -> str:
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(entries) + "\n```\n"
