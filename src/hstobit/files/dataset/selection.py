"""Which rows and columns of a table are used, with a sentence for all that is left out."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hstobit.arrays import Booleans
from hstobit.errors import InputError, listing, suggestion
from hstobit.files.cells.numbers import roughly
from hstobit.files.options import ReadOptions
from hstobit.files.table import Table, fold


def matching_rows(table: Table, where: Mapping[str, Any] | None) -> Table:
    """The rows that have, in each of those columns, one of its values."""
    for name, wanted in (where or {}).items():
        k, keep = table.find(name, "--where column"), np.zeros(len(table.lines), bool)
        pairs = list(zip(table.texts(k), table.columns[k], strict=True))
        for value in (values := [str(own) for own in (wanted if isinstance(wanted, list) else [wanted])]):
            number = roughly(value)
            same = {
                text
                for text, cell in dict(pairs).items()
                if fold(text) == fold(value) or math.isclose(roughly(cell), number)
            }
            if not same:
                raise InputError(f"--where: no row has {value!r} in {name!r}. {suggestion(value, sorted(dict(pairs)))}")
            keep |= [text in same for text, _ in pairs]
        table = table.take(np.flatnonzero(keep).tolist())
        table.notes.append(
            f"Kept the {keep.sum()} of {len(keep)} rows in which {name!r} is {' or '.join(map(repr, values))}."
        )
    return table


def predictor_columns(table: Table, options: ReadOptions) -> list[int]:
    taken = {table.find(name, "column") for name in options.response_columns()}
    if options.predictors:
        chosen = list(dict.fromkeys(table.find(name, "predictor") for name in options.predictors))
        if both := set(chosen) & taken:
            raise InputError(f"{table.names[min(both)]!r} describes the response, so it cannot be a predictor too.")
        return chosen
    taken |= {table.find(name, "excluded name", to_use=False) for name in options.exclude}
    filters = (options.where or {}).items()
    taken |= {
        table.find(name, "column") for name, wanted in filters if not isinstance(wanted, list) or len(wanted) == 1
    }
    return [table.find(name, "predictor") for k, name in enumerate(table.names) if k not in taken]


def complete_rows(table: Table, gaps: dict[str, Booleans]) -> tuple[Booleans, str]:
    """The rows with no gap, and a sentence that locates the others."""
    rows = ~np.any([np.zeros(len(table.lines), bool), *gaps.values()], axis=0)
    if rows.all():
        return rows, ""
    worst = sorted(((int(gap.sum()), name) for name, gap in gaps.items() if gap.any()), reverse=True)
    columns = ", ".join(f"{name} ({count})" for count, name in worst[:8]) + (", ..." if len(worst) > 8 else "")
    return rows, f"Empty or NA cells in {columns}: rows {listing(table.lines[row] for row in np.flatnonzero(~rows))}."
