"""Rows of limits are skipped or named, and samples that only look like them are kept."""

import re

import numpy as np
import pytest

from hstobit.errors import InputError
from tests.conftest import CASES
from tests.files.fitting import find_advice, fit_file

ZINC = "--response zinc --log --predictors pH"
HEADER = "sample,pH,y"
NAMES = ["LOR", "DL", "RL", "Limit", "LD", "BG", "City limit", "Threshold"]
LABELS = ["LOR", "LOD", "DL", "Limit", "L.O.R.", "EQL (ug/L)", "Limit of reporting", "Lab MDL", ""]


@pytest.mark.parametrize(
    ("name", "named", "advice"),
    [
        ("lab_lor_only.csv", "Row 3, 'LOR'", "--skip-rows 2,3"),
        ("lab_limit_rows.csv", "Rows 3, 4, 'LOR', 'Guideline'", "--skip-rows 2-4"),
        ("lod_footer.csv", "Row 43, 'LOD'", "--skip-rows 43"),
    ],
)
def test_a_row_of_limits_is_named_and_the_advice_gives_the_right_fit(name, named, advice):
    _, said = fit_file(CASES / name, ZINC)
    assert f"Warning: {named}, may hold limits" in said
    assert find_advice(said) == [advice]
    estimates, said = fit_file(CASES / name, f"{ZINC} {advice}")
    assert estimates == pytest.approx([-7.9511, 1.1226, 0.4913], abs=6e-5)
    assert "Warning" not in said


def make_samples(rng, n=30):
    """Return the cells of samples, among which are non-detects and detects at the limit of 0.6."""
    ph = rng.uniform(6, 8, n).round(2).tolist()
    results = rng.permutation(np.resize(["<0.6", "0.6", "0.7", "<0.6", "1.1", "2.5"], n))
    return [[f"S{k}", str(ph[k]), str(results[k])] for k in range(n)]


def write_table(rows):
    return "\n".join([HEADER, *map(",".join, rows)]) + "\n"


def read_or_refuse(read, rows, **options):
    """Return the numbers of the rows that are used, or None, and the warnings or the error."""
    try:
        data = read(write_table(rows), predictors=["pH"], **options)
    except InputError as error:
        return None, str(error)
    return list(data.row_numbers), " ".join(text for text in data.warnings if "--skip" in text)


def find_lists(said):
    return re.findall(r"--skip-rows ([\w,-]+)", said)


def test_samples_with_the_names_of_limits_lose_no_row(read):
    rng = np.random.default_rng(1)
    for _ in range(60):
        rows = make_samples(rng)
        rows[10][1] = "5.9"
        rows[11][1] = "8.1"
        places = rng.choice([0, 1, 15, 28, 29], 3, replace=False)
        for row, name in zip(places, rng.choice(NAMES, 3, replace=False), strict=True):
            rows[row][0] = name
        assert read_or_refuse(read, rows)[0] == list(range(2, 32)), rows


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("row", [0, -1])
@pytest.mark.parametrize("result", ["1.1", "<0.6"])
def test_an_ordinary_sample_with_such_a_name_gets_no_warning(read, name, row, result):
    rows = make_samples(np.random.default_rng(2))
    rows[row] = [name, "7.0", result]
    # Under the header, a row named Limit is questioned whatever it holds.
    assert bool(read_or_refuse(read, rows)[1]) == (name == "Limit" and row == 0)


@pytest.mark.parametrize("name", ["DL", "RL", "Limit"])
def test_a_first_sample_that_holds_only_nd_is_kept(read, name):
    data = read(f"id,y\n{name},ND\na,1\nb,ND\nc,2\nd,3\ne,4\n", left=0.5, exclude=["id"])
    assert len(data.X) == 6


def test_a_first_sample_with_a_word_that_others_have_is_kept(read):
    rows = make_samples(np.random.default_rng(2))
    rows[0] = ["DL", "7.0", "trace"]
    rows[9][2] = "trace"
    used, _ = read_or_refuse(read, rows, left=0.6, censored_codes={"trace": "left"})
    assert len(used) == 30


