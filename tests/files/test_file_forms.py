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
    rng = np.random.default_rng(seed)
    n, limit = rng.integers(30, 60), float(rng.choice([0.1, 0.25, 1.3, 20]))
    x, site = rng.normal(5, 2, n).round(3), rng.permutation(np.resize(["east", "north", "west"], n))
    conc = limit * np.exp(0.3 * (x - 4) + 0.3 * (site == "west") + 0.5 * rng.standard_normal(n))
    return pd.DataFrame({"conc": np.maximum(conc.round(4), limit), "x": x, "site": site}), limit


def coded(frame, limit, cell, **more):
    """With `cell` for each censored result, and further columns given as (censored, observed) cells."""
    censored = frame["conc"] <= limit
    columns = {name: np.where(censored, *cells) for name, cells in more.items()}
    return frame.assign(conc=frame["conc"].astype(object).mask(censored, cell), **columns)


def text(change=lambda frame, limit: frame, **dialect):
    return lambda frame, limit, path: change(frame, limit).to_csv(path, index=False, **dialect)


def marked(pattern):
    return text(lambda frame, limit: coded(frame, limit, pattern.format(limit)))


def with_rows(above="", under_header="", below=""):
    def write(frame, limit, path):
        header, body = frame.to_csv(index=False, lineterminator="\n").split("\n", 1)
        path.write_text(f"{above}{header}\n{under_header}{body}{below}", encoding="utf-8")

    return write


def formatted_workbook(frame, limit, path):
    book = Workbook()
    book.active.append(list(frame))
    for row, cells in enumerate(frame.itertuples(index=False), start=2):
        book.active.append(cells)
        book.active.cell(row, 1).number_format = '"<"0.00' if cells.conc <= limit else "0.0000"
    book.save(path)


def long_table(frame, limit):
    return pd.concat(
        [frame.assign(analyte=" Lead"), frame.assign(conc=3 * frame["conc"], analyte="zinc")]
    )


def single(frame):
    return frame.astype({"conc": "float32"})


LEFT = {"left": "limit"}
FORMS = {
    "plain": (text(), LEFT),
    "semicolons": (text(sep=";", decimal=",", encoding="cp1252"), LEFT),
    "utf-16": (text(sep="\t", encoding="utf-16"), LEFT),
    "gzip": (text(compression="gzip"), LEFT),
    "float32": (text(lambda frame, _: single(frame).astype({"conc": float})), LEFT),
    **{
        pattern: (marked(pattern), {})
        for pattern in ("<{}", "{} U", "ND ({})", "=<{}", "< {}", "ND<{}")
    },
    **{word: (marked(word), LEFT) for word in ("<RL", "<MRL", "N/D", "TND", "Not Detected", "BLQ")},
    "blank": (marked(""), LEFT | {"blank_censored": True}),
    "zero": (
        text(lambda frame, limit: coded(frame, limit, 0, f=(1, 0))),
        LEFT | {"censored_column": "f"},
    ),
    "half": (
        text(lambda frame, limit: coded(frame, limit, limit / 2, f=("<", ""))),
        LEFT | {"censored_column": "f"},
    ),
    "limit column": (
        text(
            lambda frame, limit: coded(frame, limit, "", f=("Not Detected", ""), dl=(limit, np.nan))
        ),
        {"censored_column": "f", "limit_column": "dl"},
    ),
    "comments and units": (with_rows("# station 7\n# ug/L\n", "ug/L,m,\n14n,14n,5s\n"), LEFT),
    "summaries": (with_rows("Survey,,\n\n", below="Mean,5.2,\n"), LEFT),
    "codes": (
        with_rows(below="30,-99,east\n31,n.r.,west\n32,-,west\n"),
        LEFT | {"missing": ["-99", "n.r."]},
    ),
    "long": (text(long_table), LEFT | {"where": {"analyte": "lead"}}),
    "xlsx": (formatted_workbook, {}),
    "rds": (lambda frame, _, path: rdata.write_rds(path, frame.astype({"site": "category"})), LEFT),
    "stata": (lambda frame, _, path: single(frame).to_stata(path, write_index=False), LEFT),
    "spss": (lambda frame, _, path: pyreadstat.write_sav(frame, path), LEFT),
    "sas": (lambda frame, _, path: pyreadstat.write_xport(frame, path), LEFT),
    "parquet": (lambda frame, _, path: single(frame).to_parquet(path), LEFT),
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_each_form_gives_the_same_fit(tmp_path_factory, form, seed):
    (frame, limit), (write, options) = simulate(seed), FORMS[form]
    write(frame, limit, path := tmp_path_factory.mktemp("form") / "data")
    options = {key: limit if value == "limit" else value for key, value in options.items()}
    data = read_dataset(path, ReadOptions(response="conc", log=True, **options))
    X = np.column_stack([frame["x"], frame["site"] == "north", frame["site"] == "west"])
    right, read = (
        Tobit(left=np.log(limit)).fit(X, np.log(frame["conc"])),
        Tobit().fit(data.X, data.response),
    )
    assert data.warnings == []
    np.testing.assert_allclose(read.summary()["estimate"], right.summary()["estimate"], atol=1e-5)
    np.testing.assert_allclose(read.predict_censored(X), right.predict_censored(X), atol=1e-5)
