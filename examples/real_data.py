"""The loaders and the baseline that real_data.yaml names.

A loader takes the path of its file, and returns X and the bounds of the response. A study's report
quotes the first paragraph of its docstring.
"""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from hstobit import Tobit

HIGHEST_RESISTANCE = 200  # the ceiling of the HIV assay
LONGEST_HOURS = 264  # when the Listeria experiment ended
GENOTYPE_CODES = {"A": 0, "H": 1, "B": 2}  # H is the heterozygote


def make_right_censored(X: pd.DataFrame, y: Any, is_censored: Any) -> dict[str, Any]:
    """Return the dict that a study wants of a loader, without the constant columns of X."""
    varies = X.nunique() > 1
    return {
        "X": X.loc[:, varies].astype(float),
        "lower": np.asarray(y),
        "upper": np.where(is_censored, np.inf, y),
    }


def read_r(path: Path) -> dict[str, Any]:
    """Return the objects in an .rda file, by name."""
    # rdata warns of each R class that it reads as a plain data frame.
    with warnings.catch_warnings(action="ignore"):
        return rdata.read_rda(path)


def vrc01(path: Path) -> dict[str, Any]:
    """log₁₀ of the antibody's IC50 against each virus. A censored row holds twice its limit."""
    response = "ic50.geometric.mean.imputed"
    table = read_r(path)["vrc01"].dropna(subset=response)
    is_censored = table["ic50.censored"].to_numpy(float) == 1
    recorded = table[response].to_numpy(float)
    ic50 = np.where(is_censored, recorded / 2, recorded)
    is_predictor = ~table.columns.str.match("seqname|ic50|ic80")
    return make_right_censored(table.loc[:, is_predictor], np.log10(ic50), is_censored)


def hiv(path: Path) -> dict[str, Any]:
    """log₁₀ of the fold resistance to lamivudine. No row is flagged, but 511 stand at 200, the
    assay's ceiling.
    """
    arrays = read_r(path)
    mutations = arrays["XX"].to_pandas()
    y = arrays["YY"].to_pandas()["3TC"].to_numpy()  # 3TC is lamivudine
    is_censored = np.isclose(y, np.log10(HIGHEST_RESISTANCE))
    return make_right_censored(mutations, y, is_censored)


def listeria(path: Path) -> dict[str, Any]:
    """Log hours of survival, to at most 264. A marker is 0, 1 or 2, and one that is not known
    takes its mean.

    Markers on the X chromosome are left out.
    """
    table = pd.read_csv(path, dtype=str, na_values="-")
    # The first two rows give each marker's chromosome and position. T264 is the time of survival.
    chromosome = table.iloc[0]
    mice = table.iloc[2:].dropna(subset="T264")
    genotypes = mice.loc[:, chromosome != "X"].drop(columns="T264")
    markers = genotypes.apply(lambda column: column.map(GENOTYPE_CODES))
    markers = markers.fillna(markers.mean())
    hours = mice["T264"].to_numpy(float)
    return make_right_censored(markers, np.log(hours), hours >= LONGEST_HOURS)


def intercept_only(X: np.ndarray, bounds: Any, rng: np.random.Generator) -> dict[str, Any]:
    # The baseline is the maximum-likelihood Tobit fit with no predictors.
    model = Tobit().fit(None, np.column_stack(bounds))
    return {"coef": np.zeros(X.shape[1]), "intercept": model.intercept_, "sigma": model.sigma_}
