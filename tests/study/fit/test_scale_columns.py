"""A study's maximum likelihood takes scale columns, and is scored with each row's σ."""

import numpy as np
import pytest

from hstobit import Tobit, log_score
from hstobit.study.data.replicate import make_replicate


@pytest.mark.thorough
def test_both_forms_of_the_method_are_the_librarys_fit(lab):
    shared = {"scale_columns": [3, 0], "expected_seconds": 0.01}
    lab.raw["methods"] |= {
        "library": {"model": "hstobit:Tobit"} | shared,
        "mle": {"model": "mle", "intercept": True} | shared,
    }
    lab.study |= {"grid": {"n": 80, "p": 4, "s": 2}, "methods": ["library", "mle"]}
    fits = lab.run().fits.set_index("method")

    columns = ["log_score_test", "length_nonzero", "coverage_sigma"]
    np.testing.assert_allclose(fits.loc["library", columns], fits.loc["mle", columns])
    data = make_replicate(2025, lab.ran.scenarios[0], 0)
    model = Tobit(scale_columns=[3, 0]).fit(data.X, data.bounds)
    expected = log_score(model, data.X_test, data.bounds_test)
    assert fits.loc["mle", "log_score_test"].iloc[0] == pytest.approx(expected)
