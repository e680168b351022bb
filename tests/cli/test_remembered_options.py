"""Which of a fit's options `predict` and `impute` apply to a file, and what they say of it."""

import math
import os
import re
import threading

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.conftest import CASES

RESULTS = ["<1", "2", "4", "3", "<1", "7", "5", "9"]
ZINC = "--response result --log --where analyte=zinc --predictors depth"


def fit_column(commands, cells, flags="", delimiter=",", encoding="utf-8", name="x"):
    """Fit eight results to a predictor with those cells, and return the file's path."""
    lines = [f"y{delimiter}{name}", *map(delimiter.join, zip(RESULTS, cells, strict=True))]
    path = commands.write("\n".join(lines) + "\n", "fitted.csv", encoding)
    commands.fit(path, f"--response y {flags}")
    return path


def count_from(first, pattern="{}"):
    return [pattern.format(first + k) for k in range(len(RESULTS))]


# The fitted file


@pytest.mark.parametrize("is_format_3", [False, True])
def test_filtered_rows_keep_their_numbers(commands, is_format_3):
    path = CASES / "impute_where.csv"
    commands.fit(path, ZINC)
    if is_format_3:
        commands.remove_findings()
    is_zinc = pd.read_csv(path)["analyte"] == "zinc"
    table, _ = commands.impute(path)
    assert table.index.tolist() == (np.flatnonzero(is_zinc) + 1).tolist()


@pytest.mark.parametrize("is_format_3", [False, True])
def test_rows_outside_the_fits_filter_are_predicted_with_a_warning(commands, is_format_3):
    path = CASES / "impute_where.csv"
    commands.fit(path, ZINC)
    if is_format_3:
        commands.remove_findings()
    values, notes = commands.values_seen(path)
    assert values == approx(pd.read_csv(path)["depth"].tolist())
    assert "Warning: 12 of 24 rows differ in 'analyte'" in notes


def fit_training_rows(commands, cells, test_cell):
    """Fit eight rows of a file whose ninth has another set, and return the file's path."""
    rows = [f"train;{result};{cell}" for result, cell in zip(RESULTS, cells, strict=True)]
    path = commands.write("\n".join(["set;y;x", *rows, f"test;;{test_cell}\n"]))
    commands.fit(path, "--response y --where set=train")
    return path


def test_a_new_level_outside_the_fits_filter_leaves_its_line_empty(commands):
    values, notes = commands.values_seen(fit_training_rows(commands, "abababab", "c"))
    assert values == approx([0, 1] * 4 + [math.nan], nan_ok=True, abs=1e-8)
    assert "such as a new level" in notes


def test_rows_outside_the_fits_filter_never_change_how_the_fitted_ones_are_read(commands):
    path = fit_training_rows(commands, count_from(10, "{}/01/1970"), "01/28/1970")
    values, notes = commands.values_seen(path)
    assert values == approx([*range(9, 17), math.nan], nan_ok=True)
    assert "cannot be read as the fitted ones were" in notes


def test_a_skipped_sample_keeps_its_line_among_the_predictions(commands):
    path = fit_column(commands, count_from(1), "--skip-rows 3")
    assert commands.values_seen(path)[0] == approx([1, math.nan, 3, 4, 5, 6, 7, 8], nan_ok=True)


@pytest.mark.parametrize("command", ["predict", "impute"])
def test_skipped_rows_of_limits_are_no_data_rows(commands, command):
    path = CASES / "lab_limit_rows.csv"
    commands.fit(path, "--response zinc --log --predictors pH --skip-rows 2-4")
    table, _ = getattr(commands, command)(path)
    assert table.index.tolist() == list(range(1, 41))


def test_impute_says_what_decided_the_censoring(commands):
    _, notes = commands.impute(fit_column(commands, count_from(1)))
    assert "y: <1 is taken as left-censored at 1, in 2 row(s)." in notes


