"""Planning, scoring and summarising, without Snakemake."""

import copy
import errno
import math

import numpy as np
import pandas as pd
import pytest
from hstobit.study.batches import read_batch, read_rows, write_batch
from hstobit.study.config import parse_config
from hstobit.study.fitting import run_batch
from hstobit.study.methods import Fit
from hstobit.study.metrics import score
from hstobit.study.plan import Plan
from hstobit.study.replication import replication_table
from hstobit.study.simulate import Replicate
from hstobit.study.summaries import collect, paired_differences, summarise
from scipy import stats

from hstobit.censoring.bounds import censor
from hstobit.errors import InputError
from hstobit.report.figures import log_log_slope
from hstobit.report.grid import Grid, as_latex, as_markdown, with_spread
from hstobit.study import plan as planning
from tests.conftest import ROOT


@pytest.fixture
def raw(tmp_path):
    return {
        "replicates": 4,
        "results_dir": str(tmp_path),
        "methods": {"hs": {"model": "horseshoe", "n_warmup": 20, "n_draws": 20}, "lasso": {"model": "lasso"}},
        "studies": {"a": {"grid": {"n": [30, 40], "p": 5, "s": 2}, "methods": ["hs", "lasso"]}},
    }


def run(raw):
    """Returns the fits that had to be made, and the table of all that the config asks for."""
    config = parse_config(copy.deepcopy(raw))
    plan, made = Plan(config), []
    for key, batch in plan.batches.items():
        if not plan.output(key).exists():
            write_batch(plan.output(key), batch, run_batch(batch))
            made += [(batch.method.name, scenario.values["n"], k) for scenario, numbers in batch.parts for k in numbers]
    studies = list(config.studies.values())
    return sorted(made), collect(plan.files_of(studies), studies)


def test_only_new_or_affected_fits_run(raw, monkeypatch):
    study = raw["studies"]["a"]
    assert len(run(raw)[0]) == 16
    raw["methods"]["hs"] |= {"label": "New", "power": 1.0}  # a label, and a default spelt out
    raw["studies"]["b"] = copy.deepcopy(study) | {"plot_x": "n", "replicates": 2}
    raw["batch_seconds"] = 0.01
    assert run(raw)[0] == []
    study["grid"]["n"].insert(0, 35)
    assert run(raw)[0] == [(method, 35, k) for method in ("hs", "lasso") for k in range(4)]
    raw["replicates"] = 5
    assert run(raw)[0] == [(method, n, 4) for method in ("hs", "lasso") for n in (30, 35, 40)]
    raw["replicates"] = 3
    made, fits = run(raw)
    assert (made, len(fits)) == ([], 18)
    raw["methods"]["lasso"]["folds"] = 4
    assert run(raw)[0] == [("lasso", n, k) for n in (30, 35, 40) for k in range(3)]
    monkeypatch.setattr(planning, "source_digest", lambda parts: "edited")
    assert len(run(raw)[0]) == 18


def test_numbers_do_not_depend_on_batching_order_or_names(raw, tmp_path):
    def numbers():
        return run(raw)[1].drop(columns="seconds").sort_values(["scenario", "method", "replicate"], ignore_index=True)

    first = numbers()
    raw |= {"results_dir": str(tmp_path / "other"), "batch_seconds": 1e-6}
    raw["studies"] = {"z": {"grid": {"s": 2, "p": 5, "n": [40, 30]}, "methods": ["lasso", "hs"]}}
    pd.testing.assert_frame_equal(numbers(), first, check_exact=True)
    assert first["l2_beta"].nunique() == len(first)
    assert (first.groupby(["scenario", "replicate"])["censored"].nunique() == 1).all()


def test_pending_batches_keep_their_names_as_others_finish(raw):
    config = parse_config(raw | {"batch_seconds": 0.06})
    plan = Plan(config)
    assert len(plan.batches) > 4
    for key in list(plan.batches)[::2]:
        write_batch(plan.output(key), plan.batches[key], run_batch(plan.batches[key]))
    assert Plan(config).batches.keys() == plan.batches.keys()


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("raise RuntimeError('no\\nluck')", "RuntimeError: no luck"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("return X[0] * float('nan')", "FloatingPointError: the method returned NaN or inf in coef"),
        ("return [1, 2]", "ValueError: The function returned 'coef' with shape (2,), not (5,)."),
        ("X[:] = 0; return {'coef': [1, -1, 0, 0, 1], 'sigma': 3}", "ok"),
    ],
)
def test_a_failing_fit_is_a_row(raw, tmp_path, body, status):
    (tmp_path / "own.py").write_text(f"def fit(X, bounds, rng):\n    {body}\n")
    raw["methods"]["hs"] = {"model": f"{tmp_path}/own.py:fit"}
    fits = run(raw)[1].set_index("method")
    assert set(fits.loc["hs", "status"]) == {status} and set(fits.loc["lasso", "status"]) == {"ok"}
    if status == "ok":
        assert (fits.loc["hs", "l2_xbeta"] > 0.2).all() and (fits.loc["hs", "sigma_error"] == 2).all()


