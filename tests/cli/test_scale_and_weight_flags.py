"""`--scale-columns` and `--weight-kind`, and a robust standard error that rests on one group."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit, load_fit
from hstobit.cli import main
from tests.conftest import CASES

SURVEY = "integer_survey_weights.csv --response y --log --weights perwt"


def test_whole_survey_weights_draw_a_warning(fit):
    assert "--weight-kind survey" in fit(SURVEY)


def test_declared_survey_weights_give_robust_errors(fit):
    printed = fit(f"{SURVEY} --weight-kind survey")
    assert "is read as survey weights" in printed
    assert load_fit(fit.folder).summary().loc["x", "sd"] == pytest.approx(0.04211, abs=5e-6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("base.csv --weight-kind survey", "no effect without --weights"),
        (f"{SURVEY} --weight-kind survey --model lasso", "no effect with --model lasso"),
        (f"{SURVEY} --weights x --weight-kind counts", "is not a count"),
        (f"{SURVEY} --scale-columns z", "--scale-columns 'z' is not a predictor"),
        (f"{SURVEY} --scale-columns x --model lasso", "no effect with --model lasso"),
    ],
)
def test_refusals(fit, line, message):
    assert message in fit(line, status=2)


@pytest.mark.thorough
def test_a_category_gives_each_level_a_sigma_that_later_commands_use(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    level = np.arange(90) % 3
    y = np.maximum(1 + 2.0**level * np.random.default_rng(0).standard_normal(90), 0)
    pd.DataFrame({"y": y, "site": np.array(list("abc"))[level]}).to_csv("data.csv", index=False)
    line = "fit data.csv --response y --left 0 --model mle --scale-columns site --out fit"
    assert main(line.split()) == 0
    terms = pd.read_csv("fit/coefficients.csv")["term"].tolist()
    assert terms[-3:] == ["sigma", "log_sigma[site[b]]", "log_sigma[site[c]]"]

    X = np.eye(3)[level, 1:]
    model = Tobit(left=0, scale_columns=[0, 1]).fit(X, y)
    expected = {"predict": ("mean", model.predict(X)), "impute": ("imputed", model.impute(X, y))}
    for command, (column, values) in expected.items():
        capsys.readouterr()
        assert main([command, "fit", "data.csv"]) == 0
        table = pd.read_csv(io.StringIO(capsys.readouterr().out))
        np.testing.assert_allclose(table[column], values, rtol=1e-6)


def test_a_mean_that_rests_on_one_group_has_an_sd_of_0_and_no_p_value():
    table = pd.read_csv(CASES / "one_group_level.csv")
    X = pd.DataFrame({"treated": table["arm"] == "treated"})
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        model = Tobit(left=None).fit(X, table["ct"], groups=table["animal"])
        intercept = model.summary().loc["intercept"]
    assert model.covariance_[0, 0] == 0
    assert np.isnan(intercept["p_value"])
