"""No guess changes a number, and each piece of advice gives the right fit when it is pasted.

A right fit is that of SciPy's optimiser on the likelihood as written here, or for the files in cases/ of another
maximum likelihood.
"""

import dataclasses
import os
import re
import shlex
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from hstobit import Tobit
from hstobit.cli.arguments import build_parser, with_values_attached
from hstobit.core.source import PACKAGE
from hstobit.errors import InputError
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions
from tests.conftest import CASES

SURVIVAL, TIME = (7.7523, -0.0373, 0.5296), "--response time --log"
VALUE = r"""(?:'[^']*'|"[^"]*"|[^\s;]+)"""
ADVICE = re.compile(rf"(?:(?:--blank-censored|--[a-z-]+ (?!(?:and|or|if|with)\b){VALUE}) ?)+")


def read(path, flags):
    """The estimates, and what was said. After a refusal there are no estimates."""
    words = with_values_attached(["fit", str(path), "--out", "-", *shlex.split(flags)])
    arguments = build_parser().parse_args(words)
    try:
        data = read_dataset(
            path,
            ReadOptions(
                **{
                    f.name: getattr(arguments, f.name)
                    for f in dataclasses.fields(ReadOptions)
                    if f.name in arguments
                }
            ),
        )
    except InputError as error:
        return None, str(error)
    said = "\n".join([*data.report, *(f"Warning: {own}" for own in data.warnings)])
    with warnings.catch_warnings(action="ignore"):
        try:
            model = Tobit().fit(data.X if data.X.shape[1] else None, data.response)
        except ValueError:
            return None, said
    return model.summary()["estimate"].to_numpy(), said


def advice(text):
    return [own.strip() for own in ADVICE.findall(text)]


