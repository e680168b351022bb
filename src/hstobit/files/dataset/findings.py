"""Record what a fit found in its file, beyond what the user's options say.

The record is saved with the fit, so that later commands can read a file as the fit did. A row's
*place* is its number among all the file's data rows, from 1, whichever of them are kept.
"""

import hashlib
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from hstobit.core.arrays import Booleans
from hstobit.files.cells.numbers import guess_number, is_missing
from hstobit.files.dataset.conventions import Conventions, find_conventions
from hstobit.files.dataset.predictors import Predictor
from hstobit.files.options import ReadOptions
from hstobit.files.table import Cell, Table, fold

COMPARED_DIGITS = 6  # a program that saves a file again may change the later ones


class Findings(NamedTuple):
    """What a fit found in its file. Saved fits hold these names, so they must not change.

    The defaults are those of a fit that recorded nothing.
    """

    conventions: Conventions = Conventions()
    delimiter: str | None = None
    rows_digest: str | None = None  # as `digest_rows` gives it
    dropped_places: Sequence[int] = ()  # of the rows that passed the filters, but were incomplete

    def to_json(self) -> dict[str, Any]:
        """Return the fields by their names, as a saved fit holds them."""
        return self._asdict() | {"conventions": self.conventions._asdict()}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Findings":
        """Return the findings that `to_json` wrote. Any of them may be absent."""
        return cls(**saved | {"conventions": Conventions(**saved.get("conventions", {}))})


def gather_findings(
    table: Table, predictors: Sequence[Predictor], is_used: Booleans, options: ReadOptions
) -> Findings:
    """Return what a fit found in a table, of which it used the rows in the mask `is_used`."""
    return Findings(
        conventions=find_conventions(table, predictors, options),
        delimiter=table.delimiter,
        rows_digest=digest_rows(table, options),
        dropped_places=table.places()[~is_used].tolist(),
    )


def digest_rows(table: Table, options: ReadOptions) -> str:
    """Return a digest of the rows' places and responses, by which a fit recognises its own rows.

    It survives saving the file again, even in another format, and any change to other columns.
    """
    digest = hashlib.sha256(f"{len(table.data_row_numbers)} {table.places().tolist()}".encode())
    for name in filter(None, (options.response, options.lower, options.upper)):
        cells = table.columns[table.find_column(name, "column")]
        spellings = {cell: _spell_plainly(cell) for cell in set(cells)}
        digest.update(repr([spellings.get(cell, "") for cell in cells]).encode())
    return digest.hexdigest()


def _spell_plainly(cell: Cell) -> str:
    """Return a cell in a form that 11.0 shares with 11, <0,5 with <0.5, and NA with a blank."""
    if is_missing(cell):
        return ""
    number = guess_number(cell)
    if math.isnan(number):
        return fold(cell).replace(",", ".")
    return f"{number:.{COMPARED_DIGITS}g}"
