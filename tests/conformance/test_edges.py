"""Equal columns, the pilot's luck, and rounding.

Each answer follows from a symmetry or a closed form.
"""

import numpy as np
import pytest

from hstobit import HorseshoeTobit, SpikeSlabTobit
from tests.fitting import SHORT, fit_recording_warnings


@pytest.mark.parametrize("estimator", [HorseshoeTobit, SpikeSlabTobit])
@pytest.mark.parametrize(("copies", "gap"), [(3, 0), (100, 0), (3, 1e-9)])
@pytest.mark.thorough
def test_any_number_of_equal_columns_share_their_effect(estimator, copies, gap):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((100, 200))
    units = np.resize([1, -1, 1, 5] if copies > 3 else [1], copies)
    X[:, :copies] = X[:, :1] * units + gap * X[:, :copies]
    y = np.maximum(2 * X[:, 0] + X[:, 199] + rng.standard_normal(100) / 100, 0)
    model, said = fit_recording_warnings(estimator(random_state=1, **SHORT), X, y)
    assert model.coef_[:copies] * units == pytest.approx(2 / copies, rel=0.2 if gap else 0.005)
    assert not said
    shares = model.draws_["beta"][..., :copies].reshape(-1, copies) * units
    # Every draw is still one of the posterior.
    assert shares.sum(axis=1) == pytest.approx(2, abs=0.1)
    assert np.abs(shares.mean(axis=0) - 2 / copies).max() < 5 * shares.std() / np.sqrt(200)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(15, 25))
def test_the_default_prior_on_the_noise_does_not_depend_on_the_seed(seed):
    """Under a pilot of 250 draws, data sets 19 and 20 give about 0.5."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((50, 120))
    y = np.maximum(2 * X[:, 0] - 2 * X[:, 1] + rng.standard_normal(50), 0)
    fits = [HorseshoeTobit(random_state=k, n_chains=2).fit(X, y) for k in range(6)]
    sd_over_seeds = np.std([fit.sigma_ for fit in fits], ddof=1)
    posterior_sd = np.mean([fit.draws_["sigma"].std() for fit in fits])
    assert sd_over_seeds / posterior_sd < 0.2
    assert len({fit.sigma2_prior_[1] for fit in fits}) == 6


@pytest.mark.parametrize("seed", range(5))
def test_columns_on_very_different_scales(seed):
    rng = np.random.default_rng(0)
    Z = rng.standard_normal((100, 8))
    scales = np.logspace(-6, 8, 8)
    y = np.maximum(Z[:, 7] - 1.1 * Z[:, 0] + rng.standard_normal(100) / 2, 0)
    for sampler in ("gibbs", "auto"):
        model = HorseshoeTobit(
            sampler=sampler, standardize=False, random_state=seed, target_ess=None, **SHORT
        )
        model, said = fit_recording_warnings(model, Z * scales, y)
        assert model.coef_[0] * scales[0] == pytest.approx(-1.1, abs=0.15)
        assert ("Use sampler='auto'" in said) == (sampler == "gibbs")


@pytest.mark.parametrize(
    ("gap", "is_noticed"), [(1e-3, False), (1e-4, False), (3e-6, True), (1e-6, True)]
)
def test_rounding_cannot_matter_or_is_noticed(gap, is_noticed):
    rng = np.random.default_rng(1)
    X = rng.standard_normal((6, 1)) + [0, gap] * rng.standard_normal((6, 1))
    y = X.sum(axis=1) + 2 * gap * rng.standard_normal(6)
    settings = {
        "sigma": 2 * gap,
        "unshrunk": [0, 1],
        "fit_intercept": False,
        "n_draws": 10_000,
        "n_chains": 2,
    }
    model, said = fit_recording_warnings(HorseshoeTobit(None, random_state=0, **settings), X, y)
    assert ("single precision" in said) == is_noticed
    if is_noticed:  # as the warning advises
        model, said = fit_recording_warnings(
            HorseshoeTobit(None, random_state=0, sampler="gibbs", **settings), X, y
        )
    exact = np.linalg.inv(X.T @ X / (2 * gap) ** 2)[0, 0]  # the vague prior adds under 0.1%
    assert model.draws_["beta"][..., 0].var() == pytest.approx(exact, rel=0.06)
    assert not said


@pytest.mark.parametrize("shape", [(20_000, 10), (100, 1500)])
def test_large_and_precise_data_get_no_such_warning(shape):
    rng = np.random.default_rng(2)
    X = rng.standard_normal(shape)
    y = np.maximum(X[:, 0] - X[:, 1] + 1e-4 * rng.standard_normal(len(X)), 0)
    model = HorseshoeTobit(random_state=0, n_chains=1, n_warmup=300, n_draws=200, target_ess=None)
    _, said = fit_recording_warnings(model, X, y)
    assert "precision" not in said
