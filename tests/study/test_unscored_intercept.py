"""A method that is scored without an intercept which the data have gets a notice."""

import pytest

from hstobit.study.opening_notices import list_warnings_before_run

pytestmark = pytest.mark.thorough


SHIFTED = """
def generate(rng, n, shift):
    X = rng.standard_normal((n, 2))
    y = shift + X[:, 0] + rng.standard_normal(n)
    return {"X": X, "lower": y, "upper": y, "beta": [1, 0], "intercept": shift}
def fit(X, bounds, rng): return X[0]
"""


FILE = {"path": "d.csv", "response": "y"}


@pytest.mark.parametrize(
    ("data", "methods", "before", "after"),
    [
        ([0, 2], ["lasso", "ols"], "'lasso' is", "'lasso' is"),
        ([2], ["own", "ols"], None, "'own' is"),
        ([0], ["mle", "own"], None, None),
        ([2], ["with", "ols"], None, None),
        (FILE | {"left": 0}, ["lasso", "mle"], "'lasso', 'mle' are", "'lasso', 'mle' are"),
        (FILE | {"censor_at": "median"}, ["lasso", "ols"], "'lasso' is", "'lasso' is"),
        (FILE | {"censor_at": "median"}, ["lasso", "mle"], None, None),
    ],
)
def test_an_intercept_that_is_not_scored_gets_a_notice(lab, data, methods, before, after):
    lab.own(SHIFTED)
    lab.write("d.csv", "y,x\n" + "".join(f"{k % 7 + k % 5},{k % 5}\n" for k in range(40)))
    lab.raw["methods"]["with"], lab.raw["replicates"] = {"model": "lasso", "intercept": True}, 2
    source = (
        {"data": data}
        if "path" in data
        else {"generator": "own.py:generate", "grid": {"n": 30, "shift": data}}
    )
    lab.raw["studies"]["a"] = source | {"methods": methods}
    lab.run()
    for text, names in (
        ("".join(list_warnings_before_run(lab.config)), before),
        (lab.notices(), after),
    ):
        assert f"{names} scored without one" in text if names else text == ""
