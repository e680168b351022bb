"""A column of flags censors its rows, on the side that its codes or the options give."""

import numpy as np
import pytest

from hstobit.errors import InputError
from tests.files.tiny import INF, make_table


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        ("TRUE", "FALSE"),
        ("true", "False"),
        ("1", "0"),
        ("1.0", "0.0"),
        ("Yes", "no"),
        ("<", ""),
        ("LEFT", "none"),
    ],
)
def test_flags(read, yes, no):
    data = read(
        make_table(f"1;{yes}", f"2;{no}", f"3;{no}", header="y;flag"), censored_column="flag"
    )
    assert np.column_stack(data.bounds).tolist() == [[-INF, 1], [2, 2], [3, 3]]
    assert data.decisions[-1] == ("flag", yes, "left-censored at 1", 1)
    assert data.terms == ["x"]


def test_flag_sides_and_codes(read):
    flagged = make_table("1;1", "2;0", "3;0", header="y;flag")
    on_the_right = read(flagged, censored_column="flag", censored_side="right")
    assert on_the_right.bounds.upper.tolist() == [INF, 2, 3]
    inverted = read(flagged, censored_column="flag", censored_codes={"1": "none", "0": "left"})
    assert inverted.bounds.lower.tolist() == [1, -INF, -INF]

    coded = make_table("1;U", "2;J", "3;", header="y;flag")
    with pytest.raises(InputError, match="'U', 'J' is unknown.*--censored-codes U=left"):
        read(coded, censored_column="flag")
    explained = read(coded, censored_column="flag", censored_codes={"u": "left", "J": "none"})
    assert explained.bounds.lower.tolist() == [-INF, 2, 3]
