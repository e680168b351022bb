"""No guess changes a number, and each piece of advice gives the right fit when it is pasted.

A right fit is that of `fit_independently`, or for the files in tests/cases that of another
maximum likelihood.
"""

import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from hstobit.core.source import PACKAGE
from tests.conftest import CASES
from tests.files.fitting import find_advice, fit_file, fit_independently
from tests.files.sample import (
    ALL,
    DAYS,
    ENDS,
    FOLLOWED,
    GROUP,
    HIGH,
    IDS,
    LATENT,
    LEFT,
    LOW,
    NAMED,
    RIGHT,
    SOME,
    TOP,
    N,
    X,
    Y,
    make_csv,
    pick,
    save_csv,
)

SURVIVAL = (7.7523, -0.0373, 0.5296)  # the intercept, the slope and σ
TIME = "--response time --log"
BOTH = np.c_[X, GROUP]


@pytest.mark.parametrize(
    ("line", "answer", "note"),
    [
        (
            "total_analyte.csv --response result --log --exclude sample "
            "--where 'analyte=Total nitrogen'",
            (-0.0571, 0.6865),
            "24 used, 0 dropped",
        ),
        (
            "last_row_sd.csv --response spend --left 0 --predictors rain",
            (-5.0409, 1.2981, 0.4609),
            "10 used",
        ),
        (
            "first_row_dl.csv --response spend --left 0 --predictors rain",
            (-2.1985, 0.8302, 0.5924),
            "10 used",
        ),
        (
            "not_sampled_row4.csv --response conc --log --missing NS",
            (1.6739, 0.5267, -0.1455, 0.5239),
            "1 dropped",
        ),
        (
            "where_long_id.csv --response nitrate --log --where site_no=411500090300001",
            (-0.6594, 0.0539, 0.3026),
            "12 used",
        ),
        (
            "na_nondetects.csv --response y --left 14.2 --blank-censored",
            (15.0305, 1.1546, 1.0039),
            "40 used",
        ),
        (f"survival_died.csv {TIME} --event-column died", SURVIVAL, "0 is taken as right"),
        (f"survival_status12.csv {TIME} --event-column status", SURVIVAL, "1 is taken as right"),
        (
            "pk_cens_limit.csv --response DV --censored-column CENS --exclude LIMIT",
            (10.0063, -0.7045, 0.8582),
            "",
        ),
        ("mic_sign.csv --response mic --censored-column sign --log", (-1.0564, 1.2983, 1.0342), ""),
        ("durations.sav --response y --left 0", (-1.084, 1.0106, 2.4352, 0.3104), "is in days"),
        ("durations.xlsx --response y --left 0", (-1.084, 1.0106, 2.4352, 0.3104), "is in days"),
        ("indexed.parquet --response y --left 0", (-1.084, 1.0106, 0.1015, 0.3104), "2 columns"),
        (
            "limit_row.csv --response zinc --log --predictors pH",
            (-3.3169, 0.4924, 0.4199),
            "30 used, 2 dropped",
        ),
        (
            "qpcr_undetermined.csv --response Ct --right 38 --predictors dilution",
            (31.418, 1.5223, 1.9392),
            "",
        ),
        (
            "income_brackets.csv --response income",
            (-25685.7, 4592.75, 11216.1),
            "interval-censored",
        ),
        ("descending.rds --response y --left 0", None, "50 used"),
        ("far_date.parquet --exclude valid_to --response y --left 0", None, "120 used"),
    ],
)
def test_a_file_that_settles_its_meaning_needs_no_more(line, answer, note):
    name, flags = line.split(" ", 1)
    estimates, said = fit_file(CASES / name, flags)
    assert estimates is not None, said
    assert note in said, said
    assert "Warning" not in said, said
    assert answer is None or estimates == pytest.approx(answer, rel=5e-4, abs=6e-5)


