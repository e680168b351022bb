"""The written design is true of each study."""

import pytest

from hstobit.report.design_simulation import NOISES, PATTERNS
from hstobit.study.spec.schema import schema_of
from tests.report.made_up_tables import design_of, studies_of

SMALL = {"n": 50, "p": 10, "s": 2}
GENERATOR = '''
def generate(rng, n, share, width=3, link=print):
    """Binary columns

    This is left out.
    """
'''


def paragraphs(heading, sections, **top_level):
    """Return the text of each paragraph under that heading, by its lead."""
    sections = {name: {"methods": ["ols"]} | section for name, section in sections.items()}
    return dict(design_of(studies_of(sections, **top_level))[heading])


def data_text(**section):
    other = {"grid": {"n": 99, "p": 9, "s": 1}}  # with only one study, no name leads its text
    return paragraphs("Data", {"a": section, "other": other})["a"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "independent and standard normal"),
        ({"rho": [0, 0.5]}, "With ρ ≠ 0, the predictors are standard normal, with correlation"),
        ({"rho": 0.5}, "ρᵏ between columns that are k apart"),
        ({"rho": 0.5, "covariance": "equicorrelated"}, "ρ between any two columns"),
        ({"rho": [0, 0.5], "covariance": "block", "block_size": 4}, "each block of 4 consecutive"),
        ({"rho": 0.5, "covariance": "block"}, "each block of 10 consecutive"),
        ({"pattern": "positive", "signal": [0.5, 2]}, "are all 0.5 or 2"),
        (
            {"noise": "t2.5", "noise_scale": 3},
            "2.5 degrees of freedom and scale 1, multiplied by 3",
        ),
        ({"censoring": "right", "limit": 2}, "right-censored at 2"),
        ({"censored_fraction": 0.25}, "at the value that censors 25% of the population"),
        ({"censoring": "both", "upper_limit": 3}, "on both sides, at 0 and 3."),
        ({"censoring": "both"}, "at 0 and ω above it. Here ω²"),
        ({"censoring": "per_row", "limit_spread": 2}, "standard deviation 2 and is centred at 0"),
        ({"censoring": "interval", "censored_fraction": 0.4}, "with probability 0.4,"),
        ({"group_size": 5, "group_sd": 2}, "groups of 5"),
        ({"design": "genes.csv"}, "the first p columns of genes.csv"),
        ({"n_test": 7}, "7 test rows"),
    ],
)
def test_each_key_of_a_grid_is_described(keys, words):
    assert words in data_text(grid=SMALL | keys)


def test_every_pattern_and_noise_has_its_words():
    rules = schema_of("grid")["properties"]
    assert {*PATTERNS, *NOISES, "t3"} == {*rules["pattern"]["enum"], *rules["noise"]["examples"]}


@pytest.mark.parametrize("words", ["block", "group", "ω", "Student", "correlation"])
def test_what_a_study_lacks_goes_unsaid(words):
    other = {"rho": 0.5, "covariance": "block", "group_size": 2, "censoring": "both", "noise": "t3"}
    texts = paragraphs("Data", {"a": {"grid": SMALL | other}, "b": {"grid": SMALL}})
    assert words not in texts["b"]


def test_a_study_refers_to_an_earlier_one_only_for_what_they_share():
    grids = {"a": SMALL, "b": SMALL | {"n": 80}, "c": SMALL | {"signal": 2}}
    texts = paragraphs("Data", {name: {"grid": grid} for name, grid in grids.items()})
    assert "The data are simulated as in a." in texts["b"]
    assert "the noise and the censoring are as in a. The first s* coefficients" in texts["c"]


def test_a_generator_beside_our_grid_has_its_own_account(tmp_path):
    (tmp_path / "mine.py").write_text(GENERATOR)
    mine = {"generator": f"{tmp_path}/mine.py:generate", "grid": {"n": 50, "share": [0.1, 0.2]}}
    text = paragraphs("Data", {"a": {"grid": SMALL}, "b": mine})["b"]
    assert text.partition("mine.py:generate. ")[2].startswith(
        "Binary columns. Unless a scenario sets them, its arguments are width = 3. The 2 scenarios "
        "have n = 50; share = 0.1 or 0.2. A replicate has n training rows and 30 test rows. Each"
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "tests on 30% of the rows"),
        ({}, "the recorded response at its median"),
        ({"censor_at": "mean"}, "the recorded response at its mean"),
        ({"standardize": False}, "not standardised"),
        ({"log": True}, "natural logarithms"),
        ({"folds": 4}, "4-fold cross-validation"),
        ({"group": "well", "n_test": 9}, "about 9 rows. Rows with the same well"),
        ({"left": 0.5, "where": {"metal": "lead"}}, "left = 0.5 and where = (metal: lead)"),
    ],
)
def test_each_key_of_a_data_file_is_described(keys, words):
    assert words in data_text(data={"path": "wells.csv"} | keys)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"model": "horseshoe"}, "It fits no intercept"),
        ({"model": "lasso"}, "It fits an intercept, but is scored without it"),
        ({"model": "scad", "intercept": True}, "It fits an intercept, and is scored with it"),
        ({"model": "adaptive"}, "It fits an intercept, and is scored with it"),
        ({"model": "naive_lasso"}, "It fits an intercept, and is scored with it"),
        ({"model": "mle", "vary": {"intercept": [True, False]}}, "(intercept = false) fits no"),
        ({"model": "sklearn.linear_model:Ridge", "fit_intercept": False}, "It fits no intercept"),
        ({"model": "theirs.R:fit"}, "any intercept that it returns"),
    ],
)
def test_each_method_says_what_becomes_of_the_intercept(entry, words):
    sections = {"a": {"grid": SMALL, "methods": ["m"]}}
    assert words in paragraphs("Methods", sections, methods={"m": entry})["m"]


def test_a_method_with_an_intercept_in_one_study_is_described_for_each():
    section = {"grid": SMALL, "methods": ["horseshoe"]}
    texts = paragraphs("Methods", {"a": section, "b": section | {"intercept": True}})
    has_none = {lead: "fits no intercept" in text for lead, text in texts.items()}
    assert has_none == {"Horseshoe, in a": True, "Horseshoe, in b": False}