def test_columns_named_as_parameters_get_terms_of_their_own(commands):
    rows = [f"{result},{k},{'ab'[k % 2]},{k * k}" for k, result in enumerate(RESULTS)]
    path = commands.write("\n".join(["y,group_sd,log_sigma,log_sigma[x]", *rows]))
    commands.fit(path, "--response y")
    terms = ["group_sd (column)", "log_sigma (column)[b]", "log_sigma[x] (column)"]
    assert commands.data.terms == terms


def test_a_missing_code_is_not_predicted_from(commands):
    path = CASES / "predict_missing.csv"
    commands.fit(path, "--response y --missing 99")
    ages = pd.read_csv(path, na_values=["99"])["age"]
    assert commands.values_seen(path)[0] == approx(ages.tolist(), nan_ok=True)


def test_the_decimal_mark_is_remembered(commands):
    path = CASES / "predict_decimal.tsv"
    commands.fit(path, "--response y --log --decimal ,")
    assert commands.values_seen(path)[0][:2] == approx([2750, 3125])


@pytest.mark.parametrize(
    ("flags", "first_rows"),
    [("--where analyte=copper", [1, 3]), ("--forget where", [1, 2])],
)
def test_a_filter_is_replaced_or_forgotten(commands, flags, first_rows):
    commands.fit(CASES / "impute_where.csv", ZINC)
    table, notes = commands.predict(CASES / "impute_where.csv", flags)
    assert table.index[:2].tolist() == first_rows
    assert "Warning" not in notes


@pytest.mark.parametrize("flags", ["--forget missing", "--missing 1000", "--not-missing 99"])
def test_a_missing_code_is_replaced_or_forgotten(commands, flags):
    commands.fit(CASES / "predict_missing.csv", "--response y --missing 99")
    assert commands.values_seen(CASES / "predict_missing.csv", flags)[0][0] == approx(99)


def test_only_a_remembered_flag_can_be_forgotten(commands, capsys):
    with pytest.raises(SystemExit):
        commands.predict("new.csv", "--forget left")
    assert "'left' is not one of encoding" in capsys.readouterr().err


def test_naming_the_response_again_keeps_its_other_flags(commands):
    path = fit_column(commands, count_from(1), "--right 7")
    assert commands.impute(path, "--response y").table["censored"].sum() == 4


def test_a_censoring_flag_is_forgotten(commands):
    path = fit_column(commands, count_from(1), "--right 7")
    assert commands.impute(path, "--forget right").table["censored"].sum() == 2


def test_a_skipped_note_is_no_data_row(commands):
    path = commands.write("y,x\n<1,1\n2,2\nrecalibrated\n4,3\n3,4\n<1,5\n7,6\n")
    commands.fit(path, "--response y --skip-rows 4")
    table, notes = commands.predict(path)
    assert table.index.tolist() == [1, 2, 3, 4, 5, 6]
    assert "does not count the file's row(s) 4." in notes


ROW_LIMITS = "y,x,dl\nND,1,1\n2,2,1\n4,3,\n3,4,2\nND,5,2\n7,6,1\n,7,50\n"


@pytest.mark.parametrize("is_format_3", [False, True])
def test_a_row_without_a_response_has_the_limit_in_its_column(commands, is_format_3):
    path = commands.write(ROW_LIMITS)
    commands.fit(path, "--response y --limit-column dl")
    if is_format_3:
        commands.remove_findings()
    assert commands.predict(path).table["lower"][7] == 50


@pytest.mark.parametrize("flags", ["--forget limit-column", "--left 1"])
def test_the_limit_column_is_replaced_or_forgotten(commands, flags):
    path = commands.write(ROW_LIMITS)
    commands.fit(path, "--response y --limit-column dl")
    assert "The limits used are --left 1 " in commands.predict(path, flags).notes


def test_a_new_files_limit_column_is_pointed_out(commands):
    commands.fit(commands.write(ROW_LIMITS), "--response y --limit-column dl")
    assert "give --limit-column dl" in commands.predict(commands.write("x,dl\n1,3\n")).notes


