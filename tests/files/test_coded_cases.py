"""Files whose censoring is written in codes and labels give an independent maximum likelihood."""

import pytest

from tests.conftest import CASES
from tests.files.fitting import find_advice, fit_file

SURVIVAL = (2.9164, 0.1810, 0.5224)  # the intercept, the slope and σ
EVENTS = "--response time --log --event-column died"
BLANKS = "--response y --left 0.6 --blank-censored --log"


@pytest.mark.parametrize(
    ("name", "flags", "answer", "n_warnings"),
    [
        ("event_labelled.sav", EVENTS, SURVIVAL, 0),
        ("event_labelled.dta", EVENTS, SURVIVAL, 0),
        ("event_words.csv", "--response OS_MONTHS --log --event-column OS_STATUS", SURVIVAL, 0),
        ("event_blank.csv", EVENTS, (3.1857, 0.1555, 0.5837), 1),
        ("dash_not_sampled.csv", BLANKS, (-1.8465, 0.1718, 0.4851), 0),
        (
            "quoted_relation.csv",
            "--response val --log --censored-column rel",
            (-1.9586, 0.1828, 0.5099),
            0,
        ),
    ],
)
def test_a_file_needs_no_more_flags(name, flags, answer, n_warnings):
    estimates, said = fit_file(CASES / name, flags)
    assert estimates == pytest.approx(answer, abs=6e-5)
    assert said.count("Warning") == n_warnings


@pytest.mark.parametrize(
    ("name", "flags", "answer"),
    [
        ("flag_qdn.csv", "--response rna --log --censored-column flag", (-1.9670, 0.1875, 0.4911)),
        (
            "fill_value_and_detects_at_limit.csv",
            "--response conc --log --left 0.1",
            (-3.1277, 0.0129, 1.1921),
        ),
    ],
)
def test_the_only_codes_that_are_advised_are_right(name, flags, answer):
    _, said = fit_file(CASES / name, flags)
    (advice,) = [advice for advice in find_advice(said) if "--censored-codes" in advice]
    estimates, said = fit_file(CASES / name, f"{flags} {advice}")
    assert estimates == pytest.approx(answer, abs=6e-5)
    assert "Warning" not in said


def test_dashes_can_be_censored_as_well_as_blanks():
    _, said = fit_file(CASES / "dash_not_sampled.csv", BLANKS)
    _, said = fit_file(CASES / "dash_not_sampled.csv", f"{BLANKS} {find_advice(said)[0]}")
    assert "27 observed, 13 left-censored" in said


def test_a_titre_is_explained_and_can_be_written_as_advised(tmp_path):
    _, said = fit_file(CASES / "titre.csv", "--response y --log")
    assert "as 10 for 1:10 and <10 for <1:10" in said
    rewritten = tmp_path / "titre.csv"
    rewritten.write_text((CASES / "titre.csv").read_text().replace("1:", ""))
    assert "33 observed, 7 left-censored" in fit_file(rewritten, "--response y --log")[1]


def test_the_command_shows_the_reading_before_the_estimates(fit):
    table = (
        "Decided by  Code       Taken as                     Rows\n"
        "died        1 (Dead)   observed                       26\n"
        "died        2 (Alive)  right-censored at 17 to 423    14\n"
    )
    before_estimates, _ = fit(f"event_labelled.sav {EVENTS}").split("Tobit fit of")
    assert table in before_estimates
