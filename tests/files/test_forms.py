"""One data set, written in each supported form, gives one fit."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from hstobit import Tobit
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions


def simulate(seed):
    """Return concentrations that are censored at a limit, with their predictors, and that limit."""
    rng = np.random.default_rng(seed)
    n = rng.integers(30, 60)
    limit = float(rng.choice([0.1, 0.25, 1.3, 20]))
    x = rng.normal(5, 2, n).round(3)
    site = rng.permutation(np.resize(["east", "north", "west"], n))
    conc = limit * np.exp(0.3 * (x - 4) + 0.3 * (site == "west") + 0.5 * rng.standard_normal(n))
    return pd.DataFrame({"conc": np.maximum(conc.round(4), limit), "x": x, "site": site}), limit


def recode_censored(frame, limit, cell, **more):
    """Put `cell` for each censored result, and add columns given as (censored, observed) cells."""
    censored = frame["conc"] <= limit
    columns = {name: np.where(censored, *cells) for name, cells in more.items()}
    return frame.assign(conc=frame["conc"].astype(object).mask(censored, cell), **columns)


def csv_writer(change=lambda frame, limit: frame, **dialect):
    """Return a writer that changes the frame, and saves it as text in that dialect."""
    return lambda frame, limit, path: change(frame, limit).to_csv(path, index=False, **dialect)


def mark_writer(pattern):
    """Return a writer that shows each censored result by a pattern such as "<{}"."""
    return csv_writer(lambda frame, limit: recode_censored(frame, limit, pattern.format(limit)))


def extra_rows_writer(above="", under_header="", below=""):
    """Return a writer that puts those lines around the header and the data."""

    def write(frame, limit, path):
        header, body = frame.to_csv(index=False, lineterminator="\n").split("\n", 1)
        path.write_text(f"{above}{header}\n{under_header}{body}{below}", encoding="utf-8")

    return write


def write_formatted_workbook(frame, limit, path):
    """Save a workbook in which only a number format shows that a result is censored."""
    book = Workbook()
    book.active.append(list(frame))
    for row, cells in enumerate(frame.itertuples(index=False), start=2):
        book.active.append(cells)
        book.active.cell(row, 1).number_format = '"<"0.00' if cells.conc <= limit else "0.0000"
    book.save(path)


def add_second_analyte(frame, limit):
    return pd.concat(
        [frame.assign(analyte=" Lead"), frame.assign(conc=3 * frame["conc"], analyte="zinc")]
    )


def to_single_precision(frame):
    return frame.astype({"conc": "float32"})


LEFT = {"left": "limit"}

# Each form's writer, and the options that read it. The value "limit" stands for the data's limit.
FORMS = {
    "plain": (csv_writer(), LEFT),
    "semicolons": (csv_writer(sep=";", decimal=",", encoding="cp1252"), LEFT),
    "utf-16": (csv_writer(sep="\t", encoding="utf-16"), LEFT),
    "gzip": (csv_writer(compression="gzip"), LEFT),
    "float32": (
        csv_writer(lambda frame, _: to_single_precision(frame).astype({"conc": float})),
        LEFT,
    ),
    **{
        pattern: (mark_writer(pattern), {})
        for pattern in ("<{}", "{} U", "ND ({})", "=<{}", "< {}", "ND<{}")
    },
    **{
        word: (mark_writer(word), LEFT)
        for word in ("<RL", "<MRL", "N/D", "TND", "Not Detected", "BLQ")
    },
    "blank": (mark_writer(""), LEFT | {"blank_censored": True}),
    "zero": (
        csv_writer(lambda frame, limit: recode_censored(frame, limit, 0, f=(1, 0))),
        LEFT | {"censored_column": "f"},
    ),
    "half": (
        csv_writer(lambda frame, limit: recode_censored(frame, limit, limit / 2, f=("<", ""))),
        LEFT | {"censored_column": "f"},
    ),
    "limit column": (
        csv_writer(
            lambda frame, limit: recode_censored(
                frame, limit, "", f=("Not Detected", ""), dl=(limit, np.nan)
            )
        ),
        {"censored_column": "f", "limit_column": "dl"},
    ),
    "comments and units": (
        extra_rows_writer("# station 7\n# ug/L\n", "ug/L,m,\n14n,14n,5s\n"),
        LEFT,
    ),
    "summaries": (extra_rows_writer("Survey,,\n\n", below="Mean,5.2,\n"), LEFT),
    "codes": (
        extra_rows_writer(below="30,-99,east\n31,n.r.,west\n32,-,west\n"),
        LEFT | {"missing": ["-99", "n.r."]},
    ),
    "long": (csv_writer(add_second_analyte), LEFT | {"where": {"analyte": "lead"}}),
    "xlsx": (write_formatted_workbook, {}),
    "rds": (lambda frame, _, path: rdata.write_rds(path, frame.astype({"site": "category"})), LEFT),
    "stata": (
        lambda frame, _, path: to_single_precision(frame).to_stata(path, write_index=False),
        LEFT,
    ),
    "spss": (lambda frame, _, path: pyreadstat.write_sav(frame, path), LEFT),
    "sas": (lambda frame, _, path: pyreadstat.write_xport(frame, path), LEFT),
    "parquet": (lambda frame, _, path: to_single_precision(frame).to_parquet(path), LEFT),
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_each_form_gives_the_same_fit(tmp_path_factory, form, seed):
    frame, limit = simulate(seed)
    write, options = FORMS[form]
    path = tmp_path_factory.mktemp("form") / "data"
    write(frame, limit, path)
    options = {key: limit if value == "limit" else value for key, value in options.items()}
    data = read_dataset(path, ReadOptions(response="conc", log=True, **options))

    X = np.column_stack([frame["x"], frame["site"] == "north", frame["site"] == "west"])
    direct = Tobit(left=np.log(limit)).fit(X, np.log(frame["conc"]))
    from_file = Tobit().fit(data.X, data.response)
    assert data.warnings == []
    np.testing.assert_allclose(
        from_file.summary()["estimate"], direct.summary()["estimate"], atol=1e-5
    )
    np.testing.assert_allclose(from_file.predict_censored(X), direct.predict_censored(X), atol=1e-5)
