"""Read Stata, SPSS, SAS and Parquet files, with their value labels, dates and missing values."""

import datetime
import decimal
import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

from hstobit.errors import InputError
from hstobit.files.cells.dates import SECONDS_PER_DAY
from hstobit.files.table import Cell, ColumnMetadata, Table, check_size, clean_text

# A pandas DataFrame with NaN for every declared missing value, and each column's value labels.
LabelledFrame = tuple[Any, dict[str, Any]]

EPOCH = datetime.date(1970, 1, 1).toordinal()
SECONDS_PER_PART = {"hour": 3600, "minute": 60, "second": 1, "microsecond": 1e-6}
PYREADSTAT_READERS = {"SPSS": "read_sav", "SAS transport": "read_xport", "SAS": "read_sas7bdat"}


def read_statistical(content: bytes, kind: str) -> Table:
    """Read a file whose `kind` is "Stata", "SPSS", "SAS", "SAS transport" or "Parquet"."""
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, value_labels = _read_frame(content, kind)
    except ImportError:
        package = "pyarrow" if kind == "Parquet" else "pyreadstat"
        raise InputError(f"{kind} files need {package}: pip install {package}") from None
    except Exception as error:
        raise InputError(
            f"The {kind} file cannot be read ({error}). Copy it again, or export it as CSV."
        ) from None
    check_size("The table", n_cells=frame.size)

    row_numbers = list(range(1, len(frame) + 1))
    table = Table(names=[], columns=[], row_numbers=row_numbers, notes=[f"Read as {kind}."])
    for raw_name, series in frame.items():
        name = clean_text(str(raw_name))
        cells, metadata = _read_column(series)
        raw_labels = value_labels.get(raw_name, {})
        labels = {code: clean_text(str(label)) for code, label in raw_labels.items()}
        table.names.append(name)
        table.columns.append(cells)
        table.metadata[name] = metadata._replace(labels=labels or None)
    return table


def _read_frame(content: bytes, kind: str) -> LabelledFrame:
    if kind == "Parquet":
        return _read_parquet(content)
    if kind == "Stata":
        return _read_stata(content)
    return _read_spss_or_sas(content, kind)


def _read_parquet(content: bytes) -> LabelledFrame:
    """Read a Parquet file. The named levels of its index become columns too."""
    import pandas as pd

    frame = pd.read_parquet(io.BytesIO(content), engine="pyarrow")
    index_columns = {
        str(name): frame.index.get_level_values(name)
        for name in frame.index.names
        if name is not None and name not in frame
    }
    return frame.assign(**index_columns), {}


def _read_stata(content: bytes) -> LabelledFrame:
    """Read a Stata file, in which each column may name one of the file's sets of labels."""
    import pandas as pd

    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        frame = reader.read()
        label_sets = reader.value_labels()
        set_names = zip(frame, reader._lbllist, strict=True)
        return frame, {column: label_sets.get(set_name, {}) for column, set_name in set_names}


def _read_spss_or_sas(content: bytes, kind: str) -> LabelledFrame:
    """Read an SPSS or SAS file, with its times as durations."""
    import pandas as pd
    import pyreadstat

    read = getattr(pyreadstat, PYREADSTAT_READERS[kind])
    frame, metadata = read(io.BytesIO(content))
    times = [name for name in frame if isinstance(_first_present(frame[name]), datetime.time)]
    if times:  # as times of day they have lost their whole days, so read them again as seconds
        seconds, _ = read(io.BytesIO(content), disable_datetime_conversion=True)
        frame = frame.assign(**{name: pd.to_timedelta(seconds[name], unit="s") for name in times})
    return frame, metadata.variable_value_labels


def _first_present(series: Any) -> Any:
    """Return the first value of a pandas Series that is not missing, or "" if there is none."""
    return next(iter(series.dropna()), "")


def _read_column(series: Any) -> tuple[Sequence[Cell], ColumnMetadata]:
    """Return a pandas Series as cells: dates and durations in days, other numbers, or text."""
    import pandas as pd

    first = _first_present(series)
    if isinstance(first, datetime.date | datetime.time | datetime.timedelta):
        days = {value: _convert_to_days(value) for value in series.dropna().unique()}
        unit = "date" if isinstance(first, datetime.date) else "days"
        return [days.get(value, math.nan) for value in series], ColumnMetadata(unit=unit)

    is_factor = series.dtype == "category"
    if not is_factor and (series.dtype.kind in "iuf" or isinstance(first, decimal.Decimal)):
        return series.astype(float).tolist(), ColumnMetadata()
    if not pd.api.types.is_scalar(first):
        fault = "has several values in a row. Split it into plain columns"
        return [""] * len(series), ColumnMetadata(fault=fault)

    texts = [clean_text(str(value)) for value in series.astype(object).where(series.notna(), "")]
    if pd.api.types.is_bool(first):
        texts = [text.upper() for text in texts]
    return texts, ColumnMetadata(is_factor=is_factor)


def _convert_to_days(value: datetime.date | datetime.time | datetime.timedelta) -> float:
    """Return a date as days since 1970 in UTC, and a time of day or a duration as days.

    This uses Python's own arithmetic, because that reaches 9999-12-31, which stands for "never" in
    many databases.
    """
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / SECONDS_PER_DAY
    whole_days = value.toordinal() - EPOCH if isinstance(value, datetime.date) else 0
    seconds = sum(getattr(value, part, 0) * size for part, size in SECONDS_PER_PART.items())
    offset = value.utcoffset() if isinstance(value, datetime.datetime) else None
    if offset:
        seconds -= offset.total_seconds()
    return whole_days + seconds / SECONDS_PER_DAY
