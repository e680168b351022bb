"""An entry that changes its model keeps only the options that the new one takes."""

import pytest

from hstobit.errors import InputError
from hstobit.study.launch import load_config
from hstobit.study.spec.reading import read_file
from tests.conftest import ROOT
from tests.study.methods import needs_r

pytestmark = pytest.mark.thorough


@pytest.mark.parametrize(
    ("name", "model", "options"),
    [
        ("lasso", "sklearn.linear_model:Lasso", {}),
        ("lasso", "m.py:takes", {"folds": 3}),
        ("lasso", "m.py:anything", {"folds": 3}),
        pytest.param("lasso", "m.R:fit", {}, marks=needs_r),
        ("horseshoe", "mle", {"intercept": False}),
        ("lasso", "scad", {"folds": 3, "a": 3, "steps": 3, "intercept": False}),
    ],
)
def test_a_new_model_inherits_only_what_it_takes(lab, name, model, options):
    lab.write(
        "m.py",
        "def takes(X, bounds, rng, folds): pass\ndef anything(X, bounds, rng, **options): pass\n",
    )
    lab.write("m.R", "fit <- function(X, lower, upper) 0\n")
    base, own = (
        read_file(ROOT / "config.yaml")[0],
        {"run": ["table1"], "methods": {name: {"model": model}}},
    )
    assert load_config([base, own], []).methods[name].options == options
    if model.endswith("Lasso"):  # what the user wrote is never dropped
        with pytest.raises(InputError, match="folds"):
            load_config([base, own | {"methods": {name: {"model": model, "folds": 3}}}], [])