@pytest.mark.parametrize(
    ("line", "is_refused", "answer"),
    [
        (f"survival_status.csv {TIME} --censored-column status", True, SURVIVAL),
        (f"survival_status12.csv {TIME} --censored-column status", True, SURVIVAL),
        (f"adtte_cnsr.csv {TIME} --censored-column CNSR --censored-side right", True, SURVIVAL),
        (f"survival_died.csv {TIME} --censored-column died --censored-side right", False, SURVIVAL),
        ("flag_at_top.csv --response ct --censored-column cens", True, (24.018, 0.8969, 2.9705)),
        (
            "flag_at_top.csv --response ct --censored-column cens --censored-side left",
            False,
            (24.018, 0.8969, 2.9705),
        ),
    ],
)
def test_the_first_advice_on_a_wrong_side_is_right(line, is_refused, answer):
    name, flags = line.split(" ", 1)
    _, said = fit_file(CASES / name, flags)
    assert ("Warning" not in said) == is_refused
    estimates, said = fit_file(CASES / name, f"{flags} {find_advice(said)[0]}")
    assert estimates == pytest.approx(answer, abs=6e-4)
    assert "Warning" not in said


def test_a_limit_column_that_is_the_other_bound_and_a_censored_predictor():
    flags = "--response DV --censored-column CENS --limit-column LIMIT"
    for log in ("", "--log"):
        assert (
            "drop --limit-column, and give --exclude 'LIMIT'"
            in fit_file(CASES / "pk_cens_limit.csv", f"{flags} {log}")[1]
        )
    estimates, said = fit_file(CASES / "censored_predictor.csv", "--response cadmium --log")
    assert estimates is None
    assert "numbers with a unit or a mark, such as '<0.5'" in said


