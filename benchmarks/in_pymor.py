"""A problem with constant controls, restated for pyMOR on the same matrices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from pymor.algorithms.timestepping import ImplicitEulerTimeStepper
from pymor.core.logger import set_log_levels
from pymor.models.basic import InstationaryModel
from pymor.operators.constructions import LincombOperator, VectorOperator
from pymor.operators.numpy import NumpyMatrixOperator
from pymor.parameters.functionals import GenericParameterFunctional
from pymor.reductors.parabolic import ParabolicRBReductor

import treerb_lite as rb
from treerb_lite.numerics.affine import Coefficient

set_log_levels({"pymor": "ERROR"})


def reductor(problem: rb.Problem) -> Any:
    """pyMOR's reductor, with β_LB as its constant, so that its estimate is our η."""

    def functional(theta: Coefficient) -> Any:
        if not callable(theta):
            return theta
        sizes = {"mu": len(problem.domain.lower)}
        return GenericParameterFunctional(lambda mu: theta(mu["mu"]), sizes)

    def combination(operators: list[Any], thetas: Sequence[Coefficient]) -> Any:
        return LincombOperator(operators, [functional(theta) for theta in thetas])

    mass, product, *operators = (
        NumpyMatrixOperator(sp.csc_matrix(matrix))
        for matrix in (problem.mass, problem.product, *problem.operators)
    )
    loads = problem.sources * problem.controls[0][:, None]
    sources = [VectorOperator(mass.range.from_numpy(load[:, None])) for load in loads]
    model = InstationaryModel(
        problem.final_time,
        mass.source.zeros(),
        combination(operators, problem.operator_thetas),
        combination(sources, problem.source_thetas),
        mass=mass,
        products={"l2": mass},
        time_stepper=ImplicitEulerTimeStepper(problem.steps),
    )
    bound = functional(lambda mu: problem.inf_sup_at(mu[None], None)[0])  # type: ignore[arg-type]
    return ParabolicRBReductor(model, product=product, coercivity_estimator=bound)


def parameters(model: Any, points: Any) -> list[Any]:
    return [model.parameters.parse(point) for point in points]


def final_estimates(rom: Any, mus: list[Any]) -> Any:
    return np.array([np.ravel(rom.estimate_error(mu))[-1] for mu in mus])
