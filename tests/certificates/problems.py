"""Small problems whose coefficients a test chooses."""

import numpy as np

import treerb_lite as rb
from tests.textbook import ingredients


def small(domain, operator=None, source=None, initial=None, seed=0, **changes):
    """The arguments of a dense problem with one coefficient of each kind, if that is given."""
    given = ingredients(seed, dofs=8, steps=6)
    (_, first), (_, second), (_, skew) = given["operator"]
    (_, f), (_, g, control) = given["source"]
    (_, u), (_, v) = given["initial"]
    given["operator"] = [(1.0, first + skew), (operator or 1.0, second)]
    given["source"] = [(source or 1.0, f), (2.0, g, control)]
    given["initial"] = [(1.0, u), (initial or 1.0, v)]
    return given | {"domain": domain, "inf_sup": None, "continuity": None} | changes


def model_of(given, dim=3):
    """A poor model, on a random space that misses the initial values."""
    problem = rb.Problem(**given)
    return rb.galerkin(problem, np.random.default_rng(1).normal(size=(problem.dofs, dim)))


def sharp_estimates(model, points):
    """η with the automatic bound in place of the problem's own."""
    problem = model.problem
    beta = problem.automatic_bound.inf_sup(problem.coefficients(points).operator, points)
    return model.estimate(points) * problem.inf_sup(points) / beta
