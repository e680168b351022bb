"""Filling in a response's censored values, by their means or by draws."""

import numpy as np
import pytest
from scipy import stats

from hstobit import AdaptiveTobit, LassoTobit, Tobit
from tests.conformance.cases import censor_by_kind
from tests.estimators.helpers import ONE_CHAIN

pytestmark = pytest.mark.filterwarnings(
    "ignore:The chains have not mixed", "ignore:.*too far from the fit"
)


@pytest.mark.parametrize("df", [None, 3])
def test_means_and_draws_are_those_of_the_truncated_distribution(df, regression):
    X, latent = regression
    bounds = censor_by_kind(latent, "per_row")
    y = np.column_stack(bounds)
    model = Tobit(df=df).fit(X, y)
    means = model.impute(X, y)
    drawn = model.impute(X, y, 4000, 0)
    assert drawn.shape == (4000, 200)
    assert ((bounds.lower <= drawn) & (drawn <= bounds.upper)).all()
    assert (means[bounds.observed] == bounds.lower[bounds.observed]).all()
    centres = model.predict(X, "latent")
    for i in np.flatnonzero(~bounds.observed)[:12]:
        law = stats.t(df, centres[i], model.sigma_) if df else stats.norm(centres[i], model.sigma_)
        exact_mean = law.expect(lb=y[i, 0], ub=y[i, 1], conditional=True)
        exact_median = law.ppf(law.cdf(y[i]).mean())
        assert means[i] == pytest.approx(exact_mean, abs=1e-6)
        assert np.median(drawn[:, i]) == pytest.approx(exact_median, abs=0.08)
    assert (drawn == model.impute(X, y, 4000, 0)).all()


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("model", "count"), [(Tobit(), 400), (AdaptiveTobit(df=None, **ONE_CHAIN), 300)]
)
def test_rubins_rules_cover_a_downstream_mean(model, count):
    """Twenty imputations cover a mean of 0 with 60% censored, and conditional means do not."""
    rng = np.random.default_rng(0)
    multiple_covers = []
    single_covers = []
    for k in range(count):
        X = rng.standard_normal((100, 2))
        y = np.maximum(0.7 * X[:, 0] + rng.standard_normal(100), 0.3)
        if hasattr(model, "n_draws"):
            model.set_params(random_state=k)
        model.set_params(left=0.3).fit(X, y)

        completed = model.impute(X, y, 20, rng)
        within = completed.var(axis=1, ddof=1).mean() / 100
        between = 1.05 * completed.mean(axis=1).var(ddof=1)
        df = 19 * (1 + within / between) ** 2
        half_width = stats.t.ppf(0.975, df) * np.sqrt(within + between)
        multiple_covers.append(abs(completed.mean()) < half_width)

        single = model.impute(X, y)
        single_covers.append(abs(single.mean()) < 1.96 * single.std() / 10)
    print(np.mean(multiple_covers), np.mean(single_covers))
    assert np.mean(multiple_covers) == pytest.approx(0.95, abs=0.035)
    assert np.mean(single_covers) < 0.8


def test_a_penalised_fit_gives_means_and_refuses_draws(regression):
    X, latent = regression
    y = np.maximum(latent, 0)
    model = LassoTobit().fit(X, y)
    assert (model.impute(X, y)[y == 0] < 0).all()
    with pytest.raises(ValueError, match="would vary too little"):
        model.impute(X, y, 5)
