"""Handing a sampler's draws to ArviZ, which is optional and so is imported only when needed."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from hstobit.core.arrays import Floats


def to_data_tree(
    draws: Mapping[str, Floats],
    names: Sequence[str],
    group_labels: Any,
    log_likelihood: Floats | None,
    power: float,
) -> Any:
    """Return the draws as a DataTree, and warn if its leave-one-out estimates would mislead.

    `group_labels` is None for a fit without groups. Any `log_likelihood` has the shape (chain,
    draw, row), and `power` is that to which the posterior raised the likelihood.
    """
    try:
        from arviz_base import from_dict
    except ImportError:
        raise ImportError("to_arviz() needs arviz-base: pip install arviz-base") from None

    contents = {"posterior": draws}
    if log_likelihood is not None:
        contents["log_likelihood"] = {"y": log_likelihood}
    coords = {"term": names}
    if group_labels is not None:
        coords["group"] = group_labels
    dims = {"beta": ["term"], "group_effects": ["group"], "y": ["row"]}  # after chain and draw
    tree = from_dict(contents, coords=coords, dims=dims)

    doubt = None if log_likelihood is None else _find_doubt_of_loo(tree, power)
    if doubt:
        warnings.warn(
            f"Leave-one-out estimates from this fit cannot be trusted: {doubt}. Compare models by "
            "K-fold cross-validation instead: "
            "cross_val_score(model, X, y, scoring=hstobit.log_score).",
            stacklevel=3,
        )
    return tree


def _find_doubt_of_loo(tree: Any, power: float) -> str | None:
    """Return why ArviZ's leave-one-out estimates would be wrong, or None if they seem sound."""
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
    n_influential = int((result.pareto_k > result.good_k).sum())
    if not n_influential:
        return None
    return (
        f"Pareto k exceeds {result.good_k:.2f} for {n_influential} of {result.pareto_k.size} rows, "
        "which sway the fit too much to be left out by reweighting. That is usual when there are "
        "nearly as many columns as rows"
    )
