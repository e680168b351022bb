"""Where a posterior mean does not exist, the command reports a median and says so."""

import re

import numpy as np
import pytest

from hstobit import load_fit

MEAN_AND_INTERVAL = (
    r"censored values included, is (\S+) \((?:posterior median; )?95% interval (\S+) to (\S+)\)"
)


@pytest.mark.thorough
def test_the_lognormal_mean_is_a_posterior_median(fit, predict):
    means = []
    for seed in (1, 2):
        printed = fit(f"small_lognormal.csv --response c --log --model horseshoe --seed {seed}")
        draws = load_fit(fit.folder).draws_
        table, notes = predict()
        log_means = draws["intercept"] + draws["sigma"] ** 2 / 2
        expected = np.exp(np.quantile(log_means, [0.5, 0.025, 0.975]))
        shown = [float(number) for number in re.search(MEAN_AND_INTERVAL, printed).groups()]
        assert shown == pytest.approx(expected, rel=1e-3)
        assert table.filter(like="original_latent_mean").iloc[0].tolist() == pytest.approx(expected)
        assert "posterior median" in printed
        assert "posterior medians" in notes
        means.append(table["original_mean"][0])
    assert 1 < min(means) <= max(means) < 1.5 * min(means) < 30

    printed = fit("small_lognormal.csv --response c --log --df 4 --model horseshoe")
    assert "no mean in the original units" in printed
    table, _ = predict()
    assert table.filter(like="original_mean").isna().all(axis=None)


@pytest.mark.parametrize("model", ["horseshoe", "spike-slab"])
@pytest.mark.thorough
def test_a_reference_level_of_non_detects_is_warned_of(fit, model):
    line = f"censored_reference.csv --response c --log --model {model}"
    printed = fit(line)
    assert re.search(
        r"Warning: Every row that 'site\[\w+\]', 'site\[\w+\]' set apart is censored", printed
    )
    assert load_fit(fit.folder).summary()["sd"].isna().tolist() == [True, True, True, False]
    contrast = fit.estimates().iloc[2] - fit.estimates().iloc[1]

    advised_flags = re.search(r"[(](--.*--slab-scale 2)[)]|(--slab-scale 2)", printed)[0]
    assert "Warning" not in fit(f"{line} {advised_flags.strip('()')}")
    assert fit.estimates().iloc[2] - fit.estimates().iloc[1] == pytest.approx(contrast, abs=0.2)
