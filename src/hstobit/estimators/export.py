"""A sampler's draws for ArviZ."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from hstobit.core.arrays import Floats

WAY_OUT = "Compare models by K-fold cross-validation instead: cross_val_score(model, X, y, scoring=hstobit.log_score)."


def as_data_tree(
    draws: Mapping[str, Floats],
    names: Sequence[str],
    labels: Any,
    pointwise: Floats | None,
    power: float,
) -> Any:
    """`labels` are those of any groups, and `pointwise` is the log-likelihood, (chain, draw, row)."""
    try:
        from arviz_base import from_dict
    except ImportError:
        raise ImportError("to_arviz() needs arviz-base: pip install arviz-base") from None
    groups = {"posterior": draws} | (
        {} if pointwise is None else {"log_likelihood": {"y": pointwise}}
    )
    tree = from_dict(
        groups,
        coords={"term": names} | ({} if labels is None else {"group": labels}),
        dims={"beta": ["term"], "group_effects": ["group"], "y": ["row"]},
    )
    if pointwise is not None and (doubt := _doubt_of_loo(tree, power)):
        warnings.warn(
            f"Leave-one-out estimates from this fit cannot be trusted: {doubt}. {WAY_OUT}",
            stacklevel=3,
        )
    return tree


def _doubt_of_loo(tree: Any, power: float) -> str | None:
    if power != 1:
        return (
            f"ArviZ takes the draws to be of the ordinary posterior, and these are at power {power}"
        )
    try:
        from arviz_stats import loo
    except ImportError:
        raise ImportError(
            "to_arviz(X, y) needs arviz-stats: pip install 'arviz-stats[xarray]'"
        ) from None
    with warnings.catch_warnings(action="ignore"):
        result = loo(tree, pointwise=True, reff=1.0)
    if not (count := int((result.pareto_k > result.good_k).sum())):
        return None
    return (
        f"Pareto k exceeds {result.good_k:.2f} for {count} of {result.pareto_k.size} rows, which sway the fit too "
        "much to be left out by reweighting. That is usual when there are nearly as many columns as rows"
    )
