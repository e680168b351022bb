"""The opening of a fit's page says what was found, and no more."""

from dataclasses import replace

import numpy as np
import pytest

from hstobit import LassoTobit
from hstobit.report.fit.findings import state_findings
from hstobit.report.fit.prose import format_ratio
from tests.report.fit.made_up import make_checks, make_trial


def read(analysis):
    return " ".join(" ".join([text, *effects]) for text, effects in state_findings(analysis))


def make_trial_without_effects():
    trial = make_trial()
    return trial.assign(y=trial["y"] - trial["treated"] + 0.5 * trial["dose"])


def set_row(analysis, term, estimate, lower, upper):
    summary = analysis.summary.copy()
    summary.loc[term, ["estimate", "lower", "upper"]] = estimate, lower, upper
    return replace(analysis, summary=summary)


@pytest.mark.parametrize(
    ("term", "values", "sentence"),
    [
        ("dose", (-2, -3, -1), "more of dose, y is lower by 2.00 (95% interval 1.00 to 3.00)."),
        (
            "treated",
            (2, 1, 3),
            "is 1 rather than 0, y is higher by 2.00 (95% interval 1.00 to 3.00)",
        ),
        ("site[west]", (5, 4, 6), "Where site is west rather than east, y is higher by 5.00"),
    ],
)
def test_an_effect_is_stated_with_its_direction_and_interval(analyse, term, values, sentence):
    assert sentence in read(set_row(analyse(make_trial()), term, *values))


def test_only_the_true_effects_stand_out(analyse):
    assert "Of the 5 terms, 2 stand out." in read(analyse(make_trial()))


def test_a_logged_response_has_ratios(analyse):
    trial = make_trial()
    analysis = analyse(trial.assign(y=np.exp(trial["y"])), log=True)
    text = read(set_row(analysis, "treated", *np.log([2, 1.5, 3])))
    assert "y is multiplied by 2.00 (95% interval 1.50 to 3.00)" in text


def test_a_ratio_near_1_is_not_rounded_to_it():
    assert format_ratio(1.000_234) == "1.00023"


def test_finding_nothing_is_not_called_no_effect(analyse):
    text = read(analyse(make_trial_without_effects()))
    assert "none stands out" in text
    assert "does not show that there is no effect" in text


def test_a_row_that_is_no_coefficient_is_no_finding(analyse):
    analysis = set_row(analyse(make_trial_without_effects()), "log_sigma[idle]", 2, 1, 3)
    assert "none stands out" in read(analysis)


def test_a_penalised_fit_claims_no_intervals(analyse):
    text = read(analyse(make_trial(), LassoTobit(alpha=0.2)))
    assert "95%" not in text
    assert "has no intervals" in text


def test_a_penalised_fit_ranks_its_terms_whatever_their_units(analyse):
    trial = make_trial()
    trial = trial.assign(y=trial["y"] - trial["dose"], dose=1000 * trial["dose"])
    _, selection, _ = state_findings(analyse(trial, LassoTobit(alpha=0.05)))
    assert "dose" in selection.effects[0]


def test_an_exempt_term_is_given_but_does_not_stand_out(analyse):
    text = read(analyse(make_trial(), LassoTobit(alpha=0.2, unshrunk=["idle"])))
    assert "For each unit more of idle" in text
    assert "Of the 4 other terms, 2 stand out." in text


def test_effects_that_shrinkage_hides_are_named(analyse):
    unshrunk = analyse(make_trial()).summary
    analysis = replace(analyse(make_trial(), LassoTobit(alpha=5)), unshrunk=unshrunk)
    assert "does find an effect of dose and treated." in read(analysis)


def test_only_a_doubted_effect_points_to_its_doubt(analyse):
    analysis = replace(analyse(make_trial()), checks=make_checks(spread=("treated",)))
    effects = state_findings(analysis)[1].effects
    pointers = {"treated" in effect: "doubt about spread" in effect for effect in effects}
    assert pointers == {True: True, False: False}


def test_an_intercept_alone_gives_the_centre(analyse):
    table = np.exp(make_trial()[["y"]])
    expected = np.exp(np.log(table["y"]).mean())
    assert f"geometric mean of y, as it would be with no censoring, is {expected:.2f}" in read(
        analyse(table, log=True)
    )
