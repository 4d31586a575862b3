"""Each step of the proof in docs/certificates.md alone, against a dense computation."""

import numpy as np
import pytest
import scipy.linalg
from numpy.polynomial import chebyshev as numpy_chebyshev

import treerb_lite as rb
from tests.certificates.problems import model_of, small
from tests.textbook import Dense, ingredients, positive_definite
from treerb_lite.certificates import chebyshev, proof, ranges
from treerb_lite.certificates.discs import Disc
from treerb_lite.certificates.surrogate import Approximation, Surrogate, Thetas, Trajectory

UNARY = (
    "exp exp2 expm1 log log2 log10 log1p sqrt square reciprocal negative positive "
    "sin cos tan sinh cosh tanh arcsin arccos arctan arcsinh arccosh arctanh"
)
FORMULAS = {name: getattr(np, name) for name in UNARY.split()} | {
    "sums": lambda z: (3 - z) + (z + 1) * 4 - z,
    "product": lambda z: (z + 1) * (z + 0.5),
    "quotients": lambda z: 2 / z + z / (z + 4) / 3,
    "whole powers": lambda z: z**5 + z**-2 + z**0 + z**1.0,
    "other powers": lambda z: z**0.8 + 3**z + z**z,
    "powers of exp": lambda z: np.sqrt(2 * np.exp(z / 4) * np.exp(z / 8)) + 1 / np.exp(z),
}
LINE = rb.Box([0.5], [1.5])


@pytest.mark.parametrize("name", FORMULAS)
def test_a_disc_holds_all_values_on_its_rim(name):
    random = np.random.default_rng(0)
    centers, radii = random.uniform(-3, 3, 400), 10 ** random.uniform(-3, 0.5, 400)
    with np.errstate(all="ignore"):
        disc = FORMULAS[name](Disc(centers, radii))
        finite = np.isfinite(disc.radius)
        rims = centers + radii * np.exp(2j * np.pi * np.arange(64) / 64)[:, None]
        reach = np.abs(FORMULAS[name](rims[:, finite]) - disc.center[finite]).max(axis=0)
    assert finite.sum() > 50
    assert (reach <= disc.radius[finite] * (1 + 1e-12)).all()
    assert np.median(disc.radius[finite] / reach) < 5


@pytest.mark.parametrize(
    ("function", "singularity"),
    [
        *[(f, 0) for f in (np.log, np.sqrt, np.cbrt, np.reciprocal, lambda z: z**-2)],
        *[(f, 1) for f in (np.arcsin, np.arccos, np.arctanh, np.arccosh)],
        (np.log1p, -1),
        (np.tan, np.pi / 2),
        (np.tanh, 0.5j * np.pi),
        (np.arctan, 1j),
        (np.arcsinh, 1j),
        (lambda z: np.hypot(z, 1), 1j),
        (lambda z: np.exp(-1 / z**2) * 0, 0),
    ],
)
def test_a_disc_that_reaches_a_singularity_is_infinite(function, singularity):
    centers = np.linspace(-3, 3, 25)
    with np.errstate(all="ignore"):
        for factor in (1, 1.01, 3):
            disc = function(Disc(centers, factor * np.abs(centers - singularity)))
            assert np.isinf(disc.radius).all()


def test_the_lebesgue_constant_holds_for_each_degree():
    x = np.cos(np.linspace(0, np.pi, 2001))
    for degree in range(chebyshev.MAX_DEGREE + 1):
        cardinal = chebyshev.fit(np.eye(degree + 1), np.array([degree]))
        assert np.abs(numpy_chebyshev.chebval(x, cardinal)).sum(axis=0).max() <= chebyshev.LEBESGUE


def test_the_interpolation_bound_holds_and_is_not_far_off():
    x, radius, ratios = np.linspace(-1, 1, 501), 1.5, []
    for degree in range(15):
        for pole in (1.7, 3):
            series = numpy_chebyshev.chebinterpolate(lambda x, at=pole: 1 / (at - x), degree)
            error = np.abs(numpy_chebyshev.chebval(x, series) - 1 / (pole - x)).max()
            reach = radius / (pole**2 - radius**2)
            ratios.append(error / chebyshev.interpolation_error(reach, radius, degree))
    assert 0.1 < max(ratios) <= 1


def at(series, degrees, x):
    """A series at one point, from the definition."""
    weights = np.cos(chebyshev.orders(degrees) * np.arccos(x)).prod(axis=1)
    return np.tensordot(weights, series, 1)


@pytest.mark.parametrize("degrees", [(0, 0), (1, 12), (12, 1), (4, 4)])
def test_delta_bounds_the_error_of_each_coefficient(degrees):
    box = rb.Box([0.5, 7, 1], [1.5, 7, 3], log=[False, False, True])
    given = small(
        box, lambda mu: mu[2] / (1 + mu[0]), lambda mu: np.sin(3 * mu[0]), lambda mu: mu[2] ** 2
    )
    model = model_of(given)
    thetas = Approximation(model, box).thetas(np.array(degrees))
    for x in chebyshev.product([np.linspace(-1, 1, 9)] * 2):
        exact = np.hstack(model.problem.coefficients(ranges.parameters(box, x[None])))[0]
        assert (np.abs(exact - at(thetas.series, thetas.degrees, x)) <= thetas.errors + 1e-13).all()


