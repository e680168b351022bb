"""A setting that does not do as it seems gets a notice before the run, and no other does."""

import json

import pytest

from hstobit.study.launch import load_config
from hstobit.study.opening_notices import list_warnings_before_run
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.reading import read_file
from tests.conftest import ROOT

SIZES = {"n": 20, "p": 10, "s": 2}
MINE = {"grid": SIZES, "methods": ["ols"]}
EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))


def notices_of(study, **top):
    config = parse_config({"studies": {"mine": {"methods": ["ols"]} | study}} | top)
    return "\n".join(list_warnings_before_run(config))


def notices_of_files(*files):
    config = load_config([read_file(file).config for file in files], files, run_code=False)
    return "\n".join(list_warnings_before_run(config, files))


def test_the_paper_gets_no_notice(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert notices_of_files(ROOT / "config.yaml") == ""


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_is_on_equal_terms_or_says_why_not(example):
    assert "intercept: true" in example.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("folds", "replicates", "key"),
    [
        (5, 3, "`replicates: 3`"),
        (5, {"metric": "l2_y_test", "mcse": 1, "least": 2}, "`replicates.least: 2`"),
        (5, 5, None),
        (3, 100, None),
    ],
)
def test_folds_that_are_never_tested(folds, replicates, key):
    data = {"path": "absent.csv", "response": "y", "folds": folds}
    notices = notices_of({"data": data}, replicates=replicates)
    assert key in notices if key else notices == ""


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"covariance": ["ar1", "block"]}, "`covariance: [ar1, block]` makes no difference"),
        ({"covariance": "block"}, "`covariance: block` makes no difference while rho is 0"),
        ({"covariance": "block", "rho": 0, "block_size": [2, 5]}, "`block_size: [2, 5]` makes no"),
        ({"s": 0, "signal": [1, 2]}, "`signal: [1, 2]` makes no difference while s is 0"),
        ({"n": [20, 30, 20]}, "`n: [20, 30, 20]` has values that give the same data"),
        ({"noise": ["t3", "t3.0"]}, "`noise: [t3, t3.0]` has values"),
        ({"p": None, "p_over_n": [0.5, 0.51]}, "`p_over_n: [0.5, 0.51]` has values"),
    ],
)
def test_a_value_that_makes_no_difference(keys, words):
    assert words in notices_of({"grid": SIZES | keys})


@pytest.mark.parametrize(
    "grid",
    [
        SIZES | {"covariance": ["ar1", "block"], "rho": [0, 0.5], "block_size": [2, 5]},
        SIZES | {"censoring": ["left", "both"], "upper_limit": [1, 2]},
        SIZES | {"covariance": "ar1"},
        SIZES | {"covariance": "block", "rho": 0},
        SIZES | {"s": [0, 2], "signal": [1, 2]},
        [SIZES | {"n": [20, 30]}, SIZES | {"s": [2, 3], "methods": ["ols"]}],
        [{"n": 20, "s": 2, "p_over_n": [1, 2]}, SIZES | {"p": [20, 40]}],
    ],
)
def test_values_that_matter_somewhere_get_no_notice(grid):
    assert notices_of({"grid": grid}) == ""


def test_a_generators_keys_are_its_own():
    grid = {"n": 20, "covariance": ["a", "b"], "weights": [[1, 2], [2, 1]]}
    assert notices_of({"generator": "mine.py:generate", "grid": grid}) == ""


@pytest.mark.parametrize(
    ("base", "override", "words"),
    [
        ({}, {"studies": {"mine": MINE}}, "base.json's studies are planned too: paper."),
        ({"run": ["paper"]}, {"studies": {"mine": MINE}}, "only paper will run"),
        ({}, {"studies": {"mine": MINE}, "run": ["mine", "paper"]}, None),
        ({}, {"studies": {"mine": MINE, "paper": None}}, None),
        ({}, {"studies": {"paper": {"replicates": 3}}, "seed": 1}, None),
    ],
)
def test_a_file_that_adds_a_study_and_has_no_run(tmp_path, base, override, words):
    files = [tmp_path / "base.json", tmp_path / "mine.json"]
    files[0].write_text(json.dumps(base | {"studies": {"paper": MINE}}), encoding="utf-8")
    files[1].write_text(json.dumps(override), encoding="utf-8")
    notices = notices_of_files(*files)
    assert words in notices if words else notices == ""


def test_a_label_that_matches_nothing():
    assert "Did you mean 'l2_beta'?" in notices_of(MINE, labels={"l2beta": "MSE"})


@pytest.mark.parametrize(
    "key", ["l2_beta", "n", 20, "normal", "ols", "t3", "bias", "x1", "hs", "power", 0.5]
)
def test_a_label_may_serve_a_study_that_is_not_run(key):
    other = {"grid": SIZES | {"noise": "t3"}, "methods": ["hs"], "metrics": ["bias[x1]"]}
    raw = {
        "methods": {"hs": {"model": "horseshoe", "vary": {"power": [0.5, 1]}}},
        "studies": {"mine": MINE, "other": other, "invalid": MINE | {"grid": {"n": 20}}},
        "run": ["mine"],
        "labels": {key: "Words"},
    }
    assert list_warnings_before_run(parse_config(raw)) == []
