"""`marginal_effects(terms=...)` gives some rows of the whole table."""

import numpy as np
import pandas as pd
import pytest

from hstobit import Tobit


@pytest.fixture
def fitted(regression):
    """A fit to a number, an indicator and a category of three levels, and its X."""
    X, latent = regression
    sites = np.digitize(X[:, 1], [-0.5, 0.5])
    columns = {"dose": X[:, 0], "male": X[:, 2] > 0, "site[b]": sites == 1, "site[c]": sites == 2}
    design = pd.DataFrame(columns).astype(float)
    return Tobit(left=0).fit(design, np.maximum(latent, 0)), design


@pytest.mark.parametrize("terms", [["site[c]", "dose"], ["male"], ["dose"]])
def test_chosen_terms_have_the_effects_of_the_whole_table(fitted, terms):
    model, X = fitted
    expected = model.marginal_effects(X).loc[terms]
    pd.testing.assert_frame_equal(model.marginal_effects(X, terms=terms), expected)


def test_an_unknown_term_is_refused(fitted):
    model, X = fitted
    with pytest.raises(ValueError, match="'dos' is not a term"):
        model.marginal_effects(X, terms=["dos"])
