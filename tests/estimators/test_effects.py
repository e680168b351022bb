"""Average marginal effects: slopes for numbers, and changes for a category's levels."""

import numpy as np
import pandas as pd

from hstobit import HorseshoeTobit, Tobit
from hstobit.estimators import effects
from tests.estimators.helpers import SHORT, ignore_expected_warnings


@ignore_expected_warnings
def test_marginal_effects_are_slopes_of_the_mean(regression):
    X, latent = regression
    y = np.clip(latent, 0, 3)
    classical = Tobit(right=3).fit(X, y)
    sampled = HorseshoeTobit(right=3, unshrunk=range(5), random_state=0).fit(X, y)
    for fit in (classical, sampled):
        slopes = [
            np.mean(fit.predict(X + step) - fit.predict(X - step)) / 2e-5
            for step in 1e-5 * np.eye(5)
        ]
        np.testing.assert_allclose(fit.marginal_effects(X)["estimate"], slopes, atol=1e-6)
    # The delta method's standard errors are the posterior's standard deviations.
    np.testing.assert_allclose(
        classical.marginal_effects(X)["sd"], sampled.marginal_effects(X)["sd"], rtol=0.08
    )


def test_a_categorys_effects_are_changes_from_its_reference(regression):
    X, latent = regression
    frame = pd.DataFrame({"x": X[:, 1], "g": np.digitize(X[:, 0], [-0.5, 0.5])})
    frame = pd.get_dummies(frame, columns=["g"], dtype=float).drop(columns="g_0")
    model = Tobit().fit(frame, np.maximum(latent, 0))
    reference = model.predict(frame.assign(g_1=0, g_2=0)).mean()
    first = model.predict(frame.assign(g_1=1, g_2=0)).mean()
    second = model.predict(frame.assign(g_1=0, g_2=1)).mean()
    np.testing.assert_allclose(
        model.marginal_effects(frame)["estimate"][1:], [first - reference, second - reference]
    )


def test_effects_on_many_rows_match_the_exact_average(regression, monkeypatch):
    X, latent = regression
    X = np.column_stack([X[:, 0] > 0, X[:, 1:]])
    model = HorseshoeTobit(**SHORT).fit(X, np.maximum(latent, 0))
    many_rows = np.tile(X, (10, 1))
    exact = model.marginal_effects(many_rows)
    monkeypatch.setattr(effects, "MOST_EXACT_CELLS", 100_000)
    np.testing.assert_allclose(model.marginal_effects(many_rows), exact, atol=0.01)
