"""The thermal block, against the series for a square of one material."""

import numpy as np
import pytest
from scipy.sparse.linalg import spsolve

from treerb_lite.chapters.c00_warm_up import block


def test_one_material_has_the_peak_of_the_series_and_a_poor_quarter_is_the_hottest():
    fixed, first, second, load = block.matrices()
    odd = np.arange(1, 200, 2)
    signs = (-1.0) ** (odd // 2) / odd
    peak = 16 / np.pi**4 * np.sum(np.outer(signs, signs) / np.add.outer(odd**2, odd**2))
    assert spsolve(fixed + first + second, load).max() == pytest.approx(peak, rel=2e-3)
    hottest = block.on_mesh(spsolve(fixed + 0.1 * first + second, load)).argmax()
    x, y = block.basis().mesh.p[:, hottest]
    assert x < 0.5 < y
