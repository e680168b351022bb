"""What is dropped is reported, and what cannot be read is refused with its cause."""

import pytest

from hstobit.errors import InputError
from tests.files.tiny import CLEAN, assert_clean, make_table


def test_empty_cells_are_dropped_and_reported(read):
    data = read(CLEAN + ",1,north\n3,NA,süd\n3,1,\n", left=0)
    assert_clean(data)
    assert "4 used, 3 dropped" in data.report[0]
    assert "rows 6, 7, 8" in data.report[0]
    assert "reference level 'north'" in data.report[-1]


# Eight rows, with a place before and after the number in the second column.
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
        (make_table("ND", "2", "3"), {"limits": {"XYZ": 1}}, "no word for a limit"),
        (make_table(">LOD", "2", "3"), {}, "Row 2.*not a number or a mark"),
        (CLEAN.replace("2.25", "2,25"), {}, "Row 3 has 4 field"),
        (CLEAN + "Source: a survey\n", {}, "Row 6 has 1 field"),
        (CLEAN.replace("1.5,north", '1.5,"north'), {}, "Row 2 cannot be read"),
        (CLEAN.replace("-3,north", "-3,North"), {}, "differ only in case"),
        (CLEAN.replace("région", "dose"), {}, "matches 'dose', 'dose'|both be called"),
        (make_table("1,234", "2", "3"), {}, "Row 2, column 'y' holds '1,234'.*--decimal"),
        (make_table("1.234", "2,5", "3"), {}, "Row 2, column 'y' holds '1.234'.*--decimal"),
        (make_table("<1;no", "2;no", header="y;flag"), {"censored_column": "flag"}, "contradicts"),
        ("y,name\n" + ROWS.format("rat", ""), {}, "identifier.*--exclude 'name'"),
        ("y,Sample ID\n" + ROWS.format("", ""), {}, "identifier.*--exclude 'Sample ID'"),
        ("y,share\n" + ROWS.format("", "%"), {}, "numbers with a unit"),
        ("y,day\n" + ROWS.format("1/2/20", ""), {}, "Row 2.*four digits"),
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
    ("line", "message"),
    [
        ("duplicate_names.rds --response y --left 0", "rename"),
        ("classes.rds --left 1 --predictors x,odd", "has the R class 'roman'"),
        ("surv_column.rds --left 1", "several values in a row"),
        ("long_table.csv --where analyte=leed", "lead"),
        ("factor_order.rds --left 1 --reference arm=plazebo", "Did you mean 'placebo'"),
    ],
)
def test_what_cannot_be_understood_is_refused(fit, line, message):
    assert message in fit(line, status=2)
