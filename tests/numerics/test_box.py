"""Parameters by name, and parameters that are outside by round-off."""

from collections import namedtuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import treerb_lite as rb
from tests.textbook import ingredients

BOX = rb.Box([1, 1], [10, 10], names=["k", "h"])
TABLE = pd.DataFrame({"h": [8, 7], "k": [2.0, 3.0]})
Pair = namedtuple("Pair", "h k")
RECORDS = TABLE.to_records(index=False)


@pytest.mark.parametrize(
    "mu",
    [
        {"h": 8, "k": 2},
        TABLE.iloc[0],
        TABLE.astype(object).iloc[0],
        Pair(8, 2),
        RECORDS[0],
        {"\ufeffh": 8, " k": 2},
        pd.Series([2, 8]),
    ],
)
def test_one_parameter_by_name(mu):
    assert_array_equal(BOX.point(mu), [2, 8])


@pytest.mark.parametrize(
    "mu",
    [
        TABLE,
        TABLE.convert_dtypes(),
        TABLE.to_dict("list"),
        TABLE.to_dict("series"),
        TABLE.to_dict("records"),
        list(TABLE.itertuples(index=False)),
        [row for _, row in TABLE.iterrows()],
        [[2, 8], {"k": 3, "h": 7}],
        Pair([8, 7], [2, 3]),
        RECORDS,
        np.asarray(RECORDS),
        pd.DataFrame([[2, 8], [3, 7]]),
    ],
)
def test_a_batch_by_name(mu):
    points, batch = BOX.points(mu)
    assert batch and points.tolist() == [[2, 8], [3, 7]]


def test_a_number_goes_with_each_row_of_a_column():
    assert BOX.points({"h": [8, 7], "k": 2})[0].tolist() == [[2, 8], [2, 7]]


@pytest.mark.parametrize(
    ("mu", "cause"),
    [
        ({"k": 2}, r"missing: \['h'\]"),
        (TABLE.assign(c=1), r"unknown: \['c'\]"),
        (TABLE.set_axis(["a", "b"], axis=1), "unknown"),
        (TABLE[["k", "h", "h"]], r"repeated: \['h'\]"),
        ({"k": [1, 2], "h": [1, 2, 3]}, "one length"),
        ({"k": 2, "h": np.nan}, "h in mu must be finite"),
        (TABLE.T, "transpose"),
        (TABLE["k"], "column 'k' alone"),
        ({}, "missing"),
    ],
)
def test_wrong_names_are_refused(mu, cause):
    with pytest.raises(ValueError, match=cause):
        BOX.points(mu)


def test_a_box_without_names():
    box = rb.Box([1, 1], [10, 10])
    for mu in {"μ₂": 8, "μ₁": 2}, pd.Series({"mu2": 8, "mu1": 2}):
        assert_array_equal(box.point(mu), [2, 8])
    with pytest.warns(UserWarning, match="by position"):
        assert box.points(TABLE)[0].tolist() == [[8, 2], [7, 3]]
    with pytest.raises(ValueError, match="given none"):
        box.point({"k": 2, "h": 8})


def test_corners_by_name():
    box = rb.Box(TABLE.min(), {"k": 3, "h": 8}, log={"k": True, "h": False})
    assert (box.names, box.upper.tolist(), box.log.tolist()) == (("h", "k"), [8, 3], [False, True])
    assert rb.Box(TABLE.min(), TABLE.max(), names=["k", "h"]).lower.tolist() == [2, 7]
    with pytest.raises(ValueError, match="upper must name"):
        rb.Box({"k": 1}, {"h": 2})


def test_builds_and_queries_take_names():
    domain = rb.Box([0, -1, 1], [2, 1, 2], names=["a", "b", "c"])
    problem, train = rb.Problem(**ingredients() | {"domain": domain}), domain.sample(4)
    table = pd.DataFrame(train[:, ::-1], columns=["c", "b", "a"])
    by_name = rb.pod_greedy(problem, 0, 2, train=table, start=table.iloc[2])
    plain = rb.pod_greedy(problem, 0, 2, train=train, start=train[2])
    assert_array_equal(by_name.estimate(table), plain.estimate(train))
    tree = rb.build_tree(problem, 1e9, 1, train=3, start=table.iloc[2].to_dict())
    assert tree.settings.start == tuple(train[2])


@given(st.floats(-25, 25), st.floats(0.1, 6), st.booleans(), st.sampled_from(["f4", "f8"]))
def test_logspace_between_the_bounds_is_inside(exponent, decades, log, dtype):
    low, high = 1.1 * 10**exponent, 1.1 * 10 ** (exponent + decades)
    box = rb.Box(low, high, log=log)
    line = np.logspace(np.log10(low), np.log10(high), 3).astype(dtype)
    points = box.points(line[:, None])[0]
    assert low <= points.min() and points.max() <= high
    assert_allclose(points[:, 0], line, rtol=1e-6)
    for outside in low * 0.99, high * (1 + 1e-10):
        with pytest.raises(ValueError, match="outside"):
            box.point(outside)


@pytest.mark.parametrize(
    ("ends", "inside", "face", "outside"),
    [
        ((0, 1), 0.3 - 0.1 - 0.2, 0, -1e-12),
        ((0, 1e-20), -1e-36, 0, -1e-24),
        ((-1, 0), 1e-16, 0, 1e-12),
        ((1e-15, 1), 1 + 2e-16, 1, 0),
        ((0.3, 0.3), 0.1 + 0.2, 0.3, 0.3 + 1e-12),
        ((1e9, 1e9 + 1e-3), 1e9 - 2e-7, 1e9, 1e9 - 1e-4),
        ((0, 0.1), np.float32(0.1), 0.1, 0.10000001),
    ],
)
def test_round_off_is_clipped_and_no_more(ends, inside, face, outside):
    box = rb.Box(*ends, names=["k"])
    assert box.point([inside]) == box.point({"k": inside}) == face
    with pytest.raises(ValueError, match="outside"):
        box.point([outside])
