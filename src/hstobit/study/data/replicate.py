"""The contract of a generator, and one replicate's data. They depend on the seed, the scenario and its number alone."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds, check_intervals
from hstobit.core.arrays import Floats, check_design
from hstobit.errors import suggestion
from hstobit.study.contracts import Limits, Replicate
from hstobit.study.data.streams import Stream
from hstobit.study.spec.definitions import Scenario
from hstobit.study.spec.plugins import load, names_argument

REQUIRED = ("X", "lower", "upper")
KEYS = (
    *REQUIRED,
    "beta",
    "intercept",
    "sigma",
    "limits",
    "latent",
    "terms",
    "groups",
    "settings",
    "warnings",
)


def make_replicate(seed: int, scenario: Scenario, replicate: int) -> Replicate:
    keys, rng = dict(scenario.values), Stream(seed, scenario.name, replicate)
    generate = load(scenario.generator)
    if scenario.kind == "file":  # the file and its split say how many rows there are
        result, n_test = generate(rng, **keys)
        return as_replicate(result, len(result["X"]) - n_test, n_test)
    n, n_test = keys.pop("n"), keys["n_test"]
    if scenario.kind == "generator":
        rng.seed_globals()
        return as_replicate(
            generate(rng.plain(), n + n_test, **generator_keys(generate, scenario)), n, n_test
        )
    return as_replicate(generate(rng, n + n_test, **keys), n, n_test)


def generator_keys(generate: Any, scenario: Scenario) -> dict[str, Any]:
    """What a user's generator is given beside rng and n. It gets n_test only if it names it."""
    withheld = (
        ("generator", "n") if names_argument(generate, "n_test") else ("generator", "n", "n_test")
    )
    return {key: value for key, value in scenario.values.items() if key not in withheld}


def as_replicate(result: Any, n: int, n_test: int) -> Replicate:
    """Check what a generator returned, and set its last rows aside."""
    if not isinstance(result, Mapping) or any(result.get(key) is None for key in REQUIRED):
        raise ValueError("The generator must return a dict with the keys 'X', 'lower' and 'upper'.")
    if unknown := [key for key in result if key not in KEYS]:
        raise ValueError(
            f"The generator returned the key {unknown[0]!r}. {suggestion(unknown[0], KEYS)}"
        )
    given, rows = {key: value for key, value in result.items() if value is not None}, n + n_test
    if (found := len(given["X"])) != rows:
        raise ValueError(
            f"The generator was asked for n = {rows} rows, {n_test} of them to test on, and gave {found}."
        )
    X = check_design(given["X"], rows)

    def array(name: str, value: Any, *shapes: tuple[int, ...]) -> Floats:
        value = np.array(value, dtype=float)
        if value.shape not in shapes:
            raise ValueError(
                f"The generator returned {name!r} with shape {value.shape}, not {shapes[0]}."
            )
        return value

    bounds = check_intervals(
        Bounds(*(array(key, given[key], (rows,)) for key in ("lower", "upper")))
    )
    if np.iterable(limits := given.get("limits", bounds.limits())) is False or len(limits) != 2:
        raise ValueError(
            "The generator's 'limits' must be a pair (left, right), with None for a side that has none."
        )
    sides = zip(limits, (-math.inf, math.inf), strict=True)
    limits = [
        array("limits", absent if side is None else side, (rows,), ()) for side, absent in sides
    ]
    beta = array("beta", given["beta"], X.shape[1:]) if "beta" in given else None
    if beta is not None and not np.isfinite(beta).all():
        raise ValueError("The generator returned NaN or inf in 'beta'.")
    terms = given.get("terms", getattr(given["X"], "columns", None))
    if (groups := given.get("groups")) is not None and np.shape(groups) != (rows,):
        raise ValueError(
            f"The generator returned 'groups' with shape {np.shape(groups)}, not {(rows,)}."
        )
    train, test = slice(n), slice(n, None)
    return Replicate(
        X=X[train].copy(order="K"),
        bounds=bounds.take(train),
        X_test=X[test].copy(order="K"),
        bounds_test=bounds.take(test),
        limits=_limits_of(limits, train),
        limits_test=_limits_of(limits, test),
        beta=beta,
        sigma=float(array("sigma", given.get("sigma", math.nan), ())),
        intercept=float(array("intercept", given.get("intercept", 0.0), ())),
        latent_test=array("latent", given["latent"], (rows,))[test] if "latent" in given else None,
        terms=None if terms is None else [str(term) for term in terms],
        settings=dict(given.get("settings", {})),
        warnings=tuple(given.get("warnings", ())),
        groups=None
        if groups is None
        else np.unique(np.asarray(groups).astype(str)[train], return_inverse=True)[1],
    )


def _limits_of(limits: list[Floats], rows: slice) -> Limits:
    left, right = (side[rows] if side.ndim else float(side) for side in limits)
    return left, right


def checksum(data: Replicate) -> list[float]:
    """A few numbers by which a stored fit knows its data again. Unlike a digest, they allow for rounding."""
    parts = data.X, data.bounds.recorded(), data.X_test, data.bounds_test.recorded()
    return [float(np.linalg.norm(np.cos(np.arange(len(part))) @ part)) for part in parts]
