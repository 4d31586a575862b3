"""Right answers pass, and likely mistakes are named."""

import numpy as np

from tests.helpers import assert_checker_works
from treerb_lite import Box
from treerb_lite.chapters.c09_modes import checkers as modes


def test_modes_to_keep_checker():
    def search(values, limit, first=1, factor=None):
        squares = [(factor or len(values)) * sum(values[i:]) for i in range(len(values) + 1)]
        return next(i for i in range(first, len(squares)) if squares[i] ** 0.5 <= limit)

    def drop_from_the_end(values, limit):
        count = len(values)
        while count > 1 and len(values) * values[count - 1 :].sum() <= limit**2:
            count -= 1
        return count

    wrong = {
        "at least one": lambda *case: search(*case, first=0),
        "factor M": lambda *case: search(*case, factor=1),
    }
    assert_checker_works(modes.check_modes_to_keep, [search, drop_from_the_end], wrong)


def test_threshold_checker():
    def plain(edges, root, spectra, zeta, d=None, steps=None):
        tau = max((len(row) * sum(row[1:])) ** 0.5 for row in spectra[:steps])
        return zeta * tau * (max(edges) / max(root)) ** len(spectra) ** (1 / (d or sum(root > 0)))

    def by_constant(edges, root, spectra, zeta):
        order = np.exp(np.log(len(spectra)) / np.sum(root != 0))
        tau = np.sqrt(spectra.shape[1] * (spectra.sum(axis=1) - spectra[:, 0]).max())
        return zeta * tau / root.max() ** order * edges.max() ** order

    wrong = {
        "non-zero length": lambda *case: plain(*case, d=len(case[0])),
        "not the first": lambda *case: plain(*case, steps=1),
    }
    assert_checker_works(modes.check_threshold, [plain, by_constant], wrong)


def test_measured_order_checker():
    def by_covariance(largest_eta, zeta_tau, p, edges, log=np.log, root=10):
        etas = [largest_eta(Box([0, 10 - e], [0, 10]), zeta_tau * (e / root) ** p) for e in edges]
        table = np.cov(log(edges), log(etas))
        return table[0, 1] / table[0, 0]

    right = [by_covariance, lambda *case: by_covariance(*case, log=np.log10)]
    wrong = {
        "root's edge": lambda *case: by_covariance(*case, root=1),
        "is positive": lambda *case: -by_covariance(*case),
    }
    assert_checker_works(modes.check_measured_order, right, wrong)
