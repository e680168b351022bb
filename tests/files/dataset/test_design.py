"""Categories become dummies, and new data are coded as the fit's were."""

import numpy as np
import pytest

from hstobit.errors import InputError
from hstobit.files.dataset.recall import Memory, read_as_fitted
from tests.files.tiny import CLEAN


@pytest.mark.parametrize(
    ("line", "terms"),
    [
        ("sodium_level.csv", {"ion[Na]": -0.377913}),
        (
            "factor_order.rds --left 1 --reference arm=placebo",
            {"arm[low]": 0.09904, "arm[high]": -0.0225089},
        ),
    ],
)
def test_levels(fit, line, terms):
    assert "40 used" in fit(line)
    assert fit.estimates()[list(terms)].to_dict() == pytest.approx(terms, rel=1e-4)


def test_new_data_are_matched_by_name(read, tmp_path):
    predictors = read(CLEAN, left=0).predictors
    path = tmp_path / "new.csv"

    def new(text):
        path.write_text(text, encoding="utf-8")
        return read_as_fitted(path, Memory(predictors), {}, imputes=False).data

    X, rows, *_ = new("RÉGION,other,dose\nSüd,a,2\nnorth,b,\nnorth,c,7\n")
    assert X.tolist() == [[2, 1], [7, 0]]
    assert rows.tolist() == [True, False, True]
    with pytest.raises(InputError, match="'dose' is not a column"):
        new("région,other\nsüd,1\n")
    with pytest.raises(InputError, match="'west', a level that the fit never saw"):
        new("région,dose\nwest,1\n")


@pytest.mark.parametrize("new", ["dates_new_posixct.rds", "dates_new.csv"])
def test_dates_have_one_unit_whatever_the_file(fit, predict, new):
    assert "days since 1970" in fit("dates.rds --left 1")
    assert predict(new)[0]["latent"][0] == pytest.approx(0.289742, rel=1e-5)


def test_durations_are_converted_to_the_fits_unit(fit, predict):
    fit("classes.rds --left 1 --predictors wait")
    np.testing.assert_allclose(
        predict("days.rds")[0]["latent"], predict("classes.rds")[0]["latent"]
    )
