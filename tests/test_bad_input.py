"""Each mistake that a new user may make with the core gets an error that names its cause."""

import numpy as np
import pytest
import scipy.sparse as sp

import treerb_lite as rb
from tests.textbook import ingredients

GIVEN = ingredients()
PROBLEM = rb.Problem(**GIVEN)
EYE, ONES, NAN = np.eye(12), np.ones(12), float("nan")
NEUMANN = sp.diags_array([-ONES[1:], [1.0, *2 * ONES[2:], 1.0], -ONES[1:]], offsets=[-1, 0, 1])


def refused(cause):
    return pytest.raises((ValueError, TypeError), match=cause)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"steps": 0}, "steps must be at least 1"),
        ({"steps": 2.5}, "steps must be an integer"),
        ({"steps": 10**9}, "steps must be at most"),
        ({"final_time": -1}, "final_time must be positive"),
        ({"domain": ([0], [1])}, "domain must be a Box"),
        ({"operator": [(EYE, 1.0)]}, r"operator\[0\].*coefficient comes first"),
        ({"operator": [(sp.eye_array(12), np.sin)]}, r"operator\[0\].*coefficient comes first"),
        ({"operator": (1.0, EYE)}, "operator must be a list of"),
        ({"operator": EYE}, "operator must be a list of"),
        ({"operator": []}, "operator terms must be at least 1"),
        ({"operator": [(1.0, np.eye(5))]}, r"operator\[0\] must have shape \(12, 12\)"),
        ({"operator": [(1.0, EYE * NAN)]}, r"operator\[0\] must be finite"),
        ({"operator": [(1.0, EYE * 1j)]}, r"operator\[0\] must hold real numbers"),
        ({"operator": [("mu[0]", EYE)]}, r"coefficient of operator\[0\] must hold real"),
        ({"operator": [(lambda mu: NAN, EYE)]}, r"coefficient of operator\[0\].*NaN"),
        ({"operator": [(lambda mu: mu, EYE)]}, r"coefficient of operator\[0\].*shape"),
        ({"operator": [(lambda mu: mu[7], EYE)]}, r"coefficient of operator\[0\].*out of bounds"),
        ({"operator": [(lambda mu: None, EYE)]}, r"coefficient of operator\[0\].*real numbers"),
        ({"source": [(ONES, 1.0)]}, r"source\[0\].*coefficient comes first"),
        ({"source": [(1.0, ONES[1:])]}, r"source\[0\] must have shape \(12,\)"),
        ({"initial": [(1.0, EYE)]}, r"initial\[0\] must have shape \(12,\)"),
        ({"control": lambda t: NAN}, "control.*NaN"),
        ({"mass": np.ones((12, 3))}, "mass must be a square matrix"),
        ({"mass": -EYE}, "mass must be symmetric positive definite"),
        ({"mass": sp.coo_array((10**9, 10**9))}, "mass.*at most"),
        ({"product": np.eye(5)}, r"product must have shape \(12, 12\)"),
        ({"product": np.triu(EYE + 1)}, "product.*not symmetric"),
        ({"product": NEUMANN}, "product.*singular"),
        ({"inf_sup": 0}, "inf_sup must be positive"),
        ({"inf_sup": lambda mu: -1.0}, "inf_sup must be positive"),
        ({"inf_sup": NAN}, "inf_sup must be finite"),
    ],
)
def test_problem(change, cause):
    with refused(cause):
        rb.Problem(**GIVEN | change)


def test_a_bound_that_fails_in_part_of_the_domain_names_a_parameter():
    problem = rb.Problem(**GIVEN | {"inf_sup": lambda mu: 1.5 - mu[0]})
    with refused(r"inf_sup must be positive, but is -.* at mu = \[1\.[5-9]"):
        rb.pod_greedy(problem)


