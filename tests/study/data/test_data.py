import numpy as np
import pandas as pd
import pytest

from hstobit.errors import InputError
from hstobit.study.data.replicate import as_replicate, make_replicate
from hstobit.study.spec.scenarios import expand_grid, file_scenario, generator_grid
from tests.conftest import ROOT
from tests.study.spec.test_config import scenario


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


@pytest.mark.parametrize(
    ("covariance", "expected"),
    [
        ({}, 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))),
        ({"covariance": "equicorrelated"}, 0.6 + 0.4 * np.eye(5)),
        (
            {"covariance": "block", "block_size": 2},
            0.6 * np.equal.outer(*[np.arange(5) // 2] * 2) + 0.4 * np.eye(5),
        ),
    ],
)
def test_covariances_and_censored_fractions(covariance, expected):
    grid = {
        "n": 100_000,
        "p": 5,
        "s": 3,
        "rho": 0.6,
        "noise": "heteroscedastic",
        "censored_fraction": 0.2,
    }
    for side in ("left", "right"):
        data = make_replicate(0, scenario(**grid, **covariance, censoring=side), 0)
        np.testing.assert_allclose(np.cov(data.X.T), expected, atol=0.02)
        assert getattr(data.bounds, f"{side}_censored").mean() == pytest.approx(0.2, abs=0.005)


@pytest.mark.parametrize(
    ("noise", "sd", "skewness", "kurtosis"),
    [
        ("normal", 1, 0, 0),
        ("laplace", 1, 0, 3),
        ("skewed", 1, 2, 6),
        ("t12", 1.2**0.5, 0, 0.75),
        ("heteroscedastic", 1, 0, 5.15),
    ],
)
def test_noise_families(noise, sd, skewness, kurtosis):
    from scipy import stats

    data = make_replicate(
        0, scenario(n=400_000, p=2, s=2, noise=noise, noise_scale=2, limit=-1e9), 0
    )
    errors = data.bounds.lower - data.X @ data.beta
    assert [errors.mean(), errors.std(), data.sigma] == pytest.approx([0, 2 * sd, 2 * sd], abs=0.02)
    assert [stats.skew(errors), stats.kurtosis(errors)] == pytest.approx(
        [skewness, kurtosis], rel=0.1, abs=0.1
    )


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("halves", [6, 6, -6, 0, 0, 0]),
        ("positive", [6, 6, 6, 0, 0, 0]),
        ("alternating", [6, -6, 6, 0, 0, 0]),
        ("decaying", [6, -3, 2, 0, 0, 0]),
        ("spread", [6, 0, 6, 0, -6, 0]),
    ],
)
def test_patterns(pattern, expected):
    data = make_replicate(0, scenario(p=6, s=3, signal=6, pattern=pattern, n_test=7), 0)
    assert (data.beta.tolist(), len(data.X_test)) == (expected, 7)


@pytest.mark.parametrize("kind", ["both", "per_row", "interval"])
def test_further_censoring(kind):
    point = scenario(
        n=50, n_test=100_000, p=4, s=3, censoring=kind, censored_fraction=0.3, noise="skewed"
    )
    data = make_replicate(0, point, 0)
    (lower, upper), latent, (left, right) = data.bounds_test, data.latent_test, data.limits_test
    assert ((lower <= latent) & (latent <= upper)).all() and (
        lower < upper
    ).mean() == pytest.approx(0.3, abs=0.006)
    assert (np.isinf(lower) == (latent <= left)).all() and (
        np.isinf(upper) == (latent >= right)
    ).all()
    if kind == "both":
        assert (
            np.isinf(upper).mean() == pytest.approx(0.15, abs=0.005)
            and data.settings["upper_limit"] == right
        )
    elif kind == "per_row":  # the limits are independent of the response
        assert (
            left.std() == pytest.approx(1, abs=0.01) and abs(np.corrcoef(left, latent)[0, 1]) < 0.01
        )
    else:
        assert np.unique(upper - lower).tolist() == [0, 2]