class DenseSurrogate:
    """p, s and the constants of the lemma at one x, from the matrices of the mesh."""

    def __init__(self, given, model, thetas, trajectory, x):
        basis, dt = model.basis, model.problem.dt
        theta = iter(at(thetas.series, thetas.degrees, x))
        kinds = ("operator", "source", "initial")
        terms = {kind: [(next(theta), *term[1:]) for term in given[kind]] for kind in kinds}
        near = Dense(given | terms | {"inf_sup": 1.0}, None)
        rows = at(trajectory.series, trajectory.degrees, x)
        c = np.vstack([rows[0], trajectory.profiles @ rows[1:] / np.sqrt(dt)])
        mass = basis.T @ near.h @ basis
        # What is left of a functional once the reduced rate has balanced it, in V′ coordinates.
        self.left = np.linalg.solve(
            np.linalg.cholesky(near.x),
            np.eye(len(basis)) - near.h @ basis @ np.linalg.solve(mass, basis.T),
        )
        unbalanced = near.loads - c[1:] @ (near.a @ basis).T
        start = np.linalg.solve(mass, basis.T @ near.h @ near.start)
        missed = np.linalg.cholesky(near.h).T @ (near.start - basis @ start)
        self.p = np.append(missed, np.sqrt(dt) * unbalanced @ self.left.T)
        self.s = np.sqrt(dt) * np.linalg.norm(unbalanced @ basis - np.diff(c, axis=0) @ mass / dt)
        self.start = np.sqrt((start - c[0]) @ mass @ (start - c[0]))
        self.size = np.sqrt(dt) * np.linalg.norm(c[1:])
        true = Dense(given | {"inf_sup": 1.0}, ranges.parameters(given["domain"], x[None])[0])
        self.rho = true.estimate_in_time(true.solve(basis))[-1]
        self.gain = np.linalg.norm(self.left @ true.a @ basis, 2)
        self.alpha = np.linalg.eigvalsh(basis.T @ (true.a + true.a.T) @ basis)[0] / 2


def frozen(model):
    """θ̃ and c̃ of degree 0 that are exact at the centre, so that s = 0."""
    problem, none = model.problem, np.zeros(1, int)
    theta = np.hstack(problem.coefficients(LINE.center[None]))
    c = model.solve(LINE.center) * np.where(problem.times > 0, np.sqrt(problem.dt), 1)[:, None]
    return Thetas(none, theta, 0 * theta[0]), Trajectory(none, c[None], np.eye(problem.steps))


@pytest.mark.parametrize("kind", ["operator", "source", "initial"])
def test_the_gap_covers_an_error_in_one_coefficient(kind):
    given = small(LINE, **{kind: lambda mu: mu[0]})
    model = model_of(given)
    thetas, trajectory = frozen(model)
    errors = np.abs(np.hstack(model.problem.coefficients(LINE.upper[None])) - thetas.series)[0]
    gap = Approximation(model, LINE).measure(thetas._replace(errors=errors), trajectory).gap
    for x in (-1.0, 1.0):
        dense = DenseSurrogate(given, model, thetas, trajectory, np.array([x]))
        assert dense.s < 1e-12 and 1e-4 < abs(dense.rho - np.linalg.norm(dense.p)) <= gap


def test_the_weights_are_those_of_the_lemma():
    given = small(LINE, lambda mu: mu[0])
    model = model_of(given)
    approximation, (thetas, trajectory) = Approximation(model, LINE), frozen(model)
    gain, alpha, basis, h = approximation.gain, approximation.alpha, model.basis, given["mass"]
    for x in (-1.0, 1.0):
        dense = DenseSurrogate(given, model, thetas, trajectory, np.array([x]))
        assert dense.gain <= gain and dense.alpha >= alpha > 0

    def passed_on(image):
        return np.linalg.norm(dense.left @ image, 2) + gain / alpha * np.linalg.norm(
            basis.T @ image, 2
        )

    expected = [dense.size * passed_on(a @ basis) for _, a in given["operator"]]
    for (_, f, *_), g in zip(given["source"], model.problem.controls.T):
        expected.append(np.sqrt(model.problem.dt * g @ g) * passed_on(f))
    for _, u in given["initial"]:
        kept = basis @ np.linalg.solve(basis.T @ h @ basis, basis.T @ h @ u)
        missed = np.sqrt((u - kept) @ h @ (u - kept))
        expected.append(gain * np.sqrt(kept @ h @ kept / (2 * alpha)) + missed)
    np.testing.assert_allclose(approximation.weights(trajectory), expected, rtol=1e-9)


