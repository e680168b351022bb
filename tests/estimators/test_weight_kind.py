"""Weights can be declared counts or a survey's, and undeclared ones are doubted with reason."""

import warnings

import numpy as np
import pandas as pd
import pytest

from hstobit import HorseshoeTobit, LassoTobit, Tobit
from hstobit.censoring.bounds import censor
from hstobit.estimators.rows import Rows
from hstobit.estimators.view import view_of
from hstobit.estimators.weights import describe_doubtful_counts

WHOLE = np.random.default_rng(0).integers(200, 3000, 200)


def sample_people(n, design, step, seed):
    """Return a table of n people's predictors, and of a response `y` rounded to `step`."""
    rng = np.random.default_rng(seed)
    sex = rng.integers(2, size=n)
    columns = {
        "none": {},
        "sex": {"sex": sex},
        "sex and age": {"sex": sex, "age": rng.integers(20, 70, n) / 50},
        "continuous": {"sex": sex, "x": rng.standard_normal(n)},
    }
    people = pd.DataFrame(columns[design], index=range(n))
    latent = people.sum(axis=1) + rng.standard_normal(n)
    return people.assign(y=np.clip(step * np.round(latent / step), -1, 3).astype(float))


def doubt(table, weights):
    X = table.drop(columns="y").to_numpy(float)
    return describe_doubtful_counts(X, censor(table["y"], -1, 3), np.asarray(weights, float))


@pytest.mark.parametrize("design", ["none", "sex", "sex and age", "continuous"])
@pytest.mark.parametrize("step", [1, 0.1, 0.001])
def test_a_surveys_whole_weights_are_doubted(design, step):
    people = sample_people(1500, design, step, seed=1)
    weights = np.random.default_rng(2).lognormal(5, 0.5, 1500).round()
    assert "look like survey weights" in doubt(people, weights)


@pytest.mark.parametrize("design", ["none", "sex", "sex and age"])
@pytest.mark.parametrize("step", [1, 0.1])
@pytest.mark.parametrize("n", [300, 200_000])
def test_a_frequency_table_is_not_doubted(design, step, n):
    table = sample_people(n, design, step, seed=3).value_counts().reset_index()
    assert doubt(table.drop(columns="count"), table["count"]) is None


def test_a_table_is_not_doubted_for_a_factor_that_the_model_omits():
    table = sample_people(50_000, "sex", 0.1, seed=4).value_counts().reset_index()
    assert doubt(table[["y"]], table["count"]) is None


def test_undeclared_whole_weights_warn_at_the_callers_line(regression):
    with pytest.warns(UserWarning, match="200 rows count as.*weight_kind='survey'") as caught:
        Tobit(left=None).fit(*regression, WHOLE)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("kind", "groups"), [("counts", None), ("survey", None), (None, np.arange(200) // 5)]
)
def test_declared_or_grouped_weights_do_not_warn(kind, groups, regression):
    with warnings.catch_warnings(action="error"):
        Tobit(left=None, weight_kind=kind).fit(*regression, WHOLE, groups)


def test_whole_survey_weights_give_the_fit_of_their_ratios(regression):
    declared = Tobit(left=None, weight_kind="survey").fit(*regression, WHOLE)
    ratios = Tobit(left=None).fit(*regression, WHOLE / WHOLE.mean())
    pd.testing.assert_frame_equal(declared.summary(), ratios.summary())
    X = regression[0]
    np.testing.assert_allclose(declared.predict_interval(X), ratios.predict_interval(X))


@pytest.mark.parametrize(
    ("model", "weights", "expected"),
    [
        (Tobit(left=None), None, False),
        (Tobit(left=None, weight_kind="counts"), WHOLE, False),
        (Tobit(left=None, weight_kind="survey"), WHOLE, True),
        (LassoTobit(0.02, left=None), WHOLE / 7, True),
    ],
)
def test_the_view_says_whether_the_weights_are_a_surveys(model, weights, expected, regression):
    assert view_of(model.fit(*regression, weights)).has_survey_weights is expected


def test_repeating_rows_by_survey_weights_warns(regression):
    X, latent = regression
    with pytest.warns(UserWarning, match="look like survey weights.*--weight-kind survey"):
        Rows(X, censor(latent), WHOLE // 20).repeat_by_weight()


@pytest.mark.parametrize(
    ("model", "weights", "message"),
    [
        (Tobit(left=None, weight_kind="counts"), WHOLE + 0.5, "needs whole numbers"),
        (Tobit(left=None, weight_kind="count"), WHOLE, "Did you mean 'counts'"),
        (HorseshoeTobit(left=None), 1000 * WHOLE, "over the limit.*weight_kind='survey'"),
    ],
)
def test_refusals(model, weights, message, regression):
    with pytest.raises(ValueError, match=message):
        model.fit(*regression, weights)
