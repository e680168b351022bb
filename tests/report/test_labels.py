"""The researcher's words reach the tables, whose notes say what is held fixed."""

import pytest

from hstobit.report.labels import describe_fixed_settings, scenario_labels
from hstobit.report.latex_table import as_latex
from hstobit.report.markdown import as_markdown
from tests.report.made_up_tables import LONG_LABELS, design_of, studies_of, study_of, table_of

SMALL = {"n": 50, "p": 10, "s": 2}
TEMPERED = {"tempered": {"model": "horseshoe", "vary": {"power": [0.5, 1]}}}


def method_labels(study):
    return [method.label for method in study.methods]


def test_a_label_replaces_only_its_own_method():
    assert method_labels(study_of(2, labels={"lasso": "L1"})) == ["Horseshoe", "L1"]


def test_a_family_is_labelled_with_its_options_and_values():
    labels = {"tempered": "Tempered", "power": "α", 0.5: "half"}
    section = {"grid": SMALL, "methods": ["tempered"]}
    (study,) = studies_of({"a": section}, methods=TEMPERED, labels=labels)
    assert method_labels(study) == ["Tempered (α = half)", "Tempered (α = 1)"]


def test_a_method_keeps_its_label_when_it_gains_an_intercept():
    section = {"grid": SMALL, "methods": ["tempered", "lasso"]}
    sections = {"a": section, "b": section | {"intercept": True}}
    labels = {"tempered_power_1": "Plain", "lasso": "L1"}
    _, study = studies_of(sections, methods=TEMPERED, labels=labels)
    assert method_labels(study)[1:] == ["Plain", "L1"]


def test_a_measures_label_serves_each_of_its_terms():
    metrics = ["bias", "bias[x0]", "bias[x1]"]
    study = study_of(metrics=metrics, labels={"bias": "Error", "x0": "Age", "bias[x1]": "Dose"})
    assert [study.measures[name].label for name in metrics] == ["Error", "Error [Age]", "Dose"]


@pytest.mark.parametrize("label", ["Sample size", "Gaussian", "(ours)", "Prediction error"])
def test_labels_reach_every_format(label):
    study = study_of(2, 2, LONG_LABELS)
    latex = as_latex(table_of(study), "a").replace(r"\\", " ")
    texts = [as_markdown(table_of(study)), latex, str(design_of([study]))]
    assert [label in text for text in texts] == [True, True, True]


def test_the_note_has_what_is_fixed_and_not_in_the_title():
    study = study_of(grid=SMALL | {"n": [50, 80]}, title="Mine: p = 10, s* = 25")
    fixed = "Held fixed: s* = 2, ρ = 0, noise = normal, censoring = left."
    assert table_of(study).note.startswith(fixed)


def test_a_covariance_that_is_idle_at_no_correlation_is_no_factor():
    study = study_of(grid=SMALL | {"rho": [0, 0.5], "covariance": "block"})
    assert list(scenario_labels(study).values()) == ["ρ = 0", "ρ = 0.5"]
    assert "covariance = block, block size = 10" in describe_fixed_settings(study)


def test_the_note_names_the_files_that_were_standardised():
    files = [{"path": "a.csv"}, {"path": "b.csv", "standardize": False}]
    note = table_of(study_of(data=files, metrics=["l2_y"])).note
    assert note.startswith("Predictors and response are standardised for a.")
