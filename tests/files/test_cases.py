"""The files of tests/cases, in the shapes that users' data have, are fitted and predicted from.

They go through the command. The answers are those of R's survreg.
"""

import re

import numpy as np
import pandas as pd
import pytest

from hstobit import load_fit
from hstobit.models import COMMANDS
from tests.conftest import CASES

# The intercept, the slope and σ.
BASE = -0.910966, 0.232245, 0.446994
ONE_SIDE = -0.976509, 0.245353, 0.472497


@pytest.mark.parametrize(
    ("line", "answer", "note"),
    [
        ("base.csv", BASE, ""),
        ("rounded_limit.csv --response log10_vl --left 1.69897", (1.30205, 0.101036, 0.193823), ""),
        ("less_than_format.xlsx", BASE, ""),
        ("flag_half_limit.csv --censored-column blq --left 1", BASE, "substitute"),
        ("marks_one_side.csv --left 1", ONE_SIDE, ""),
        ("blank_nondetects.csv --left 1 --blank-censored", BASE, ""),
        ("lod_and_loq.csv --limits LOD=0.4,LOQ=1", (-1.35025, 0.283758, 0.586049), "lie between"),
        (
            "limit_column.csv --response result --log --censored-column condition "
            "--limit-column limit --predictors x",
            (-1.15239, 0.261627, 0.501971),
            "take their limit",
        ),
        ("total_row.csv --exclude sample", BASE, "as totals"),
        ("all_one_sided.csv --lower lo --upper hi", (11.8611, 3.30297, 3.21724), ""),
        *(
            (f"{name} --left 1", BASE, "Read as")
            for name in ("stata.dta", "spss.sav", "sas.xpt", "sas.sas7bdat")
        ),
        ("units_row.csv", BASE, "as units"),
        ("hash_comments.tsv", BASE, "comment"),
        ("blank_note_column.csv", BASE, "Left out"),
        ("dash_missing.csv", BASE, "dropped"),
        ("suffix_u.csv", BASE, ""),
        *(
            (f"{name} --left 1 --predictors x", BASE, "")
            for name in ("surv_column.rds", "list.rda", "matrix.rda")
        ),
        ("dates.csv --left 1", (-43.3236, 0.00232245, 0.446994), "days since 1970"),
        ("int64.rds --left 1 --predictors big", (None, 0.0232245, 0.446994), ""),
        ("long_table.csv --where analyte=lead", BASE, ""),
        ("long_table.csv --where 'Analyte = LEAD '", BASE, ""),
        ("no_predictor.csv", (0.187382, 0.931132), "intercept alone"),
    ],
)
def test_a_file_gives_survregs_answer_and_no_warning(fit, line, answer, note):
    printed = fit(line)
    assert note in printed
    assert "Warning" not in printed
    for estimate, right in zip(fit.estimates(), answer, strict=True):
        assert right is None or estimate == pytest.approx(right, rel=1e-5)


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("blank_nondetects.csv --left 1", "--blank-censored"),
        ("lod_and_loq.csv --left 0.4", "name different limits"),
        ("detected_flag.csv --censored-column detected --model horseshoe", "looks inverted"),
        ("flag_half_limit.csv --censored-column blq", "substitute"),
        ("stata.dta --left 0.001", "censors no row"),
        ("stata.dta --left none", "If that is a limit, give --left 1"),
        ("long_table.csv --predictors x", "The rows mix"),
    ],
)
@pytest.mark.thorough
def test_doubtful_censoring_gets_a_warning_in_the_report_too(fit, line, warning):
    assert re.search(f"Warning: .*{warning}", fit(line, with_page=True))
    assert warning in (fit.folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("signed_flags.csv --censored-column cens", ONE_SIDE),
        ("detected_flag.csv --censored-column detected", BASE),
    ],
)
def test_the_advice_works_when_pasted(fit, line, answer):
    advice = re.search(r"--censored-codes \S+", fit(line, status=2))[0]
    assert "Warning" not in fit(f"{line} {advice}")
    np.testing.assert_allclose(fit.estimates(), answer, rtol=1e-5)


def test_a_trace_value_leaves_the_limit_in_place(fit, predict):
    fit("one_trace_value.csv --left 1")
    np.testing.assert_allclose(
        predict("new_x.csv")[0]["p_censored"], [0.915, 0.261, 0.004], atol=1e-3
    )
    X = pd.read_csv(CASES / "one_trace_value.csv")[["x"]]
    assert load_fit(fit.folder).marginal_effects(X)["estimate"]["x"] == pytest.approx(
        0.130068, rel=1e-5
    )


def test_the_limits_used_for_new_rows_are_stated(fit, predict):
    fit("two_floors_one_ceiling.csv")
    table, notes = predict("new_x.csv")
    assert table["p_censored"][0] >= 0.706
    assert "The limits used are --left" in notes
    assert "had several" in notes


def test_a_dummys_effect_is_its_change_from_0_to_1(fit):
    fit("dummy_effect.csv --response y --left 0")
    effects = load_fit(fit.folder).marginal_effects(
        pd.read_csv(CASES / "dummy_effect.csv").drop(columns="y")
    )
    assert np.isclose(effects["estimate"], 2.271953, rtol=1e-5).sum() == 1


def test_a_logged_fit_predicts_in_the_original_units_too(fit, predict):
    fit("base.csv")
    table = predict("new_x.csv")[0]
    latent = np.exp(
        table["latent"].to_numpy()[:, None]
        + BASE[2] * np.random.default_rng(0).standard_normal(10**6)
    )
    np.testing.assert_allclose(table["original_latent_mean"], latent.mean(axis=1), rtol=3e-3)
    np.testing.assert_allclose(
        table["original_mean"], np.maximum(latent, 1).mean(axis=1), rtol=3e-3
    )
    np.testing.assert_allclose(table["original_upper"], np.exp(table["upper"]))


@pytest.mark.parametrize("model", COMMANDS)
@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("no_predictor.csv", (0.187382, 0.931132)),
        ("all_one_sided.csv --lower lo --upper hi", (11.8611, 3.30297, 3.21724)),
    ],
)
@pytest.mark.thorough
def test_every_model_fits_no_predictors_and_current_status_data(fit, predict, model, line, answer):
    has_slope = len(answer) > 2
    command = f"{line} --model {model}"
    fit(f"{command} --df none" if model == "adaptive" else command)
    if model in ("lasso", "scad") and has_slope:  # on so few rows, cross-validation shrinks it
        fit(f"{command} --alpha 0.001")
    # The answers are maximum likelihood's, whose σ has a standard error of 23%. The adaptive prior
    # leans to larger σ.
    np.testing.assert_allclose(
        fit.estimates(), answer, rtol=0.3 if model == "adaptive" else 0.2, atol=0.05
    )
    predictions, _ = predict("all_one_sided.csv" if has_slope else None)
    assert np.isfinite(predictions.to_numpy()).all()