@pytest.mark.parametrize("wrong", ["start", "steps", "profiles"])
def test_the_gap_covers_an_error_in_the_trajectory(wrong):
    given = small(LINE)
    model = model_of(given)
    approximation, (thetas, trajectory) = Approximation(model, LINE), frozen(model)
    series, profiles = trajectory.series.copy(), trajectory.profiles
    if wrong == "start":  # the exact solution from another c⁰
        other = model_of(small(LINE, initial=3.0))
        series = frozen(other)[1].series
    elif wrong == "steps":
        series[:, 3] += 0.1
    else:  # functions of time that span the controls, and not their rates
        profiles = np.linalg.qr(model.problem.controls)[0]
        series = np.hstack([series[:, :1], profiles.T @ series[:, 1:]])
    trajectory = Trajectory(trajectory.degrees, series, profiles)
    gap = approximation.measure(thetas, trajectory).gap
    dense = DenseSurrogate(given, model, thetas, trajectory, np.zeros(1))
    alpha = approximation.alpha
    lemma = approximation.gain * (dense.s / alpha + dense.start / np.sqrt(2 * alpha))
    assert 1e-4 < abs(dense.rho - np.linalg.norm(dense.p)) <= lemma <= gap * (1 + 1e-9)
    assert gap <= 1.5 * lemma


def test_the_gap_and_the_bends_hold_for_crude_polynomials_in_two_variables():
    box = rb.Box([0.5, 1], [1.5, 2])
    given = small(
        box, lambda mu: mu[0] * mu[1], lambda mu: np.cos(4 * mu[1]), lambda mu: mu[0] ** 2
    )
    model = model_of(given)
    approximation = Approximation(model, box)
    thetas, trajectory = approximation.thetas(np.array([2, 3])), approximation.trajectory(10.0)[0]
    found, grid = approximation.measure(thetas, trajectory), thetas.degrees + trajectory.degrees + 1
    dense = [DenseSurrogate(given, model, thetas, trajectory, x) for x in chebyshev.nodes(grid)]
    assert 0 < max(abs(each.rho - np.linalg.norm(each.p)) for each in dense) <= found.gap
    waves = np.cos(np.arccos(chebyshev.nodes(grid))[:, None] * chebyshev.orders(grid)).prod(axis=2)
    sizes = np.linalg.norm(np.linalg.solve(waves, [each.p for each in dense]), axis=1)
    np.testing.assert_allclose(found.bends, sizes @ chebyshev.orders(grid) ** 2, rtol=1e-8)


def test_a_cell_bound_covers_a_peak_between_its_vertices():
    edges, orders, gap, beta = np.array([0.1, 0.05]), np.array([2, 5]), 0.001, 0.5
    vertex = np.cos(orders * edges / 2).prod()  # p = cos 2φ₁ cos 5φ₂, on a cell around its peak
    rho = np.array([[vertex - gap] * 3 + [0]])  # ρ may be ‖p‖ − E there, and ‖p‖ + E at the peak
    (bound,) = proof.cell_bounds(rho, edges, Surrogate(gap, orders**2), np.array([beta]))
    assert 1 + gap <= bound * beta <= 1 + 1.2 * gap


def test_the_constants_hold_on_a_box_of_coefficients():
    random, size = np.random.default_rng(0), 6
    symmetric, skew = random.normal(size=(2, size, size)) / 8
    matrices = [positive_definite(random, size), symmetric + symmetric.T, skew - skew.T]
    matrices.append(-np.outer(*[random.normal(size=size) / 5] * 2))
    domain = rb.Box([1, -0.3, -2, 0], [2, 0.3, 2, 0.3])
    terms = [(lambda mu, q=q: mu[q], matrix) for q, matrix in enumerate(matrices)]
    problem = rb.Problem(mass=np.eye(size), product=np.eye(size), operator=terms, domain=domain)
    middle = domain.sample(40) * [1, 0.1, 1, 1]
    reach = np.tile(np.diag([0.3, 0.3, 1, 0.3]), (10, 1))  # one term at a time, so none hides
    alphas, sigmas, kappas = ranges.constants_on(problem.automatic_bound, middle, reach)
    assert (alphas > 0).all()
    for sign in (-1, 1):
        a = np.tensordot(middle + sign * reach, matrices, 1)
        eigenvalues = np.linalg.eigvalsh(a + a.mT) / 2
        assert (alphas <= eigenvalues[:, 0]).all() and (eigenvalues[:, -1] <= sigmas).all()
        assert (np.linalg.norm(a - a.mT, 2, axis=(1, 2)) / 2 <= kappas).all()


def test_beta_holds_at_both_ends_of_a_cell():
    given = ingredients(dofs=5, steps=3) | {"inf_sup": None, "continuity": None}
    problem = rb.Problem(**given)
    low = np.random.default_rng(0).uniform(-1, 0.4, (6, 3))
    found = ranges.constants_on_cells(problem, problem.domain, low, low + 0.6)
    for corner, (alpha, sigma, kappa, beta) in zip(low, found.T):
        for mu in ranges.parameters(problem.domain, corner + chebyshev.product([[0, 0.6]] * 3)):
            a = Dense(given | {"inf_sup": 1.0}, mu).a
            spectrum = scipy.linalg.eigvalsh((a + a.T) / 2, given["product"])
            assert alpha <= spectrum[0] and spectrum[-1] <= sigma
            assert rb.exact_constants(problem, mu).kappa <= kappa
            assert 0 < beta <= rb.exact_inf_sup(problem, mu)
