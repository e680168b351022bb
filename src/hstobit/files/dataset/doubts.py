"""Warnings of what a table may mean, beyond what the options say."""

import re
import shlex
from collections import Counter
from collections.abc import Collection

import numpy as np

from hstobit.core.arrays import Booleans, Floats
from hstobit.errors import listing
from hstobit.files.cells.numbers import is_missing
from hstobit.files.dataset.flags import side_of_word
from hstobit.files.table import Table, as_text, fold

SENTINELS = (-99999, -9999, -999, -99, -9, 999, 9999, 99999)
CONCENTRATION = re.compile(r"\S*(g|mol|iu|copies|cfu) ?/ ?\S+( as \w+)?|pp[mbt]")
ANALYTE = re.compile(r"analyte|characteristic ?_?name|parameter|determinand|compound")


def sentinels(name: str, values: Floats) -> list[str]:
    """Of a usual code for a missing value that lies far outside the other values."""
    is_code = np.isin(values, SENTINELS)
    if not is_code.any() or len(rest := values[~is_code & np.isfinite(values)]) < 5:
        return []
    codes = np.unique(values[is_code])
    is_far = (
        (codes < rest.min() - 2 * np.ptp(rest))
        | (codes > rest.max() + 2 * np.ptp(rest))
        | ((codes < -9) & (rest.min() >= 0))
    )
    far = ",".join(as_text(float(code)) for code in codes[is_far])
    return [
        f"Column {name!r} holds {far}, far from its other values. If that means missing, give --missing {far}"
    ] * bool(far)


def twin_groups(name: str, labels: Collection[str]) -> list[str]:
    """Of labels such as P1 and p1, or 7 and 7.0, which are taken as two groups."""
    plain = {label: re.sub(r"^(\d+)[.,]0+$", r"\1", fold(label)) for label in labels}
    counts = Counter(plain.values())
    if not (
        twins := sorted(
            (label for label in plain if counts[plain[label]] > 1), key=plain.__getitem__
        )
    ):
        return []
    return [
        f"Column {name!r} holds {listing(twins, 6)}, as separate groups. If some are one, make them agree."
    ]


def side_columns(
    table: Table, rows: Booleans, taken: Collection[int], chosen: Collection[int], has_flags: bool
) -> list[str]:
    """Of columns that show a mixture of units or analytes, or censoring flags that are not in use."""
    warnings, units, used = [], dict[str, str](), np.flatnonzero(rows).tolist()
    for k, name in enumerate(table.names):
        cells = table.columns[k]
        sample = [cell for cell in cells[:8] if not is_missing(cell)]
        if k in taken or any(isinstance(cell, float) or cell[-1].isdigit() for cell in sample):
            continue
        texts = sorted({as_text(cells[row]) for row in used if not is_missing(cells[row])})
        if "unit" in fold(name):
            units |= {
                fold(text).replace("μ", "u"): f"{name}={text}"
                for text in texts
                if CONCENTRATION.fullmatch(fold(text))
            }
        if ANALYTE.fullmatch(fold(name)) and k not in chosen and len(set(map(fold, texts))) > 1:
            warnings.append(
                f"The rows mix {listing(texts, 4)}. Keep one, as in --where {shlex.quote(f'{name}={texts[0]}')}"
            )
        flags = [
            text
            for text in texts[:12]
            if fold(text) in ("<", ">", "u") or (len(text) > 2 and side_of_word(fold(text)))
        ]
        if (
            not has_flags
            and (flags := [flag for flag in flags if fold(flag) not in ("left", "right")])
            and len(texts) <= 12
            and (flags != ["U"] or "" in cells)
        ):
            warnings.append(
                f"Column {name!r} holds {listing(flags)}. If it flags censored rows, give --censored-column "
                f"{shlex.quote(name)}"
            )
    if len(units) > 1:
        warnings.append(
            f"The rows mix the units {listing(units)}. Convert them, or keep one, as in --where "
            f"{shlex.quote(next(iter(units.values())))}"
        )
    return warnings
