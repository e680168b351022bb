"""The table of decisions is small, covers every fitted row, and agrees with the bounds."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest

from hstobit.files.dataset.decisions import MOST_LINES, Decision
from tests.files.sample import pick
from tests.files.tiny import make_table

WAYS = (
    "limits",
    "marks",
    "words",
    "fill",
    "blanks",
    "ranges",
    "flags",
    "codes",
    "events",
    "limit column",
    "flags with limits",
    "bounds",
)
MEANING = re.compile(r"(?P<kind>\S+)(?: \w+ (?P<low>\S+)(?: to (?P<high>\S+))?)?")


def draw_file(way, seed):
    """Return a file that is censored in that way, its options, and its fitted rows' true bounds."""
    rng = np.random.default_rng([seed, WAYS.index(way)])
    n = rng.integers(40, 300)
    latent = rng.uniform(1, 20, n).round(2) + 0.004
    n_limits = 1 if way in ("limits", "words", "fill", "blanks") else rng.choice([1, 3, 200])
    limit = rng.choice(rng.uniform(4, 9, n_limits).round(2), n)
    is_low = latent < limit
    y = np.maximum(latent, limit)
    lower = np.where(is_low, -np.inf, y)
    upper = y
    left = float(limit[0])

    if way == "limits":
        columns, options = {"y": latent}, {"left": left, "right": 17.0}
        lower, upper = np.minimum(lower, 17), np.where(y > 17, np.inf, y)
    elif way == "marks":
        columns, options = {"y": pick(is_low, [f"<{value}" for value in y], y)}, {}
    elif way == "words":
        words = rng.choice(["ND", "bdl", "trace"], n)
        columns = {"y": pick(is_low, words, y)}
        options = {"left": left, "censored_codes": {"trace": "left"}}
    elif way == "fill":
        columns = {"y": np.where(is_low, 0.25, y)}
        options = {"left": left, "censored_codes": {"0.25": "left"}}
    elif way == "blanks":
        columns, options = {"y": pick(is_low, "", y)}, {"left": left, "blank_censored": True}
    elif way == "ranges":
        columns, options = {"y": pick(is_low, [f"0.5-{value}" for value in y], y)}, {}
        lower = np.where(is_low, 0.5, y)
    elif way == "flags":
        columns, options = {"y": y, "f": pick(is_low, "<", "")}, {"censored_column": "f"}
    elif way == "codes":
        codes = pick(is_low, "U", [f"lot {k}" for k in rng.integers(0, 30, n)])
        sides = {code: "left" if code == "U" else "none" for code in codes.tolist()}
        columns, options = {"y": y, "f": codes}, {"censored_column": "f", "censored_codes": sides}
    elif way == "events":
        columns, options = {"y": y, "f": pick(is_low, "alive", "dead")}, {"event_column": "f"}
        lower, upper = y, np.where(is_low, np.inf, y)
    elif way == "limit column":
        columns, options = {"y": latent, "lod": limit}, {"limit_column": "lod"}
    elif way == "flags with limits":
        columns = {"y": pick(is_low, "", y), "f": pick(is_low, "ND", ""), "lod": limit}
        options = {"censored_column": "f", "limit_column": "lod"}
    else:
        columns = {"lo": pick(is_low, "", y), "hi": y}
        options = {"lower": "lo", "upper": "hi"}

    is_fitted = rng.random(n) > 0.1
    frame = pd.DataFrame(columns | {"x": pick(is_fitted, rng.normal(size=n), "NA")})
    options["log"] = bool(seed % 2)
    return frame.to_csv(index=False), options, lower[is_fitted], upper[is_fitted]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("way", WAYS)
def test_the_table_is_a_short_and_true_account_of_the_fitted_rows(read, way, seed):
    text, options, lower, upper = draw_file(way, seed)
    decisions = read(text, **options).decisions
    kinds = np.select(
        [lower == upper, np.isinf(lower), np.isinf(upper)],
        ["observed", "left-censored", "right-censored"],
        default="interval-censored",
    )

    counts = Counter()
    ends = {}
    for decision in decisions:
        meaning = MEANING.fullmatch(decision.meaning)
        counts[meaning["kind"]] += decision.n_rows
        ends.setdefault(meaning["kind"], []).extend(filter(None, meaning.group("low", "high")))
    assert counts == Counter(kinds.tolist())
    assert len(decisions) <= MOST_LINES
    for kind in counts.keys() - {"observed"}:
        limits = np.concatenate([lower[kinds == kind], upper[kinds == kind]])
        limits = limits[np.isfinite(limits)]
        shown = np.array(ends[kind], float)
        assert [shown.min(), shown.max()] == pytest.approx([limits.min(), limits.max()])


def test_each_cause_is_named_where_it_stands(read):
    table = make_table("1;U", "2;", "3;", "9;", "4-5;", header="y;flag")
    data = read(table, censored_column="flag", censored_codes={"U": "left"}, right=8, log=True)
    assert data.decisions == [
        Decision("flag", "blank", "observed", 2),
        Decision("flag", "U", "left-censored at 1", 1),
        Decision("--right", "8 or more", "right-censored at 8", 1),
        Decision("y", "4-5", "interval-censored from 4 to 5", 1),
    ]


def test_many_limits_share_a_line(read):
    data = read(make_table("<7", *(f"<{k}" for k in range(1, 31)), "40", "50"))
    assert data.decisions[1:] == [
        Decision("y", "<7, <1 and 28 more", "left-censored at 1 to 30", 31)
    ]


@pytest.mark.parametrize(
    ("rows", "options", "option"),
    [
        (("1;1", "2;1", "3;1"), {"event_column": "f"}, "--event-column"),
        (("1;0", "2;0", "3;0"), {"censored_column": "f"}, "--censored-column"),
        (("1;0", "2;1", "3;0"), {"left": 1, "blank_censored": True}, "--blank-censored"),
        (("1;0", "2;1", "3;0"), {"left": 1, "censored_codes": {"9": "left"}}, "--censored-codes"),
        (("1;0", "2;1", "3;0"), {"left": 0.5}, "--left 0.5"),
        (("1-2;0", "2-3;1", "3-4;0"), {"left": 0.5}, "--left 0.5"),
        (("1;NA", "2;1", "3;0"), {"left": 1}, "--left 1"),
        (("1;0", "2;1", "3;0"), {"limit_column": "f"}, "The left limits"),
        (("1;1", "2;2", "3;3"), {"lower": "y", "upper": "f"}, "--upper"),
    ],
)
def test_an_option_that_censors_no_fitted_row_is_said_to_once(read, rows, options, option):
    data = read(make_table(*rows, header="y;f"), **options)
    assert len(re.findall(f"{option} censors? no row", " ".join(data.warnings))) == 1


def test_no_limit_is_no_idle_option(read):
    assert not read(make_table("1", "2", "3"), left=-np.inf).warnings
