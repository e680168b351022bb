"""On random files under random options, `predict` and `impute` see what `fit` saw."""

import csv
import datetime
import io
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

N_ROWS = 36
OUTLIER = 9  # the row that --skip-rows may name, from 0


class Sample(NamedTuple):
    """A file's cells and form, with the flags that read it and the values that it stands for."""

    columns: dict[str, list[str]]
    flags: list[str]
    X: np.ndarray  # the true flow, date and site of every data row
    is_kept: np.ndarray  # by --where and --skip-rows
    is_fitted: np.ndarray
    delimiter: str | None  # None for a workbook
    encoding: str
    above: list[list[str]]  # the rows above the header
    below: list[list[str]]  # those between it and the data


def chance(rng):
    return rng.random() < 0.5


def draw_sample(seed):
    """Return a long table of two analytes, in which each option is needed about half the time."""
    rng = np.random.default_rng(seed)
    flags = ["--response=y", "--log"]
    is_kept = np.ones(N_ROWS, bool)
    is_complete = np.ones(N_ROWS, bool)
    mark = rng.choice([".", ","])
    other_mark = "," if mark == "." else "."

    def spell(number, decimals):
        return f"{number:.{decimals}f}".replace(".", mark)

    # Every flow is ambiguous, so that the option or another column must settle it.
    flow = rng.integers(1001, 9999, N_ROWS).astype(float)
    if chance(rng):
        flows = [f"{value:,.0f}".replace(",", other_mark) for value in flow]
        flags.append(f"--decimal={mark}")
    else:
        flow /= 1000
        flows = [spell(value, 3) for value in flow]
    if chance(rng):
        flows[4] = "-99"
        is_complete[4] = False
        flags.append("--missing=-99")

    order = rng.choice(["dmy", "mdy"])
    dates = [datetime.date(2021, *rng.integers(1, 13, 2)) for _ in range(N_ROWS)]
    if chance(rng):
        flags.append(f"--date-order={order}")
    else:
        dates[0] = datetime.date(2021, 3, 28)
    pattern = "%d/%m/%Y" if order == "dmy" else "%m/%d/%Y"

    level = rng.choice(["NA", "Łódź"])
    is_level = np.arange(N_ROWS) // 2 % 2 == 1
    sites = np.where(is_level, level, "EU").astype(object)
    if level == "NA":
        flags.append("--not-missing=NA")

    limits = np.full(N_ROWS, 0.5)
    if chance(rng):
        limits = rng.choice([0.4, 0.6], N_ROWS)
        flags.append("--limit-column=dl")
    values = np.exp(rng.normal(0, 1, N_ROWS))
    results = [
        "<" + spell(limit, 1) if value < limit else spell(value, 2)
        for value, limit in zip(values, limits, strict=True)
    ]
    if chance(rng):  # a row that the fit drops may hold a level that it never sees
        results[6] = ""
        sites[6] = rng.choice(["EU", "XX"])
        is_complete[6] = False

    columns = {
        "y": results,
        "flow": flows,
        "day": [date.strftime(pattern) for date in dates],
        "site": sites.tolist(),
        "dl": [spell(limit, 1) for limit in limits],
    }
    if "--limit-column=dl" not in flags:
        flags.append(rng.choice(["--exclude=dl", "--predictors=flow,day,site"]))
    if chance(rng):
        is_kept = np.arange(N_ROWS) % 3 != 2
        columns["analyte"] = np.where(is_kept, "zinc", "copper").tolist()
        flags.append("--where=analyte=zinc")

    # A title may name the predictors too, so that only the response shows where the header is.
    above = []
    if "--predictors=flow,day,site" not in flags and chance(rng):
        above = [["Columns", "flow", "day", "site", *[""] * (len(columns) - 4)]]
    below = [["mg/L", "m3/s", *[""] * (len(columns) - 2)]] if chance(rng) else []
    if chance(rng):
        header = len(above) + 1
        skipped = [*range(header + 1, header + 1 + len(below)), header + len(below) + 1 + OUTLIER]
        flags.append("--skip-rows=" + ",".join(map(str, skipped)))
        is_kept[OUTLIER] = False

    delimiter = [None, ",", ";", "\t", ":"][rng.integers(5)]
    encoding = "utf-8"
    if delimiter == ":":
        flags.append("--delimiter=:")
    if delimiter is None:
        flags.append("--sheet=results")
    elif chance(rng):
        encoding = "cp1250"
        flags.append("--encoding=cp1250")

    days = [(date - datetime.date(1970, 1, 1)).days for date in dates]
    X = np.column_stack([flow, days, is_level])
    is_fitted = is_kept & is_complete
    return Sample(columns, flags, X, is_kept, is_fitted, delimiter, encoding, above, below)


def write_sample(sample, path):
    data = zip(*sample.columns.values(), strict=True)
    rows = [*sample.above, list(sample.columns), *sample.below, *data]
    if sample.delimiter:
        text = io.StringIO()
        csv.writer(text, delimiter=sample.delimiter).writerows(rows)
        path.write_bytes(text.getvalue().encode(sample.encoding))
        return
    book = Workbook()
    results = book.create_sheet("results")
    for row in rows:
        results.append(row)
    for row in rows[:-5]:  # an earlier sheet with the same columns
        book.active.append(row)
    book.save(path)


def save_again(sample):
    """Return the sample with a further column, in UTF-8 and between bars."""
    return sample._replace(
        columns=sample.columns | {"version": ["1.2"] * N_ROWS},
        above=[[*row, ""] for row in sample.above],
        below=[[*row, ""] for row in sample.below],
        delimiter="|",
        encoding="utf-8",
    )


@pytest.fixture(params=range(12))
def sample(request, commands):
    """Return a random sample, once it has been written to the file `data` and fitted."""
    drawn = draw_sample(request.param)
    write_sample(drawn, commands.folder / "data")
    commands.fit(commands.folder / "data", " ".join(drawn.flags))
    np.testing.assert_allclose(commands.data.X, drawn.X[drawn.is_fitted])
    return drawn


@pytest.mark.parametrize("is_saved_again", [False, True])
def test_the_three_commands_see_the_same_values(commands, sample, is_saved_again):
    path = commands.folder / "data"
    if is_saved_again:
        write_sample(save_again(sample), path)
    model = commands.model
    X = pd.DataFrame(commands.data.X, columns=commands.data.terms)
    expected = pd.DataFrame(
        {
            "latent": model.predict(X, "latent"),
            "p_censored": model.predict_censored(X),
            "censored": 1.0 - commands.data.bounds.observed,
        },
        index=np.flatnonzero(sample.is_fitted) + 1,
    )

    predicted, notes = commands.predict(path)
    assert predicted is not None, notes
    imputed, notes = commands.impute(path)
    assert imputed is not None, notes
    assert predicted.index.tolist() == list(range(1, N_ROWS + 1))
    assert imputed.index.tolist() == (np.flatnonzero(sample.is_kept) + 1).tolist()
    fitted = predicted.join(imputed).dropna(subset="imputed")
    assert fitted.index.tolist() == expected.index.tolist()
    np.testing.assert_allclose(fitted[list(expected)].astype(float), expected, atol=1e-7)
    is_observed = commands.data.bounds.observed
    np.testing.assert_allclose(
        np.log(fitted["imputed"][is_observed]), commands.data.bounds.upper[is_observed], atol=1e-8
    )
