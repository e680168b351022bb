"""A fit's page states its limits in the data's units, with the number of rows at each."""

import numpy as np
import pandas as pd

from hstobit.report.fit.model import write_formula
from hstobit.report.fit.reading import describe_limits

VALUES = [3, 4, 5, 6, 7]


def test_limits_on_both_sides_are_in_the_datas_units_after_a_logarithm(analyse):
    table = pd.DataFrame({"y": [0.3, 0.3, *VALUES, 9, 9, 9]})
    analysis = analyse(table, left=0.3, right=9, log=True)
    assert describe_limits(analysis) == [
        "5 rows (50%) are observed exactly.",
        "2 rows (20%) are left-censored: known to be at most 0.3.",
        "3 rows (30%) are right-censored: known to be at least 9.",
    ]
    assert write_formula(analysis)[-1] == "yᵢ = min(max(y*ᵢ, 0.3), 9)"


def test_a_few_limits_are_each_counted(analyse):
    analysis = analyse(pd.DataFrame({"y": ["<1", "<2", "<2", *VALUES]}), left=None)
    assert describe_limits(analysis)[1].endswith("which is 1 in 1 row and 2 in 2 rows.")
    assert write_formula(analysis)[-1].startswith("lowerᵢ ≤ y*ᵢ ≤ upperᵢ")


def test_many_limits_are_given_as_a_range(analyse):
    marks = [f"<{limit}" for limit in range(1, 8)]
    analysis = analyse(pd.DataFrame({"y": [*marks, *VALUES]}), left=None)
    assert describe_limits(analysis)[1].endswith("one of 7 limits from 1 to 7.")


def test_intervals_are_counted(analyse):
    table = pd.DataFrame({"low": [1, 1, 2, *VALUES], "high": [2, 2, 4, *VALUES]})
    assert describe_limits(analyse(table, lower="low", upper="high"))[1] == (
        "3 rows (38%) are interval-censored: known to lie between 1 and 2 (2 rows), or between 2 "
        "and 4 (1 row)."
    )


def test_a_limit_that_censors_nothing_is_said_to(analyse):
    analysis = analyse(pd.DataFrame({"y": VALUES}), left=1)
    assert describe_limits(analysis)[1] == "The left limit of 1 censors no row."


def test_weights_give_a_second_share_and_a_weight_of_0_no_row(analyse):
    table = pd.DataFrame({"y": [1, 1, *VALUES], "w": np.array([5, 0, 1, 1, 1, 1, 1])})
    _, censored, weighted = describe_limits(analyse(table, left=1, weights="w"))
    assert censored.startswith("1 row (17%) is left-censored")
    assert "By weight, 50% are censored." in weighted
