"""The table of fits has the rows that a study asks for, with the settings that were used."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hstobit.errors import InputError
from hstobit.study.score.summaries import summarise


def test_the_limit_that_was_used_is_reported(lab):
    lab.study |= {"grid": {"n": 30, "p": 5, "s": 3, "censored_fraction": 0.2}, "methods": ["ols"]}
    fits = lab.run().fits
    for table in (fits, summarise(fits, lab.ran)):
        np.testing.assert_allclose(table["limit"], 2 * stats.norm.ppf(0.2), atol=0.01)


@pytest.mark.thorough
def test_a_grid_runs_only_some_methods(lab):
    lab.study["grid"] = [{"n": 30, "p": 5, "s": 2}, {"n": 40, "p": 5, "s": 2, "methods": ["lasso"]}]
    assert {made[:2] for made in lab.run().made} == {("hs", 30), ("lasso", 30), ("lasso", 40)}
    assert "fewer" not in lab.notices()
    assert set(pd.read_csv("results/tables/a.paired.csv")["n"]) == {30}
    lab.study["grid"][1]["methods"] = ["laso"]
    with pytest.raises(InputError, match="'lasso'"):
        lab.plan()
