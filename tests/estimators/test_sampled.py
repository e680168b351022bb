"""What the estimators that sample share: their settings, their prior, and running until mixed."""

import warnings

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from hstobit import HorseshoeTobit, SpikeSlabTobit, Tobit
from hstobit.censoring.bounds import censor
from hstobit.estimators.rows import Rows
from hstobit.samplers.chain import Chain, new_generator
from hstobit.samplers.model import Posterior
from tests.conformance.cases import censor_by_kind
from tests.estimators.helpers import MEDIUM, SHORT, ignore_expected_warnings


@ignore_expected_warnings
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"power": 0}, r"power must lie in \(0, 1\]"),
        ({"sigma": 1, "sigma2_prior": (1, 1)}, "only one of them"),
        ({"sigma2_prior": (1, 0)}, "two positive numbers"),
        ({"sampler": "nuts"}, "'auto' or 'gibbs'"),
        ({"n_draws": 10**9}, "over the limit .* HSTOBIT_MAX_DRAWS"),
        ({"n_chains": 0}, "n_chains must be a whole number"),
        ({"unshrunk": ["x9"]}, "unshrunk holds 'x9'"),
    ],
)
def test_bad_settings(parameters, message, regression):
    with pytest.raises(ValueError, match=message):
        HorseshoeTobit(**parameters).fit(*regression)


@ignore_expected_warnings
def test_without_scaling_the_prior_is_the_papers(regression):
    X = regression[0][:30]
    y = np.maximum(regression[1][:30], 0)
    fit = HorseshoeTobit(standardize=False, fit_intercept=False, target_ess=None, **SHORT).fit(X, y)
    rows = Rows(X, censor(y, 0)).sort_canonically()
    _pilot_seed, first_seed = np.random.SeedSequence(0).spawn(2)
    chain = Chain(new_generator(first_seed), Posterior(rows.X, rows.bounds), direction=1)
    chain.warm_up(200)
    np.testing.assert_array_equal(fit.draws_["beta"][0], chain.draw(300).beta)


@ignore_expected_warnings
def test_a_fixed_sigma_is_in_the_users_units(regression):
    np.testing.assert_allclose(
        HorseshoeTobit(sigma=2.5, **SHORT).fit(*regression).draws_["sigma"], 2.5
    )


@pytest.mark.parametrize("kind", ["left", "right", "interval", "per_row"])
def test_the_samplers_agree_with_maximum_likelihood_on_much_data(kind):
    rng = np.random.default_rng(1)
    X = rng.standard_normal((1500, 2))
    bounds = np.column_stack(censor_by_kind(0.5 + X @ [1, -0.5] + rng.standard_t(4, 1500), kind))
    classical = Tobit(df="estimate").fit(X, bounds)
    sampled = HorseshoeTobit(df="estimate", **MEDIUM).fit(X, bounds)
    expected = classical.summary()
    found = sampled.summary()
    assert (np.abs(found["estimate"] - expected["estimate"]) < 0.6 * expected["sd"]).all()
    np.testing.assert_allclose(found["sd"], expected["sd"], rtol=0.25)
    assert sampled.df_ == pytest.approx(classical.df_, rel=0.15)
    np.testing.assert_allclose(
        sampled.predict_interval(X[:5], limits=(None, None)),
        classical.predict_interval(X[:5], limits=(None, None)),
        atol=0.2,
    )


@ignore_expected_warnings
def test_unmixed_chains_warn_and_mixed_ones_do_not(regression, recwarn):
    X, latent = regression
    y = np.maximum(latent, 0)
    summary = HorseshoeTobit(random_state=0).fit(X, y).summary()
    assert not recwarn
    assert summary["selected"].tolist()[1:-1] == [True, True, False, False, False]
    assert (summary["r_hat"] < 1.01).all()
    assert (summary["ess_bulk"] > 1000).all()
    with pytest.warns(ConvergenceWarning, match="Run longer, with n_draws="):
        HorseshoeTobit(n_draws=10, n_warmup=0, random_state=0).fit(X, y)


def test_a_fit_that_would_have_warned_runs_on_instead():
    rng = np.random.default_rng(5)
    X = rng.standard_normal((80, 100))
    y = np.maximum(X[:, :30].sum(axis=1) + rng.standard_normal(80), 0)
    settings = MEDIUM | {"thin": 1}
    with pytest.warns(ConvergenceWarning, match="have not mixed: "):
        assert HorseshoeTobit(target_ess=None, **settings).fit(X, y).run_length_ == 1
    with warnings.catch_warnings(action="error"):
        model = HorseshoeTobit(**settings).fit(X, y)
    assert model.run_length_ > 1
    assert model.draws_["beta"].shape == (2, 400, 100)
    assert model.summary()["ess_bulk"][1:].min() >= 100
    np.testing.assert_array_equal(clone(model).set_params(n_jobs=1).fit(X, y).coef_, model.coef_)
    with pytest.warns(ConvergenceWarning, match="at 20 times their first length"):
        HorseshoeTobit(target_ess=790, **settings).fit(X, y)


@pytest.mark.thorough
@pytest.mark.parametrize("estimator", [HorseshoeTobit, SpikeSlabTobit])
def test_the_smallest_of_many_signals_is_watched_too(estimator, monkeypatch):
    """The smallest signal's column has a near twin, with which the sampler exchanges it.

    Without the exchange the twin is a second mode, and chains that scan in opposite orders end in
    different ones.
    """
    rng = np.random.default_rng(6)
    X = rng.standard_normal((400, 600))
    X[:, 31] = X[:, 30] + 1e-9 * X[:, 31]  # an exact copy would be dealt its share
    y = np.maximum(X[:, :31] @ np.append(np.full(30, 2), 1) + 0.1 * rng.standard_normal(400), -5)
    settings = {"left": -5, "n_draws": 300, "n_warmup": 300, "random_state": 0}
    with warnings.catch_warnings(action="error"):
        np.testing.assert_allclose(estimator(**settings).fit(X, y).coef_[30:32], 0.5, atol=0.12)
    monkeypatch.setattr("hstobit.samplers.warmup.choices.STRONG_CORRELATION", 2)
    monkeypatch.setattr("hstobit.samplers.warmup.choices.LARGEST_BLOCK", 0)
    with pytest.warns(ConvergenceWarning, match=r"R-hat reaches \S+ \(x3[01]\)"):
        estimator(target_ess=None, n_chains=8, **settings).fit(X, y)
