"""Stata, SPSS, SAS and Parquet files, with their value labels, dates and declared missing values."""

import datetime
import decimal
import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

from hstobit.errors import InputError
from hstobit.files.table import Cell, Meaning, Table, check_size, clean

EPOCH = datetime.date(1970, 1, 1).toordinal()
SECONDS = {"hour": 3600, "minute": 60, "second": 1, "microsecond": 1e-6}
READERS = {
    "SPSS": "read_sav",
    "SAS transport": "read_xport",
    "SAS": "read_sas7bdat",
}  # of pyreadstat


def read_statistical(content: bytes, kind: str) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, labels = _frame(io.BytesIO(content), kind)
    except ImportError:
        package = "pyarrow" if kind == "Parquet" else "pyreadstat"
        raise InputError(f"{kind} files need {package}: pip install {package}") from None
    except Exception as error:
        raise InputError(
            f"The {kind} file cannot be read ({error}). Copy it again, or export it as CSV."
        ) from None
    check_size("The table", cells=frame.size)
    table = Table([], [], list(range(1, len(frame) + 1)), [f"Read as {kind}."])
    for name, series in frame.items():
        cells, meaning = _column(series)
        table.names.append(clean(str(name)))
        table.columns.append(cells)
        own = {code: clean(str(label)) for code, label in labels.get(name, {}).items()}
        table.meanings[table.names[-1]] = meaning._replace(labels=own or None)
    return table


def _frame(file: io.BytesIO, kind: str) -> tuple[Any, dict[str, Any]]:
    """The data, with NaN for every declared missing value, and each column's value labels."""
    import pandas as pd

    if kind == "Parquet":
        frame = pd.read_parquet(file, engine="pyarrow")
        named = [name for name in frame.index.names if name is not None and name not in frame]
        return frame.assign(**{str(name): frame.index.get_level_values(name) for name in named}), {}
    if kind == "Stata":
        with pd.read_stata(file, iterator=True, convert_categoricals=False) as reader:
            frame, sets = reader.read(), reader.value_labels()
            return frame, {
                name: sets.get(own, {}) for name, own in zip(frame, reader._lbllist, strict=True)
            }
    import pyreadstat

    frame, about = getattr(pyreadstat, READERS[kind])(file)
    times = [
        name for name in frame if isinstance(next(iter(frame[name].dropna()), None), datetime.time)
    ]
    if times:  # as times of day they have lost their whole days
        seconds = getattr(pyreadstat, READERS[kind])(
            io.BytesIO(file.getvalue()), disable_datetime_conversion=True
        )[0]
        frame = frame.assign(**{name: pd.to_timedelta(seconds[name], unit="s") for name in times})
    return frame, about.variable_value_labels


def _days(value: Any) -> float:
    """A date's are since 1970. Python's own arithmetic reaches 9999-12-31, which stands for never in many databases."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 86400
    seconds = sum(getattr(value, part, 0) * size for part, size in SECONDS.items())
    offset = value.utcoffset() if isinstance(value, datetime.datetime) else None
    whole = value.toordinal() - EPOCH if isinstance(value, datetime.date) else 0
    return whole + (seconds - (offset.total_seconds() if offset else 0)) / 86400


def _column(series: Any) -> tuple[Sequence[Cell], Meaning]:
    import pandas as pd

    first = next(iter(series.dropna()), "")
    if isinstance(first, datetime.date | datetime.time | datetime.timedelta):
        days = {value: _days(value) for value in series.dropna().unique()}
        unit = "date" if hasattr(first, "year") else "days"
        return [days.get(value, math.nan) for value in series], Meaning(unit=unit)
    is_factor = series.dtype == "category"
    if not is_factor and (series.dtype.kind in "iuf" or isinstance(first, decimal.Decimal)):
        return series.astype(float).tolist(), Meaning()
    if not pd.api.types.is_scalar(first):
        return [""] * len(series), Meaning(
            fault="has several values in a row. Split it into plain columns"
        )
    texts = [clean(str(value)) for value in series.astype(object).where(series.notna(), "")]
    return [text.upper() for text in texts] if pd.api.types.is_bool(first) else texts, Meaning(
        is_factor=is_factor
    )
