"""A guess at the order of day and month is said, and can be overruled."""

import numpy as np
import pandas as pd
import pytest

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