@pytest.mark.thorough
def test_a_terminal_without_the_letters(tmp_path):
    command = [
        "fit",
        CASES / "ascii_locale.csv",
        "--response",
        "conc",
        "--log",
        "--model",
        "mle",
        "--out",
        tmp_path,
    ]
    done = subprocess.run(
        [sys.executable, "-m", "hstobit", *command],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0
    assert b"Zo\\xeb" in done.stdout


def case(name, text, flags, reading=0, bounds=LEFT, rows=ALL, design=X, replaces=""):
    """Describe a file that draws advice, and the fit that following the advice must give.

    `reading` is which piece of advice to paste, and `replaces` the flags that it takes the place
    of. The right fit is that of `bounds` on `design`, in those `rows`.
    """
    return pytest.param(text, flags, reading, bounds, rows, design, replaces, id=name)


PASTED = [
    case("a pile at the minimum", make_csv(), "", reading=-1),
    case("a pile that is left uncensored", make_csv(), "--left none"),
    case(
        "a limit that censors nothing", make_csv(y=LATENT), "--left 1", -1, bounds=(LATENT, LATENT)
    ),
    case("blanks", make_csv(y=pick(LOW, "", Y)), "--left 11"),
    case("blanks above", make_csv(y=pick(HIGH, "NA", TOP)), "--right 16", bounds=RIGHT),
    case("a word below", make_csv(y=pick(LOW, "trace", Y)), "--left 11"),
    case("a word above", make_csv(y=pick(HIGH, "no signal", TOP)), "--right 16", bounds=RIGHT),
    case("a word for a gap", make_csv(y=pick(~SOME, "lost, spilt", Y)), "--left 11", 1, rows=SOME),
    case("ND above", make_csv(y=pick(HIGH, "ND", TOP)), "--right 16", -1, RIGHT),
    case("a word in a predictor", make_csv(x=pick(~SOME, "n.r.", X)), "--left 11", rows=SOME),
    case("a code for a gap", make_csv(x=np.where(SOME, X, -999)), "--left 11", rows=SOME),
    case("a censored predictor", make_csv(z=pick(X < 7, "<0.5", X)), "--left 11"),
    case(
        "one that was asked for", make_csv(z=pick(X < 3, "<0.5", X)), "--left 11 --predictors x,z"
    ),
    case("an identifier", make_csv(id=IDS), "--left 11"),
    case("numbers as identifiers", make_csv(id=range(N)), "--left 11"),
    case(
        "levels with units",
        make_csv(g=np.array(["1 mg", "2 mg", "3 mg", "1 mg"])[np.arange(N) % 4]),
        "--left 11",
        1,
        design=np.c_[X, np.arange(N) % 4 == 1, np.arange(N) % 4 == 2],
    ),
    case(
        "levels that differ in case", make_csv(g=pick(GROUP, "co", "Co")), "--left 11", design=BOTH
    ),
    case("NA as a level", make_csv(g=pick(GROUP, "NA", "EU")), "--left 11", design=BOTH),
    case("NA as a gap", make_csv(g=pick(SOME, "EU", "NA")), "--left 11", 1, rows=SOME),
    case("an unused flag", make_csv(f=pick(LOW, "<", "")), "--left none --predictors x", -1),
    case(
        "unknown qualifiers", make_csv(f=pick(LOW, "U", pick(SOME, "", "J"))), "--censored-column f"
    ),
    case("a code that lies low", make_csv(f=pick(LOW, "B", "")), "--censored-column f"),
    case(
        "a code that lies high",
        make_csv(y=TOP, f=pick(HIGH, "E", "")),
        "--censored-column f",
        bounds=RIGHT,
    ),
    case(
        "a code that lies anywhere",
        make_csv(f=pick(LOW, "<", pick(GROUP, "D", ""))),
        "--censored-column f",
    ),
    case(
        "signed codes",
        make_csv(y=TOP, f=np.where(HIGH, -1, 0)),
        "--censored-column f",
        bounds=RIGHT,
    ),
    case("1 and 2 for non-detects", make_csv(f=1 + LOW), "--censored-column f"),
    case("2 and 1 for non-detects", make_csv(f=2 - LOW), "--censored-column f"),
    case("a flag of detection", make_csv(detected=~LOW), "--censored-column detected"),
    case("an inverted flag", make_csv(f=~LOW), "--censored-column f"),
    case("an inverted flag above", make_csv(y=TOP, f=~HIGH), "--censored-column f", bounds=RIGHT),
    case("a status of detection", make_csv(status=1 - LOW), "--censored-column status"),
    case("a flag at the top", make_csv(y=TOP, f=HIGH), "--censored-column f", bounds=RIGHT),
    case("a flag at the bottom", make_csv(f=LOW), "--censored-column f --censored-side right"),
    case(
        "a flag at both ends",
        make_csv(y=np.clip(LATENT, 11, 16), f=LOW | HIGH),
        "--censored-column f",
        bounds=(np.where(HIGH, 16, LEFT[0]), np.where(LOW, 11, RIGHT[1])),
    ),
    case(
        "follow-up",
        make_csv(y=FOLLOWED[0], f=LATENT > ENDS).replace("y,", "days,", 1),
        "--response days --censored-column f",
        bounds=FOLLOWED,
    ),
    *(
        case(
            name,
            make_csv(y=FOLLOWED[0], **{name: 1 * (LATENT <= ENDS)}),
            f"--censored-column {name} --censored-side right",
            bounds=FOLLOWED,
        )
        for name in ("delta", "fustat", "OS_event")
    ),
    case(
        "dead or alive",
        make_csv(y=FOLLOWED[0], f=pick(LATENT > ENDS, "Alive", "Dead")),
        "--censored-column f",
        bounds=FOLLOWED,
    ),
    case(
        "a rival event",
        make_csv(y=FOLLOWED[0], f=np.where(LATENT > ENDS, 2 * GROUP, 1)),
        "--event-column f",
        1,
        FOLLOWED,
    ),
    case(
        "events that are censorings",
        make_csv(y=FOLLOWED[0], cens=1 * (LATENT > ENDS)),
        "--event-column cens",
        0,
        FOLLOWED,
    ),
    case("events that are detections", make_csv(f=1 - LOW), "--event-column f"),
    case(
        "mixed analytes",
        make_csv(analyte=pick(GROUP, "zinc", "lead, total")),
        NAMED,
        rows=GROUP == 0,
    ),
    case("mixed units", make_csv(unit=pick(GROUP, "mg/L", "g/L")), NAMED, rows=GROUP == 0),
    case("micrograms", make_csv(unit=pick(GROUP, "ωg/L", "µg/L")), NAMED, rows=GROUP == 0),
    case(
        "two wells",
        make_csv(w=pick(GROUP, "007", "7")),
        "--left 11 --where w=7",
        rows=GROUP == 0,
        replaces="--where w=7",
    ),
    case(
        "one well",
        make_csv(w=pick(GROUP, "1.10", "1.1")),
        f"{NAMED} --where w=1.1",
        1,
        replaces="--where w=1.1",
    ),
    case("a footnote", make_csv("Source: a survey\n"), "--left 11", -1),
    case("a total that is too large", make_csv("Total,9999,999\n", id=IDS), NAMED),
    case("a mean that is not one", make_csv("Mean,12.5,2.5\n", id=IDS), NAMED),
    case(
        "a person called Min",
        make_csv(y=Y, id=[*IDS[:-1], "Min"], x=X).replace(
            f"Min,{Y[-1]},{X[-1]}", f"Min,11.0,{X[-1]}"
        ),
        NAMED,
        1,
        (np.append(LEFT[0][:-1], -np.inf), np.append(Y[:-1], 11)),
    ),
    case(
        "limits that are not the lowest", make_csv(id=IDS).replace("\n", "\nLOD,12,3\n", 1), NAMED
    ),
    case(
        "thousands",
        "y;x\n" + "".join(f"{y * 100:,.0f};{k}\n" for y, k in zip(Y, GROUP, strict=True)),
        "--left 1100",
        0,
        (LEFT[0] * 100, Y * 100),
        design=GROUP,
    ),
    case(
        "dates with slashes",
        make_csv(x=DAYS.dt.strftime("%m/%d/%Y")),
        "--left 11",
        1,
        design=(DAYS - pd.Timestamp(0)).dt.days,
    ),
    case(
        "dates with dots",
        make_csv(x=DAYS.dt.strftime("%m.%d.%Y")),
        "--left 11",
        design=(DAYS - pd.Timestamp(0)).dt.days,
    ),
]


@pytest.mark.parametrize(
    ("text", "flags", "reading", "bounds", "rows", "design", "replaces"), PASTED
)
def test_advice_gives_the_right_fit(tmp_path, text, flags, reading, bounds, rows, design, replaces):
    path = save_csv(tmp_path, text)
    flags = f"--response y {flags}"
    _, said = fit_file(path, flags)
    estimates, after = fit_file(path, f"{flags.replace(replaces, '')} {find_advice(said)[reading]}")
    expected = fit_independently(np.asarray(design)[rows], *(side[rows] for side in bounds))
    assert estimates == pytest.approx(expected, rel=1e-3, abs=1e-4), (said, after)


def test_the_sheet_that_is_advised_is_read(tmp_path):
    path = tmp_path / "data.xlsx"
    with pd.ExcelWriter(path) as book:
        for name, y in (("first year", Y), ("second year", Y + 1)):
            pd.DataFrame({"y": y, "x": X}).to_excel(book, sheet_name=name, index=False)
    flags = "--response y --left 11"
    _, said = fit_file(path, flags)
    estimates, _ = fit_file(path, f"{flags} {find_advice(said)[0]}")
    assert estimates == pytest.approx(fit_independently(X, *LEFT), rel=1e-3)


def test_every_flag_that_the_reader_advises_is_pasted_above(tmp_path):
    sources = "".join(
        file.read_text(encoding="utf-8") for file in (PACKAGE / "files").rglob("*.py")
    )
    advised = set(re.findall(r"(?:[Gg]ive|with|as in) (--[a-z-]+)", sources))
    advised.remove("--forget")  # a flag of `predict`, whose advice is pasted in tests/cli
    pasted = {"--sheet"}
    for parameters in PASTED:
        text, flags, reading, *_ = parameters.values
        _, said = fit_file(save_csv(tmp_path, text), f"--response y {flags}")
        pasted |= set(re.findall(r"--[a-z-]+", find_advice(said)[reading]))
    # These need a value that only the user knows, so there is nothing to paste.
    assert advised - pasted == {"--delimiter", "--encoding", "--limits"}
