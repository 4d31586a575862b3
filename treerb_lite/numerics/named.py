"""Parameters that carry the names of their axes: tables, series, dicts, records and named tuples.

Tables are known by their attributes, so that no library of them is imported.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from . import checks
from .checks import Array


def labels(value: Any) -> list[Any] | None:
    """The names that `value` gives its entries, or None. The numbers of a table are no names."""
    if isinstance(value, Mapping):
        return list(value)
    if fields := getattr(getattr(value, "dtype", None), "names", None):
        return list(fields)
    if isinstance(value, tuple):
        return list(value._fields) if hasattr(value, "_fields") else None
    for attribute in "column_names", "columns", "index":
        found = getattr(value, attribute, None)
        if found is not None and not callable(found):
            return None if all(isinstance(label, Integral) for label in found) else list(found)
    return None


def has_order(value: Any) -> bool:
    """Whether NumPy can read a value with labels as a plain array."""
    return not (isinstance(value, Mapping) or getattr(getattr(value, "dtype", None), "names", None))


def spelling(label: Any) -> Any:
    """One form for μ₁, µ1 and mu1, and for a heading with the padding of a CSV file."""
    if not isinstance(label, str):
        return label
    return unicodedata.normalize("NFKC", label).strip("\ufeff \t").replace("μ", "mu")


def entries(name: str, value: Any, axes: Sequence[str]) -> list[Any]:
    """What a value with labels holds for each of `axes`."""
    given = labels(value) or []
    if given == list(axes) and len(set(given)) == len(given):
        order = list(range(len(given)))
    else:
        exact = all(label in axes for label in given)
        have, want = ([n if exact else spelling(n) for n in names] for names in (given, axes))
        faults = {
            "unknown": [label for label, key in zip(given, have, strict=True) if key not in want],
            "missing": [axis for axis, key in zip(axes, want, strict=True) if key not in have],
            "repeated": sorted(
                {str(n) for keys in (have, want) for n in keys if keys.count(n) > 1}
            ),
        }
        if any(faults.values()):
            said = "; ".join(f"{fault}: {found}" for fault, found in faults.items() if found)
            raise ValueError(f"{name} must name each of the axes {list(axes)} once ({said})")
        order = [have.index(key) for key in want]
    return [value[k] if isinstance(value, tuple) else value[given[k]] for k in order]


def by_name(name: str, value: Any, axes: Sequence[str]) -> Array:
    """A value with labels in the order of `axes`: (p,) from numbers, and (n, p) from columns."""
    found = zip(axes, entries(name, value, axes), strict=True)
    columns = [checks.array(f"{axis} in {name}", entry) for axis, entry in found]
    shapes = {column.shape for column in columns} - {()}
    if len(shapes) > 1 or any(len(shape) > 1 for shape in shapes):
        raise ValueError(
            f"{name} must hold numbers, or columns of one length, not {sorted(shapes)}"
        )
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def precision(value: Any) -> float:
    """The machine epsilon of the coarsest floats in `value`."""
    double = float(np.finfo(float).eps)
    if isinstance(value, list | tuple):
        return max(map(precision, value), default=double)
    if found := labels(value):
        return max(precision(value[label]) for label in found)
    dtype = np.asarray(value).dtype
    return max(double, float(np.finfo(dtype).eps)) if dtype.kind == "f" else double
