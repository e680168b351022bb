"""A replicate's data never change, and a user's generator is held to its contract."""

import numpy as np
import pandas as pd
import pytest

from hstobit.study.data.replicate import as_replicate, make_replicate
from hstobit.study.spec.scenarios import build_file_scenario, expand_generator_grid, expand_grid
from tests.conftest import ROOT
from tests.study.data.grids import scenario


def test_existing_scenarios_keep_their_data():
    """If this fails, a change has altered the data of studies that users have already run."""
    data = make_replicate(2025, scenario(rho=0.5, noise="t3"), 7)
    found = [
        data.X[3, 4],
        data.bounds.recorded().sum(),
        data.X_test[0, 0],
        data.bounds_test.recorded().sum(),
    ]
    np.testing.assert_allclose(
        found, [1.44666723527, 192.70073947324, -1.09732105395, 32.81353216602], rtol=1e-9
    )


def test_released_scenarios_keep_their_names_and_data():
    """The stored study's rows were written by a release, from these settings."""
    stored = ROOT / "tests" / "stored" / "study-1"
    points = expand_grid({"n": 30, "p": 5, "s": 2, "censored_fraction": [0.3, 0.5]}, "", 10**9)
    points.append(
        build_file_scenario({"path": str(stored / "data.csv"), "response": "y", "left": 0}, "")
    )
    points_by_name = {point.name: point for point in points}
    rows = pd.concat(pd.read_csv(stored / name) for name in ("replicates.csv", "splits.csv"))
    assert set(rows["scenario"]) == set(points_by_name)
    for row in rows.itertuples():
        data = make_replicate(2025, points_by_name[row.scenario], row.replicate)
        censored = 1 - data.bounds.observed.mean()
        assert (*data.X.shape, censored) == pytest.approx((row.n, row.p, row.censored))


def test_a_generator_is_called_once_and_its_last_rows_are_the_test(tmp_path):
    (tmp_path / "g.py").write_text(
        "import numpy as np\ndef g(rng, n, shift):\n    y = np.arange(n) + shift\n"
        "    return {'X': np.c_[rng.random(n), np.random.random(n)], 'lower': y, 'upper': y}\n"
    )
    (point,) = expand_generator_grid(f"{tmp_path}/g.py:g", {"n": 5, "n_test": 2, "shift": 0.5}, "")
    first, again, other = (make_replicate(0, point, k) for k in (0, 0, 1))
    assert first.bounds_test.lower.tolist() == [5.5, 6.5]
    assert first.beta is None
    assert (first.X == again.X).all()
    assert (first.X != other.X).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"X": np.ones((3, 2))}, "asked for n = 4 rows"),
        ({"upper": np.zeros(4)}, "lower bound is above"),
        ({"beta": [1]}, r"'beta' with shape \(1,\), not \(2,\)"),
        ({"sgima": 1}, "Did you mean 'sigma'"),
        ({"limits": 0}, "must be a pair"),
        ({"lower": None}, "must return a dict"),
    ],
)
def test_a_generators_slips(change, message):
    with pytest.raises(ValueError, match=message):
        as_replicate(
            {"X": np.ones((4, 2)), "lower": np.ones(4), "upper": np.ones(4)} | change, 3, 1
        )
