"""From an entry of `methods` to the methods that it stands for."""

import itertools
import re
from typing import Any

from hstobit.errors import InputError, suggestion
from hstobit.models import MODELS
from hstobit.study.spec.definitions import Method, digest
from hstobit.study.spec.measures import TAKEN
from hstobit.study.spec.schema import as_list, checked, defaults, definition, scientific


def expand_method(name: str, entry: Any) -> list[Method]:
    """One method, or one for each combination of the options under `vary`."""
    where, common = f"methods.{name}", definition("method")
    entry = checked(entry, common, where)
    model, label = entry["model"], entry.get("label", name)
    if ":" not in model and model not in MODELS:
        raise InputError(
            f"{where}.model: {model!r} is not defined. {suggestion(model, [*MODELS, 'file.py:function'])}"
        )
    given = {key: value for key, value in entry.items() if key not in common["properties"]}
    if not isinstance(axes := entry.get("vary", {}), dict):
        given, axes = (
            given | {"vary": axes},
            {},
        )  # a user's function may have an option of that name
    axes = {key: as_list(values) for key, values in axes.items() if values is not None}
    _check_axes(axes, where)

    methods: dict[str, Method] = {}
    for values in itertools.product(*axes.values()):
        options = _options(model, given | dict(zip(axes, values, strict=True)), where)
        varied = {key: options.get(key) for key in axes}
        method = Method(
            name, model, options, label, entry.get("expected_seconds"), entry.get("timeout_seconds")
        )
        method = method._replace(keep_draws=entry.get("keep_draws"))
        if varied:
            suffix = re.sub(
                r"[^A-Za-z0-9.-]+", "_", "".join(f"_{key}_{shown(v)}" for key, v in varied.items())
            )
            own = name + suffix.rstrip("_")[:100]
            if own in methods and methods[own].options != options:
                own += f"_{digest(varied)[:6]}"
            detail = ", ".join(f"{key} = {shown(value)}" for key, value in varied.items())
            method = method._replace(
                name=own, label=f"{label} ({detail})", parent=(name, label), varied=varied
            )
        methods[method.name] = method
    return list(methods.values())


def shown(value: Any) -> str:
    """A setting as people write it."""
    if isinstance(value, list):
        return f"({', '.join(map(shown, value))})"
    return (
        "none" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    )


def _check_axes(axes: dict[str, list[Any]], where: str) -> None:
    for key, values in axes.items():
        if not values:
            raise InputError(f"{where}.vary.{key}: the list is empty; give it a value.")
        if key in TAKEN or key in definition("method")["properties"]:
            raise InputError(
                f"{where}.vary.{key}: that name is taken in the outputs. Write an entry for each value."
            )


def _options(model: str, given: dict[str, Any], where: str) -> dict[str, Any]:
    if model not in MODELS:
        return {key: scientific(value) for key, value in given.items()}
    rule = definition(model)
    common = {
        key: part for key, part in definition("method")["properties"].items() if key not in given
    }
    options = checked(given, rule | {"properties": rule["properties"] | common}, where)
    if "sigma" in options and "sigma2_prior" in options:
        raise InputError(f"{where}: sigma fixes σ, so sigma2_prior would have no effect; keep one.")
    options = defaults(model) | options
    if options.get("df") == "none":
        del options["df"]
    if "df" in options and options.get("power", 1) != 1:
        raise InputError(
            f"{where}: Student t noise is sampled at power 1 only; give df: none, or power: 1."
        )
    if options.get("sampler") == "gibbs" and (
        lacking := {"df", "inclusion_prior"} & options.keys()
    ):
        raise InputError(
            f"{where}: the paper's Gibbs sampler has no {min(lacking)}; drop it, or give sampler: auto."
        )
    return options
