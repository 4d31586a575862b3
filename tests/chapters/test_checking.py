"""What all checkers share."""

import numpy as np

from tests.helpers import assert_checker_works
from treerb_lite.chapters.checking import check


def test_the_checker_names_each_kind_of_mistake():
    def checker(answer):
        cases = [(np.arange(3.0),), (np.array([2.0, -1.0]),)]
        return check("1.1", answer, lambda x: 2 * x, cases, {"You halve.": lambda x: x / 2})

    wrong = {
        "You halve": lambda x: 0.5 * x,
        "returned None": lambda x: None,
        "shape": lambda x: x[:1],
        "NaN": lambda x: x / 0,
        "IndexError": lambda x: x[9],
        "changes its arguments": lambda x: np.multiply(x, 2, out=x),
        "test 2 of 2": lambda x: 2 * abs(x),
        "without calling": 3.0,
    }
    assert_checker_works(checker, [lambda x: x + x, lambda x: [2 * v for v in x]], wrong)
