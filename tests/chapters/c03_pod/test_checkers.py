"""Right answers pass, and likely mistakes are named."""

import numpy as np
import scipy.linalg

import treerb_lite as rb
from tests.helpers import assert_checker_works
from treerb_lite.chapters.c03_pod import checkers


def test_modes_needed_checker():
    def by_search(lam, count, threshold):
        return min(i for i in range(len(lam) + 1) if count * sum(lam[i:]) <= threshold**2)

    def by_count(lam, count, threshold):
        return np.sum(np.sqrt(count * np.cumsum(lam[::-1])) > threshold)

    wrong = {
        "factor M": lambda lam, _, threshold: by_count(lam, 1, threshold),
        "square root": lambda lam, count, t: np.sum(count * np.cumsum(lam[::-1]) > t),
        "Add up": lambda lam, count, threshold: np.sum(np.sqrt(count * lam) > threshold),
        "at most": lambda lam, count, t: np.sum(np.sqrt(count * np.cumsum(lam[::-1])) >= t),
        "counts the snapshots": lambda lam, _, threshold: by_count(lam, len(lam), threshold),
        "too many": lambda *case: by_search(*case) + 1,
    }
    assert_checker_works(checkers.check_modes_needed, [by_search, by_count], wrong)


def test_pod_by_svd_checker():
    def by_root(w, x, i, factor=scipy.linalg.cholesky):
        left, values, _ = np.linalg.svd(factor(x) @ w.T / np.sqrt(len(w)))
        return -np.linalg.solve(factor(x), left[:, :i]), values[:i] ** 2

    def by_weights(w, x, i):
        weights, values, _ = np.linalg.svd(w @ scipy.linalg.sqrtm(x))
        return w.T @ weights[:, :i] / values[:i], values[:i] ** 2 / len(w)

    def by_correlation(w, x, i):
        lam, psi = np.linalg.eigh(w @ x @ w.T / len(w))
        lam, psi = abs(lam[::-1][:i]), psi[:, ::-1][:, :i]
        return w.T @ psi / np.sqrt(len(w) * lam), lam

    wrong = {
        "Euclidean": lambda w, x, i: by_root(w, np.eye(len(x)), i),
        "1/M": lambda w, x, i: by_root(w * np.sqrt(len(w)), x, i),
        "round-off": by_correlation,
    }
    right = [by_root, lambda *case: by_root(*case, scipy.linalg.sqrtm), by_weights]
    assert_checker_works(checkers.check_pod_by_svd, right, wrong)


def test_new_modes_checker():
    def by_projector(basis, w, x, i):
        return -rb.pod(w @ (np.eye(len(x)) - basis @ basis.T @ x).T, x).modes[:, :i]

    def by_complement(basis, w, x, i):
        rest = scipy.linalg.null_space(basis.T @ x)
        moments = w @ x @ rest
        return rest @ scipy.linalg.eigh(moments.T @ moments, rest.T @ x @ rest)[1][:, : -i - 1 : -1]

    def then_gram_schmidt(basis, w, x, i):
        root = scipy.linalg.cholesky(x)
        q = np.linalg.qr(root @ np.hstack([basis, rb.pod(w, x, i).modes]))[0]
        return np.linalg.solve(root, q[:, -i:])

    wrong = {
        "then orthogonalise": then_gram_schmidt,
        "W itself": lambda basis, w, x, i: rb.pod(w, x).modes[:, :i],
        "orthogonal in V": lambda b, w, x, i: rb.pod(w - w @ b @ b.T, x, i).modes,
    }
    assert_checker_works(checkers.check_new_modes, [by_projector, by_complement], wrong)
