"""The methods that ignore the censoring agree with SciPy and scikit-learn."""

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import Lasso

from hstobit.study.data.replicate import make_replicate


def test_the_naive_baselines(lab):
    lab.study |= {"grid": {"n": 80, "p": [1, 6], "s": 1}, "methods": ["ols", "naive_lasso"]}
    lab.run()
    narrow, wide = (make_replicate(2025, scenario, 0) for scenario in lab.ran.scenarios)

    line = stats.linregress(narrow.X[:, 0], narrow.bounds.recorded())
    row = lab.opened().estimates(method="ols").iloc[0]
    assert row["estimate"] == pytest.approx(line.slope)
    assert row["upper"] == pytest.approx(line.slope + stats.t.ppf(0.975, 78) * line.stderr)

    # The first four estimates are of the narrow scenario's replicates.
    estimates = lab.opened().estimates(method="naive_lasso")["estimate"].to_numpy()[4:10]
    coef = estimates * wide.X.std(axis=0)
    X = (wide.X - wide.X.mean(axis=0)) / wide.X.std(axis=0)
    y = wide.bounds.recorded()
    alpha = np.abs(X.T @ (y - X @ coef)).max() / 80  # it must be the ordinary Lasso at that penalty
    np.testing.assert_allclose(Lasso(alpha, tol=1e-12).fit(X, y).coef_, coef, atol=1e-6)
