"""Break each step of the proof, and see that its test notices. Dense sampling alone would not."""

import __future__

import inspect
import textwrap

import numpy as np
import pytest

from tests.certificates import test_lemmas as lemmas
from tests.certificates import test_proof as whole
from treerb_lite.certificates import chebyshev, proof, ranges
from treerb_lite.certificates.discs import Disc
from treerb_lite.certificates.surrogate import Approximation

RIM = lemmas.test_a_disc_holds_all_values_on_its_rim
POLE = lemmas.test_a_disc_that_reaches_a_singularity_is_infinite
ELLIPSE = lemmas.test_the_interpolation_bound_holds_and_is_not_far_off
DELTA = lemmas.test_delta_bounds_the_error_of_each_coefficient
ONE_THETA = lemmas.test_the_gap_covers_an_error_in_one_coefficient
TRAJECTORY = lemmas.test_the_gap_covers_an_error_in_the_trajectory
WEIGHTS = lemmas.test_the_weights_are_those_of_the_lemma
BENDS = lemmas.test_the_gap_and_the_bends_hold_for_crude_polynomials_in_two_variables
PEAK = lemmas.test_a_cell_bound_covers_a_peak_between_its_vertices
CONSTANTS = lemmas.test_the_constants_hold_on_a_box_of_coefficients
ENDS = lemmas.test_beta_holds_at_both_ends_of_a_cell
CELLS = whole.test_the_cells_tile_the_box_and_each_bound_holds_on_its_cell
# name: (owner, function, right text, wrong text, the test that must fail, its arguments)
FAULTS = {
    "exp to first order": (Disc, "exp", " + self.radius)", ")", RIM, "exp"),
    "log to first order": (Disc, "log", "-np.log1p(-", "(", RIM, "log"),
    "a pole is missed": (Disc, "_share_of", "< distance", "< np.inf", POLE, np.arctan, 1j),
    "a wide ellipse": (chebyshev, "interpolation_error", "radius +", "2 * radius +", ELLIPSE),
    "δ of one axis": (Approximation, "thetas", ".sum(axis=0)", "[0]", DELTA, (12, 1)),
    "no δ": (Approximation, "measure", "thetas.errors", "(0 * theta[0])", ONE_THETA, "source"),
    "no s": (Approximation, "measure", "np.sqrt(s).sum()", "0", TRAJECTORY, "steps"),
    "part of s": (Approximation, "measure", "(across @", "(0 * across @", TRAJECTORY, "profiles"),
    "no z⁰": (Approximation, "measure", "_in_h(start)", "_in_h(0 * start)", TRAJECTORY, "start"),
    "no e⁰ in p": (Approximation, "measure", "squares(initial @", "squares(0 * initial @", BENDS),
    "aliased products": (Approximation, "measure", "thetas.degrees + degrees", "degrees", BENDS),
    "k for k²": (Approximation, "measure", "(grid) ** 2", "(grid)", BENDS),
    "no feedback": (Approximation, "weights", "self.gain / self.alpha", "0", WEIGHTS),
    "the best α": (Approximation, "__init__", "alpha.min()", "2 * alpha.max()", WEIGHTS),
    "no bend": (proof, "cell_bounds", "/ 8", "/ 9", PEAK),
    "one gap": (proof, "cell_bounds", "2 * surrogate.gap", "surrogate.gap", PEAK),
    "the least vertex": (proof, "cell_bounds", ".max(", ".min(", PEAK),
    "α at the wrong end": (ranges, "constants_on", "- shift)[0]", "+ shift)[0]", CONSTANTS),
    "σ at the wrong end": (ranges, "constants_on", "+ shift)[1]", "- shift)[1]", CONSTANTS),
    "no indefinite term": (ranges, "constants_on", "2 * up * down", "0 * up", CONSTANTS),
    "κ at the centre": (ranges, "constants_on", "reach @ skew_norms", "0", CONSTANTS),
    "β at one end": (ranges, "constants_on_cells", "(low + high) / 2", "high", ENDS),
    "a lost half": (proof._Search, "bisect", "[corners[~done], ", "[", CELLS),
}  # fmt: skip


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_caught(name, monkeypatch):
    owner, attribute, right, wrong, test, *arguments = FAULTS[name]
    function = getattr(owner, attribute)
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(right) == 1, "the code has changed: plant this fault afresh"
    lazy_annotations, names = __future__.annotations.compiler_flag, {}
    code = compile(source.replace(right, wrong), name, "exec", lazy_annotations)
    exec(code, function.__globals__, names)
    monkeypatch.setattr(function, "__code__", names[attribute].__code__)
    with pytest.raises(AssertionError):
        test(*arguments)
