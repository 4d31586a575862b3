"""The API pages: one for each name of `rb.__all__`, and one for each module that users import."""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import re
import sys
from collections.abc import Iterator
from typing import Any

import treerb_lite as rb

MODULES = ("examples", "records", "plots", "plots.partition", "labs", "labs.explorer")
MEMBERS = (
    "   :members:\n   :special-members: __call__\n   :inherited-members: tuple, BaseException\n"
)


def pages() -> dict[str, str]:
    """{path: text}, in reStructuredText, as the docstrings are."""
    public = {name: getattr(rb, name) for name in rb.__all__}
    names = (f"treerb_lite.{name}" for name in MODULES)
    modules = {n: importlib.import_module(n) for n in names if importlib.util.find_spec(n)}
    found = {}
    for name, thing in public.items():
        kind = "class" if inspect.isclass(thing) else "function"
        kind = "module" if inspect.ismodule(thing) else kind
        found[f"api/{kind}/{name}"] = _heading(f"rb.{name}") + _auto(kind, f"treerb_lite.{name}")
    for name in modules:
        found.setdefault(f"api/module/{name[12:]}", _heading(name) + _auto("module", name))
    results = (_auto("class", f"{c.__module__}.{c.__name__}") for c in returned([*public.values()]))
    found["api/results"] = _heading("What they return") + "\n".join(results)

    classes = [f"~treerb_lite.{name}" for name in public if inspect.isclass(public[name])]
    functions = [f"~treerb_lite.{name}" for name in public if inspect.isfunction(public[name])]
    index = _heading("The API") + (
        "``import treerb_lite as rb``. These pages are the docstrings, each with a link to its "
        "source. :doc:`/docs/reference` has what holds for all of them.\n\n"
    )
    for caption, listed in ("Functions", functions), ("Classes", classes), ("Modules", modules):
        index += f"{_heading(caption, '-')}.. autosummary::\n   :signatures: none\n\n"
        index += "".join(f"   {name}\n" for name in listed) + "\n"
    index += "The classes of their results are in :doc:`results`.\n\n.. toctree::\n   :hidden:\n\n"
    found["api/index"] = index + "".join(f"   /{path}\n" for path in found)
    return {f"{path}.rst": text for path, text in found.items()}


def returned(things: list[Any]) -> list[type]:
    """The package's other classes that these functions, or these classes, give."""
    seen = list(things)
    for thing in seen:  # grows as classes turn up
        for module, hint in _hints(thing):
            for kind in map(vars(sys.modules[module]).get, re.findall(r"\w+", str(hint))):
                ours = inspect.isclass(kind) and kind.__module__.startswith("treerb_lite.")
                if ours and kind not in seen:
                    seen.append(kind)
    return sorted(seen[len(things) :], key=lambda kind: kind.__name__)


def _hints(thing: Any) -> Iterator[tuple[str, Any]]:
    """The annotations of its results and fields, each with the module that it was written in."""
    if inspect.isfunction(thing):
        yield thing.__module__, thing.__annotations__.get("return")
    elif inspect.isclass(thing):
        yield thing.__module__, inspect.get_annotations(thing)
        for name, member in inspect.getmembers(thing):
            function = getattr(member, "fget", member)
            if inspect.isfunction(function) and (name[0] != "_" or name == "__call__"):
                yield from _hints(function)


def _heading(text: str, line: str = "=") -> str:
    return f"{text}\n{line * len(text)}\n\n"


def _auto(kind: str, name: str) -> str:
    options = "" if kind == "function" else MEMBERS
    return f".. auto{kind}:: {name}\n{options}"