def test_a_skipped_row_that_could_be_a_sample_is_named_and_can_be_kept(read):
    text = "id,y\nDL,<0.5\na,1\nb,<0.5\nc,2\nd,3\ne,4\n"
    (warning,) = read(text, exclude=["id"]).warnings
    assert warning.startswith("Row 2, 'DL', may hold limits, and is skipped.")
    assert len(read(text, exclude=["id"], skip_rows=find_lists(warning)[0]).X) == 6


def plant_rows(rng, samples):
    """Return the samples with limits above or below, and perhaps units, totals and a note."""
    limits = [[str(rng.choice(LABELS)), "0.01", "0.6"]]
    if limits[0][0] and rng.random() < 0.3:
        limits = [[limits[0][0], "<0.01", "<0.6"]]
    if rng.random() < 0.5:
        guideline = [str(rng.choice(["Guideline", "ANZG 95%", "Action level"])), "8.5", "15"]
        limits.insert(rng.integers(2), guideline)
    top = [["Units", "pH units", "ug/L"]] if rng.random() < 0.5 else []
    foot = []
    if rng.random() < 0.5:
        foot.append(["Mean", f"{np.mean([float(row[1]) for row in samples]):.3f}", ""])
    edge = top if rng.random() < 0.5 else foot
    place = rng.integers(len(edge) + 1)
    edge[place:place] = limits
    if rng.random() < 0.3:
        foot.append(["Analysed in May"])
    return [*top, *samples, *foot], list(range(len(top) + 2, len(top) + 2 + len(samples)))


@pytest.mark.thorough
def test_planted_rows_of_limits_are_skipped_or_else_the_advice_skips_them(read):
    rng = np.random.default_rng(3)
    for _ in range(300):
        rows, sample_numbers = plant_rows(rng, make_samples(rng))
        used, said = read_or_refuse(read, rows)
        if used != sample_numbers:
            assert find_lists(said), (rows, said)
            used, _ = read_or_refuse(read, rows, skip_rows=find_lists(said)[0])
        assert used == sample_numbers, (rows, said)


def test_the_limits_of_each_batch_are_named(read):
    rows = make_samples(np.random.default_rng(4))
    for place in (20, 10):
        rows.insert(place, ["LOD", "0.01", "0.6"])
    assert find_lists(read_or_refuse(read, rows)[1]) == ["12,23"]


def test_a_flag_that_reads_lod_is_no_label(read):
    lines = [f"LOD,0.5,{k}" if k % 3 == 0 else f",{k},{k % 4}" for k in range(30)]
    data = read("\n".join(["flag,y,x", *lines]), left=0.5, predictors=["x"])
    assert not [warning for warning in data.warnings if "--skip-rows" in warning]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Guideline", "6.5", "no limit"], "is not a number"),
        (["EPA standard", "6.5", "5000"], "may hold limits"),
    ],
)
def test_a_row_of_guidelines_is_named_even_beside_a_refusal(read, row, message):
    _, said = read_or_refuse(read, [*make_samples(np.random.default_rng(0)), row])
    assert message in said
    assert "--skip-rows 32" in said


def test_the_samples_names_may_come_last(tmp_path):
    lines = (CASES / "lab_limit_rows.csv").read_text().splitlines()
    path = tmp_path / "reversed.csv"
    path.write_text("".join(",".join(line.split(",")[::-1]) + "\n" for line in lines))
    assert find_advice(fit_file(path, ZINC)[1]) == ["--skip-rows 2-4"]


def test_a_remark_on_a_named_sample_is_no_label(read):
    samples = make_samples(np.random.default_rng(0))
    rows = [",".join([*cells, f"note {k}"]) for k, cells in enumerate(samples)]
    text = "\n".join([f"{HEADER},remark", *rows, "S30,7,0.6,LOD\n"])
    assert not read(text, predictors=["pH"]).warnings
