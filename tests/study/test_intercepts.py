"""A study whose treatment of the intercept misleads says so, before its run and after it."""

import pytest

from hstobit.study.intercepts import intercept_notice_after_run, intercept_notice_before_run
from hstobit.study.spec.config import parse_config

CODE = """
import numpy as np
def binary(rng, n):
    X = rng.integers(0, 2, (n, 4)).astype(float)
    y = X[:, 0] + rng.standard_normal(n)
    return {"X": X, "lower": y, "upper": y, "beta": [1, 0, 0, 0]}
def fit(X, bounds, rng, kind):
    assert kind != "broken"
    return {"coef": X[0], "intercept": 0.5 if kind == "estimates" else 0}
"""
GRID = {"grid": {"n": 30, "p": 4, "s": 2}}
BINARY = {"generator": "own.py:binary", "grid": {"n": 30}}
MEND = "give the study `intercept: true`"


def notice_before(lab, source, methods, **keys):
    lab.write("own.py", CODE)
    lab.raw["studies"]["a"] = source | {"methods": methods} | keys
    return intercept_notice_before_run(1, parse_config(lab.raw).studies["a"])


def notice_after(lab):
    fits = lab.run().fits
    return intercept_notice_after_run(lab.ran, fits)


@pytest.mark.parametrize(
    "words",
    [
        "'horseshoe' is told that it is 0",
        "'lasso', 'scad' fit one that the scores leave out",
        "'adaptive' estimates one",
        MEND,
    ],
)
def test_mixed_terms_are_spelled_out(lab, words):
    assert words in notice_before(lab, GRID, ["adaptive", "horseshoe", "lasso", "scad"])


@pytest.mark.parametrize(
    ("source", "methods"),
    [
        (GRID, ["mle", "ols"]),
        (GRID, ["lasso", "naive_lasso"]),
        (BINARY, ["horseshoe", "lasso"]),
        (BINARY, ["scad"]),
    ],
)
def test_the_key_mends_each_study_that_gets_a_notice(lab, source, methods):
    assert MEND in notice_before(lab, source, methods)
    assert notice_before(lab, source, methods, intercept=True) is None


@pytest.mark.parametrize(
    ("source", "methods"),
    [
        (GRID, ["horseshoe", "lasso", "oracle"]),
        (GRID, ["adaptive", "ols"]),
        (GRID | {"kind": "timing"}, ["horseshoe", "adaptive"]),
        (BINARY, ["horseshoe", "mle"]),
    ],
)
def test_a_study_that_does_not_mislead_gets_no_notice(lab, source, methods):
    assert notice_before(lab, source, methods) is None


@pytest.mark.parametrize("standardize", [True, False])
def test_the_papers_preparation_of_a_file_needs_centred_columns(lab, standardize):
    lab.write("d.csv", "y,x\n1,2\n")
    data = {"path": "d.csv", "response": "y", "censor_at": "median", "standardize": standardize}
    assert (notice_before(lab, {"data": data}, ["hs", "lasso"]) is None) == standardize


def test_an_entry_that_varies_the_intercept_is_named_by_its_members(lab):
    lab.raw["methods"]["both"] = {"model": "mle", "vary": {"intercept": [True, False]}}
    assert "'both_intercept_false' is told" in notice_before(lab, GRID, ["both"])


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("kind", "other", "words"),
    [
        ("estimates", "mle", "'own' estimates one"),
        ("estimates", "ols", None),
        ("has none", "ols", "have 'own' fit and return an `intercept`"),
        ("has none", "mle", None),
        ("broken", "mle", None),
        ("broken", "ols", None),
    ],
)
def test_a_users_method_is_known_by_its_fits(lab, kind, other, words):
    lab.own(CODE, kind=kind)
    lab.raw["replicates"] = 2
    assert notice_before(lab, GRID, ["own", other]) is None
    notice = notice_after(lab)
    assert words in notice if words else notice is None


@pytest.mark.thorough
@pytest.mark.parametrize("has_one", [True, False])
def test_a_regressor_is_known_by_its_fits(lab, has_one):
    model = "sklearn.linear_model:Ridge"
    lab.raw["methods"]["ridge"] = {"model": model, "fit_intercept": has_one}
    lab.study["methods"] = ["ridge", "mle"]
    assert (notice_after(lab) is not None) == has_one


@pytest.mark.thorough
def test_the_notice_after_the_run_is_the_one_before_it(lab):
    lab.raw["replicates"] = 2
    before = notice_before(lab, BINARY, ["mle", "lasso"])
    lab.run()
    assert before in lab.notices()


@pytest.mark.thorough
def test_the_notices_are_written_though_one_of_two_methods_always_fails(lab):
    lab.own(CODE, kind="broken")
    lab.study["methods"] = ["own", "ols"]
    lab.run()
    assert "the others failed" in lab.notices()
