"""Which rows and columns of a table are used, with a sentence for all that is left out."""

import re
import shlex
from decimal import Decimal

import numpy as np

from hstobit.core.arrays import Booleans
from hstobit.errors import InputError, listing, suggestion
from hstobit.files.cells.numbers import PLAIN
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Table, fold


def matching_rows(table: Table, options: ReadOptions) -> Table:
    """The rows that have, in each `where` column, one of its values."""
    for name, values in options.filters():
        k = table.find(name, "--where column")
        texts = table.texts(k)
        cells = dict(zip(texts, table.columns[k], strict=True))
        same = {text for value in values for text in _spellings(name, value, values, cells)}
        rows = [row for row, text in enumerate(texts) if text in same]
        table = table.take(rows)
        table.notes.append(
            f"Kept the {len(rows)} of {len(texts)} rows in which {name!r} is {' or '.join(map(repr, sorted(same)))}."
        )
    return table


def _spellings(name: str, value: str, given: list[str], cells: dict[str, Cell]) -> list[str]:
    """The column's texts for that value. =7 asks for those very characters."""
    if value not in cells and value.startswith("=") and value[1:] in cells:
        return [value[1:]]
    number = _exactly(value)
    found = sorted(
        text
        for text, cell in cells.items()
        if fold(text) == fold(value) or (number is not None and _equals(cell, number))
    )
    if not found:
        raise InputError(
            f"--where: no row has {value!r} in {name!r}. {suggestion(value, sorted(cells))}"
        )
    # 7 and 007 may be two wells, and Co and CO are two substances. Lead and LEAD are one, as are 7 and 7.0.
    kinds = {
        re.sub(r"[.,]0+$", "", text) if len(value) < 4 or number is not None else ""
        for text in found
    }
    if len(kinds) > 1 and not set(found) <= set(given):
        first = value if value in found else found[0]
        every = " ".join(f"--where {shlex.quote(f'{name}={text}')}" for text in found)
        raise InputError(
            f"--where: {name!r} holds {listing(found)}. In its place, give --where {shlex.quote(f'{name}=={first}')} "
            f"for that one alone, or {every} if they are the same."
        )
    return found


def _exactly(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if PLAIN.fullmatch(text) else None


def _equals(cell: Cell, number: Decimal) -> bool:
    """To every digit, or for a fraction that a file holds in single precision, to that."""
    if isinstance(cell, str):
        return _exactly(cell) == number
    return cell == float(number) or (not cell.is_integer() and cell == float(np.float32(number)))


def predictor_columns(table: Table, options: ReadOptions) -> list[int]:
    taken = {table.find(name, "column") for name in options.response_columns()}
    taken |= (
        {table.find(options.group, "group column")}
        if options.group and not options.predictors
        else set()
    )
    taken |= (
        {table.find(options.weights, "column of weights")}
        if options.weights and not options.predictors
        else set()
    )
    if options.predictors:
        names = [
            name for name in options.predictors if fold(name) not in map(fold, options.exclude)
        ]
        chosen = list(dict.fromkeys(table.find(name, "predictor") for name in names))
        if both := set(chosen) & taken:
            raise InputError(
                f"{table.names[min(both)]!r} describes the response, so it cannot be a predictor too."
            )
        return chosen
    taken |= {table.find(name, "excluded name", to_use=False) for name in options.exclude}
    taken |= {
        table.find(name, "column")
        for name, values in options.filters()
        if len(set(map(fold, values))) == 1
    }
    return [table.find(name, "predictor") for k, name in enumerate(table.names) if k not in taken]


def complete_rows(table: Table, gaps: dict[str, Booleans]) -> tuple[Booleans, str]:
    """The rows with no gap, and a sentence that locates the others."""
    rows = ~np.any([np.zeros(len(table.lines), bool), *gaps.values()], axis=0)
    if rows.all():
        return rows, ""
    worst = sorted(
        ((int(gap.sum()), name) for name, gap in gaps.items() if gap.any()), reverse=True
    )
    columns = ", ".join(f"{name} ({count})" for count, name in worst[:8]) + (
        ", ..." if len(worst) > 8 else ""
    )
    return (
        rows,
        f"Empty or NA cells in {columns}: rows {listing(table.lines[row] for row in np.flatnonzero(~rows))}.",
    )
