"""The one file format: a NumPy .npz with a version and the fingerprint of its problem."""

from __future__ import annotations

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..method.problem import Problem
from ..numerics.checks import Array
from .fingerprint import fingerprint, first_difference

PathLike: TypeAlias = str | os.PathLike[str]

FORMAT = "treerb-lite"
VERSION = 1


def as_path(name: str, value: Any) -> Path:
    """Check the path of a file, which need not exist."""
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be the path of a file, not {type(value).__name__}")
    path = Path(value).expanduser()
    if path.is_dir():
        raise ValueError(f"{name} must be the path of a file, but {path} is a folder")
    return path


def write(
    path: Path,
    problem: Problem,
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    compress: bool = True,
) -> None:
    """Write a file whole or not at all: what `path` held survives any failure."""
    contents: dict[str, Any] = {
        "header": np.array(json.dumps({"format": FORMAT, "version": VERSION, **header})),
        **prefixed("problem", fingerprint(problem)),
        **arrays,
    }
    path = path.resolve()  # so that a link is followed, not replaced
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            (np.savez_compressed if compress else np.savez)(file, **contents)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read(path: Path, problem: Problem) -> tuple[dict[str, Any], dict[str, Array]]:
    """The header and the arrays of a file that was written for `problem`."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            raise ValueError(f"{path} is damaged or is not a {FORMAT} file: it is no .npz archive")
        file.seek(0)
        with reporting_damage(path), np.load(file, allow_pickle=False) as contents:
            arrays = dict(contents)
            header = dict(json.loads(str(arrays.pop("header", "{}"))))
    if header.get("format") != FORMAT or not isinstance(header.get("version"), int):
        raise ValueError(f"{path} is not a {FORMAT} file: it has no such header")
    if header["version"] > VERSION:
        raise ValueError(
            f"{path} is from a newer version of {FORMAT}: it has format {header['version']}, "
            f"and this version reads up to {VERSION}. Upgrade to open it"
        )
    expected = fingerprint(problem)
    with reporting_damage(path):
        difference = first_difference(section("problem", arrays), expected)
    if difference:
        raise ValueError(f"{path} was made for another problem: it differs in {difference}")
    return header, arrays


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    """A damaged file can fail in any layer, from zlib to JSON: tell them all as one error."""
    try:
        yield
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"{path} is damaged or cut short ({cause})") from error


def prefixed(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {f"{prefix}/{name}": value for name, value in arrays.items()}


def section(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    """The inverse of `prefixed`."""
    start = f"{prefix}/"
    return {key.removeprefix(start): arrays[key] for key in arrays if key.startswith(start)}
