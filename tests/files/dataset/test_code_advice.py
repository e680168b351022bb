"""Advice about codes is short, and each suggestion is a whole reading that the data allow."""

import dataclasses
import re

import numpy as np
import pytest
import yaml

from hstobit.errors import InputError
from hstobit.study.data.advice import reword_flags
from tests.files.dataset.made_up import about_y, paste_each, read_columns, sides_of
from tests.files.sample import LOW, Y, pick
from tests.files.tiny import INF

CODES = [
    *("0", "1", "2", "3", "-1", "N", "Y", "T", "", "", "U", "J", "Q", "D", "E"),
    *("a,b", 'it\'s "so"', "-x", "k=v", "ı", "4:Lost"),
]
NAMES = ["f", "f", "f", "status", "cnsr", "detected"]
LONGEST_MESSAGE = 800


def draw_column(seed):
    """Return options, columns with randomly chosen codes, and the true side of each code."""
    rng = np.random.default_rng(seed)
    codes = list(dict.fromkeys(rng.choice(CODES, rng.integers(2, 6)).tolist()))
    is_events = rng.random() < 0.3
    censored_sides = ["right"] if is_events else ["left", "left", "right"]
    sides = ["none", rng.choice(censored_sides), *rng.choice(["none", *censored_sides], 4)]
    side_of = dict(zip(codes, map(str, sides), strict=False))

    flags = np.resize(codes, rng.integers(len(codes), 80))
    row_sides = np.array([side_of[code] for code in flags])
    y = rng.uniform(2, 9, len(flags)).round(3)
    if not is_events:
        y = np.select([row_sides == "left", row_sides == "right"], [1.0, 10.0], default=y)
    cells = y.astype(str)
    if rng.random() < 0.3:
        signs = np.select([row_sides == "left", row_sides == "right"], ["<", ">"], default="")
        cells = np.char.add(signs, cells)

    name = str(rng.choice(NAMES))
    options = about_y(**{"event_column" if is_events else "censored_column": name})
    return options, {"y": cells, name: flags}, row_sides.tolist()


@pytest.fixture(scope="module")
def refusals():
    """Return the options, columns, true sides and message of each drawn file with unknown codes."""
    found = []
    for seed in range(250):
        options, columns, sides = draw_column(seed)
        try:
            read_columns(options, **columns)
        except InputError as error:
            if "is unknown" in str(error):
                found.append((options, columns, sides, str(error)))
    assert len(found) > 150
    return found


def is_open(options):
    """Return whether pasted options still hold a blank to fill."""
    return "?" in options.stated_codes().values()


def test_each_whole_suggestion_is_accepted_and_parts_the_rows(refusals):
    n_pasted = 0
    for options, columns, _, message in refusals:
        for pasted in paste_each(message, options):
            if is_open(pasted):
                continue
            n_pasted += 1
            sides = set(sides_of(read_columns(pasted, **columns).bounds))
            assert "none" in sides, message
            assert sides & {"left", "right"}, message
    assert n_pasted > 50


def test_the_last_suggestion_leads_to_the_true_reading(refusals):
    for options, columns, sides, message in refusals:
        pasted = paste_each(message, options)[-1]
        flags = list(columns.values())[1].tolist()
        truth = {flag.casefold() or "blank": side for flag, side in zip(flags, sides, strict=True)}
        filled = {
            code: truth[code] if side == "?" else side
            for code, side in pasted.stated_codes().items()
        }
        response = read_columns(dataclasses.replace(pasted, censored_codes=filled), **columns)
        assert sides_of(response.bounds) == sides, message


def test_a_blank_that_is_left_unfilled_is_refused(refusals):
    for options, columns, _, message in refusals:
        for pasted in filter(is_open, paste_each(message, options)):
            with pytest.raises(InputError, match="leaves the meaning of .* open"):
                read_columns(pasted, **columns)


def test_a_studys_config_gets_the_same_suggestions(refusals):
    for options, _, _, message in refusals[:60]:
        reworded = reword_flags(message, {"path": "d.csv"})
        in_yaml = re.findall(r"`censored_codes: (.*?)`", reworded)
        expected = [pasted.stated_codes() for pasted in paste_each(message, options)]
        found = [about_y(censored_codes=yaml.safe_load(text)).stated_codes() for text in in_yaml]
        assert found == [codes for codes in expected if codes], reworded


@pytest.mark.parametrize("length", [3, 30, 5000])
@pytest.mark.parametrize("n_codes", [1, 7, 19, 400])
@pytest.mark.parametrize("role", ["censored_column", "event_column", "response"])
def test_advice_is_short_whatever_the_file(role, n_codes, length):
    codes = [f"q{k}".ljust(length, "z") for k in range(n_codes)]
    options = dataclasses.replace(about_y(), **{role: "f"})
    with pytest.raises(InputError) as refusal:
        read_columns(options, y=["<1"] * n_codes + ["2", "3"], f=[*codes, "0", "1"])
    assert len(str(refusal.value)) < LONGEST_MESSAGE


def test_codes_that_share_a_range_of_values_are_left_open():
    flags = np.resize(["ended", "lost", "killed"], 60)
    y = np.where(flags == "ended", 100, np.random.default_rng(0).uniform(1, 99, 60))
    with pytest.raises(InputError, match=re.escape("'ENDED=right,LOST=?,KILLED=?'")):
        read_columns(about_y(censored_column="f"), y=y, f=flags)


def test_a_doubt_keeps_the_codes_that_were_stated():
    options = about_y(censored_column="detected", censored_codes={"J": "left"})
    flags = pick(LOW, "0", "1")
    flags[LOW.argmax()] = "J"
    response = read_columns(options, y=Y, detected=flags)
    pasted = paste_each(response.warnings[-1], options)[0]
    assert sides_of(read_columns(pasted, y=Y, detected=flags).bounds) == list(
        pick(LOW, "left", "none")
    )


def test_every_unknown_word_of_the_response_is_asked_about_at_once():
    with pytest.raises(InputError, match=re.escape("--censored-codes 'TRACE=?,LOST=?'")):
        read_columns(about_y(left=1), y=["trace", "lost", "2", "Trace"])


@pytest.mark.parametrize(("word", "flag"), [("2.25 mg", "<"), (">LOD", "<"), ("trace", "=")])
def test_a_word_is_not_censored_against_what_the_file_says(word, flag):
    with pytest.raises(InputError) as refusal:
        read_columns(about_y(censored_column="f", left=1), y=[word, "2"], f=[flag, "="])
    assert "--censored-codes" not in str(refusal.value)


@pytest.mark.parametrize(
    ("limit", "options", "complaint"),
    [
        ("8", {"right": 8, "censored_side": "left"}, "must lie below --right 8"),
        ("9", {"left": -INF, "right": 8}, "must lie below --right 8"),
        ("-1", {"left": 0, "censored_side": "right"}, "must lie above --left 0"),
        ("inf", {}, "is not a limit"),
    ],
)
def test_a_rows_limit_must_leave_room_for_a_value(limit, options, complaint):
    with pytest.raises(InputError, match=f"Row 2, column 'lod'.*{complaint}"):
        read_columns(about_y(limit_column="lod", **options), y=["2", "3"], lod=["1", limit])


def test_the_limit_of_a_row_with_no_result_is_not_checked():
    options = about_y(limit_column="lod", left=-INF, right=8)
    response = read_columns(options, y=["1", "", "3"], lod=["1", "9", "1"])
    assert sides_of(response.bounds) == ["left", "missing", "none"]