def test_another_sheet_of_the_fitted_workbook_is_a_new_file(commands):
    path = commands.folder / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"y": RESULTS, "x": range(8)}).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame({"x": [10, 20, 30]}).to_excel(book, sheet_name="new", index=False)
    commands.fit(path, "--response y --skip-rows 3")
    assert commands.values_seen(path, "--sheet new")[0] == approx([10, 20, 30])


def test_a_pipe_is_read(commands):
    fit_column(commands, count_from(1))
    pipe = commands.folder / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_text, args=["x\n3\n"], daemon=True).start()
    assert commands.values_seen(pipe)[0] == approx([3])


# A new file


def test_missing_codes_carry_over_with_a_note(commands):
    fit_column(commands, count_from(1), "--missing 99")
    values, notes = commands.values_seen(commands.write("x\n99\n3\n"))
    assert values == approx([math.nan, 3], nan_ok=True)
    assert "--forget missing" in notes


def test_the_advice_to_forget_can_be_pasted(commands):
    fit_column(commands, count_from(1), "--missing 99")
    path = commands.write("x\n99\n3\n")
    advice = re.search("--forget .*", commands.predict(path).notes)[0]
    assert commands.values_seen(path, advice)[0] == approx([99, 3])


def test_a_text_that_was_a_level_is_missing_among_numbers(commands):
    fit_column(commands, count_from(1), "--not-missing NA")
    values, _ = commands.values_seen(commands.write("x\nNA\n3\n"))
    assert values == approx([math.nan, 3], nan_ok=True)


THOUSANDS = count_from(1, "{}.250")
COMMAS = count_from(1, "{},5")


@pytest.mark.parametrize(
    ("cells", "flags", "new", "value", "note"),
    [
        (THOUSANDS, "--decimal ,", "x\n2.750\n", 2750, "as for the fit"),
        (THOUSANDS, "--decimal ,", "id,x\na,2.750\n", 2750, "as for the fit"),
        (THOUSANDS, "--decimal ,", "x\n2.750\n0.5\n", 2.75, "Warning: The fit's decimal"),
        (THOUSANDS, "--decimal ,", "z,x\n0.5,2.750\n", 2.75, "Warning: The fit's decimal"),
        (count_from(1, "{}.250,5"), "", "x\n2.750\n", 2750, "as for the fit"),
        (COMMAS, "", "id;x\na;2,750\n", 2.75, "as for the fit"),
        (COMMAS, "", "x\n2,5\n7,5\n", 2.5, "semicolons"),
        (COMMAS, "", "x\n2.750\n", 2.75, "give --decimal ,"),
        (COMMAS, "--decimal ,", "id,x\na,2.750\n", 2.75, "give --decimal ,"),
        (COMMAS, "--decimal ,", "id,x\na,2.5\n", 2.5, ""),
    ],
)
def test_the_decimal_mark_carries_over_unless_contradicted(
    commands, cells, flags, new, value, note
):
    fit_column(commands, cells, flags, delimiter=";")
    values, notes = commands.values_seen(commands.write(new))
    assert values[0] == approx(value)
    assert note in notes


@pytest.mark.parametrize("new", ["id;x\na;2,750\n", "id;x\na;2,750\nb;0.5\n"])
def test_a_mark_that_the_fit_never_saw_is_asked_about(commands, new):
    fit_column(commands, count_from(1, "{}.5"))
    assert "Give the decimal mark" in commands.predict(commands.write(new)).notes


def test_an_ordinary_file_gets_no_note_on_its_decimal_mark(commands):
    fit_column(commands, count_from(1, "{}.5"))
    assert "decimal" not in commands.values_seen(commands.write("x\n2.750\n0.5\n"))[1]


