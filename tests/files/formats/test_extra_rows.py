"""Rows of units, comments and totals are skipped, and rows that only look like them are kept."""

import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hstobit import Tobit
from tests.files.fitting import find_advice, fit_file, fit_independently
from tests.files.sample import IDS, LEFT, NAMED, N, X, Y, make_csv, pick, save_csv

TOTALS = (
    f"Total,{Y.sum():.2f},{X.sum():.2f}\n"
    f"Mean,{Y.mean():.1f},{X.mean():.1f}\n"
    f"SD,{Y.std():.2f},{X.std():.2f}\n"
)

HALVES = [
    make_csv(id=["a"] * 20, y=Y[:20], x=X[:20]),
    make_csv(id=["b"] * 20, y=Y[20:], x=X[20:]).partition("\n")[2],
]

SUMS = [f",{Y[rows].sum():.2f},{X[rows].sum():.2f}\n" for rows in (slice(20), slice(20, None))]


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        (make_csv(TOTALS, id=IDS), 3),
        (make_csv(f"Max,{Y.max()},{X.max()}\n", id=IDS), 1),
        (make_csv(id=[*IDS[:-1], "SD"]) + TOTALS.partition("\n")[0], 1),
        (f"{HALVES[0]}Total a{SUMS[0]}{HALVES[1]}Total b{SUMS[1]}", 2),
        (f"{HALVES[0]}Subtotal{SUMS[0]}{HALVES[1]}Subtotal{SUMS[1]}{TOTALS}", 5),
        (make_csv(id=IDS).replace("\n", "\nUnits,mg/L,m\nMDL,11,0.1\n", 1), 2),
        (make_csv(id=IDS).replace("\n", "\nname,concentration,depth\n", 1), 1),
        (make_csv("# S40,12.5,3\n# checked, twice\n", id=IDS), 1),
        (make_csv(id=[f"# {k}" for k in range(N)]), 0),
    ],
    ids=range(9),
)
def test_rows_that_the_file_shows_to_be_no_data_are_skipped_and_counted(tmp_path, text, dropped):
    path = save_csv(tmp_path, text)
    estimates, said = fit_file(path, f"--response y {NAMED}")
    assert f"40 used, {dropped} dropped" in said, said
    assert "Warning" not in said, said
    assert estimates == pytest.approx(fit_independently(X, *LEFT), rel=1e-3)
    assert (
        not dropped or "40 used" not in fit_file(path, f"--response y {NAMED} --skip-rows none")[1]
    )


# Levels and names that look like labels, marks or missing values.
AWKWARD = [
    "SD",
    "DL",
    "RL",
    "Total x",
    "Total",
    "Max",
    "Min",
    "Mean",
    "u",
    "ND",
    "LOD",
    "Units",
    "Count",
    "N",
    "Na",
    "Nan",
    "None",
    "Null",
    "nil",
    "N.A",
    "-",
    "mg/L",
    "left",
    "TRUE",
    "#1",
    "May",
]


class Form(NamedTuple):
    """A way to write the censored rows, on either side."""

    cells: dict[str, str]  # for each side, a pattern for the result
    flag_codes: dict[str, str] | None  # for each side, and for "none"
    options: str


PLAIN = {"left": "{}", "right": "{}"}
MIRRORED = {
    "limit": Form(PLAIN, None, "--{side} {limit}"),
    "marks": Form({"left": "<{}", "right": ">{}"}, None, ""),
    "blanks": Form({"left": "", "right": ""}, None, "--{side} {limit} --blank-censored"),
    "flags": Form(
        PLAIN,
        {"left": "1", "right": "1", "none": "0"},
        "--censored-column f --censored-side {side}",
    ),
    "signs": Form(PLAIN, {"left": "<=", "right": ">=", "none": "=="}, "--censored-column f"),
}
# In the first or last row, a clear label rightly draws a warning or is skipped. These stand in.
STAND_INS = {"Mean": "SD", "Total": "Max", "LOD": "DL", "Units": "RL"}


@pytest.mark.thorough
@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    names=st.lists(st.sampled_from(AWKWARD), min_size=3, max_size=3, unique_by=str.lower),
    form=st.sampled_from(list(MIRRORED)),
    is_mirrored=st.booleans(),
    is_predictor=st.booleans(),
)
def test_names_order_and_mirroring_change_nothing(
    tmp_path_factory, seed, names, form, is_mirrored, is_predictor
):
    rng = np.random.default_rng(seed)
    x = rng.uniform(1, 9, 36).round(1)
    level = np.arange(36) % 3
    latent = (x + level / 2 + rng.standard_normal(36)).round(2)
    y = np.maximum(latent, 3.5)
    is_censored = latent <= 3.5
    side = "right" if is_mirrored else "left"
    sign = -1 if is_mirrored else 1

    cells, flag_codes, flags = MIRRORED[form]
    flags = flags.format(side=side, limit=sign * 3.5)
    if is_predictor:  # the names are the levels of a category
        labels = np.array(names)[level].tolist()
        order = rng.permutation(36)
        flags += f" --reference {shlex.quote(f'site={names[0]}')}"
        dummies = [level == k for k in sorted((1, 2), key=lambda k: names[k].lower())]
    else:  # they identify the first and the last row
        labels = [STAND_INS.get(label, label) for label in [names[0], *IDS[:34], names[1]]]
        order = np.r_[0, 1 + rng.permutation(34), 35]
        flags += " --exclude site"
        dummies = []

    results = pick(is_censored, cells[side].format(sign * 3.5), sign * y)
    frame = pd.DataFrame({"site": labels, "x": x, "y": results})
    if flag_codes:
        frame["f"] = pick(is_censored, flag_codes[side], flag_codes["none"])
    path = tmp_path_factory.mktemp("named") / "data.csv"
    frame.iloc[order].to_csv(path, index=False)

    estimates, said = fit_file(path, f"--response y {flags}")
    if "or may be data" in said and not is_predictor:
        # The row is its column's extreme, and is called so.
        estimates, said = fit_file(path, f"--response y {flags} {find_advice(said)[1]}")
    direct = Tobit(left=3.5).fit(np.column_stack([*dummies, x]), y)
    expected = direct.summary()["estimate"].to_numpy()
    assert "36 used" in said, said
    assert estimates == pytest.approx(np.append(sign * expected[:-1], expected[-1]), abs=1e-6)
