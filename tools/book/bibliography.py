"""One bibliography, gathered from the chapters' "Further reading"."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from . import contents

# Authors, *title*, and where it appeared: up to its year, with the pages if they follow.
CITATION = re.compile(
    r"(?P<authors>[A-ZÀ-Þ]\.[ -][^*:;()]*?), \*(?P<title>[^*]+)\*"
    r"(?:, (?P<where>[^*]*?\(\d{4}\)(?:, [A-Z]?\d+(?:–[A-Z]?\d+)?\b)?))?"
)


class Work(NamedTuple):
    authors: str
    title: str
    where: str


def cited(text: str) -> Iterator[Work]:
    """The works in a chapter's "Further reading"."""
    for item in re.split(r"(?m)^- ", contents.section(text, "Further reading")):
        for found in CITATION.finditer(" ".join(item.split())):
            yield Work(found["authors"], found["title"], found["where"] or "")


def page(chapters: list[Path]) -> str:
    """Each work once, in its fullest form, with the chapters that cite it."""
    forms: dict[str, list[Work]] = {}
    places: dict[str, dict[str, None]] = {}
    for path in chapters:
        link = f"[{contents.title(path).partition(' · ')[0]}](notebooks/{path.name})"
        for work in cited(contents.prose(path)):
            key = re.sub(r"\W", "", work.title.casefold())
            forms.setdefault(key, []).append(work)
            places.setdefault(key, {})[link] = None
    fullest = {key: max(works, key=lambda work: len("".join(work))) for key, works in forms.items()}
    lines = ["# Bibliography", "", "Each chapter's *Further reading* says what a work is for.", ""]
    for key, work in sorted(fullest.items(), key=lambda item: _by_surname(item[1])):
        entry = ", ".join(filter(None, [work.authors, f"*{work.title}*", work.where]))
        lines.append(f"- {entry}. Cited in {', '.join(places[key])}.")
    return "\n".join(lines) + "\n"


def _by_surname(work: Work) -> tuple[str, str]:
    return re.sub(r"\b\w\.[ -]", "", work.authors).casefold(), work.title
