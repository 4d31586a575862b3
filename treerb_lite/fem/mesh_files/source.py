"""A mesh file as its user saved it, and meshio's readers run on a tidy copy."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import meshio

UTF16 = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
CONVERT = "Save it again, or convert it to Gmsh's .msh or to .vtu"
HARMLESS = re.compile("tag data|Unknown entry|know keyword|Zone spec|Unknown index|time data")
# These readers wait for ever at the end of a file that is cut short; True if they read bytes.
ENDLESS = {"ansys": True, "mdpa": True, "ply": True, "nastran": False, "tecplot": False}
ENDLESS |= {"off": False, "permas": False}
_CONSOLE = threading.Lock()


class Source:
    """A file's `data`, unzipped, and the `notes` on what reading it has left out."""

    def __init__(self, path: Path, most: int = -1) -> None:
        self.path, self.most, self.notes = path, most, list[str]()
        self.name = Path(path.stem if path.suffix.lower() == ".gz" else path.name)
        self.data = path.read_bytes()
        if self.data.startswith(b"\x1f\x8b\x08"):  # gzip, whatever the suffix says
            with gzip.open(path) as file:
                self.data = file.read(most)
                if file.read(1):
                    raise ValueError(f"it unzips to over {most} bytes")
        if not self.data.strip():
            raise ValueError("the file is empty")
        self.is_text = self.data.startswith(UTF16) or b"\0" not in self.data

    @cached_property
    def text(self) -> str:
        """The content, with plain line ends and no trailing space, whatever its encoding."""
        lines = decode(self.data).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        return "\n".join(line.rstrip() for line in lines).rstrip() + "\n"

    @cached_property
    def tidy(self) -> str:
        """The text without blank lines and indents."""
        return re.sub(r"(?m)^\s+", "", self.text)

    def beside(self, name: str) -> Source:
        """A file that belongs to this one."""
        return Source(self.path.parent / name.strip("\"' ").replace("\\", "/"), self.most)

    def included(self, pattern: str, depth: int = 0) -> str:
        """The text, with the file that each match of `pattern` names in the place of the match."""
        if depth > 20:
            raise ValueError(f"{self.name} includes itself")

        def content(match: re.Match[str]) -> str:
            inner = self.beside(match[1])
            inner.path = self.path  # names are relative to the main file
            return inner.included(pattern, depth + 1)

        return re.sub(pattern, content, self.text)

    def read(self, kind: str, content: str | bytes, **others: str) -> meshio.Mesh:
        """meshio's reader of a `kind` on `content`, beside the `others` under their suffixes."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            copy = Path(folder, self.name.stem + self.name.suffix.lower())
            copy.write_bytes(content.encode() if isinstance(content, str) else content)
            for suffix, text in others.items():
                copy.with_suffix(f".{suffix}").write_bytes(text.encode())
            reader = getattr(meshio, kind).read
            if kind not in ENDLESS:
                return self.run(kind, lambda: reader(str(copy)))
            with _Bytes(io.FileIO(copy)) if ENDLESS[kind] else _Text(copy.open("rb"), "utf-8") as f:
                return self.run(kind, lambda: reader(f))

    def run(self, kind: str, reader: Callable[[], Any]) -> meshio.Mesh:
        """Call meshio, and pass on the reason for its failure, and its warnings."""
        try:
            with _listening() as said:
                raw = reader()
        except ImportError as error:
            raise ValueError(f"this format needs a package: pip install {error.name}") from error
        except (FileNotFoundError, PermissionError):
            raise
        except Exception as error:
            reason = f"{error}".strip().rstrip(".")[:300] or "it does not follow that format"
            if isinstance(error, KeyError):
                reason = f"{reason} is missing, or is a type that meshio does not know"
            raise ValueError(f"meshio cannot read it as {kind}: {reason}. {CONVERT}") from error
        for text in said:
            if "cannot handle" in text or "NMARK" in text:
                raise ValueError(f"meshio would read only a part of it: {text} {CONVERT}")
        self.notes += [f"meshio says: {text}" for text in said if not HARMLESS.search(text)]
        return raw


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16, or else the code page of an editor on Windows."""
    try:
        return data.decode("utf-16" if data.startswith(UTF16) else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def add_cells(raw: meshio.Mesh, block: Any, table: dict[str, Any], entries: dict[str, Any]) -> None:
    """Append a block, with its `entries` in `table`, which is the mesh's cell data or sets."""
    for key, values in entries.items():
        column = table.setdefault(key, [])
        column += [None] * (len(raw.cells) - len(column)) + [values]
    raw.cells.append(meshio.CellBlock(*block))


@contextlib.contextmanager
def _listening() -> Iterator[list[str]]:
    """meshio's warnings. It prints them through rich, which in a notebook bypasses stderr."""
    said: list[str] = []
    markup = re.compile(r"\[/?(yellow|bold)\]|Warning:")
    console = SimpleNamespace(print=lambda text, **_: said.append(markup.sub("", text).strip()))
    with _CONSOLE, mock.patch("meshio._common.Console", lambda **_: console):
        yield said


class _Ending:
    """Makes a file raise an error when it is read again and again at its end."""

    misses = 0

    def _count(self, content: Any) -> Any:
        self.misses += not content
        if self.misses > 100:
            raise EOFError("it is cut short")
        return content

    def read(self, *size: Any) -> Any:
        return self._count(super().read(*size))  # type: ignore[misc]

    def readline(self, *size: Any) -> Any:
        return self._count(super().readline(*size))  # type: ignore[misc]


class _Bytes(_Ending, io.BufferedReader): ...


class _Text(_Ending, io.TextIOWrapper): ...
