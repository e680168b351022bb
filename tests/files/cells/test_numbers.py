"""Numbers are read with either decimal mark."""

from hypothesis import given
from hypothesis import strategies as st

from hstobit.files.cells.numbers import NumberReader
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table
from tests.files.tiny import make_table


def test_an_ambiguous_number_follows_the_file_or_the_option(read):
    assert read(make_table("1,234", "2,5", "3"), left=0).bounds.lower[0] == 1.234
    assert read(make_table("1.234", "2.500,5", "3"), left=0).bounds.lower[0] == 1234
    assert read(make_table("1,234", "2", "3"), left=0, decimal=".").bounds.lower[0] == 1234


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_numbers_round_trip(value, mark):
    cell = repr(value).replace(".", mark)
    table = Table(names=["x"], columns=[[cell]], row_numbers=[2])
    reader = NumberReader(table, ReadOptions(decimal=mark))
    assert reader.read_column(0).values[0] == value
