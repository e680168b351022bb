"""A response can be simulated on the rows of a file."""

import numpy as np
import pandas as pd
import pytest

from hstobit.errors import InputError
from hstobit.study.data.replicate import make_replicate
from hstobit.study.spec.scenarios import expand_grid


def test_a_real_design(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.lognormal(size=(300, 4)), columns=list("abcd"))
    path = tmp_path / "x.csv"
    table.assign(id=range(300)).to_csv(path, index=False)
    grid = {
        "design": {"path": str(path), "exclude": ["id"]},
        "n": 200,
        "s": 2,
        "censored_fraction": 0.25,
    }
    (point,) = expand_grid(grid, "", 10**9)
    replicates = [make_replicate(1, point, k) for k in range(40)]

    data = replicates[0]
    standardised = (table - table.mean()) / table.std()
    first_column = np.vstack([data.X, data.X_test])[:, 0]
    assert len(np.unique(first_column)) == 230
    assert np.isin(first_column.round(9), standardised["a"].round(9)).all()
    assert data.terms == list("abcd")
    assert data.beta.tolist() == [1, -1, 0, 0]

    censored = [1 - replicate.bounds.observed.mean() for replicate in replicates]
    assert np.mean(censored) == pytest.approx(0.25, abs=0.02)
    with pytest.raises(InputError, match="more than the 300 complete rows"):
        make_replicate(1, expand_grid(grid | {"n": 290}, "", 10**9)[0], 0)
