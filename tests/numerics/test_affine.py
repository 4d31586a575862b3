"""Affine terms: what they refuse, and that ours pickle."""

import pickle

import numpy as np
import pytest
import skfem
from numpy.testing import assert_array_equal
from skfem.models import laplace

import treerb_lite as rb
from tests.textbook import ingredients
from treerb_lite.numerics.affine import Vectorized


@pytest.mark.parametrize("term", [(1.0, np.eye(12), np.cos), (lambda mu, t: t, np.eye(12))])
def test_an_operator_that_varies_in_time_is_refused_with_a_way_out(term):
    with pytest.raises(TypeError, match=r"operator\[0\].*time is not supported.*source term"):
        rb.Problem(**ingredients() | {"operator": [term]})


@pytest.mark.parametrize("bound", ["paper", "sharp"])
def test_the_disk_pickles(bound):
    disk, mu = rb.convection_diffusion(dofs=20, steps=3, bound=bound), [1, 2]
    copy = pickle.loads(pickle.dumps(disk))
    assert_array_equal(copy.solve(mu), disk.solve(mu))
    assert (copy.inf_sup(mu), copy.continuity(mu)) == (disk.inf_sup(mu), disk.continuity(mu))
    assert isinstance(copy.operator_thetas[1], Vectorized)


def conductivity(x, mu):
    return np.exp(x[0] * mu[0])


def test_an_interpolated_problem_pickles():
    basis, box = skfem.Basis(skfem.MeshTri().refined(2), skfem.ElementTriP1()), rb.Box(0, 1)
    g = rb.empirical_interpolation(conductivity, basis, box, train=10)
    terms = {"operator": g.terms(laplace), "source": g.terms(lambda v, w: v)}
    problem = rb.from_forms(basis, **terms, dirichlet=[(1, 2, "boundary")], domain=box, steps=3)
    assert_array_equal(pickle.loads(pickle.dumps(problem)).solve([0.3]), problem.solve([0.3]))
