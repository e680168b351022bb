"""The whole config: the examples pass its check, and each refusal names its key and its mend."""

import math

import pytest
import yaml

from hstobit.errors import InputError
from hstobit.study.launch import load_config
from hstobit.study.spec.config import parse_config
from tests.conftest import ROOT
from tests.study.spec.configs import config_with, scenario


def test_numbers_have_one_form_and_scenarios_one_name():
    assert scenario(n=[100.0, "1e2", 100], rho=[0, 0.0, "0e0"]).name == "n100_p100_s10_rho0_normal"
    assert scenario(noise=["t3", "t3.0"], signal="1e-3").name == "n80_p100_s10_rho0_t3,signal=0.001"
    assert scenario(n_test=30, pattern="halves", covariance="block").name == scenario().name
    config = parse_config(config_with("methods.hs.n_draws", "1e4"))
    assert config.methods["hs"].options["n_draws"] == 10_000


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
        (
            "studies.mine.grid",
            {"n": 9, "p": 2, "s": 1, "limit": 0, "censored_fraction": 0.5},
            "keep one",
        ),
        ("studies.a/b", {}, "Try 'a_b'"),
        ("studies.a;b", {}, "Try 'a_b'"),
        ("studies.replication", {}, "clash"),
        ("studies.mine.data", {"path": "x"}, "either grid or data"),
        (
            "studies.mine.grid",
            {key: list(range(2, 102)) for key in "nps"},
            "1,000,000 scenarios .* max_scenarios",
        ),
        ("grid.n", 10**8, "limit of 200,000,000 cells. Raise max_cells"),
        ("replicates", 10**8, "max_fits"),
        ("methods.hs.model", "absent.py:fit", "absent.py cannot be loaded"),
        ("methods.hs.model", f"{ROOT}/examples/ridge.py:fitt", "Did you mean 'fit'"),
        ("methods.hs", {"model": "examples.ridge:fit", "penalt": 1}, "Did you mean 'penalty'"),
        ("methods.hs", {"model": "sklearn.linear_model:Ridge", "alpah": 1}, "Did you mean 'alpha'"),
        ("methods.hs.model", "absent.R:fit", "there is no file absent.R"),
        ("methods.hs.vary", {"power": [0.5, 2]}, "methods.hs.power: .* ≤ 1"),
        ("methods.hs.vary", {"power": []}, "the list is empty"),
        ("grid.power", [0.5, 1], r"option of a method.*vary: \{power: \[0.5, 1\]\}"),
        ("grid.p_over_n", 2, "p and p_over_n both set p"),
        ("grid.upper_limit", 2, "no effect without `censoring: both`"),
        ("studies.mine.methods", [False], "quotation marks"),
        ("studies.mine.metrics", ["l2_bta"], "Did you mean 'l2_beta'"),
        ("studies.mine.metrics", ["bias[x100]"], "no term 'x100'"),
        ("studies.mine.generator", "examples/follow_up.py:generate", "generate has no such option"),
        ("studies.mine.generator", "follow_up", "write file.py:function"),
        ("studies.mine.replicates", {"metric": "l2_beta"}, "either relative_mcse or mcse"),
        ("studies.mine.replicates", {"metric": "l2_beta", "mcse": 1, "most": 5}, "raise most"),
        ("metrics", {"tpr": {"function": "a.py:f"}}, "has a column of that name"),
        ("metrics", {"m": {"function": "examples/follow_up.py:generate"}}, "it is called as"),
        (
            "metrics",
            {"m": {"function": "examples/follow_up.py:max_error", "better": "low"}},
            "lower, higher or",
        ),
    ],
)
def test_refusals_name_the_key(path, value, message):
    with pytest.raises(InputError, match=message):
        load_config([config_with(path, value)], [])


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.stem
)
def test_examples_are_valid(example, monkeypatch):
    from snakemake.utils import update_config

    monkeypatch.chdir(ROOT)
    config = yaml.safe_load((ROOT / "config.yaml").read_bytes())
    update_config(config, yaml.safe_load(example.read_bytes()))
    assert load_config([config], []).results.as_posix() == f"results/{example.stem}"
