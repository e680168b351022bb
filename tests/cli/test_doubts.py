"""The command always checks its fit, and its advice can be pasted."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.estimators.checks.data import draw

SAMPLER = "--model adaptive --draws 400 --warmup 300 --chains 2"


@pytest.fixture
def write(tmp_path):
    """Return a function that saves X and bounds as a file, and gives the start of its command."""

    def save(X, y, names):
        table = pd.DataFrame(X, columns=names).assign(lo=y[:, 0], hi=y[:, 1])
        table.replace([-np.inf, np.inf], np.nan).to_csv(tmp_path / "data.csv", index=False)
        return f"{tmp_path / 'data.csv'} --lower lo --upper hi"

    return save


def read_checks(fit):
    return pd.read_csv(fit.folder / "checks.csv", index_col="check")


def test_one_animal_in_an_arm_is_doubted(fit):
    said = fit("one_group_level.csv --response ct --right none --group animal", with_page=True)
    assert "Doubt (groups): 'arm[treated]' rests on the group 'M0'." in said
    assert read_checks(fit).loc["groups", "terms"] == "arm[treated]"


def test_the_sampler_that_is_advised_for_it_finds_no_effect(fit):
    line = "one_group_level.csv --response ct --right none --group animal"
    fit(line)
    advice = re.search(r"\((--model .*)\)", read_checks(fit).loc["groups", "finding"])[1]
    fit(f"{line} {advice} --draws 400 --warmup 300 --chains 2")
    effect = pd.read_csv(fit.folder / "coefficients.csv", index_col=0).loc["arm[treated]"]
    assert effect["lower"] < 0 < effect["upper"]


def test_a_row_is_named_by_its_number_in_the_file(fit, write):
    X, y, _ = draw("coded_value", 100)
    line = write(np.roll(X, 5), np.roll(y, 5, axis=0), ["dose"])
    fit(line)
    finding = read_checks(fit).loc["influence", "finding"]
    assert "in row 7," in finding  # the sixth under the header

    assert "Doubt" not in fit(f"{line} {re.search(r'--missing=[0-9]+', finding)[0]}")
    assert fit.estimates()["dose"] == pytest.approx(0.7, abs=0.25)


def test_the_advice_on_spread_names_a_category_as_the_flag_takes_it(fit, write):
    X, y, _ = draw("unequal_arms", 600)
    line = write(np.where(X, "new drug", "control"), y, ["trial arm"])
    fit(line)
    advice = re.search(r"\((--model .*)\)", read_checks(fit).loc["spread", "finding"])[1]
    assert "Doubt" not in fit(f"{line} {advice}")
    assert fit.estimates()["trial arm[new drug]"] == pytest.approx(0, abs=0.4)


def test_a_logged_response_is_not_told_to_take_logarithms(fit, write):
    X, y, _ = draw("unlogged", 300)
    line = write(X, np.where(np.isinf(y), y, np.exp(y)), ["a", "b", "c"])
    said = fit(f"{line} --log")
    assert "Doubt" in said
    assert "(--log)" not in said


def test_overruling_is_said_once_and_the_unshrunk_estimates_are_shown(fit, write):
    X, y, _ = draw("age_squared", 150)
    said = fit(f"{write(X, y, ['age', 'age2', 'u', 'v'])} {SAMPLER}")
    assert said.count("The prior overrules") == 1
    assert "mle is the unshrunk estimate" in said


@pytest.mark.parametrize(
    ("model", "p", "is_shown"), [("lasso", 20, True), ("lasso", 21, False), ("mle", 2, False)]
)
def test_unshrunk_estimates_stand_beside_a_few_shrunk_ones(fit, write, model, p, is_shown):
    X = np.random.default_rng(0).standard_normal((100, p + 1))
    line = write(X[:, 1:], X[:, [0, 0]], [f"x{j}" for j in range(p)])
    assert ("mle is the unshrunk estimate" in fit(f"{line} --model {model}")) == is_shown
