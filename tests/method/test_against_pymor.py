"""The truth solver and the residual norm, against an independent implementation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import treerb_lite as rb
from benchmarks import in_pymor
from tests.textbook import random_problem


@pytest.mark.parametrize(
    "problem",
    [rb.convection_diffusion(2, 120, 15), random_problem(dofs=40, initial=False, varying=False)],
)
def test_solutions_and_residual_norms_agree_with_pymor(problem):
    rom = rb.pod_greedy(problem, tol=0, max_steps=8, train=20)
    reductor = in_pymor.reductor(problem)
    reductor.extend_basis(reductor.fom.solution_space.from_numpy(rom.basis.copy()))
    theirs, points = reductor.reduce(), problem.domain.sample(3, seed=1)
    for point, mu in zip(points, in_pymor.parameters(theirs, points)):
        assert_allclose(problem.solve(point), reductor.fom.solve(mu).to_numpy().T, atol=1e-11)
        assert_allclose(rom.estimate_in_time(point), np.ravel(theirs.estimate_error(mu)), rtol=1e-9)
