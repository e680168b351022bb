"""The classical estimator's standard errors under groups and survey weights."""

import warnings

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit
from tests.conftest import REFERENCE
from tests.estimators.helpers import simulate_visits


@pytest.mark.parametrize(
    ("key", "theirs"),
    list(pd.read_csv(REFERENCE / "robust_fits.csv").fillna(0).groupby(["case", "df"])),
)
def test_robust_standard_errors_equal_survregs(key, theirs):
    case, df = key
    data = pd.read_csv(REFERENCE / "student_data.csv")
    y = np.c_[data.pop("lower").fillna(-np.inf), data.pop("upper").fillna(np.inf)]
    row = np.arange(len(data))
    if "survey" in case:
        weights = 0.5 + row % 7 / 4
    elif "counts" in case:
        weights = 1 + row % 3
    else:
        weights = 1
    groups = row // 5 if "groups" in case else None
    is_kept = (y[:, 0] == y[:, 1]) | np.isinf(y).any(axis=1)  # see the reference's README
    model = Tobit(df=df or None).fit(data, y, np.where(is_kept, weights, 0), groups)
    np.testing.assert_allclose(
        model.summary()[["estimate", "sd"]], theirs[["estimate", "sd"]], rtol=1e-6
    )
    assert model.log_likelihood_ == pytest.approx(theirs["log_likelihood"].iloc[0])


@pytest.mark.thorough
def test_robust_standard_errors_with_intervals_are_the_jackknifes():
    X, y, groups, _ = simulate_visits(150, 3, 0.5)
    y = np.c_[np.where(y > 0, np.floor(y), -np.inf), np.ceil(y)]
    others = [Tobit().fit(X, y, groups != g).summary()["estimate"] for g in range(150)]
    np.testing.assert_allclose(
        Tobit().fit(X, y, groups=groups).summary()["sd"], np.std(others, 0) * 149**0.5, rtol=0.04
    )


def test_robust_standard_errors_warn_of_few_groups():
    X, y, groups, _ = simulate_visits(10, 8)
    with pytest.warns(UserWarning, match="With only 9 groups"):
        Tobit().fit(X, y, groups > 0, groups)
    with warnings.catch_warnings(action="error"):
        Tobit().fit(X, y, groups=groups)


def test_a_label_may_be_a_pair():
    X, y, groups, _ = simulate_visits(12, 6)
    pairs = pd.Series([divmod(group, 4) for group in groups.tolist()])
    by_pair = Tobit().fit(X, y, groups=pairs)
    by_number = Tobit().fit(X, y, groups=groups)
    np.testing.assert_allclose(by_pair.covariance_, by_number.covariance_)
