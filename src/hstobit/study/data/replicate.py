"""Make one data set of a simulation study, and check what its generator returned.

A *scenario* is one way to make data, and a *replicate* is one numbered data set made in that way.
The scenario's *generator* is a function, ours or a user's, that returns the rows as a dict with the
keys below. The data depend on the study's seed, the scenario and the replicate's number alone.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hstobit.censoring.bounds import Bounds, check_intervals
from hstobit.core.arrays import Floats, Integers, check_design
from hstobit.errors import suggest_choices
from hstobit.study.contracts import Limits, Replicate
from hstobit.study.data.streams import Stream
from hstobit.study.spec.definitions import Scenario
from hstobit.study.spec.plugins import has_parameter, load

# The keys of the dict that a generator returns.
REQUIRED_KEYS = ("X", "lower", "upper")
KNOWN_KEYS = (
    *REQUIRED_KEYS,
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
    """Call the scenario's generator, and return the data of the replicate with that number.

    For a user's generator this also seeds `np.random` and `random`.
    """
    rng = Stream(seed, scenario.name, replicate)
    generate = load(scenario.generator)
    keys = dict(scenario.values)

    if scenario.kind == "file":  # the file and its split say how many rows there are
        result, n_test = generate(rng, **keys)
        return as_replicate(result, len(result["X"]) - n_test, n_test)

    n = keys.pop("n")
    n_test = keys["n_test"]
    if scenario.kind == "generator":  # a function of the user's
        rng.seed_globals()
        result = generate(rng.plain(), n + n_test, **generator_keys(generate, scenario))
    else:
        result = generate(rng, n + n_test, **keys)
    return as_replicate(result, n, n_test)


def generator_keys(generate: Any, scenario: Scenario) -> dict[str, Any]:
    """Return the keyword arguments that a user's generator gets beside `rng` and `n`.

    It gets `n_test` only if it has an argument of that name.
    """
    withheld = {"generator", "n"}
    if not has_parameter(generate, "n_test"):
        withheld.add("n_test")
    return {key: value for key, value in scenario.values.items() if key not in withheld}


def as_replicate(result: Any, n: int, n_test: int) -> Replicate:
    """Check what a generator returned, and split it into n training rows and `n_test` test rows.

    The test rows are the last. A key whose value is None counts as absent. Any breach of the
    contract raises a ValueError that tells the generator's author what is wrong.
    """
    _check_keys(result)
    given = {key: value for key, value in result.items() if value is not None}
    n_rows = n + n_test
    if len(given["X"]) != n_rows:
        raise ValueError(
            f"The generator was asked for n = {n_rows} rows, {n_test} of them to test on, "
            f"and gave {len(given['X'])}."
        )
    train = slice(n)
    test = slice(n, None)

    X = check_design(given["X"], n_rows)
    lower = _check_array("lower", given["lower"], (n_rows,))
    upper = _check_array("upper", given["upper"], (n_rows,))
    bounds = check_intervals(Bounds(lower, upper))
    limits = _check_limits(given.get("limits", bounds.limits()), n_rows)
    beta = _check_beta(given.get("beta"), X.shape[1])
    groups = _number_training_groups(given.get("groups"), n, n_rows)
    sigma = _check_array("sigma", given.get("sigma", math.nan), ())
    intercept = _check_array("intercept", given.get("intercept", 0.0), ())

    latent_test = None
    if "latent" in given:
        latent_test = _check_array("latent", given["latent"], (n_rows,))[test]

    terms = given.get("terms", getattr(given["X"], "columns", None))  # X may be a data frame
    if terms is not None:
        terms = [str(term) for term in terms]

    return Replicate(
        X=X[train].copy(order="K"),
        bounds=bounds.take(train),
        X_test=X[test].copy(order="K"),
        bounds_test=bounds.take(test),
        limits=_take_limits(limits, train),
        limits_test=_take_limits(limits, test),
        beta=beta,
        sigma=float(sigma),
        intercept=float(intercept),
        latent_test=latent_test,
        terms=terms,
        settings=dict(given.get("settings", {})),
        warnings=tuple(given.get("warnings", ())),
        groups=groups,
    )


def _check_keys(result: Any) -> None:
    """Refuse a generator's result unless it is a dict with each required key and no unknown one."""
    if not isinstance(result, Mapping) or any(result.get(key) is None for key in REQUIRED_KEYS):
        raise ValueError("The generator must return a dict with the keys 'X', 'lower' and 'upper'.")
    for key in result:
        if key not in KNOWN_KEYS:
            raise ValueError(
                f"The generator returned the key {key!r}. {suggest_choices(key, KNOWN_KEYS)}"
            )


def _check_array(key: str, value: Any, *shapes: tuple[int, ...]) -> Floats:
    """Return a copy of `value` as floats, if it has one of the `shapes`. The first is the usual."""
    array = np.array(value, dtype=float)
    if array.shape not in shapes:
        raise ValueError(
            f"The generator returned {key!r} with shape {array.shape}, not {shapes[0]}."
        )
    return array


def _check_limits(limits: Any, n_rows: int) -> tuple[Floats, Floats]:
    """Return the left and the right limits, each as an array of shape () or (n_rows,)."""
    if not np.iterable(limits) or len(limits) != 2:  # type: ignore[arg-type]
        raise ValueError(
            "The generator's 'limits' must be a pair (left, right), "
            "with None for a side that has none."
        )
    left, right = limits
    if left is None:
        left = -math.inf
    if right is None:
        right = math.inf
    shapes = [(n_rows,), ()]
    return _check_array("limits", left, *shapes), _check_array("limits", right, *shapes)


def _take_limits(limits: tuple[Floats, Floats], rows: slice) -> Limits:
    """Return the limits of some rows. A limit that all rows share becomes a plain number."""
    left, right = (side[rows] if side.ndim else float(side) for side in limits)
    return left, right


def _check_beta(beta: Any, p: int) -> Floats | None:
    """Return the true coefficients as p finite numbers, or None if the generator gave none."""
    if beta is None:
        return None
    beta = _check_array("beta", beta, (p,))
    if not np.isfinite(beta).all():
        raise ValueError("The generator returned NaN or inf in 'beta'.")
    return beta


def _number_training_groups(labels: Any, n: int, n_rows: int) -> Integers | None:
    """Return the groups of the first n rows as numbers from 0, given a label for every row."""
    if labels is None:
        return None
    if np.shape(labels) != (n_rows,):
        raise ValueError(
            f"The generator returned 'groups' with shape {np.shape(labels)}, not {(n_rows,)}."
        )
    training_labels = np.asarray(labels).astype(str)[:n]
    _, numbers = np.unique(training_labels, return_inverse=True)
    return numbers


def checksum(data: Replicate) -> list[float]:
    """Return four numbers by which a stored fit can recognise its data when they are made again.

    Unlike a digest, they can be compared with a tolerance, which allows for rounding. Each is the
    norm of a weighted sum of rows, so that the order of the rows counts too.
    """
    sums = []
    for array in (data.X, data.bounds.recorded(), data.X_test, data.bounds_test.recorded()):
        weights = np.cos(np.arange(len(array)))
        sums.append(float(np.linalg.norm(weights @ array)))
    return sums
