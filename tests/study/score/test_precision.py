"""Replicates are added until a study has the precision that it asks for."""

import pandas as pd
import pytest

from hstobit.study.score.summaries import summarise


@pytest.mark.thorough
def test_top_ups_reach_the_precision_or_the_cap(lab):
    target = {"metric": "l2_beta", "relative_mcse": 0.1, "least": 5, "most": 90}
    lab.study |= {"grid": {"n": 30, "p": [1, 12], "s": 0}, "methods": ["ols"], "replicates": target}
    first = lab.run().fits.drop(columns="seconds")
    rows = summarise(lab.run().fits, lab.ran).query("metric == 'l2_beta'")
    capped, reached = rows.to_dict("records")
    assert capped["replicates"] == 90
    assert capped["mcse"] > 0.1 * capped["mean"]
    assert 5 < reached["replicates"] < 90
    assert reached["mcse"] <= 0.1 * reached["mean"]

    # Neither more stored fits, nor other batches, nor another order changes the answer.
    lab.raw |= {"results_dir": "other", "batch_seconds": 0.05}
    lab.study |= {"grid": {"n": 30, "p": [12, 1], "s": 0}, "replicates": 100}
    lab.run()
    lab.study["replicates"] = target
    again = lab.run()
    assert again.made == []
    second = again.fits.drop(columns="seconds").sort_values(["p", "replicate"], ignore_index=True)
    pd.testing.assert_frame_equal(second, first)
