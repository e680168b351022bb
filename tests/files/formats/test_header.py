"""A header is found however far down it lies, and --skip-rows takes ranges of any length."""

import io

import numpy as np
import pytest
from openpyxl import Workbook

from hstobit.errors import InputError
from hstobit.files.row_lists import describe_rows, parse_row_list, write_runs
from tests.conftest import CASES
from tests.files.fitting import find_advice, fit_file
from tests.files.tiny import CLEAN, assert_clean

PREAMBLES = {
    "narrower": "well,volume\n" + "1,2.5\n" * 150,
    "as wide": "well,volume,task\n" + "1,2.5,a\n" * 150,
    "far wider": "1,2,3,4,5,6,7,8,9\n" * 150,
    "with tabs": "well\tvolume\n" + "1\t2.5\n" * 150,
    "prose": "The dose and y were measured twice.\n" * 150,
    "comments": "# a remark\n" * 150,
    "empty": "\n" * 150,
    "a setting that names a column": "1,2,3\n" * 120 + "endpoint,y\nplate,white\n\n",
}


@pytest.mark.parametrize("flags", ["", "--skip-rows 1-125"])
def test_an_instruments_export_gives_the_right_fit(flags):
    flags = f"--response CT --right 40 --predictors Dose {flags}"
    estimates, _ = fit_file(CASES / "late_header.txt", flags)
    assert estimates == pytest.approx([34.0453, 1.5128, 1.8668], abs=6e-5)


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize("is_stated", [False, True])
@pytest.mark.parametrize("name", PREAMBLES)
def test_a_late_header_is_reached(read, name, is_stated, delimiter):
    preamble = PREAMBLES[name]
    skip_rows = "1-" + str(preamble.count("\n")) if is_stated else None
    text = preamble + CLEAN.replace(",", delimiter)
    assert_clean(read(text, left=0, predictors=["dose", "région"], skip_rows=skip_rows))


@pytest.mark.parametrize("skip_rows", [None, "1-150"])
def test_a_late_header_is_reached_in_the_second_worksheet(read, skip_rows):
    book = Workbook()
    book.active.append(["well", "volume"])
    sheet = book.create_sheet("results")
    for cells in [list(range(9))] * 150 + [line.split(",") for line in CLEAN.splitlines()]:
        sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    assert_clean(read(content.getvalue(), left=0, skip_rows=skip_rows))


@pytest.mark.parametrize("title", ['"An open quotation\n', '"A title\non two lines\n",,\n'])
def test_a_skipped_titles_quotation_marks_do_no_harm(read, title):
    assert_clean(read(title + CLEAN, left=0, skip_rows=1))


@pytest.mark.parametrize(
    ("above", "below", "advice"),
    [
        ("y,volume\n" + "1,2\n" * 150, "", "--skip-rows auto,1-151"),
        ("1,2\n" * 150, "\n[Melt]\n" + "1,2\n\n" * 400, "--skip-rows 157-956"),
    ],
    ids=["above", "below"],
)
def test_the_advice_skips_another_table_by_a_range(tmp_path, above, below, advice):
    path = tmp_path / "export.csv"
    path.write_text(above + CLEAN + below, encoding="utf-8")
    assert advice in find_advice(fit_file(path, "--response y --left 0")[1])
    assert "4 used" in fit_file(path, f"--response y --left 0 {advice}")[1]


def test_a_level_is_not_taken_for_a_late_header(read):
    with pytest.raises(InputError, match="'zinc' is not a column.*'analyte'"):
        read("analyte,y\n" + "lead,1\n" * 150 + "zinc,2\n" * 30, response="zinc")


def test_a_misspelt_name_is_compared_with_the_late_header(read):
    with pytest.raises(InputError, match="Did you mean 'dose'"):
        read(PREAMBLES["narrower"] + CLEAN, left=0, predictors=["doze"])


@pytest.mark.parametrize(
    ("skip_rows", "message"),
    [
        ("2-999999999999", "names row 999999999999, but the file ends at row 5"),
        ("1-999999999999", "names row 999999999999, but the file ends at row 5"),
        ("1-5", "no rows of data"),
        ("4-2", "backwards; write 2-4"),
        ("2-", "takes the file's row numbers"),
    ],
)
def test_a_bad_range_is_refused(read, skip_rows, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, left=0, skip_rows=skip_rows)


def test_auto_keeps_the_rules_beside_the_rows_that_are_listed(read):
    text = CLEAN.replace("\n", "\nmg/L,g/kg,\n", 1) + "9,9,north\n"
    assert_clean(read(text, left=0, skip_rows=["auto", 7]))


def test_a_written_list_is_read_as_the_same_rows():
    rng = np.random.default_rng(0)
    for share in rng.random(50):
        rows = (1 + np.flatnonzero(rng.random(60) < share)).tolist()
        listed = parse_row_list(",".join(write_runs(rows) * 2))
        assert [row for row in range(70) if row in listed] == rows


def test_a_long_list_ends_in_a_count_of_the_other_rows():
    rows = [*range(1, 101), *range(200, 300, 2)]
    assert describe_rows(rows).endswith("218, 220 and 39 more")
