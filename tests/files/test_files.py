import gzip
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st

from hstobit.errors import InputError
from hstobit.files.cells.numbers import NumberReader
from hstobit.files.dataset.reading import read_dataset, read_new_data
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table

INF = math.inf
CLEAN = "y,dose,région\n0,1.5,north\n2.25,0.125,süd\n1.5,-3,north\n0,4,süd\n"
LINES = CLEAN.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_dataset(
            path, ReadOptions(**({} if "lower" in options else {"response": "y"}) | options)
        )

    return read


def assert_clean(data):
    assert data.X.tolist() == [[1.5, 0], [0.125, 1], [-3, 0], [4, 1]]
    assert np.column_stack(data.bounds).tolist() == [[-INF, 0], [2.25, 2.25], [1.5, 1.5], [-INF, 0]]
    assert [term.lower() for term in data.terms] == ["dose", "région[süd]"]


FORMS = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Survey of y, 2021\n\n" + CLEAN,
    "padded title": "Survey,,\n,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "empty column": CLEAN.replace("\n", ",\n"),
    "write.csv": "\n".join(f'"{k or ""}",{line}' for k, line in enumerate(LINES)),
    "write.table": "\n".join([LINES[0], *(f"r{k},{line}" for k, line in enumerate(LINES[1:]))]),
    "names": CLEAN.replace("y,dose,", " Y , DOSE\u00a0,"),
    "typographic minus": CLEAN.replace("-", "−"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it(read, form):
    assert_clean(read(FORMS[form], left=0))


def frame():
    return pd.DataFrame(
        {"y": [0, 2.25, 1.5, 0], "dose": [1.5, 0.125, -3, 4], "région": ["north", "süd"] * 2}
    )


def test_excel(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("first")
    for row in (["A title"], [], list(frame()), *frame().to_numpy().tolist()):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_clean(read((tmp_path / "a.xlsx").read_bytes(), left=0))
    book.copy_worksheet(sheet)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="more than one worksheet.*--sheet"):
        read((tmp_path / "a.xlsx").read_bytes(), left=0)
    assert_clean(read((tmp_path / "a.xlsx").read_bytes(), left=0, sheet="FIRST"))


@pytest.mark.parametrize("kind", ["rda", "rds"])
def test_r_data(read, tmp_path, kind):
    data = frame().astype({"région": object}).astype({"région": "category"})
    data.columns, data["région"] = (
        data.columns.astype(object),
        pd.Categorical(data["région"], pd.Index(["north", "süd"], dtype=object)),
    )
    getattr(rdata, f"write_{kind}")(tmp_path / "a", {"d": data} if kind == "rda" else data)
    assert_clean(read((tmp_path / "a").read_bytes(), left=0))


def table(*responses, header="y"):
    return f"{header};x\n" + "".join(
        f"{response};{k * k}\n" for k, response in enumerate(responses)
    )


@pytest.mark.parametrize(
    "mark", ["<0.5", "< 0.5", "<.50", "<0,5", "≤0.5", "<=0.5", "ND<0.50", "nd < 0.5"]
)
def test_marks(read, mark):
    bounds = read(table(mark, "0.5", ">8")).bounds
    assert np.column_stack(bounds).tolist() == [[-INF, 0.5], [0.5, 0.5], [8, INF]]


def test_where_rows_carry_marks_only_the_marks_decide(read):
    data = read(table("<0.006", "0.006", "0.002"), left=0.006)
    assert data.bounds.observed.tolist() == [False, True, True]
    assert "--left 0.006 censors no row" in data.warnings[0]


@pytest.mark.parametrize("word", ["ND", "BDL", "<LOD", "<LOQ", "n.d."])
def test_bare_non_detects_are_never_missing(read, word):
    assert read(table(word, "3", "4"), left=0.2).bounds.upper.tolist() == [0.2, 3, 4]
    with pytest.raises(InputError, match="Row 2, column 'y'.*--left"):
        read(table(word, "3", "4"))


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("TRUE", "FALSE"),
        ("true", "False"),
        ("1", "0"),
        ("1.0", "0.0"),
        ("Yes", "no"),
        ("<", ""),
        ("LEFT", "none"),
    ],
)
def test_flags(read, yes, no):
    data = read(table(f"1;{yes}", f"2;{no}", f"3;{no}", header="y;flag"), censored_column="flag")
    assert np.column_stack(data.bounds).tolist() == [[-INF, 1], [2, 2], [3, 3]]
    assert "left-censored (1)" in " ".join(data.report)
    assert data.terms == ["x"]


def test_flag_sides_and_codes(read):
    flagged = table("1;1", "2;0", "3;0", header="y;flag")
    assert read(flagged, censored_column="flag", censored_side="right").bounds.upper.tolist() == [
        INF,
        2,
        3,
    ]
    reversed_ = read(flagged, censored_column="flag", censored_codes={"1": "none", "0": "left"})
    assert reversed_.bounds.lower.tolist() == [1, -INF, -INF]
    coded = table("1;U", "2;J", "3;", header="y;flag")
    with pytest.raises(InputError, match="'U', 'J' is unknown.*--censored-codes U=left"):
        read(coded, censored_column="flag")
    assert read(
        coded, censored_column="flag", censored_codes={"u": "left", "J": "none"}
    ).bounds.lower.tolist() == [
        -INF,
        2,
        3,
    ]


def test_two_columns_of_bounds(read):
    data = read(
        table("1;2", ";3", "4;", "5;5", ";", "0;2", header="lo;hi"),
        lower="lo",
        upper="hi",
        log=True,
    )
    np.testing.assert_allclose(np.exp(data.bounds).T, [[1, 2], [0, 3], [4, INF], [5, 5], [0, 2]])