@pytest.mark.parametrize(
    ("line", "answer", "note"),
    [
        (
            "total_analyte.csv --response result --log --exclude sample --where 'analyte=Total nitrogen'",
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
        (f"survival_died.csv {TIME} --event-column died", SURVIVAL, "0 = right-censored"),
        (f"survival_status12.csv {TIME} --event-column status", SURVIVAL, "1 = right-censored"),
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
    estimates, said = read(CASES / name, flags)
    assert estimates is not None and note in said and "Warning" not in said, said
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
    _, said = read(CASES / name, flags)
    assert ("Warning" not in said) == is_refused
    estimates, said = read(CASES / name, f"{flags} {advice(said)[0]}")
    assert estimates == pytest.approx(answer, abs=6e-4) and "Warning" not in said


def test_a_limit_column_that_is_the_other_bound_and_a_censored_predictor():
    flags = "--response DV --censored-column CENS --limit-column LIMIT"
    for log in ("", "--log"):
        assert (
            "drop --limit-column, and give --exclude 'LIMIT'"
            in read(CASES / "pk_cens_limit.csv", f"{flags} {log}")[1]
        )
    estimates, said = read(CASES / "censored_predictor.csv", "--response cadmium --log")
    assert estimates is None and "numbers with a unit or a mark, such as '<0.5'" in said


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
    assert done.returncode == 0 and b"Zo\\xeb" in done.stdout


def independent(X, lower, upper):
    """The intercept, the slopes and σ."""
    X = np.asarray(X, float).reshape(len(lower), -1)
    centre, scale, is_observed = X.mean(axis=0), X.std(axis=0), lower == upper
    design = np.column_stack([np.ones(len(X)), (X - centre) / scale])

    def loss(theta):
        mean, sigma = design @ theta[:-1], np.exp(theta[-1])
        a, b = ((side - mean)[~is_observed] / sigma for side in (lower, upper))
        mass = np.where(
            a > 0, stats.norm.sf(a) - stats.norm.sf(b), stats.norm.cdf(b) - stats.norm.cdf(a)
        )
        return (
            -np.log(mass + 1e-300).sum()
            - stats.norm.logpdf(lower[is_observed], mean[is_observed], sigma).sum()
        )

    start = np.zeros(design.shape[1] + 1)
    start[0], start[-1] = lower[np.isfinite(lower)].mean(), np.log(lower[np.isfinite(lower)].std())
    best = optimize.minimize(loss, start, jac="3-point").x
    return [best[0] - centre @ (slopes := best[1:-1] / scale), *slopes, np.exp(best[-1])]


RNG, N = np.random.default_rng(3), 40
X, GROUP = RNG.uniform(1, 9, N).round(2), np.arange(N) % 2
LATENT = (8 + X + GROUP + RNG.standard_normal(N)).round(2)
LOW, HIGH = LATENT <= 11, LATENT >= 16
Y, TOP = np.maximum(LATENT, 11), np.minimum(LATENT, 16)
ENDS = (LATENT + RNG.normal(0.5, 2, N)).round(2)
DAYS = pd.to_datetime({"year": 2021, "month": 1 + np.arange(N) % 12, "day": (X + 1).astype(int)})
LEFT, RIGHT = (np.where(LOW, -np.inf, Y), Y), (TOP, np.where(HIGH, np.inf, TOP))
FOLLOWED = (np.minimum(LATENT, ENDS), np.where(LATENT > ENDS, np.inf, LATENT))
ALL, SOME = np.ones(N, bool), np.arange(N) != 5
SITES = np.array(["a", "b"])[GROUP]


def csv(below="", **columns):
    columns = {"y": Y, "x": X} | columns
    return (
        pd.DataFrame(
            {name: columns.pop(name) for name in ["id"] if name in columns} | columns
        ).to_csv(index=False)
        + below
    )


def pick(rows, these, others):
    return np.where(rows, np.asarray(these).astype(str), np.asarray(others).astype(str))


def case(name, text, flags, reading=0, bounds=LEFT, rows=ALL, design=X, replaces=""):
    return pytest.param(text, flags, reading, bounds, rows, design, replaces, id=name)


IDS, BOTH = [f"S{k}" for k in range(N)], np.c_[X, GROUP]
NAMED = "--left 11 --predictors x"
PASTED = [
    case("a pile at the minimum", csv(), "", reading=-1),
    case("a pile that is left uncensored", csv(), "--left none"),
    case("a limit that censors nothing", csv(y=LATENT), "--left 1", -1, bounds=(LATENT, LATENT)),
    case("blanks", csv(y=pick(LOW, "", Y)), "--left 11"),
    case("blanks above", csv(y=pick(HIGH, "NA", TOP)), "--right 16", bounds=RIGHT),
    case("a word below", csv(y=pick(LOW, "trace", Y)), "--left 11"),
    case("a word above", csv(y=pick(HIGH, "no signal", TOP)), "--right 16", bounds=RIGHT),
    case("a word for a gap", csv(y=pick(~SOME, "lost, spilt", Y)), "--left 11", 1, rows=SOME),
    case("ND above", csv(y=pick(HIGH, "ND", TOP)), "--right 16", -1, RIGHT),
    case("a word in a predictor", csv(x=pick(~SOME, "n.r.", X)), "--left 11", rows=SOME),
    case("a code for a gap", csv(x=np.where(SOME, X, -999)), "--left 11", rows=SOME),
    case("a censored predictor", csv(z=pick(X < 7, "<0.5", X)), "--left 11"),
    case("one that was asked for", csv(z=pick(X < 3, "<0.5", X)), "--left 11 --predictors x,z"),
    case("an identifier", csv(id=IDS), "--left 11"),
    case("numbers as identifiers", csv(id=range(N)), "--left 11"),
    case(
        "levels with units",
        csv(g=np.array(["1 mg", "2 mg", "3 mg", "1 mg"])[np.arange(N) % 4]),
        "--left 11",
        1,
        design=np.c_[X, np.arange(N) % 4 == 1, np.arange(N) % 4 == 2],
    ),
    case("levels that differ in case", csv(g=pick(GROUP, "co", "Co")), "--left 11", design=BOTH),
    case("NA as a level", csv(g=pick(GROUP, "NA", "EU")), "--left 11", design=BOTH),
    case("NA as a gap", csv(g=pick(SOME, "EU", "NA")), "--left 11", 1, rows=SOME),
    case("an unused flag", csv(f=pick(LOW, "<", "")), "--left none --predictors x", -1),
    case("unknown qualifiers", csv(f=pick(LOW, "U", pick(SOME, "", "J"))), "--censored-column f"),
    case("a code that lies low", csv(f=pick(LOW, "B", "")), "--censored-column f"),
    case(
        "a code that lies high",
        csv(y=TOP, f=pick(HIGH, "E", "")),
        "--censored-column f",
        bounds=RIGHT,
    ),
    case(
        "a code that lies anywhere",
        csv(f=pick(LOW, "<", pick(GROUP, "D", ""))),
        "--censored-column f",
    ),
    case("signed codes", csv(y=TOP, f=np.where(HIGH, -1, 0)), "--censored-column f", bounds=RIGHT),
    case("1 and 2 for non-detects", csv(f=1 + LOW), "--censored-column f"),
    case("2 and 1 for non-detects", csv(f=2 - LOW), "--censored-column f"),
    case("a flag of detection", csv(detected=~LOW), "--censored-column detected"),
    case("an inverted flag", csv(f=~LOW), "--censored-column f"),
    case("an inverted flag above", csv(y=TOP, f=~HIGH), "--censored-column f", bounds=RIGHT),
    case("a status of detection", csv(status=1 - LOW), "--censored-column status"),
    case("a flag at the top", csv(y=TOP, f=HIGH), "--censored-column f", bounds=RIGHT),
    case("a flag at the bottom", csv(f=LOW), "--censored-column f --censored-side right"),
    case(
        "a flag at both ends",
        csv(y=np.clip(LATENT, 11, 16), f=LOW | HIGH),
        "--censored-column f",
        bounds=(np.where(HIGH, 16, LEFT[0]), np.where(LOW, 11, RIGHT[1])),
    ),
    case(
        "follow-up",
        csv(y=FOLLOWED[0], f=LATENT > ENDS).replace("y,", "days,", 1),
        "--response days --censored-column f",
        bounds=FOLLOWED,
    ),
    *(
        case(
            name,
            csv(y=FOLLOWED[0], **{name: 1 * (LATENT <= ENDS)}),
            f"--censored-column {name} --censored-side right",
            bounds=FOLLOWED,
        )
        for name in ("delta", "fustat", "OS_event")
    ),
    case(
        "dead or alive",
        csv(y=FOLLOWED[0], f=pick(LATENT > ENDS, "Alive", "Dead")),
        "--censored-column f",
        bounds=FOLLOWED,
    ),
    case(
        "a rival event",
        csv(y=FOLLOWED[0], f=np.where(LATENT > ENDS, 2 * GROUP, 1)),
        "--event-column f",
        1,
        FOLLOWED,
    ),
    case(
        "events that are censorings",
        csv(y=FOLLOWED[0], cens=1 * (LATENT > ENDS)),
        "--event-column cens",
        0,
        FOLLOWED,
    ),
    case("events that are detections", csv(f=1 - LOW), "--event-column f"),
    case("mixed analytes", csv(analyte=pick(GROUP, "zinc", "lead, total")), NAMED, rows=GROUP == 0),
    case("mixed units", csv(unit=pick(GROUP, "mg/L", "g/L")), NAMED, rows=GROUP == 0),
    case("micrograms", csv(unit=pick(GROUP, "ωg/L", "µg/L")), NAMED, rows=GROUP == 0),
    case(
        "two wells",
        csv(w=pick(GROUP, "007", "7")),
        "--left 11 --where w=7",
        rows=GROUP == 0,
        replaces="--where w=7",
    ),
    case(
        "one well",
        csv(w=pick(GROUP, "1.10", "1.1")),
        f"{NAMED} --where w=1.1",
        1,
        replaces="--where w=1.1",
    ),
    case("a footnote", csv("Source: a survey\n"), "--left 11", -1),
    case("a total that is too large", csv("Total,9999,999\n", id=IDS), NAMED),
    case("a mean that is not one", csv("Mean,12.5,2.5\n", id=IDS), NAMED),
    case(
        "a person called Min",
        csv(y=Y, id=[*IDS[:-1], "Min"], x=X).replace(f"Min,{Y[-1]},{X[-1]}", f"Min,11.0,{X[-1]}"),
        NAMED,
        1,
        (np.append(LEFT[0][:-1], -np.inf), np.append(Y[:-1], 11)),
    ),
    case("limits that are not the lowest", csv(id=IDS).replace("\n", "\nLOD,12,3\n", 1), NAMED),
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
        csv(x=DAYS.dt.strftime("%m/%d/%Y")),
        "--left 11",
        1,
        design=(DAYS - pd.Timestamp(0)).dt.days,
    ),
    case(
        "dates with dots",
        csv(x=DAYS.dt.strftime("%m.%d.%Y")),
        "--left 11",
        design=(DAYS - pd.Timestamp(0)).dt.days,
    ),
]


@pytest.mark.parametrize(
    ("text", "flags", "reading", "bounds", "rows", "design", "replaces"), PASTED
)
def test_advice_gives_the_right_fit(tmp_path, text, flags, reading, bounds, rows, design, replaces):
    (path := tmp_path / "data.csv").write_text(text, encoding="utf-8")
    _, said = read(path, flags := f"--response y {flags}")
    estimates, after = read(path, f"{flags.replace(replaces, '')} {advice(said)[reading]}")
    expected = independent(np.asarray(design)[rows], *(side[rows] for side in bounds))
    assert estimates == pytest.approx(expected, rel=1e-3, abs=1e-4), (said, after)


def test_the_sheet_that_is_advised_is_read(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "data.xlsx") as book:
        for name, y in (("first year", Y), ("second year", Y + 1)):
            pd.DataFrame({"y": y, "x": X}).to_excel(book, sheet_name=name, index=False)
    flags = "--response y --left 11"
    assert read(path, f"{flags} {advice(read(path, flags)[1])[0]}")[0] == pytest.approx(
        independent(X, *LEFT), rel=1e-3
    )


def test_every_flag_that_the_reader_advises_is_pasted_above(tmp_path):
    sources = "".join(
        file.read_text(encoding="utf-8") for file in (PACKAGE / "files").rglob("*.py")
    )
    advised, pasted = set(re.findall(r"(?:[Gg]ive|with|as in) (--[a-z-]+)", sources)), {"--sheet"}
    for text, flags, reading, *_ in (own.values for own in PASTED):
        (path := tmp_path / "data.csv").write_text(text, encoding="utf-8")
        pasted |= set(
            re.findall(r"--[a-z-]+", advice(read(path, f"--response y {flags}")[1])[reading])
        )
    # These need a value that only the user knows, so there is nothing to paste.
    assert advised - pasted == {"--delimiter", "--encoding", "--limits"}


TOTALS = f"Total,{Y.sum():.2f},{X.sum():.2f}\nMean,{Y.mean():.1f},{X.mean():.1f}\nSD,{Y.std():.2f},{X.std():.2f}\n"
HALVES = [
    csv(id=["a"] * 20, y=Y[:20], x=X[:20]),
    csv(id=["b"] * 20, y=Y[20:], x=X[20:]).partition("\n")[2],
]
SUMS = [f",{Y[rows].sum():.2f},{X[rows].sum():.2f}\n" for rows in (slice(20), slice(20, None))]


@pytest.mark.parametrize(
    ("text", "dropped"),
    [
        (csv(TOTALS, id=IDS), 3),
        (csv(f"Max,{Y.max()},{X.max()}\n", id=IDS), 1),
        (csv(id=[*IDS[:-1], "SD"]) + TOTALS.partition("\n")[0], 1),
        (f"{HALVES[0]}Total a{SUMS[0]}{HALVES[1]}Total b{SUMS[1]}", 2),
        (f"{HALVES[0]}Subtotal{SUMS[0]}{HALVES[1]}Subtotal{SUMS[1]}{TOTALS}", 5),
        (csv(id=IDS).replace("\n", "\nUnits,mg/L,m\nMDL,11,0.1\n", 1), 2),
        (csv(id=IDS).replace("\n", "\nname,concentration,depth\n", 1), 1),
        (csv("# S40,12.5,3\n# checked, twice\n", id=IDS), 1),
        (csv(id=[f"# {k}" for k in range(N)]), 0),
    ],
    ids=range(9),
)
def test_rows_that_the_file_shows_to_be_no_data_are_skipped_and_counted(tmp_path, text, dropped):
    (path := tmp_path / "data.csv").write_text(text, encoding="utf-8")
    estimates, said = read(path, f"--response y {NAMED}")
    assert f"40 used, {dropped} dropped" in said and "Warning" not in said, said
    assert estimates == pytest.approx(independent(X, *LEFT), rel=1e-3)
    assert not dropped or "40 used" not in read(path, f"--response y {NAMED} --skip-rows none")[1]


@pytest.mark.parametrize(
    ("cell", "bounds"),
    [
        ("4+", (4, np.inf)),
        ("10 to 20", (10, 20)),
        ("$1,000.5 – $2,000.5", (1000.5, 2000.5)),
        ("-5--2", (-5, -2)),
        ("(1,5]", (1, 5)),
        ("3 or less", (-np.inf, 3)),
        ("2020-01", None),
        ("1e-3", (0.001, 0.001)),
    ],
)
def test_brackets(tmp_path, cell, bounds):
    (path := tmp_path / "data.csv").write_text(csv(y=pick(SOME, LATENT, cell)), encoding="utf-8")
    estimates, said = read(path, "--response y --left none")
    if bounds is None:
        assert "is not a number or a mark" in said
    else:
        assert estimates == pytest.approx(
            independent(X, *(np.where(SOME, LATENT, end) for end in bounds)), rel=2e-3
        )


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
]
AWKWARD += ["Na", "Nan", "None", "Null", "nil", "N.A", "-", "mg/L", "left", "TRUE", "#1", "May"]
MIRRORED = {  # the cells of the censored rows on the left and on the right, a flag's codes, and the options
    "limit": ("{}", "{}", None, "--{side} {limit}"),
    "marks": ("<{}", ">{}", None, ""),
    "blanks": ("", "", None, "--{side} {limit} --blank-censored"),
    "flags": ("{}", "{}", ("1", "1", "0"), "--censored-column f --censored-side {side}"),
    "signs": ("{}", "{}", ("<=", ">=", "=="), "--censored-column f"),
}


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
    x, level = rng.uniform(1, 9, 36).round(1), np.arange(36) % 3
    latent = (x + level / 2 + rng.standard_normal(36)).round(2)
    y, is_censored = np.maximum(latent, 3.5), latent <= 3.5
    labels = np.array(names)[level].tolist() if is_predictor else [names[0], *IDS[:34], names[1]]
    labels = (
        [{"Mean": "SD", "Total": "Max", "LOD": "DL", "Units": "RL"}.get(own, own) for own in labels]
        if not is_predictor
        else labels
    )
    order = rng.permutation(36) if is_predictor else np.r_[0, 1 + rng.permutation(34), 35]
    sign, (*cells, codes, flags) = -1 if is_mirrored else 1, MIRRORED[form]
    frame = pd.DataFrame(
        {
            "site": labels,
            "x": x,
            "y": pick(is_censored, cells[is_mirrored].format(sign * 3.5), sign * y),
        }
    )
    frame = frame.assign(**{"f": pick(is_censored, codes[is_mirrored], codes[2])} if codes else {})
    frame.iloc[order].to_csv(path := tmp_path_factory.mktemp("named") / "data.csv", index=False)

    flags = flags.format(side=("left", "right")[is_mirrored], limit=sign * 3.5)
    flags += (
        f" --reference {shlex.quote(f'site={names[0]}')}" if is_predictor else " --exclude site"
    )
    estimates, said = read(path, f"--response y {flags}")
    if (
        "or may be data" in said and not is_predictor
    ):  # a row that is the column's extreme, and is called so
        estimates, said = read(path, f"--response y {flags} {advice(said)[1]}")
    dummies = [level == k for k in sorted((1, 2), key=lambda k: names[k].lower())] * is_predictor
    expected = (
        Tobit(left=3.5).fit(np.column_stack([*dummies, x]), y).summary()["estimate"].to_numpy()
    )
    assert "36 used" in said, said
    assert estimates == pytest.approx(np.append(sign * expected[:-1], expected[-1]), abs=1e-6)


def test_dotted_dates_say_how_they_are_read_and_the_advice_turns_them():
    table = pd.read_csv(path := CASES / "dotted_us_dates.csv")
    days = (
        pd.to_datetime(table["date"], format="%m.%d.%Y") - pd.Timestamp("1970-01-01")
    ).dt.days.to_numpy(float)
    y = table["y"].to_numpy(float)
    _, slope, sigma = independent(
        (days - days.mean())[:, None] / 100, np.where(y > 0, y, -np.inf), y
    )
    (flag,) = advice(read(path, "--response y --left 0")[1])
    assert read(path, f"--response y --left 0 {flag}")[0][1:] == pytest.approx(
        [slope / 100, sigma], rel=1e-3
    )
