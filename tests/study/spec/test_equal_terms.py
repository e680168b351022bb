"""A study's `intercept: true` gives every built-in method an intercept, in that study alone."""

import pandas as pd
import pytest

from hstobit.cli import main
from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.spec.config import parse_config

GRID = {"n": 40, "p": 4, "s": 2}
VARIED = {"hs": {"model": "horseshoe", "vary": {"power": [0.5, 1]}}}


def raw_config(listed, entries=None, beside=None, **keys):
    """Return a config with the study `fair`, and with `paper` if methods run `beside` it."""
    studies = {"fair": {"grid": GRID, "methods": listed, "intercept": True} | keys}
    if beside:
        studies["paper"] = {"grid": GRID, "methods": beside}
    return {"replicates": 2, "methods": entries or {}, "studies": studies}


def intercepts_of(raw, study="fair"):
    methods = parse_config(raw).studies[study].methods
    return {method.name: method.options["intercept"] for method in methods}


@pytest.mark.thorough
def test_every_built_in_is_scored_with_an_intercept(lab):
    short = {"n_warmup": 20, "n_draws": 20, "target_ess": 1}
    entries = {name: {"model": name} | short for name in MODELS if MODELS[name].is_sampler}
    lab.raw = raw_config(list(MODELS), entries)
    fits = lab.run().fits
    assert set(fits["status"]) == {"ok"}
    assert fits.attrs["without_intercept"] == []


def test_an_entry_has_the_last_word():
    entries = {
        "none": {"model": "mle", "intercept": False},
        "both": {"model": "mle", "vary": {"intercept": [False, True]}},
    }
    assert intercepts_of(raw_config(["none", "both", "lasso"], entries)) == {
        "none": False,
        "both_intercept_false": False,
        "both_intercept_true": True,
        "lasso": True,
    }


def test_a_users_method_gets_no_option():
    config = parse_config(raw_config(["own"], {"own": {"model": "own.py:fit"}}))
    assert config.methods["own"].options == {}


def test_only_what_another_study_runs_gets_a_twin():
    raw = raw_config(["hs"], VARIED, beside=["hs_power_1"])
    assert intercepts_of(raw) == {"hs_power_0.5": True, "hs_power_1_intercept": True}
    assert intercepts_of(raw, "paper") == {"hs_power_1": False}


def test_a_study_that_is_not_run_makes_no_twin():
    raw = raw_config(["lasso"], beside=["lasso"]) | {"run": ["fair"]}
    assert intercepts_of(raw) == {"lasso": True}


def test_a_grid_lists_a_twin_by_its_entry():
    grids = [GRID, GRID | {"n": 50, "methods": ["lasso"]}]
    study = parse_config(raw_config(["lasso", "mle"], beside=["lasso"], grid=grids)).studies["fair"]
    assert list(study.only.values()) == [["lasso_intercept"]]


def test_a_twins_name_is_refused_only_if_the_twin_is_needed():
    entries = {"lasso_intercept": {"model": "lasso", "intercept": True}}
    assert intercepts_of(raw_config(["mle"], entries, beside=["lasso"])) == {"mle": True}
    with pytest.raises(InputError, match="Rename this entry"):
        parse_config(raw_config(["lasso"], entries, beside=["lasso"]))


@pytest.mark.parametrize("name", ["fair", "paper"])
def test_one_study_is_parsed_as_it_is_in_the_whole(name):
    raw = raw_config(["hs", "lasso", "mle"], VARIED, beside=["hs", "lasso"])
    whole = parse_config(raw)
    part = parse_config(raw, only=[name])
    assert part.studies == {name: whole.studies[name]}
    assert part.methods == whole.methods


@pytest.fixture
def twins(lab):
    """The lab after a run in which both of the study's methods are twins."""
    entries = lab.raw["methods"]
    lab.raw = raw_config(["hs", "lasso"], entries, beside=["hs", "lasso"])
    lab.run()
    return lab


@pytest.mark.thorough
def test_a_twin_has_the_numbers_of_its_study_run_alone(twins):
    beside = twins.opened().estimates(study="fair")
    twins.raw |= {"run": ["fair"], "results_dir": "alone"}
    twins.run()
    alone = twins.opened().estimates(study="fair")
    pd.testing.assert_frame_equal(beside.drop(columns="method"), alone.drop(columns="method"))


@pytest.mark.thorough
def test_a_twin_is_shown_under_its_methods_label(twins):
    assert twins.notices() == ""
    assert "_intercept" not in (twins.config.results / "tables" / "fair.md").read_text("utf-8")


@pytest.mark.thorough
def test_a_twin_is_loaded_by_the_name_of_its_entry(twins):
    estimates = twins.opened().estimates(study="fair", method="lasso")
    assert set(estimates["method"]) == {"lasso_intercept"}


@pytest.mark.thorough
def test_a_twin_is_replayed(twins, capsys):
    main(["replay", twins.ran.scenarios[0].name, "hs_intercept", "1", "--results", "results"])
    assert "This is the stored fit." in capsys.readouterr().err


@pytest.mark.parametrize(
    "keys",
    [
        {"grid": [GRID, GRID | {"n": 50, "methods": ["hs_power_1"]}]},
        {"figures": {"one": {"where": {"method": "hs_power_1"}}}},
    ],
)
def test_a_varied_twin_is_named_as_when_its_study_runs_alone(keys):
    assert "hs_power_1_intercept" in intercepts_of(raw_config(["hs"], VARIED, ["hs"], **keys))