def test_empty_cells_are_dropped_and_reported(read):
    data = read(CLEAN + ",1,north\n3,NA,süd\n3,1,\n", left=0)
    assert_clean(data)
    assert "4 used, 3 dropped" in data.report[0] and "rows 6, 7, 8" in data.report[0]
    assert "reference level 'north'" in data.report[-1]


def test_an_ambiguous_number_follows_the_file_or_the_option(read):
    assert read(table("1,234", "2,5", "3"), left=0).bounds.lower[0] == 1.234
    assert read(table("1.234", "2.500,5", "3"), left=0).bounds.lower[0] == 1234
    assert read(table("1,234", "2", "3"), left=0, decimal=".").bounds.lower[0] == 1234


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_numbers_round_trip(value, mark):
    cell = repr(value).replace(".", mark)
    assert (
        NumberReader(Table(["x"], [[cell]], [2]), ReadOptions(decimal=mark)).read_column(0)[0][0]
        == value
    )


ROWS = "".join(f"{k % 3},{{0}}{k + 1}{{1}}\n" for k in range(8))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            CLEAN,
            {"left": None},
            "--left or --right.* 2 of 4 values sit at the minimum, which suggests --left 0",
        ),
        (CLEAN, {"response": "doze"}, "Did you mean 'dose'"),
        (CLEAN.replace("-3", "high"), {}, "Row 4, column 'dose' holds 'high'"),
        (CLEAN.replace("-3", "inf"), {}, "Row 4, column 'dose' holds 'inf'"),
        (CLEAN.replace("-3", "1_0"), {}, "Row 4, column 'dose' holds '1_0'"),
        (CLEAN.replace("2.25", "2.25 mg"), {}, "Row 3, column 'y'"),
        ("y,day\n" + ROWS.format("3/", "/2021"), {}, "Row 2.*which is the day"),
        ("y,day\n" + ROWS.format("2021-02-3", ""), {}, "Row 2.*out of range"),
        (CLEAN, {"where": {"région": "east"}}, "no row has 'east'.*'north'"),
        (CLEAN, {"reference": {"région": "east"}}, "'east' is not a level"),
        (table("ND", "2", "3"), {"limits": {"XYZ": 1}}, "no word for a limit"),
        (table(">LOD", "2", "3"), {}, "Row 2.*not a number or a mark"),
        (CLEAN.replace("2.25", "2,25"), {}, "Row 3 has 4 field"),
        (CLEAN + "Source: a survey\n", {}, "Row 6 has 1 field"),
        (CLEAN.replace("1.5,north", '1.5,"north'), {}, "Row 2 cannot be read"),
        (CLEAN.replace("-3,north", "-3,North"), {}, "differ only in case"),
        (CLEAN.replace("région", "dose"), {}, "matches 'dose', 'dose'|both be called"),
        (table("1,234", "2", "3"), {}, "Row 2, column 'y' holds '1,234'.*--decimal"),
        (table("1.234", "2,5", "3"), {}, "Row 2, column 'y' holds '1.234'.*--decimal"),
        (table("<1;no", "2;no", header="y;flag"), {"censored_column": "flag"}, "contradicts"),
        ("y,name\n" + ROWS.format("rat", ""), {}, "identifier.*--exclude 'name'"),
        ("y,Sample ID\n" + ROWS.format("", ""), {}, "identifier.*--exclude 'Sample ID'"),
        ("y,share\n" + ROWS.format("", "%"), {}, "numbers with a unit"),
        ("y,day\n" + ROWS.format("1/2/0", ""), {}, "Row 2.*four digits"),
        (CLEAN, {"log": True}, "Row 2.*no logarithm"),
        (CLEAN, {"left": 9}, "Every row is censored"),
        (CLEAN, {"predictors": ["dose"], "exclude": ["région"]}, "not both"),
        (CLEAN, {"predictors": ["y"]}, "cannot be a predictor"),
        (CLEAN, {"right": -1}, "must be below"),
        (CLEAN, {"encoding": "ascii"}, "not text in ascii"),
        ("", {}, "no rows of data"),
        (b"PK\x03\x04broken", {}, "not a readable xlsx"),
        (bytes(range(256)), {}, "not text"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **{"left": 0} | options)


@pytest.mark.parametrize(
    "content", [CLEAN, gzip.compress(CLEAN.encode() + b" " * 1000, mtime=0)], ids=["text", "gzip"]
)
def test_a_table_over_the_limit(read, monkeypatch, content):
    monkeypatch.setenv("HSTOBIT_MAX_CELLS", "10")
    with pytest.raises(InputError, match="over the limit of 10 cells.*HSTOBIT_MAX_CELLS"):
        read(content, left=0)


def test_new_data_are_matched_by_name(read, tmp_path):
    predictors, path = read(CLEAN, left=0).predictors, tmp_path / "new.csv"

    def new(text):
        path.write_text(text, encoding="utf-8")
        return read_new_data(path, predictors, ReadOptions())

    X, rows, *_ = new("RÉGION,other,dose\nSüd,a,2\nnorth,b,\nnorth,c,7\n")
    assert (X.tolist(), rows.tolist()) == ([[2, 1], [7, 0]], [True, False, True])
    with pytest.raises(InputError, match="'dose' is not a column"):
        new("région,other\nsüd,1\n")
    with pytest.raises(InputError, match="'west', a level that the fit never saw"):
        new("région,dose\nwest,1\n")
