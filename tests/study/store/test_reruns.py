"""Which fits a change of the config makes again, and that the numbers never depend on that."""

import copy
import os
from pathlib import Path

import pandas as pd

from hstobit.cli import main

TELLS_IF_IT_COMPILED = """
import os

def fit(X, bounds, rng):
    return {"coef": X[0], "is_compiler": int(open("compiler").read() == str(os.getpid()))}
"""


def test_only_new_or_affected_fits_run(lab):
    raw = lab.raw
    assert len(lab.run().made) == 16

    raw["methods"]["hs"] |= {"label": "New", "power": 1.0}  # a label, and a default spelt out
    raw["studies"]["b"] = copy.deepcopy(lab.study) | {"plot_x": "n", "replicates": 2}
    raw["batch_seconds"] = 5
    assert lab.run().made == []

    lab.study["grid"]["n"].insert(0, 35)
    assert lab.run().made == [(method, 35, k) for method in ("hs", "lasso") for k in range(4)]

    raw["replicates"] = 5
    assert lab.run().made == [(method, n, 4) for method in ("hs", "lasso") for n in (30, 35, 40)]

    raw["replicates"] = 3
    fewer = lab.run()
    assert fewer.made == []
    assert len(fewer.fits) == 18

    raw["methods"]["lasso"]["vary"] = {"folds": [4]}
    assert lab.run().made == [("lasso_folds_4", n, k) for n in (30, 35, 40) for k in range(3)]

    raw["methods"]["lasso"]["vary"] = {"folds": [3, 4]}
    varied = lab.run()
    assert {method for method, _, _ in varied.made} == {"lasso_folds_3"}
    with_default_folds = fewer.fits.query("method == 'lasso'")["l2_beta"].tolist()
    assert varied.fits.query("folds == 3")["l2_beta"].tolist() == with_default_folds


def run_for_numbers(lab):
    """Run the study, and return its fits in a fixed order and without their times."""
    fits = lab.run().fits.drop(columns="seconds")
    return fits.sort_values(["scenario", "method", "replicate"], ignore_index=True)


def test_numbers_do_not_depend_on_batching_order_or_names(lab):
    first = run_for_numbers(lab)
    reordered = {"grid": {"s": 2, "p": 5, "n": [40, 30]}, "methods": ["lasso", "hs"]}
    lab.raw |= {"results_dir": "other", "batch_seconds": 0.07, "studies": {"z": reordered}}

    pd.testing.assert_frame_equal(run_for_numbers(lab), first, check_exact=True)
    assert first["l2_beta"].nunique() == len(first)
    # The methods were given the same data.
    assert (first.groupby(["scenario", "replicate"])["censored"].nunique() == 1).all()


def test_plan_counts_what_is_stored(lab, capsys):
    lab.run()
    lab.raw["studies"]["b"] = lab.study | {"replicates": 6, "methods": ["lasso"]}
    lab.save_config()
    capsys.readouterr()

    assert main(["plan"]) == 0
    rows = [line.split()[:5] for line in capsys.readouterr().out.splitlines()[1:4]]
    assert rows == [
        ["a", "hs", "8", "8", "0"],
        ["a", "lasso", "8", "8", "0"],
        ["b", "lasso", "4", "0", "4"],
    ]


def test_no_fit_is_made_in_a_process_that_has_compiled(lab, monkeypatch):
    def has_filled_cache():
        """Say so only in the first process that asks, and note which one that was."""
        if Path("compiler").exists():
            return False
        Path("compiler").write_text(str(os.getpid()))
        return True

    monkeypatch.setattr("hstobit.core.compiled.has_filled_cache", has_filled_cache)
    lab.own(TELLS_IF_IT_COMPILED)
    assert lab.run().fits["is_compiler"].tolist() == [0] * 4
