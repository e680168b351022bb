"""The response's bounds come from marks, from limits, or from two columns."""

import numpy as np

from tests.files.tiny import INF, make_table


def test_where_rows_carry_marks_only_the_marks_decide(read):
    data = read(make_table("<0.006", "0.006", "0.002"), left=0.006)
    assert data.bounds.observed.tolist() == [False, True, True]
    assert "--left 0.006 censors no row" in data.warnings[0]


def test_two_columns_of_bounds(read):
    data = read(
        make_table("1;2", ";3", "4;", "5;5", ";", "0;2", header="lo;hi"),
        lower="lo",
        upper="hi",
        log=True,
    )
    np.testing.assert_allclose(np.exp(data.bounds).T, [[1, 2], [0, 3], [4, INF], [5, 5], [0, 2]])
