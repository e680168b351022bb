"""Reading the column of a file that labels its groups."""

import numpy as np
import pandas as pd
import pytest

from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions
from tests.estimators.helpers import simulate_visits


@pytest.mark.parametrize(
    ("labels", "twins"),
    [("P1 p1 p2", "'P1', 'p1'"), ("7 8 7.0", "'7', '7.0'"), ("7 07 7.01 70 1.1 1.10", None)],
)
def test_a_files_labels_that_look_alike_draw_a_warning(labels, twins, tmp_path):
    X, y, _, _ = simulate_visits(12, 6)
    table = pd.DataFrame({"y": y, "x": X[:, 1], "id": np.resize(labels.split(), 72)})
    table.to_csv(tmp_path / "a.csv", index=False)
    data = read_dataset(tmp_path / "a.csv", ReadOptions("y", left=0, group="id"))
    assert len(set(data.groups)) == len(labels.split())
    if twins:
        assert len(data.warnings) == 1
        assert f"holds {twins}, as separate groups" in data.warnings[0]
    else:
        assert not data.warnings
