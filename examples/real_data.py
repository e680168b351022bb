"""The loaders and the baseline that real_data.yaml names."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from hstobit import Tobit


def right_censored(X: pd.DataFrame, y: Any, is_censored: Any) -> dict[str, Any]:
    X = X.loc[:, X.nunique() > 1].astype(float)
    return {"X": X, "lower": np.asarray(y), "upper": np.where(is_censored, np.inf, y)}


def read_r(path: Path) -> dict[str, Any]:
    with warnings.catch_warnings(
        action="ignore"
    ):  # of R classes that are read as plain data frames
        return rdata.read_rda(path)


def vrc01(path: Path) -> dict[str, Any]:
    """log₁₀ of the antibody's IC50 against each virus. A censored row holds twice its limit."""
    table = read_r(path)["vrc01"].dropna(subset="ic50.geometric.mean.imputed")
    is_censored = table["ic50.censored"].to_numpy(float) == 1
    y = np.log10(table["ic50.geometric.mean.imputed"].to_numpy(float) / (1 + is_censored))
    return right_censored(
        table.loc[:, ~table.columns.str.match("seqname|ic50|ic80")], y, is_censored
    )


def hiv(path: Path) -> dict[str, Any]:
    """log₁₀ of the fold resistance to lamivudine. No row is flagged, but 511 stand at 200, the assay's ceiling."""
    arrays = read_r(path)
    y = arrays["YY"].to_pandas()["3TC"].to_numpy()
    return right_censored(arrays["XX"].to_pandas(), y, np.isclose(y, np.log10(200)))


def listeria(path: Path) -> dict[str, Any]:
    """Log hours of survival, to at most 264. A marker is 0, 1 or 2, and one that is not known takes its mean."""
    table = pd.read_csv(path, dtype=str, na_values="-")
    mice = table.iloc[2:].dropna(
        subset="T264"
    )  # the first two rows give each marker's chromosome and position
    markers = (
        mice.loc[:, table.iloc[0] != "X"]
        .drop(columns="T264")
        .apply(pd.Series.map, args=({"A": 0, "H": 1, "B": 2},))
    )
    hours = mice["T264"].to_numpy(float)
    return right_censored(markers.fillna(markers.mean()), np.log(hours), hours >= 264)


def intercept_only(X: np.ndarray, bounds: Any, rng: np.random.Generator) -> dict[str, Any]:
    model = Tobit().fit(None, np.column_stack(bounds))
    return {"coef": np.zeros(X.shape[1]), "intercept": model.intercept_, "sigma": model.sigma_}
