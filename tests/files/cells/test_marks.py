"""Marks such as <0.5 and ND, and ranges such as 10 to 20, give the bounds that they mean."""

import numpy as np
import pytest

from hstobit.errors import InputError
from tests.files.fitting import fit_file, fit_independently
from tests.files.sample import LATENT, SOME, X, make_csv, pick, save_csv
from tests.files.tiny import INF, make_table


@pytest.mark.parametrize(
    "mark", ["<0.5", "< 0.5", "<.50", "<0,5", "≤0.5", "<=0.5", "ND<0.50", "nd < 0.5", "'<0.5'"]
)
def test_marks(read, mark):
    bounds = read(make_table(mark, "0.5", ">8")).bounds
    assert np.column_stack(bounds).tolist() == [[-INF, 0.5], [0.5, 0.5], [8, INF]]


@pytest.mark.parametrize("word", ["ND", "BDL", "<LOD", "<LOQ", "n.d."])
def test_bare_non_detects_are_never_missing(read, word):
    assert read(make_table(word, "3", "4"), left=0.2).bounds.upper.tolist() == [0.2, 3, 4]
    with pytest.raises(InputError, match="Row 2, column 'y'.*--left"):
        read(make_table(word, "3", "4"))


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
    path = save_csv(tmp_path, make_csv(y=pick(SOME, LATENT, cell)))
    estimates, said = fit_file(path, "--response y --left none")
    if bounds is None:
        assert "is not a number or a mark" in said
    else:
        assert estimates == pytest.approx(
            fit_independently(X, *(np.where(SOME, LATENT, end) for end in bounds)), rel=2e-3
        )
