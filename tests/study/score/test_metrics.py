"""The built-in metrics agree with values that were worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats

from hstobit.censoring.bounds import censor
from hstobit.study.contracts import Replicate
from hstobit.study.fit.condensing import condense
from hstobit.study.score.scoring import load_metrics, score_record
from hstobit.study.spec.config import parse_config
from hstobit.study.store.batches import encode_fit


def test_scores_by_hand(lab):
    X = np.array([[1.0, 0, 0], [0, 2, 0]])
    beta = np.array([1.0, -1, 0])
    limits = (0.0, math.inf)
    data = Replicate(X, censor([2, 0], 0), X[:1], censor([0], 0), limits, limits, beta, sigma=1.0)
    returned = {
        "coef": np.array([1.5, -0.5, 0.5]),
        "lower": np.array([0.5, -0.9, 0.1]),
        "upper": np.array([2.5, 0.1, 0.9]),
        "sigma_draws": np.array([0.7, 0.9]),
        "sigma": 0.8,
    }
    fit = condense(returned, data)._replace(extras={"uncounted_intercept": 0.5})
    metrics = load_metrics(parse_config(lab.raw).metrics)
    row = score_record({"seconds": 2, "warnings": []} | encode_fit(fit, beta, None), data, metrics)

    log_likelihood = stats.norm.logcdf(-1.5 / 0.8)
    expected = {
        "l2_beta": 0.25,
        "l2_xbeta": 0.625,
        "l2_y": 0.125,
        "l2_y_test": 2.25,
        "tpr": 0.5,
        "fdr": 0.5,
        "coverage_nonzero": 0.5,
        "coverage_zero": 0,
        "length_nonzero": 1.5,
        "length_zero": 0.8,
        "sigma_error": -0.2,
        "sigma_ratio": 0.8,
        "coverage_sigma": 0,
        "seconds": 2,
        "l2_y_test_intercept": 4,
        "log_score_test": log_likelihood,
        "log_predictive": log_likelihood,
    }
    assert {name: row[name] for name in metrics if name in row} == pytest.approx(expected)
