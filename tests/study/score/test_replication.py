"""Our results are compared with the published ones."""

import math

import pandas as pd
import pytest

from hstobit.study.score.replication import replication_table
from hstobit.study.spec.config import parse_config


def test_replication_z_by_hand(lab):
    study = parse_config(lab.raw).studies["a"]._replace(published_table=1)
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
    assert table["z"].max() == pytest.approx(
        0.04 / math.sqrt(0.08**2 / 100 + 0.01**2 + 0.01**2 / 12)
    )
