"""Tables of a few rows, for tests of what is read from them."""

import math

import numpy as np
import pandas as pd

INF = math.inf

CLEAN = "y,dose,région\n0,1.5,north\n2.25,0.125,süd\n1.5,-3,north\n0,4,süd\n"


def assert_clean(data):
    """Assert that a data set holds the four rows of CLEAN, left-censored at 0."""
    assert data.X.tolist() == [[1.5, 0], [0.125, 1], [-3, 0], [4, 1]]
    assert np.column_stack(data.bounds).tolist() == [[-INF, 0], [2.25, 2.25], [1.5, 1.5], [-INF, 0]]
    assert [term.lower() for term in data.terms] == ["dose", "région[süd]"]


def make_frame():
    """Return the rows of CLEAN as a DataFrame."""
    return pd.DataFrame(
        {"y": [0, 2.25, 1.5, 0], "dose": [1.5, 0.125, -3, 4], "région": ["north", "süd"] * 2}
    )


def make_table(*responses, header="y"):
    """Return a text with semicolons, in which a predictor `x` follows each response's cells."""
    return f"{header};x\n" + "".join(
        f"{response};{k * k}\n" for k, response in enumerate(responses)
    )
