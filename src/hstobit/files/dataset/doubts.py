"""Warn of signs that a table is being misread, such as −999 taken for a measurement.

Each function that warns returns a list of messages, which is empty if all is well. A *flag* is a
cell that says whether its row is censored. A *level* is one value of a categorical column. An
*analyte* is a substance that a laboratory measures. Texts are compared after `fold`, which removes
differences of letter case and spacing.
"""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import list_names
from hstobit.files.brevity import abridge
from hstobit.files.cells.numbers import is_missing
from hstobit.files.dataset.codes import shorten, spell_code
from hstobit.files.dataset.flag_column import side_named_by
from hstobit.files.table import Cell, Table, as_text, fold

SENTINELS = (-99999, -9999, -999, -99, -9, 999, 9999, 99999)  # usual codes for a missing value
MIN_OTHER_VALUES = 5  # it takes this many values to show that a sentinel is far from them
SAMPLE_CELLS = 8  # a column's first cells, this many, show whether it holds words
MAX_FLAG_CODES = 12  # a column with more different texts is not a column of flags
MAX_COLUMNS_NAMED = 6

# These patterns are matched against text in lower case.
WHOLE_WITH_ZEROS = re.compile(r"^(\d+)[.,]0+$")  # 7.0
CONCENTRATION_UNIT = re.compile(  # ug/l, mg/l as n, copies/ml or ppm
    r"\S*(g|mol|iu|copies|cfu) ?/ ?\S+( as \w+)?|pp[mbt]"
)
ANALYTE_NAME = re.compile(r"analyte|characteristic ?_?name|parameter|determinand|compound")


def warn_of_sentinels(columns: Iterable[tuple[str, Floats]]) -> list[str]:
    """Warn once of usual codes for a missing value, such as −999, in columns given by name."""
    names = []
    codes: set[float] = set()
    for name, values in columns:
        found = _find_far_sentinels(values)
        if found:
            names.append(name)
            codes.update(found)
    if not names:
        return []
    far = ",".join(map(as_text, sorted(codes)))
    if len(names) == 1:
        finding = f"Column {list_names(names)} holds {far}, far from its other values"
    else:
        shown = list_names(names, MAX_COLUMNS_NAMED)
        finding = f"Columns {shown} hold {far}, far from their other values"
    return [f"{finding}. If that means missing, give --missing {far}"]


def _find_far_sentinels(values: Floats) -> list[float]:
    """Return the usual codes for a missing value that lie far from a column's other values.

    A code is far if it lies outside their range by more than twice that range's width. If none of
    them is negative, a code of −99 or below is far in any case.
    """
    is_sentinel = np.isin(values, SENTINELS)
    if not is_sentinel.any():
        return []
    others = values[~is_sentinel & np.isfinite(values)]
    if len(others) < MIN_OTHER_VALUES:
        return []

    codes = np.unique(values[is_sentinel])
    margin = 2 * np.ptp(others)
    is_far = (codes < others.min() - margin) | (codes > others.max() + margin)
    if others.min() >= 0:
        is_far |= codes < -9
    return codes[is_far].tolist()


def warn_of_twin_groups(name: str, labels: Collection[str]) -> list[str]:
    """Warn of labels such as P1 and p1, or 7 and 7.0, which are taken as two groups."""
    simplified = {label: WHOLE_WITH_ZEROS.sub(r"\1", fold(label)) for label in labels}
    n_spellings = Counter(simplified.values())
    twins = [label for label in simplified if n_spellings[simplified[label]] > 1]
    if not twins:
        return []
    twins.sort(key=lambda label: simplified[label])
    return [
        f"Column {name!r} holds {list_names(map(shorten, twins), 6)}, as separate groups. "
        "If some are one, make them agree."
    ]


def warn_of_text_columns(
    table: Table,
    rows: Booleans,
    *,
    response_columns: Collection[int],
    predictor_columns: Collection[int],
    has_flags: bool,
) -> list[str]:
    """Warn if columns of words show mixed analytes, mixed units, or flags that are not in use.

    `rows` is a mask of those to check. `has_flags` says that a column of flags is in use already.
    """
    used_rows = np.flatnonzero(rows).tolist()
    warnings = []
    filter_of_unit: dict[str, str] = {}
    for column, name in enumerate(table.names):
        cells = table.columns[column]
        if column in response_columns or _looks_numeric(cells):
            continue
        texts = sorted({as_text(cells[row]) for row in used_rows if not is_missing(cells[row])})
        if "unit" in fold(name):
            filter_of_unit |= _find_units(name, texts)
        if column not in predictor_columns:
            warnings += _warn_of_mixed_analytes(name, texts)
        if not has_flags:
            warnings += _warn_of_unused_flags(name, texts, cells)
    warnings = abridge(warnings, "warnings on columns of words")

    if len(filter_of_unit) > 1:
        first_filter = next(iter(filter_of_unit.values()))
        warnings.append(
            f"The rows mix the units {list_names(filter_of_unit)}. Convert them, or keep one, "
            f"as in --where {shlex.quote(first_filter)}"
        )
    return warnings


def _looks_numeric(cells: Sequence[Cell]) -> bool:
    """Return whether any of a column's first cells is a number, or at least ends in a digit."""
    sample = [cell for cell in cells[:SAMPLE_CELLS] if not is_missing(cell)]
    return any(isinstance(cell, float) or cell[-1].isdigit() for cell in sample)


def _find_units(name: str, texts: list[str]) -> dict[str, str]:
    """Map each unit of concentration in a column to the --where filter that keeps its rows."""
    return {
        fold(text).replace("μ", "u"): f"{name}={text}"
        for text in texts
        if CONCENTRATION_UNIT.fullmatch(fold(text))
    }


def _warn_of_mixed_analytes(name: str, texts: list[str]) -> list[str]:
    """Warn if a column with a name such as Analyte holds more than one substance."""
    if not ANALYTE_NAME.fullmatch(fold(name)) or len(set(map(fold, texts))) < 2:
        return []
    first_filter = shlex.quote(f"{name}={texts[0]}")
    shown = list_names(map(shorten, texts), 4)
    return [f"The rows mix {shown}. Keep one, as in --where {first_filter}"]


def _warn_of_unused_flags(name: str, texts: list[str], cells: Sequence[Cell]) -> list[str]:
    """Warn if a column holds flags such as < or BDL (below the detection limit).

    `texts` are the distinct texts in the rows in use. `cells` is the whole column.
    """
    if len(texts) > MAX_FLAG_CODES:
        return []
    flags = [text for text in texts if _looks_like_flag(text)]
    if not flags:
        return []
    # Laboratories write U for undetected, and leave other rows blank. With no blank, it may be a
    # level.
    if flags == ["U"] and "" not in cells:
        return []
    return [
        f"Column {name!r} holds {list_names(flags, 6)}. "
        f"If it flags censored rows, give --censored-column {shlex.quote(name)}"
    ]


def _looks_like_flag(text: str) -> bool:
    """Return whether a text marks censoring, and is unlikely to be an ordinary level.

    "left", "right" and most texts of one or two characters do not count. ND, for one, may mean
    North Dakota as well as not detected.
    """
    code = spell_code(text)
    if code in ("<", ">", "u"):
        return True
    if len(code) <= 2 or code in ("left", "right"):
        return False
    return side_named_by(code) is not None
