"""The CSV files of a results folder."""

from pathlib import Path

import pandas as pd

from hstobit.core.atomic import atomic_path
from hstobit.errors import InputError

FIT_TABLES = ("replicates.csv", "splits.csv")


def as_csv(table: pd.DataFrame, header: bool = True) -> str:
    return table.to_csv(index=False, header=header, float_format="%.10g", lineterminator="\n")


def write_table(path: str | Path, table: pd.DataFrame) -> None:
    with atomic_path(path) as scratch:
        table.to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")


def read_table(path: str | Path) -> pd.DataFrame:
    """Names stay text, even one such as `NA` or `1`."""
    names = dict.fromkeys(("method", "baseline", "scenario", "status", "warnings", "term"), str)
    try:
        return pd.read_csv(
            path, dtype=names, keep_default_na=False, na_values=[""], low_memory=False
        )
    except (FileNotFoundError, ValueError) as error:
        raise InputError(
            f"{path} cannot be read ({error}). Run the workflow again, which rebuilds it."
        ) from None


def read_fits(results: Path) -> pd.DataFrame:
    parts = [read_table(results / name) for name in FIT_TABLES]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