def test_p_tied_to_n_is_the_same_scenario():
    tied = expand_grid({"n": [40, 50], "p_over_n": 2, "s": 10}, "", 10**9)
    assert [point.name for point in tied] == [scenario(n=40, p=80).name, scenario(n=50, p=100).name]


def test_a_real_design(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.lognormal(size=(300, 4)), columns=list("abcd"))
    table.assign(id=range(300)).to_csv(path := tmp_path / "x.csv", index=False)
    grid = {
        "design": {"path": str(path), "exclude": ["id"]},
        "n": 200,
        "s": 2,
        "censored_fraction": 0.25,
    }
    (point,) = expand_grid(grid, "", 10**9)
    replicates = [make_replicate(1, point, k) for k in range(40)]
    data, standard = replicates[0], (table - table.mean()) / table.std()
    rows = np.vstack([data.X, data.X_test])
    assert (
        len(np.unique(rows[:, 0])) == 230
        and np.isin(rows[:, 0].round(9), standard["a"].round(9)).all()
    )
    assert (data.terms, data.beta.tolist()) == (list("abcd"), [1, -1, 0, 0])
    assert np.mean([1 - own.bounds.observed.mean() for own in replicates]) == pytest.approx(
        0.25, abs=0.02
    )
    with pytest.raises(InputError, match="more than the 300 complete rows"):
        make_replicate(1, expand_grid(grid | {"n": 290}, "", 10**9)[0], 0)


def test_a_generator_is_called_once_and_its_last_rows_are_the_test(tmp_path):
    (tmp_path / "g.py").write_text(
        "import numpy as np\ndef g(rng, n, shift):\n    y = np.arange(n) + shift\n"
        "    return {'X': np.c_[rng.random(n), np.random.random(n)], 'lower': y, 'upper': y}\n"
    )
    (point,) = generator_grid(f"{tmp_path}/g.py:g", {"n": 5, "n_test": 2, "shift": 0.5}, "")
    first, again, other = (make_replicate(0, point, k) for k in (0, 0, 1))
    assert first.bounds_test.lower.tolist() == [5.5, 6.5] and first.beta is None
    assert (first.X == again.X).all() and (first.X != other.X).all()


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


def test_released_scenarios_keep_their_names_and_data():
    """The stored study's rows were written by a release, from these settings."""
    stored = ROOT / "tests" / "stored" / "study-1"
    points = expand_grid({"n": 30, "p": 5, "s": 2, "censored_fraction": [0.3, 0.5]}, "", 10**9)
    points.append(file_scenario({"path": str(stored / "data.csv"), "response": "y", "left": 0}, ""))
    rows = pd.concat(pd.read_csv(stored / name) for name in ("replicates.csv", "splits.csv"))
    assert set(rows["scenario"]) == {point.name for point in points}
    for row in rows.itertuples():
        data = make_replicate(
            2025, next(point for point in points if point.name == row.scenario), row.replicate
        )
        assert (*data.X.shape, 1 - data.bounds.observed.mean()) == pytest.approx(
            (row.n, row.p, row.censored)
        )


def test_a_data_section_takes_the_reading_flags_and_keeps_their_warnings(lab):
    def fits(name, **keys):
        lab.study.pop("grid", None)
        lab.study |= {
            "data": {
                "path": str(ROOT / "tests/cases" / name),
                "response": "conc",
                "log": True,
                **keys,
            }
        }
        return lab.run().fits

    lab.study["methods"] = ["mle"]
    lead = fits("long_table.csv", where={"analyte": "lead"})
    assert (lead["status"] == "ok").all() and (lead["n"] == 28).all()
    assert lead["warnings"].isna().all()
    assert fits("blank_nondetects.csv", left=1)["warnings"].str.contains("blank").all()
    assert (fits("blank_nondetects.csv", left=1, blank_censored=True)["n"] == 28).all()