def test_a_full_disk_is_not_the_methods_failure(raw, tmp_path):
    (tmp_path / "own.py").write_text(f"def fit(X, bounds, rng):\n    raise OSError({errno.ENOSPC}, 'full')\n")
    raw["methods"]["hs"] = {"model": f"{tmp_path}/own.py:fit"}
    with pytest.raises(OSError, match="full"):
        run(raw)


def test_stored_batches(tmp_path):
    stored = ROOT / "tests" / "stored" / "batch-1.jsonl"  # written by a release, and never to be regenerated
    assert read_batch(stored).parts[0][0].name == "n30_p5_s2_rho0_normal"
    assert [(row["replicate"], row["status"]) for row in read_rows(stored)] == [(0, "ok"), (1, "ok")]
    (tmp_path / "cut").write_bytes(stored.read_bytes()[:-40])
    with pytest.raises(InputError, match="Delete it"):
        read_rows(tmp_path / "cut")


def test_scores_by_hand():
    X, beta = np.array([[1.0, 0, 0], [0, 2, 0]]), np.array([1.0, -1, 0])
    data = Replicate(X, censor([2, 0], 0), X[:1], censor([0], 0), (0.0, math.inf), beta, 1.0)
    fit = Fit(np.array([1.5, -0.5, 0.5]), sigma=0.8, lower=np.array([0.5, -0.9, 0.1]), upper=np.array([2.5, 0.1, 0.9]))
    assert score(fit, data) == pytest.approx(
        {"l2_beta": 0.25, "l2_xbeta": 0.625, "l2_y": 0.125, "l2_y_test": 2.25, "tpr": 0.5, "fdr": 0.5}
        | {"coverage_nonzero": 0.5, "coverage_zero": 0, "length_nonzero": 1.5, "length_zero": 0.8, "sigma_error": -0.2}
    )


def test_summaries_match_scipy_and_leave_failures_out(raw):
    raw["replicates"], raw["studies"]["a"]["grid"]["n"] = 8, 30
    fits, study = run(raw)[1], parse_config(raw).studies["a"]
    fits.loc[10, ["status", "l2_beta"]] = "failed", np.nan
    errors = fits.pivot(index="replicate", columns="method", values="l2_beta").dropna()
    row = summarise(fits, study).query("method == 'lasso' and metric == 'l2_beta'").iloc[0]
    expected = [errors["lasso"].mean(), stats.tstd(errors["lasso"]), stats.sem(errors["lasso"]), 7, 1]
    assert row[["mean", "sd", "mcse", "replicates", "failed"]].tolist() == pytest.approx(expected)
    pair = paired_differences(fits, study).query("metric == 'l2_beta'").iloc[0]
    assert (pair["lower"], pair["upper"]) == pytest.approx(
        stats.ttest_rel(errors["lasso"], errors["hs"]).confidence_interval()
    )
    fits.loc[fits["method"] == "lasso", ["l2_y", "tpr"]] += 100
    verdicts = paired_differences(fits, study).set_index("metric")["verdict"]
    assert (verdicts["l2_y"], verdicts["tpr"]) == ("worse", "better")


def test_replication_z_by_hand(raw):
    study = parse_config(raw).studies["a"]._replace(published_table=1)
    ours = {
        "scenario": "n80_p100_s10_rho0_normal",
        "method": "horseshoe",
        "metric": "l2_y",
        "mean": 0.13,
        "sd": 0.1,
        "mcse": 0.01,
    }
    table = replication_table({"a": study}, {"a": pd.DataFrame([ours])})
    assert table["verdict"].value_counts().to_dict() == {"not run": 153, "differs": 1}
    assert table["z"].max() == pytest.approx(0.04 / math.sqrt(0.08**2 / 100 + 0.01**2 + 0.01**2 / 12))


def test_slope_matches_scipy():
    x, y = np.array([1, 2, 5, 9.0]), np.array([2, 5, 9, 30.0])
    line = stats.linregress(np.log(x), np.log(y))
    assert log_log_slope(x, y) == pytest.approx((line.slope, line.stderr, line.intercept))


def test_printed_cells():
    assert [with_spread(*pair) for pair in ((0.14159, 0.1), (13.44, 0.03), (0.9996, math.nan))] == [
        "0.142 (0.100)",
        "13.44 (0.03)",
        "1.00",
    ]
    grid = Grid("c", ["a_b%"], [("", [["<b>|"]])])
    assert r"a\_b\%" in as_latex(grid) and "$<$b$>$" in as_latex(grid)
    assert r"&lt;b>\|" in as_markdown(grid)
