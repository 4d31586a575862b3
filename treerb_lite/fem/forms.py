"""From a weak form to a `Problem`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import skfem
from skfem import models

from ..numerics import affine, checks
from ..numerics.affine import Coefficient
from ..numerics.box import Box
from ..numerics.checks import Array, Matrix
from ..numerics.linalg import is_positive_definite
from .assembly import assemble, facets, is_name
from .mesh_problem import Lifting, MeshProblem
from .meshes import ELEMENTS

Terms: TypeAlias = Sequence[tuple[Any, ...]]


def from_forms(
    basis: skfem.CellBasis,
    *,
    operator: Terms,
    domain: Box,
    source: Terms | None = None,
    dirichlet: Any = None,
    initial: Terms | None = None,
    mass: Terms | None = None,
    product: Terms | None = None,
    control: Coefficient | None = None,
    final_time: float = 1.0,
    steps: int = 100,
    inf_sup: Coefficient | None = None,
    continuity: Coefficient | None = None,
) -> MeshProblem:
    """The problem (∂u/∂t, v) + a(u, v; μ) = g(t) f(v; μ) on a scikit-fem basis.

    A coefficient is a number or a function of μ. `where` names a subdomain or a boundary part of
    the mesh; "boundary" is all of it. `values` is a number, a function of x, or one for each dof.

    operator    (coefficient, bilinear form[, where]) terms; on a boundary, a Robin term
    source      (coefficient, linear form[, where][, g]) terms; on a boundary, a Neumann flux
    dirichlet   a name, or a list of names and of (coefficient, values, where[, g]) terms;
                a bare name means u = 0, and the part named first keeps a dof that two share
    initial     (coefficient, values) terms; u starts at 0 without them
    mass        (number, bilinear form[, where]) terms; ∫uv if left out
    product     the same for V; if left out, the symmetric part of a at the domain's centre

    The other arguments are those of `Problem`.

    >>> basis = skfem.Basis(skfem.MeshLine().refined(3), skfem.ElementLineP1())
    >>> rod = from_forms(basis, operator=[(lambda mu: mu[0], models.laplace)],
    ...                  source=[(1.0, models.unit_load)], dirichlet="boundary", domain=Box(1, 2))
    >>> round(float(rod.solve([2])[-1].max()), 4)
    0.0625
    """
    if not isinstance(basis, skfem.CellBasis) or type(basis.elem) not in ELEMENTS:
        names = ", ".join(element.__name__ for element in ELEMENTS)
        raise TypeError(f"basis must be a skfem.Basis with one of the elements {names}")
    checks.instance("domain", domain, Box)
    final_time = checks.number("final_time", final_time, positive=True)
    steps = checks.integer("steps", steps, most=checks.MAX_STEPS)
    checks.integer("the dofs of basis", basis.N, most=checks.MAX_DOFS)
    checks.fits("a trajectory of (steps + 1) × dofs", (steps + 1) * int(basis.N))
    if product is None and (inf_sup is not None or continuity is not None):
        raise ValueError("product must be given with inf_sup or continuity, which depend on it")

    operators = _assembled("operator", operator, basis, rank=2)
    checks.integer("the number of operator terms", len(operators))
    sources = _assembled("source", source, basis, rank=1)
    masses = _sum("mass", [(1.0, models.mass)] if mass is None else mass, basis)
    free, lifting = _dirichlet(dirichlet, basis, np.linspace(0, final_time, steps + 1))
    lifting.weights(domain.center[None])  # a broken coefficient fails here, under its own name
    sources += _lifting_sources(lifting, operators, masses, free, final_time / steps)
    initials = affine.terms("initial", initial, "(coefficient, values)")

    def on_free(matrix: Matrix) -> Matrix:
        return matrix[free][:, free]

    if product is not None:
        inner = on_free(_sum("product", product, basis))
    else:
        thetas, matrices = zip(*operators, strict=True)
        weights = affine.evaluate("the coefficient of operator[{}]", thetas, domain.center[None])[0]
        inner = on_free(sum(w * (a + a.T) / 2 for w, a in zip(weights, matrices, strict=True)))
        if not is_positive_definite(inner):  # truth solves still work, and SCM will say why not
            inner = on_free(_sum("product", [(1, models.laplace), (1, models.mass)], basis))
    return MeshProblem(
        basis,
        free,
        lifting,
        mass=on_free(masses),
        product=inner,
        operator=[(theta, on_free(matrix)) for theta, matrix in operators],
        source=[(theta, vector[free], *g) for theta, vector, *g in sources],
        initial=[
            (theta, _nodal(f"initial[{q}]", values, basis, free))
            for q, (theta, values) in enumerate(initials)
        ],
        control=control,
        domain=domain,
        final_time=final_time,
        steps=steps,
        inf_sup=inf_sup,
        continuity=continuity,
    )


def _assembled(name: str, given: Any, basis: skfem.CellBasis, rank: int) -> list[tuple[Any, ...]]:
    """(coefficient, matrix) or (coefficient, vector[, g]) terms, on all dofs."""
    layout = "(coefficient, form[, where])" if rank == 2 else "(coefficient, form[, where][, g])"
    terms = []
    for q, (theta, form, *rest) in enumerate(affine.terms(name, given, layout, range(2, 6 - rank))):
        if isinstance(theta, skfem.BilinearForm | skfem.LinearForm):
            raise TypeError(f"{name}[{q}] must be {layout}: the coefficient comes first")
        where = rest.pop(0) if rest and not (rank == 1 and callable(rest[0])) else None
        if len(rest) > 1:
            raise TypeError(f"{name}[{q}] must be {layout}: g comes last")
        terms.append((theta, assemble(f"{name}[{q}]", basis, form, where, rank=rank), *rest))
    return terms


def _sum(name: str, given: Any, basis: skfem.CellBasis) -> Matrix:
    terms = _assembled(name, given, basis, rank=2)
    if not terms or any(callable(weight) for weight, _ in terms):
        raise ValueError(
            f"{name} needs terms whose coefficients are numbers: it cannot vary with mu"
        )
    return sum(weight * matrix for weight, matrix in terms)


def _nodal(name: str, values: Any, basis: skfem.CellBasis, dofs: Array) -> Array:
    """A number, a function of x or an array for the whole basis, at the given dofs."""
    given = checks.array(name, values(basis.doflocs[:, dofs]) if callable(values) else values)
    given, count = np.squeeze(given), len(dofs) if callable(values) else int(basis.N)
    if given.shape not in ((), (count,)):
        raise ValueError(f"{name} must give a number or {count} values, not shape {given.shape}")
    return given[dofs] if given.ndim and not callable(values) else np.full(len(dofs), given)


def _dirichlet(given: Any, basis: skfem.CellBasis, times: Array) -> tuple[Array, Lifting]:
    """The free dofs, and the lifting: the data on the Dirichlet dofs, and zero on all others."""
    layout = "(coefficient, values, where[, g])"
    given = [given] if is_name(given) else given
    if isinstance(given, list | tuple):
        given = [(0.0, 0.0, term) if is_name(term) else term for term in given]
    owned: dict[str, Array] = {}
    free, thetas, vectors, controls = np.arange(basis.N), [], [], []
    for q, term in enumerate(affine.terms("dirichlet", given, layout, (3, 4))):
        (theta, values, where, g), name = (*term, 1.0)[:4], f"dirichlet[{q}]"
        part = basis.get_dofs(facets(name, basis.mesh, where)).all()
        dofs = owned.setdefault(str(where), np.intersect1d(part, free))
        free, vector = np.setdiff1d(free, dofs), np.zeros(basis.N)
        vector[dofs] = _nodal(name, values, basis, dofs)
        if vector.any():
            thetas.append(theta)
            vectors.append(vector)
            controls.append(affine.coefficient(f"g of {name}", g))
    if not len(free):
        raise ValueError("dirichlet fixes every dof of basis: refine the mesh")
    in_time = affine.evaluate("g of a dirichlet term", controls, times, of="t")
    return free, Lifting(thetas, np.reshape(vectors, (-1, basis.N)), in_time)


def _lifting_sources(
    lifting: Lifting, operators: Terms, mass: Matrix, free: Array, dt: float
) -> list[tuple[Any, ...]]:
    """With u = w + θ g(t) ℓ, the equation for w gains the sources −θ δg Hℓ and −θ θ_q g A_q ℓ."""
    terms = []
    for theta, vector, g in zip(lifting.thetas, lifting.vectors, lifting.controls.T, strict=True):
        if (rates := np.diff(g, prepend=g[0]) / dt).any():
            terms.append((theta, -(mass @ vector), _tabulated(rates, dt)))
        terms += [
            (_times(theta, other), -(a @ vector), _tabulated(g, dt)) for other, a in operators
        ]
    return [term for term in terms if term[1][free].any()]


def _times(first: Any, second: Any) -> Coefficient:
    if not callable(first):
        return _times(second, first) if callable(second) else first * second
    return lambda mu: first(mu) * (second(mu) if callable(second) else second)


def _tabulated(values: Array, dt: float) -> Coefficient:
    return lambda t: values[round(t / dt)]
