"""Random small problems, and the method's definitions in dense NumPy with no trick at all."""

import numpy as np

import treerb_lite as rb


def positive_definite(random, size, low=0.5, high=3.0):
    q = np.linalg.qr(random.normal(size=(size, size)))[0]
    matrix = q @ np.diag(random.uniform(low, high, size)) @ q.T
    return (matrix + matrix.T) / 2


def ingredients(seed=0, dofs=12, steps=7, source=True, initial=True, varying=True):
    """The arguments of a coercive problem with three parameters, α ≠ 1 and T ≠ 1."""
    random = np.random.default_rng(seed)
    scale = 10 ** random.uniform(-1, 1)
    product = positive_definite(random, dofs)
    first, second = (scale * positive_definite(random, dofs) for _ in range(2))
    skew = random.normal(size=(dofs, dofs)) / np.sqrt(dofs)
    skew = scale * (skew - skew.T)
    f, g, u, v = random.normal(size=(4, dofs))
    # Crude but rigorous, from the spectra above: they lie in [0.5, 3], and 0 ≤ μ₁ ≤ 2.
    alpha, gamma = scale / 6, (9 * scale + np.linalg.norm(skew, 2)) / 0.5
    sources = [(lambda mu: 1 + mu[2], f), (2.0, g, np.cos if varying else 0.5)]
    return {
        "mass": positive_definite(random, dofs, 0.05, 2),
        "product": product,
        "operator": [(1.0, first), (lambda mu: mu[0], second), (lambda mu: np.sin(mu[1]), skew)],
        "source": sources if source else None,
        "initial": [(1.0, u), (lambda mu: mu[0] * mu[2], v)] if initial else None,
        "control": (lambda t: 1 + t**2) if varying else None,
        "domain": rb.Box([0, -1, 1], [2, 1, 2]),
        "final_time": 0.7,
        "steps": steps,
        "inf_sup": rb.beta_paper(alpha, gamma),
        "continuity": gamma,
    }


def random_problem(*arguments, **options):
    return rb.Problem(**ingredients(*arguments, **options))


class Dense:
    """A problem at one parameter, read from the arguments of `Problem` and not from the class."""

    def __init__(self, given, mu):
        def value(coefficient, at):
            return coefficient(at) if callable(coefficient) else coefficient

        self.h, self.x = given["mass"], given["product"]
        if isinstance(self.h, list):
            self.h = sum(value(theta, mu) * matrix for theta, matrix in self.h)
        self.dt = given["final_time"] / given["steps"]
        self.a = sum(value(theta, mu) * matrix for theta, matrix in given["operator"])
        zero = np.zeros(len(self.h))
        self.start = sum((value(theta, mu) * u for theta, u in given["initial"] or []), zero)
        self.loads = np.zeros((given["steps"], len(self.h)))
        for theta, f, *own in given["source"] or []:
            control = own[0] if own else given["control"] or 1.0
            for m in range(given["steps"]):
                self.loads[m] += value(theta, mu) * value(control, (m + 1) * self.dt) * f
        self.beta = value(given["inf_sup"], mu)

    def solve(self, basis=None):
        """The Galerkin solution in the span of `basis`; the truth if there is none."""
        z = np.eye(len(self.h)) if basis is None else basis
        u = [z @ np.linalg.solve(z.T @ self.h @ z, z.T @ self.h @ self.start)]
        for load in self.loads:
            matrix = z.T @ (self.h / self.dt + self.a) @ z
            u.append(z @ np.linalg.solve(matrix, z.T @ (load + self.h @ u[-1] / self.dt)))
        return np.array(u)

    def dual_square(self, functional):
        return functional @ np.linalg.solve(self.x, functional)

    def norm_terms(self, u):
        rates = np.diff(u, axis=0) / self.dt
        return [
            sum(self.dt * self.dual_square(self.h @ rate) for rate in rates),
            sum(self.dt * v @ self.x @ v for v in u[1:]),
            sum(self.dt**2 * rate @ self.h @ rate for rate in rates),
            u[-1] @ self.h @ u[-1],
        ]

    def estimate_in_time(self, u):
        missed = self.start - u[0]
        squares = [missed @ self.h @ missed]
        for m, load in enumerate(self.loads, 1):
            residual = load - self.h @ (u[m] - u[m - 1]) / self.dt - self.a @ u[m]
            squares.append(self.dt * self.dual_square(residual))
        return np.sqrt(np.cumsum(squares)) / self.beta


def assert_same_tree(tree, other):
    assert sorted(tree.nodes) == sorted(other.nodes)
    assert tree.tau == other.tau
    assert tree.settings == other.settings
    for label, node in tree.nodes.items():
        assert_same_history(node.history, other.nodes[label].history)
        np.testing.assert_array_equal(node.box.lower, other.nodes[label].box.lower)
        np.testing.assert_array_equal(node.box.upper, other.nodes[label].box.upper)


def assert_same_history(history, other, rtol=1e-9):
    assert [step.dim for step in history] == [step.dim for step in other]
    np.testing.assert_allclose([s.mu for s in history], [s.mu for s in other], rtol=1e-14)
    estimates = [[step.max_estimate for step in steps] for steps in (history, other)]
    np.testing.assert_allclose(*estimates, rtol=rtol)


def extended(kind, seed=0, **options):
    """`ingredients` with the automatic bound, and a "mass" that varies, "growth", or "both"."""
    given = ingredients(seed, **options) | {"inf_sup": None, "continuity": None}
    random, h = np.random.default_rng(seed + 1), given["mass"]
    if kind in ("growth", "both"):  # one mode grows at a rate of up to 1.5
        a = given["operator"][0][1]
        least = np.linalg.eigvals(np.linalg.solve(h, a)).real.min()
        given["operator"] = [*given["operator"], (lambda mu: -least - 0.75 * mu[2], h)]
    if kind in ("mass", "both"):
        half = random.normal(size=(len(h), len(h) // 2))  # so this term is singular
        given["mass"] = [(lambda mu: mu[2], h), (lambda mu: mu[0] ** 2, half @ half.T / len(h))]
    return given
