"""Advice about a study's file is in the config's keys, and works when it is pasted."""

import re

import pytest
import yaml

from hstobit.errors import InputError
from hstobit.study.data.advice import reword_flags
from hstobit.study.data.replicate import make_replicate
from hstobit.study.launch import load_config
from tests.conftest import ROOT

CASES = ROOT / "tests" / "cases"


def complaints_about(data):
    """Return the refusal of a study of that `data` section, or else the warnings of its fits."""
    try:
        config = load_config([{"studies": {"a": {"data": data, "methods": ["ols"]}}}], [])
    except InputError as error:
        return str(error)
    return "\n".join(make_replicate(1, config.studies["a"].scenarios[0], 0).warnings)


def paste(message, key):
    """Return the first YAML for that key in a message, as a config would read it."""
    return yaml.safe_load(re.search(f"`({key}: .*?)`", message)[1])


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give --left or --right; or --left none if", "Give `left` or `right`; or `left: none` if"),
        ("which suggests --left -0.5.", "which suggests `left: -0.5`."),
        (
            "--skip-rows 2,3; if it is, --skip-rows none",
            "`skip_rows: [2, 3]`; if it is, `skip_rows: none`",
        ),
        ("give --skip-rows auto,2-4,9", "give `skip_rows: [auto, 2-4, 9]`"),
        ("give --date-order ymd; if", "give `date_order: ymd`; if"),
        ("give --censored-codes '<=left,1=none'", "give `censored_codes: {<: left, '1': none}`"),
        ("give --where w=007 --where w=7 if", "give `where: {site: a, w: ['007', '7']}` if"),
        ("with --exclude '\"it'\\''s, b\"'", "with `exclude: [id, 'it''s, b']`"),
        ("with --decimal . or --decimal ,", "with `decimal: .` or `decimal: ','`"),
        ("give --missing -999,9999", "give `missing: [-999, 9999]`"),
        ("with --limits nd=…,blq=…", "with `limits: {nd: …, blq: …}`"),
        ("as in --sheet 'My data'", "as in `sheet: My data`"),
        ("give --event-column no", "give `event_column: 'no'`"),
        ("--event-column and --censored-column both", "`event_column` and `censored_column` both"),
        ("give --blank-censored too.", "give `blank_censored: true` too."),
        ("the file's 'a --left 1' needs --log", "the file's 'a --left 1' needs `log`"),
    ],
)
def test_flags_become_keys(message, expected):
    section = {"path": "d.csv", "exclude": ["id"], "where": {"site": "a"}}
    assert reword_flags(message, section) == expected


@pytest.mark.parametrize(
    "message",
    ["Row 2 holds '--left 3'.", 'Column "it\'s --log" is', "a--left --leftover", "my --log.csv is"],
)
def test_the_users_own_text_is_left_alone(message):
    assert reword_flags(message, {"path": "my --log.csv"}) == message


@pytest.mark.parametrize("side", ["left", "right"])
def test_none_says_that_there_is_no_limit(tmp_path, side):
    rows = [f"{k**0.5},{k % 5}" for k in range(30)]
    (tmp_path / "d.csv").write_text("\n".join(["y,x", *rows]))
    assert not complaints_about({"path": str(tmp_path / "d.csv"), "response": "y", side: "none"})


@pytest.mark.parametrize(
    ("name", "keys", "advised"),
    [
        ("adtte_cnsr.csv", {"response": "time"}, "left"),
        ("flag_at_top.csv", {"response": "ct"}, "right"),
        ("flag_at_top.csv", {"response": "ct", "censored_column": "cens"}, "censored_side"),
        ("marks_one_side.csv", {"response": "conc"}, "left"),
        ("blank_nondetects.csv", {"response": "conc", "left": 1}, "blank_censored"),
        ("censored_predictor.csv", {"response": "lead"}, "exclude"),
        ("total_row.csv", {"response": "conc"}, "categorical"),
        ("not_sampled_row4.csv", {"response": "conc"}, "missing"),
        ("signed_flags.csv", {"response": "conc", "censored_column": "cens"}, "censored_codes"),
        (
            "detected_flag.csv",
            {"response": "conc", "censored_column": "detected"},
            "censored_codes",
        ),
        ("survival_died.csv", {"response": "time", "censored_column": "died"}, "event_column"),
        ("long_table.csv", {"response": "conc", "predictors": ["x"]}, "where"),
    ],
)
def test_pasted_advice_settles_the_complaint(name, keys, advised):
    data = {"path": str(CASES / name)} | keys
    advice = paste(complaints_about(data), advised)
    assert not complaints_about(data | advice)


def test_advice_about_a_row_to_skip_works(tmp_path):
    rows = [f"a{k % 3},{k**0.5},{k % 5}" for k in range(30)]
    (tmp_path / "d.csv").write_text("\n".join(["site,y,x", *rows, "Total,3,4"]))
    data = {"path": str(tmp_path / "d.csv"), "response": "y", "left": "none"}
    assert not complaints_about(data | paste(complaints_about(data), "skip_rows"))


def test_advice_about_a_design_works(tmp_path):
    rows = [f"{k**0.5},{k % 5} mg" for k in range(60)]
    (tmp_path / "x.csv").write_text("\n".join(["a,dose", *rows]))
    design = {"path": str(tmp_path / "x.csv")}
    config = {"studies": {"a": {"grid": {"design": design, "n": 9, "s": 1}, "methods": ["ols"]}}}
    with pytest.raises(InputError) as refusal:
        load_config([config], [])
    design |= paste(str(refusal.value), "exclude")
    load_config([config], [])