@pytest.mark.parametrize("build", [rb.pod_greedy, rb.build_tree])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tol": -1}, "tol must be at least 0"),
        ({"tol": NAN}, "tol must be finite, not NaN"),
        ({"tol": "1e-3"}, "tol must be a real number"),
        ({"train": 0}, "train must be at least 1"),
        ({"train": 1e3}, "train must be an integer"),
        ({"train": 10**12}, "train must be at most"),
        ({"start": [9, 9, 9]}, "start = .* is outside the domain"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"problem": "disk"}, "problem must be a Problem"),
        ({"tolerance": 1}, "tolerance"),
    ],
)
def test_both_builds(build, options, cause):
    with refused(cause):
        build(**{"problem": PROBLEM} | options)


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (rb.pod_greedy, {"max_steps": 0}, "max_steps must be at least 1"),
        (rb.pod_greedy, {"modes": 0}, "modes must be at least 1"),
        (rb.pod_greedy, {"tail": -1}, "tail must be at least 0"),
        (rb.pod_greedy, {"train": np.ones((4, 2))}, "train must have shape"),
        (rb.pod_greedy, {"train": np.ones((0, 3))}, "points in train must be at least 1"),
        (rb.build_tree, {"zeta": -1}, "zeta must be at least 0"),
        (rb.build_tree, {"zeta": NAN}, "zeta must be finite, not NaN"),
        (rb.build_tree, {"n_greedy": 0}, "n_greedy must be at least 1"),
        (rb.build_tree, {"train": np.ones((4, 3))}, "train must be an integer"),
        (rb.build_tree, {"workers": 0}, "workers must be at least 1"),
        (rb.build_tree, {"workers": 10**4}, "workers must be at most"),
        (rb.build_tree, {"edges": "longest"}, "edges must be one of"),
        (rb.build_tree, {"keep_bases": "no"}, "keep_bases must be True or False"),
        (rb.build_tree, {"max_leaves": 0}, "max_leaves must be at least 1"),
        (rb.build_tree, {"callback": 3}, "callback must be a function"),
        (rb.build_tree, {"stop": True}, "stop must be a.* Event"),
        (rb.build_tree, {"checkpoint": True}, "checkpoint must be the path of a file"),
        (rb.build_tree, {"checkpoint": "."}, "checkpoint.*is a folder"),
        (rb.galerkin, {"basis": np.ones((3, 12))}, r"basis must have shape \(12, n\)"),
    ],
)
def test_options(function, options, cause):
    with refused(cause):
        function(PROBLEM, **options)


@pytest.fixture(scope="module")
def models():
    return rb.pod_greedy(PROBLEM, 0, 2, train=5), rb.build_tree(PROBLEM, 1e9, 2, train=5)


@pytest.mark.parametrize(
    ("mu", "cause"),
    [
        ([1, 0, 2.001], r"mu = .* is outside the domain: μ₃ must lie in \[1.0, 2.0\]"),
        ([1, NAN, 1], "mu must be finite"),
        ([1, 0], r"mu must have shape \(3,\)"),
        (np.ones((2, 2, 3)), r"mu must have shape \(3,\)"),
        ([[1, 0, 1], [1]], "mu has rows of different lengths"),
        ("centre", "mu must hold real numbers"),
    ],
)
def test_parameters(models, mu, cause):
    names = "solve", "reconstruct", "estimate", "estimate_in_time", "query", "error"
    methods = [getattr(model, name) for model in models for name in names]
    for method in PROBLEM.solve, PROBLEM.inf_sup, models[1].locate, *methods:
        with refused(cause):
            method(mu)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda rom, tree: rb.Box([1, 0], [0, 1]), "upside down"),
        (lambda rom, tree: rb.Box([0], [1, 2]), "upper must have shape"),
        (lambda rom, tree: rb.Box([0], [np.inf]), "upper must be finite"),
        (lambda rom, tree: rb.Box([0], [1], log=True), "lower must be positive on a log axis"),
        (lambda rom, tree: rb.Box([0, 0], [1, 1], names="ab"), "names must be a list of 2"),
        (lambda rom, tree: PROBLEM.domain.grid(10**4), "count.* at most"),
        (lambda rom, tree: rb.convection_diffusion(d=3), "d must be one of"),
        (lambda rom, tree: rb.convection_diffusion(bound="best"), "bound must be one of"),
        (lambda rom, tree: rb.convection_diffusion(dofs=10**8), "dofs must be at most"),
        (lambda rom, tree: rb.convection_diffusion(2, 10**6, 10**5), "the limit is"),
        (lambda rom, tree: rb.beta_paper(0, 1), "alpha must be positive"),
        (lambda rom, tree: rb.beta_paper(2, 1), "gamma.*smaller than alpha"),
        (lambda rom, tree: rb.beta_sharp(1, 1, -1), "kappa must be at least 0"),
        (lambda rom, tree: rb.pod(np.ones((3, 5)), EYE), "snapshots must have shape"),
        (lambda rom, tree: rb.exact_inf_sup(rb.convection_diffusion(2, 99), [0, 0]), "at most"),
        (lambda rom, tree: PROBLEM.norm(ONES), "u must have shape"),
        (lambda rom, tree: rom.truncate(99), "dim must be at most"),
        (lambda rom, tree: rom.truncate(1).effectivity_bound([1, 0, 1]), "initial components"),
        (lambda rom, tree: tree.prune(NAN), "tol must be finite"),
        (lambda rom, tree: tree.prune(1e-9), "tol = 1e-09 is tighter.*refine"),
        (lambda rom, tree: tree.curves([1e-9]), "tolerances = 1e-09 is tighter"),
        (lambda rom, tree: tree.recompute("0"), "label '0' is not a node"),
        (lambda rom, tree: tree.space(tree.recompute("1")), "another tree"),
        (lambda rom, tree: rb.refine(rom, 0.1), "tree must be a Tree"),
        (lambda rom, tree: rb.save("model.npz", rom), "model must be a ReducedModel or a Tree"),
        (lambda rom, tree: rb.load(PROBLEM, "model.npz"), "path must be the path of a file"),
    ],
)
def test_other_calls(models, call, cause):
    with refused(cause):
        call(*models)
