"""Dates are read in the order that they show, and any guess is said and can be overruled."""

import numpy as np
import pandas as pd
import pytest

from hstobit.errors import InputError
from tests.conftest import CASES
from tests.files.fitting import find_advice, fit_file, fit_independently


def test_dotted_dates_say_how_they_are_read_and_the_advice_turns_them():
    path = CASES / "dotted_us_dates.csv"
    table = pd.read_csv(path)
    days = (
        pd.to_datetime(table["date"], format="%m.%d.%Y") - pd.Timestamp("1970-01-01")
    ).dt.days.to_numpy(float)
    y = table["y"].to_numpy(float)
    _, slope, sigma = fit_independently(
        (days - days.mean())[:, None] / 100, np.where(y > 0, y, -np.inf), y
    )
    (flag,) = find_advice(fit_file(path, "--response y --left 0")[1])
    assert fit_file(path, f"--response y --left 0 {flag}")[0][1:] == pytest.approx(
        [slope / 100, sigma], rel=1e-3
    )


def test_two_digit_years_give_the_right_fit_with_a_note_on_the_century():
    estimates, said = fit_file(CASES / "two_digit_year.csv", "--response y --log")
    assert estimates == pytest.approx([-4.0768, 0.000213, 0.6667], rel=2e-3)
    assert "read as 1969 to 2068, and '1/5/21' as 5 Jan 2021." in said


def write_dates(texts):
    return "y;day\n" + "".join(f"{k};{text}\n" for k, text in enumerate(texts))


def count_days(dates):
    return (pd.DatetimeIndex(dates) - pd.Timestamp(0)).days.tolist()


SHORT_FORMS = {
    "%m/%d/%y": "mdy",
    "%d/%m/%y": "dmy",
    "%y/%m/%d": "ymd",
    "%d.%m.%y": "dmy",
    "%m-%d-%y": "mdy",
    "%y-%m-%d": "ymd",
    "%d-%b-%y": "dmy",
    "%y-%b-%d": "ymd",
    "%d%b%y": "dmy",
    "%B %d, %y": "mdy",
    "%d/%m/%y 00:00": "dmy",
}


@pytest.mark.parametrize("form", SHORT_FORMS)
def test_short_dates_are_read_rightly_or_the_right_order_is_advised(read, form):
    rng = np.random.default_rng(0)
    for span in [10, 40, 400, 4000] * 3:
        offsets = rng.integers(0, 22000) + rng.integers(0, span, 6)
        dates = pd.Timestamp(0) + pd.to_timedelta(offsets, unit="D")
        text = write_dates(dates.strftime(form))
        try:
            data = read(text, left=0)
        except InputError as error:
            said = str(error)
        else:
            if data.X[:, 0].tolist() == count_days(dates):
                continue
            said = " ".join(data.report)
        assert f"--date-order {SHORT_FORMS[form]}" in said, text
        data = read(text, left=0, date_order=SHORT_FORMS[form])
        assert data.X[:, 0].tolist() == count_days(dates)


@pytest.mark.parametrize(
    "texts", [["05-Jan-21", "17-Mar-21"], ["5/1/21", "17/3/21"], ["05/01/21", "17/03/2021"]]
)
def test_short_dates_that_show_their_order_need_no_flag(read, texts):
    days = read(write_dates(texts), left=0).X[:, 0]
    assert days.tolist() == count_days(["2021-01-05", "2021-03-17"])


@pytest.mark.parametrize(
    ("texts", "orders"),
    [
        (["1.2.10", "1.13.10"], ["mdy"]),
        (["1.2.3", "1.2.10"], []),
        (["10-11-12", "10-11-13"], ["dmy", "mdy", "ymd"]),
        (["1/2/21", "3/4/21"], ["dmy", "mdy"]),
        (["21/10/28", "21/11/03"], ["dmy", "ymd"]),
    ],
)
def test_what_may_be_a_code_is_refused_with_each_reading_that_it_allows(read, texts, orders):
    with pytest.raises(InputError) as refusal:
        read(write_dates(texts), left=0)
    expected = [*(f"--date-order {order}" for order in orders), "--categorical 'day'"]
    assert find_advice(str(refusal.value)) == expected


def test_codes_among_other_levels_stay_levels(read):
    data = read(write_dates(["1.2.10", "beta", "10-11-12", "final"] * 3), left=0)
    assert data.predictors[0].levels == ["1.2.10", "10-11-12", "beta", "final"]


def test_the_century_is_fixed_and_dates_on_both_sides_of_its_turn_get_a_warning(read):
    data = read(write_dates(["31-Dec-68", "01-Jan-69"]), left=0)
    assert data.X[:, 0].tolist() == count_days(["2068-12-31", "1969-01-01"])
    assert "running from 1969 to 2068" in data.warnings[0]


def test_a_short_date_that_does_not_exist_is_named(read):
    with pytest.raises(InputError, match="Row 3.*'2/30/21'.*out of range"):
        read(write_dates(["1/15/21", "2/30/21"]), left=0)


def test_a_stated_year_first_does_not_settle_dates_with_long_years(read):
    with pytest.raises(InputError, match="which is the day and which the month"):
        read(write_dates(["1/2/2021", "3/4/2021"]), left=0, date_order="ymd")
