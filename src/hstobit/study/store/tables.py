"""Read and write the CSV files of a results folder.

Two of them have a row for each fit: replicates.csv for simulated data, and splits.csv for the
splits of real data into training and test rows.
"""

from pathlib import Path

import pandas as pd

from hstobit.core.atomic import atomic_path
from hstobit.errors import InputError

FIT_TABLES = ("replicates.csv", "splits.csv")
TEXT_COLUMNS = ("method", "baseline", "scenario", "status", "warnings", "term")
FLOAT_FORMAT = "%.10g"


def as_csv(table: pd.DataFrame, header: bool = True) -> str:
    """Return the text that `write_table` would write, with or without its line of names."""
    return table.to_csv(index=False, header=header, float_format=FLOAT_FORMAT, lineterminator="\n")


def write_table(path: str | Path, table: pd.DataFrame) -> None:
    """Write a table with ten significant digits. The file appears whole or not at all."""
    with atomic_path(path) as scratch:
        table.to_csv(scratch, index=False, float_format=FLOAT_FORMAT, lineterminator="\n")


def read_table(path: str | Path) -> pd.DataFrame:
    """Return a table that `write_table` wrote. A name stays text, even one such as `NA` or `1`."""
    types = dict.fromkeys(TEXT_COLUMNS, str)
    try:
        return pd.read_csv(
            path, dtype=types, keep_default_na=False, na_values=[""], low_memory=False
        )
    except (FileNotFoundError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Run the workflow again, which rebuilds it."
        ) from None


def read_fits(results: Path) -> pd.DataFrame:
    """Return a row for each fit of a run: those to simulated data, and then those to splits."""
    tables = [read_table(results / name) for name in FIT_TABLES]
    # An empty table would spoil the types of the other's columns.
    with_rows = [table for table in tables if len(table)]
    if not with_rows:
        return tables[0]
    return pd.concat(with_rows, ignore_index=True)
