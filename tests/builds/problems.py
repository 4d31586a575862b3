"""The problems of the files `v1_eim_*` and `v1_penalty_*`, which release 812f079 wrote."""

import numpy as np
import skfem
from skfem.models import laplace, mass, unit_load

import treerb_lite as rb


def interpolated(part, seed=0, height=10.0, tol=1e-5):
    """A bump. Another `seed` gives other picks for certain, as another processor does by chance."""

    def bump(x, mu):
        return 1 + height * np.exp(-((x[0] - mu[0]) ** 2 + (x[1] - 0.5) ** 2) / 0.3)

    grid, box = np.linspace(0, 1, 7), rb.Box(0.2, 0.8)
    basis = skfem.Basis(skfem.MeshTri.init_tensor(grid, grid), skfem.ElementTriP1())
    g = rb.empirical_interpolation(bump, basis, box, tol, train=40, seed=seed)
    terms = {"operator": [(1.0, laplace)], "source": [(1.0, unit_load)]}
    terms[part] += g.terms(laplace if part == "operator" else unit_load)
    return rb.from_forms(basis, **terms, dirichlet=[(1.0, 2.0, "boundary")], domain=box, steps=5)


def penalised(k=1.0, heat=1.0, penalty=1e14, jiggle=0):
    """A plate whose rim a penalty holds at 1. `jiggle` moves the nodes by round-off."""
    mesh = skfem.MeshTri().refined(3)
    shift = 1 + 2e-16 * np.random.default_rng(jiggle).integers(-1, 2, mesh.p.shape) * bool(jiggle)
    basis = skfem.Basis(skfem.MeshTri(mesh.p * shift, mesh.t), skfem.ElementTriP1())
    held = k * laplace.assemble(basis) + penalty * mass.assemble(basis.boundary())
    load = heat * unit_load.assemble(basis)
    load[mesh.boundary_nodes()] += penalty / 8
    operator = [(1.0, held), (lambda mu: mu[0], mass)]
    return rb.from_forms(
        basis, operator=operator, source=[(1.0, load)], domain=rb.Box(0, 1), steps=5
    )
