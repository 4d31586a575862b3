"""The residual's components and weights, and η in Gram form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import treerb_lite as rb
from tests.textbook import Dense, ingredients
from treerb_lite.chapters.c05_estimator.gram import (
    gram_estimate,
    residual_components,
    residual_weights,
)


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(1, 6), st.booleans(), st.booleans())
def test_gram_form_is_the_textbook_estimator(seed, dim, source, varying):
    arguments = ingredients(seed, source=source, varying=varying)
    problem = rb.Problem(**arguments)
    rom = rb.galerkin(problem, np.random.default_rng(seed).normal(size=(problem.dofs, dim)))
    mus = problem.domain.sample(2, seed)
    dense = Dense(arguments, mus[1])
    u = dense.solve(rom.basis)
    residuals = dense.loads - np.diff(u, axis=0) / dense.dt @ dense.h - u[1:] @ dense.a.T
    combined = residual_weights(rom, mus[1]) @ residual_components(rom).T
    np.testing.assert_allclose(combined, residuals, atol=1e-9)
    expected = pytest.approx(dense.estimate_in_time(u)[-1], rel=1e-9)
    assert gram_estimate(rom, mus[1]) == expected
    assert gram_estimate(rom, mus)[1] == expected


def test_gram_form_stalls_where_the_factor_does_not():
    problem, mu = rb.convection_diffusion(dofs=61, steps=8), [1, 5]
    snapshots = problem.solve(mu)[1:].T
    noise = np.random.default_rng(0).normal(size=(5, *snapshots.shape))
    models = [rb.galerkin(problem, snapshots + 1e-13 * part) for part in noise]
    assert max(model.estimate(mu) for model in models) < 1e-8
    assert 1e-7 < np.median([gram_estimate(model, mu) for model in models]) < 1e-4


def test_empty_space_leaves_the_source_as_residual():
    problem = rb.convection_diffusion(dofs=19, steps=4)
    rom = rb.galerkin(problem, np.zeros((19, 0)))
    f = problem.loads([0, 0])[0]
    assert gram_estimate(rom, [0, 0]) == pytest.approx(np.sqrt(3 * f @ problem.riesz(f)))


def test_bad_input_is_refused():
    rom = rb.galerkin(rb.convection_diffusion(dofs=19, steps=4), np.ones((19, 1)))
    with pytest.raises(TypeError, match="rom must be a ReducedModel"):
        gram_estimate(rom.problem, [0, 0])
    with pytest.raises(ValueError, match="outside the domain"):
        gram_estimate(rom, [0, 11])
    with pytest.raises(ValueError, match="one parameter"):
        residual_weights(rom, [[0, 1], [0, 2]])
