"""Assemble a weak form on the whole mesh, or on a part of it that has a name."""

from __future__ import annotations

import inspect
from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp
import skfem

from ..numerics import checks
from ..numerics.checks import Array

WHOLE_BOUNDARY = "boundary"


def is_name(where: Any) -> bool:
    return isinstance(where, str | Integral) and not isinstance(where, bool)


def facets(name: str, mesh: skfem.Mesh, where: Any) -> Array:
    """The facets of the boundary part called `where`."""
    known = {WHOLE_BOUNDARY: mesh.boundary_facets(), **(mesh.boundaries or {})}
    if not is_name(where) or str(where) not in known:
        raise ValueError(f"{name} must name one of the boundaries {list(known)}, not {where!r:.60}")
    if not len(known[str(where)]):
        raise ValueError(f"{name} names the boundary {where!r}, which has no facets")
    return known[str(where)]


def restrict(name: str, basis: skfem.CellBasis, where: Any) -> Any:
    """The basis on a subdomain or a boundary part. `where` is its name, a basis, or None."""
    if where is None:
        return basis
    if isinstance(where, skfem.AbstractBasis):
        if where.N != basis.N or not np.array_equal(where.mesh.p, basis.mesh.p):
            raise ValueError(f"{name} is on a basis with another mesh or element")
        return where
    subdomains, boundaries = basis.mesh.subdomains or {}, basis.mesh.boundaries or {}
    if not is_name(where) or str(where) not in {*subdomains, *boundaries, WHOLE_BOUNDARY}:
        raise ValueError(
            f"{name} is on {where!r:.60}, but the mesh has the subdomains {list(subdomains)} "
            f"and the boundaries {[WHOLE_BOUNDARY, *boundaries]}"
        )
    if (where := str(where)) not in subdomains:
        return basis.boundary(facets(name, basis.mesh, where))
    if where in boundaries:
        raise ValueError(
            f"{name} is on {where!r}, which is both a subdomain and a boundary: "
            f"pass basis.with_elements({where!r}) or basis.boundary({where!r})"
        )
    if not len(subdomains[where]):
        raise ValueError(f"{name} is on the subdomain {where!r}, which has no cells")
    return basis.with_elements(subdomains[where])


def as_form(name: str, form: Any) -> Any:
    """A scikit-fem form from a function of (u, v, w) or of (v, w). A form stays as it is."""
    if isinstance(form, skfem.BilinearForm | skfem.LinearForm):
        return form
    kinds = {2: skfem.LinearForm, 3: skfem.BilinearForm}
    parameters = inspect.signature(form).parameters.values() if callable(form) else ()
    count = sum(parameter.default is parameter.empty for parameter in parameters)
    if count not in kinds or isinstance(form, skfem.Functional):
        raise TypeError(f"{name} needs a form, a function of (u, v, w) or (v, w), not {form!r:.60}")
    return kinds[count](lambda *arguments: form(*arguments))


def assemble(name: str, basis: skfem.CellBasis, form: Any, where: Any = None, *, rank: int) -> Any:
    """The vector (rank 1) or matrix (rank 2) of a form on all dofs; `form` may be one already."""
    if not (sp.issparse(form) or isinstance(form, np.ndarray)):
        form = as_form(name, form)
        if isinstance(form, skfem.BilinearForm) != (rank == 2):
            wanted = "bilinear form, of (u, v, w)" if rank == 2 else "linear form, of (v, w)"
            raise TypeError(f"{name} needs a {wanted}")
        part = restrict(name, basis, where)
        try:
            form = form.assemble(part)
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise ValueError(f"{name} cannot be assembled: {error}") from error
    elif where is not None:
        raise ValueError(f"{name} is assembled already, so it cannot be restricted to {where!r}")
    size = int(basis.N)
    return checks.matrix(name, form, size) if rank == 2 else checks.array(name, form, (size,))
