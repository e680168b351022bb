import copy
import math

import numpy as np
import pytest
import yaml
from hstobit.study.config import parse_config
from hstobit.study.schema import reference_page, refuse_duplicate_keys
from hstobit.study.simulate import simulate

from hstobit.errors import InputError
from tests.conftest import ROOT

BASE = {
    "methods": {"hs": {"model": "horseshoe"}, "lasso": {"model": "lasso"}},
    "studies": {"mine": {"grid": {"n": 80, "p": 100, "s": 10}, "methods": ["hs", "lasso"]}},
}


def changed(path, value):
    config = node = copy.deepcopy(BASE)
    *parents, last = path.replace("grid.", "studies.mine.grid.").split(".")
    for key in parents:
        node = node[key]
    node[last] = value
    return config


def scenario(**grid):
    grid = BASE["studies"]["mine"]["grid"] | grid
    (only,) = parse_config(changed("studies.mine.grid", grid)).studies["mine"].scenarios
    return only


def test_numbers_have_one_form_and_scenarios_one_name():
    assert scenario(n=[100.0, "1e2", 100], rho=[0, 0.0, "0e0"]).name == "n100_p100_s10_rho0_normal"
    assert scenario(noise=["t3", "t3.0"], signal="1e-3").name == "n80_p100_s10_rho0_t3,signal=0.001"
    assert scenario(n_test=30, pattern="halves", covariance="block").name == scenario().name
    assert parse_config(changed("methods.hs.n_draws", "1e4")).methods["hs"].options["n_draws"] == 10_000


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("replicate", 3, "unknown key 'replicate'. Did you mean 'replicates'"),
        ("grid.rhoo", 0.5, r"studies.mine.grid: unknown key 'rhoo'. Did you mean 'rho'"),
        ("methods.hs.powr", 1, "methods.hs: unknown key 'powr'. Did you mean 'power'"),
        ("methods.hs.model", "horshoe", "Did you mean 'horseshoe'"),
        ("studies.mine.methods", ["laso"], "Did you mean 'lasso'"),
        ("run", ["mien"], "Did you mean 'mine'"),
        ("grid.noise", "gaussian", "grid.noise: 'gaussian' is not valid"),
        ("grid.noise", "t0", "grid.noise"),
        ("grid.s", [10, 101], "s = 101 exceeds p = 100"),
        ("grid.rho", [0, -1], "grid.rho: .* a number > -1 and < 1"),
        ("grid.rho", math.nan, "grid.rho"),
        ("grid.n", 80.5, "grid.n: .* an integer"),
        ("grid.n", [], "the list is empty"),
        ("grid.block_size", 5, "no effect"),
        ("methods.hs.power", 0, "methods.hs.power: .* > 0 and ≤ 1"),
        ("methods.hs", {"model": "horseshoe", "sigma": 1, "sigma2_prior": [1, 1]}, "keep one"),
        ("studies.mine.grid", {"n": 9, "p": 2, "s": 1, "limit": 0, "censored_fraction": 0.5}, "keep one"),
        ("studies.a/b", {}, "Try 'a_b'"),
        ("studies.a;b", {}, "Try 'a_b'"),
        ("studies.replication", {}, "clash"),
        ("studies.mine.data", {"path": "x"}, "either grid or data"),
        ("studies.mine.grid", {key: list(range(2, 102)) for key in "nps"}, "1,000,000 scenarios .* max_scenarios"),
        ("grid.n", 10**8, "limit of 200,000,000 cells. Raise max_cells"),
        ("replicates", 10**8, "max_fits"),
        ("methods.hs.model", "absent.py:fit", "absent.py cannot be loaded"),
        ("methods.hs.model", f"{ROOT}/examples/ridge.py:fitt", "Did you mean 'fit'"),
        ("methods.hs", {"model": "examples.ridge:fit", "penalt": 1}, "Did you mean 'penalty'"),
    ],
)
def test_refusals_name_the_key(path, value, message):
    with pytest.raises(InputError, match=message):
        parse_config(changed(path, value))


def test_duplicate_keys(tmp_path):
    (tmp_path / "c.yaml").write_text("studies:\r\n  a: {grid: {n: 1}}\r\n  a: {}\r\n", encoding="utf-8-sig", newline="")
    with pytest.raises(InputError, match="duplicate key 'a', on lines 2 and 3"):
        refuse_duplicate_keys(tmp_path / "c.yaml")


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.stem)
def test_examples_are_valid(example, monkeypatch):
    from snakemake.utils import update_config

    monkeypatch.chdir(ROOT)
    config = yaml.safe_load((ROOT / "config.yaml").read_bytes())
    update_config(config, yaml.safe_load(example.read_bytes()))
    assert parse_config(config).results.as_posix() == f"results/{example.stem}"


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "config.md").read_text(encoding="utf-8") == reference_page() + "\n"


def test_existing_scenarios_keep_their_data():
    """If this fails, a change has altered the data of studies that users have already run."""
    data = simulate(2025, scenario(rho=0.5, noise="t3"), 7)
    found = [data.X[3, 4], data.bounds.recorded().sum(), data.X_test[0, 0], data.bounds_test.recorded().sum()]
    np.testing.assert_allclose(found, [1.44666723527, 192.70073947324, -1.09732105395, 32.81353216602], rtol=1e-9)


@pytest.mark.parametrize(
    ("covariance", "expected"),
    [
        ({}, 0.6 ** np.abs(np.subtract.outer(range(5), range(5)))),
        ({"covariance": "equicorrelated"}, 0.6 + 0.4 * np.eye(5)),
        ({"covariance": "block", "block_size": 2}, 0.6 * np.equal.outer(*[np.arange(5) // 2] * 2) + 0.4 * np.eye(5)),
    ],
)
def test_covariances_and_censored_fractions(covariance, expected):
    grid = {"n": 100_000, "p": 5, "s": 3, "rho": 0.6, "noise": "heteroscedastic", "censored_fraction": 0.2}
    for side in ("left", "right"):
        data = simulate(0, scenario(**grid, **covariance, censoring=side), 0)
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

    data = simulate(0, scenario(n=400_000, p=2, s=2, noise=noise, noise_scale=2, limit=-1e9), 0)
    errors = data.bounds.lower - data.X @ data.beta
    assert [errors.mean(), errors.std(), data.sigma] == pytest.approx([0, 2 * sd, 2 * sd], abs=0.02)
    assert [stats.skew(errors), stats.kurtosis(errors)] == pytest.approx([skewness, kurtosis], rel=0.1, abs=0.1)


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
    data = simulate(0, scenario(p=6, s=3, signal=6, pattern=pattern, n_test=7), 0)
    assert (data.beta.tolist(), len(data.X_test)) == (expected, 7)
