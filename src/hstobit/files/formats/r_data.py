"""R's .rds and .rda files. They are read from rdata's parse tree, since its conversion drops classes and twin names."""

import contextlib
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hstobit.errors import InputError
from hstobit.files.cells.dates import DAYS
from hstobit.files.table import Cell, Meaning, Table, check_size, choose_table, clean

HARMLESS = {
    "AsIs",
    "numeric",
    "double",
    "integer",
    "character",
    "logical",
    "matrix",
    "array",
    "ts",
    "vctrs_vctr",
}
LABELLED = {"labelled", "haven_labelled", "haven_labelled_spss", "labelled_spss"}
Column = tuple[Sequence[Cell], Meaning]


def read_r(content: bytes, expected: Sequence[str], sheet: str | None) -> Table:
    import rdata

    try:
        with warnings.catch_warnings(action="ignore"):
            is_single = content.startswith(b"X\n")
            sequences: Any = {
                "altrep_constructor_dict": {
                    **rdata.parser.DEFAULT_ALTREP_MAP,
                    b"compact_intseq": _sequence,
                }
            }
            root = rdata.parser.parse_data(
                content, extension=".rds" if is_single else ".rda", **sequences
            ).object
        objects = {"data": root} if is_single else _pairs(root)
        frames = {
            name: frame for own, item in objects.items() for name, frame in _frames(own, item)
        }
        name = choose_table(
            {name: _names(frame) for name, frame in frames.items()}, expected, sheet, "data frame"
        )
        names, columns = _names(frames[name]), _columns(frames[name])
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The R data file cannot be read ({error}). Export it with write.csv()."
        ) from None
    rows = max(len(cells) for cells, _ in columns)
    if len({len(cells) for cells, _ in columns} - {0}) > 1:
        raise InputError("The R data frame's columns differ in length. Export it with write.csv().")
    check_size("The data frame", cells=rows * len(columns))
    notes = [f"Read data frame {name!r}."] * (len(frames) > 1)
    meanings = {name: meaning for name, (_, meaning) in zip(names, columns, strict=True)}
    return Table(
        names,
        [cells or [""] * rows for cells, _ in columns],
        list(range(1, rows + 1)),
        notes,
        meanings=meanings,
    )


def _sequence(state: Any) -> Any:
    """R stores 50:1 as its length, start and step. rdata's own expansion loses the end of one that falls."""
    import rdata

    info, _ = rdata.parser.DEFAULT_ALTREP_MAP[b"compact_intseq"](state)
    length, start, step = map(int, state.value)
    return info, start + step * np.arange(length)


def _resolved(item: Any) -> Any:
    return item.referenced_object if item.info.type.name == "REF" else item


def _string(item: Any) -> str:
    raw = _resolved(item).value or b""
    with contextlib.suppress(UnicodeDecodeError):
        return clean(raw.decode())
    return clean(raw.decode("cp1252", errors="replace"))


def _pairs(item: Any) -> dict[str, Any]:
    pairs = {}
    while item is not None and item.info.type.name == "LIST":
        pairs[_string(_resolved(item.tag).value)] = _resolved(item.value[0])
        item = item.value[1]
    return pairs


def _strings(item: Any) -> list[str]:
    return (
        [_string(own) for own in item.value]
        if item is not None and item.info.type.name == "STR"
        else []
    )


def _names(frame: Any) -> list[str]:
    attributes = _pairs(frame.attributes)
    return _strings(
        attributes["dimnames"].value[-1] if "dimnames" in attributes else attributes.get("names")
    )


def _frames(name: str, item: Any) -> Iterator[tuple[str, Any]]:
    """Data frames and matrices with named columns, in lists too."""
    attributes = _pairs(item.attributes)
    is_matrix = (
        "dim" in attributes and len(attributes["dim"].value) == 2 and "class" not in attributes
    )
    if (is_matrix or "data.frame" in _strings(attributes.get("class"))) and _names(item):
        yield name, item
    elif item.info.type.name == "VEC":
        names = _strings(attributes.get("names"))
        for k, part in enumerate(item.value):
            yield from _frames(f"{name}${names[k] if names else k + 1}", _resolved(part))


def _columns(frame: Any) -> list[Column]:
    if frame.info.type.name == "VEC":
        return [_column(_resolved(item)) for item in frame.value]
    cells, width = _cells(frame), len(_names(frame))
    return [
        (cells[k * len(cells) // width : (k + 1) * len(cells) // width], Meaning())
        for k in range(width)
    ]


def _cells(item: Any) -> Any:
    if (kind := item.info.type.name) == "STR":
        return _strings(item)
    values = np.ma.filled(np.ma.asarray(item.value).astype(float), np.nan).tolist()
    return (
        [{1.0: "TRUE", 0.0: "FALSE"}.get(value, "") for value in values]
        if kind == "LGL"
        else values
    )


def _column(item: Any) -> Column:
    attributes = _pairs(item.attributes)
    classes = set(_strings(attributes.get("class"))) - HARMLESS
    is_wide = "dim" in attributes and np.prod(attributes["dim"].value[1:]) > 1
    if is_wide or item.info.type.name not in ("LGL", "INT", "REAL", "STR"):
        kind = f"an R {min(classes, default='matrix' if is_wide else 'list')}"
        return [], Meaning(
            fault=f"is {kind}, with several values in a row. Split it into plain columns in R"
        )
    cells = _cells(item)
    if "factor" in classes:
        levels = dict(enumerate(_strings(attributes["levels"]), start=1))
        return [levels.get(code, "") for code in cells], Meaning(is_factor=True)
    if "integer64" in classes:  # the bits of an integer, kept in a double
        whole = np.ascontiguousarray(item.value, dtype=np.float64).view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole).tolist(), Meaning()
    if classes & {"Date", "POSIXct"}:
        per_day = 86400.0 if "POSIXct" in classes else 1.0
        return [cell / per_day for cell in cells], Meaning(unit="date", stored=per_day)
    if "difftime" in classes and (unit := _strings(attributes["units"])[0]) in DAYS:
        return cells, Meaning(unit=unit)
    if unknown := classes - LABELLED:
        return [], Meaning(
            fault=f"has the R class {min(unknown)!r}, whose numbers may not mean what they show. Convert it in R"
        )
    codes = _cells(attributes["na_values"]) if "na_values" in attributes else []
    low, high = _cells(attributes["na_range"]) if "na_range" in attributes else (None, None)
    cells = [
        "" if cell in codes or (low is not None and low <= cell <= high) else cell for cell in cells
    ]
    labels = attributes.get("labels")
    return cells, Meaning(labels=labels and dict(zip(_cells(labels), _names(labels), strict=False)))