@pytest.mark.parametrize(
    ("first_day", "flags", "new", "date", "note"),
    [
        (1, "--date-order mdy", "03/04/2021", "2021-03-04", "order mdy"),
        (13, "", "03/04/2021", "2021-03-04", "order mdy"),
        (13, "", "03.04.2021", "2021-03-04", "order mdy"),
        (1, "--date-order mdy", "03/04/2021\n28/04/2021", "2021-04-03", "Warning: The fit's dates"),
    ],
)
def test_the_order_of_dates_carries_over_unless_contradicted(
    commands, first_day, flags, new, date, note
):
    fit_column(commands, count_from(first_day, "03/{}/2021"), flags)
    values, notes = commands.values_seen(commands.write(f"x\n{new}\n"))
    assert values[0] == approx(np.datetime64(date).astype(float), abs=0.01)
    assert note in notes


def test_no_row_of_a_new_file_is_skipped(commands):
    fit_column(commands, count_from(1), "--skip-rows 3")
    values, notes = commands.values_seen(commands.write("y,x\n<1,1\n2,2\n4,3\n"))
    assert values == approx([1, 2, 3])
    assert "--skip-rows is not applied" in notes


@pytest.mark.parametrize(
    ("new", "encoding"),
    [
        ("id:dawka_ś\na:3\n", "cp1250"),
        ("id:dawka_ś\na:3\n", "utf-8"),
        ("id,dawka_ś\na,3\n", "cp1250"),
        ("id\tdawka_ś\na\t3\n", "utf-16"),
    ],
)
def test_the_fits_form_is_used_only_where_it_works(commands, new, encoding):
    flags = "--delimiter : --encoding cp1250"
    fit_column(commands, count_from(1), flags, ":", "cp1250", name="dawka_ś")
    assert commands.values_seen(commands.write(new, encoding=encoding))[0] == approx([3])


NEW_ANALYTES = "analyte,depth,result\ncopper,11,<0.6\nzinc,12,<0.6\n"


def test_predict_warns_of_new_rows_outside_the_filter(commands):
    commands.fit(CASES / "impute_where.csv", ZINC)
    values, notes = commands.values_seen(commands.write(NEW_ANALYTES))
    assert values == approx([11, 12])
    assert "Warning: 1 of 2 rows differ in 'analyte'" in notes


def test_impute_filters_new_rows(commands):
    commands.fit(CASES / "impute_where.csv", ZINC)
    assert commands.impute(commands.write(NEW_ANALYTES)).table.index.tolist() == [2]


@pytest.mark.parametrize("command", ["predict", "impute"])
def test_a_new_file_may_lack_the_filters_column(commands, command):
    commands.fit(CASES / "impute_where.csv", ZINC)
    table, notes = getattr(commands, command)(commands.write("depth,result\n11,<0.6\n12,2\n"))
    assert table.index.tolist() == [1, 2]
    assert "no column 'analyte'" in notes


def test_a_refusal_names_the_fits_flags(commands):
    commands.fit(CASES / "impute_where.csv", ZINC)
    _, notes = commands.impute(commands.write("analyte,depth,result\ncopper,11,<0.6\n"))
    assert "was read with --where analyte=zinc\n" in notes


# A logged response under t noise


@pytest.mark.parametrize(
    ("flags", "start"), [("", "hstobit impute: error: Under t"), ("--draws 2", "Warning: Under t")]
)
def test_a_right_censored_value_without_a_mean_needs_normal_noise(commands, flags, start):
    path = fit_column(commands, count_from(1))
    commands.fit(path, "--response y --log --right 7", df=4)
    last_line = commands.impute(path, flags).notes.splitlines()[-1]
    assert last_line.startswith(start)
    assert last_line.endswith("refit with --df none")


def test_left_censored_draws_need_no_warning(commands):
    path = fit_column(commands, count_from(1))
    commands.fit(path, "--response y --log", df=4)
    assert "--df none" not in commands.impute(path, "--draws 2").notes
