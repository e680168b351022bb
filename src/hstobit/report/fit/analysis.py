"""A fit together with its data and its checks: all that the page and the terminal describe."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hstobit.core.arrays import Booleans, Floats, Integers
from hstobit.estimators.view import FitView, view_of
from hstobit.files.dataset.reading import Dataset
from hstobit.files.options import ReadOptions
from hstobit.models import COMMANDS


@dataclass(frozen=True)
class Analysis:
    """A model that the command has fitted, and what is known about it."""

    model: Any
    X: pd.DataFrame  # the design of `data`, with its columns named
    data: Dataset
    options: ReadOptions
    summary: pd.DataFrame
    checks: pd.DataFrame  # for each check, its `verdict`, `terms` and `finding`
    unshrunk: pd.DataFrame | None  # the summary of maximum likelihood on the same rows

    @property
    def fit(self) -> FitView:
        return view_of(self.model)

    @property
    def family(self) -> str:
        """Return the model's name as `--model` spells it, such as "spike-slab"."""
        families = {
            reference.partition(":")[2]: name
            for name, built_in in COMMANDS.items()
            for reference in built_in.estimators
        }
        return families[type(self.model).__name__]

    @property
    def response(self) -> str:
        """Return the response's name. One that is given by two columns of bounds has none."""
        return self.options.response or "the response"

    @property
    def n_terms(self) -> int:
        return self.X.shape[1]

    @property
    def term_rows(self) -> slice:
        """Return the places of the terms in the summary, where another row may share a name."""
        first = int(self.fit.has_intercept)
        return slice(first, first + self.n_terms)

    @property
    def coefficients(self) -> pd.DataFrame:
        """Return the summary's rows for the terms."""
        return self.summary.iloc[self.term_rows]

    @property
    def shows_unshrunk(self) -> bool:
        """Return whether there are unshrunk estimates to set beside a few shrunk ones."""
        return self.unshrunk is not None

    @property
    def unshrunk_coefficients(self) -> pd.DataFrame:
        """Return the unshrunk summary's rows for the terms, in their order."""
        assert self.unshrunk is not None
        return self.unshrunk.reindex(self.coefficients.index)

    @property
    def scale_terms(self) -> list[str]:
        """Return the terms in which log σ is linear."""
        return self.X.columns[self.fit.scale_columns].tolist()

    @property
    def has_survey_weights(self) -> bool:
        """Return whether the rows have weights, of which only the ratios matter."""
        return self.fit.has_survey_weights

    @cached_property
    def weights(self) -> Floats:
        """Return each row's weight, which is 1 if the file gave none."""
        return np.ones(len(self.X)) if self.data.weights is None else self.data.weights

    @cached_property
    def fitted_rows(self) -> Integers:
        """Return the places of the rows that count, which are those of positive weight."""
        return np.flatnonzero(self.weights)

    @cached_property
    def is_exempt(self) -> Booleans:
        """Return whether `--unshrunk` named each term."""
        return self.fit.is_exempt

    @cached_property
    def stands_out(self) -> Booleans:
        """Return whether each term is selected or, if the model selects none, is clear of 0.

        An exempt term never stands out, since some models select it whatever the data say.
        """
        table = self.coefficients
        if "selected" not in table:
            return excludes_zero(table)
        return table["selected"].to_numpy(bool) & ~self.is_exempt

    @cached_property
    def ranking(self) -> Integers:
        """Return the terms' places: the exempt ones, then those that stand out, then the rest.

        Within each kind, the term that is most sds from 0 comes first. A penalised fit has no sds,
        so there it is the term that moves the response most, whatever its units.
        """
        table = self.coefficients
        if "sd" in table:
            # A term whose posterior has no sd still has a 95% interval, which spans about four.
            sd = table["sd"].fillna((table["upper"] - table["lower"]) / 4)
            clarity = table["estimate"] / sd
        else:
            clarity = table["estimate"] * self.data.X.std(axis=0)
        return np.lexsort((-clarity.abs().fillna(0), ~self.stands_out, ~self.is_exempt))


def excludes_zero(table: pd.DataFrame) -> Booleans:
    """Return whether each row's interval lies wholly on one side of 0."""
    return ((table["lower"] > 0) | (table["upper"] < 0)).to_numpy()
