"""The check of a study's `figures`."""

import pytest

from hstobit.errors import InputError
from hstobit.study.spec.config import parse_config


def test_a_figure_whose_values_never_occur_together_is_refused():
    grid = [{"n": 50, "p": 20, "s": 2}, {"n": 90, "p": 20, "s": 10}]
    study = {"grid": grid, "methods": ["lasso"], "figures": {"f": {"where": {"n": 50, "s": 10}}}}
    with pytest.raises(InputError, match="no scenario has all of those values together"):
        parse_config({"studies": {"a": study}})
