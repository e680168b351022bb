"""From a study's `grid` or `data` section to its scenarios, each with one stable name."""

import hashlib
import itertools
import math
from pathlib import Path
from typing import Any

from hstobit.errors import InputError
from hstobit.study.definitions import KEY_COLUMNS, Scenario, digest
from hstobit.study.schema import canonical_number, checked, defaults, definition


def grid_size(grid: Any) -> int:
    return math.prod(len(_as_list(values)) for values in grid.values()) if isinstance(grid, dict) else 1


def expand_grid(grid: Any, where: str, max_cells: int) -> list[Scenario]:
    rule = definition("grid")
    grid = checked(grid, rule | {"properties": dict.fromkeys(rule["properties"], {})}, where)  # noqa: RUF024
    axes = {
        key: [checked(value, rule["properties"][key], f"{where}.{key}") for value in _as_list(grid[key])]
        for key in rule["properties"]
        if key in grid
    }
    if empty := [key for key, values in axes.items() if not values]:
        raise InputError(f"{where}.{empty[0]}: the list is empty; give it a value.")
    if "limit" in axes and "censored_fraction" in axes:
        raise InputError(f"{where}: limit and censored_fraction both set the limit; keep one.")
    if "block_size" in axes and "block" not in axes.get("covariance", ()):
        raise InputError(f"{where}.block_size: it has no effect without `covariance: block`; add that.")
    usual = defaults("grid")
    points = (usual | dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    return [_scenario(point, usual, where, max_cells) for point in points]


def _scenario(values: dict[str, Any], usual: dict[str, Any], where: str, max_cells: int) -> Scenario:
    n, p, s = values["n"], values["p"], values["s"]
    if s > p:
        raise InputError(f"{where}.s: s = {s} exceeds p = {p}; lower s, or list the grids separately.")
    if values["rho"] < 0 and values["covariance"] != "ar1":
        raise InputError(f"{where}.rho: a negative rho needs `covariance: ar1`.")
    if (n + values["n_test"]) * p > max_cells:
        raise InputError(
            f"{where}: n × p = {n:,} × {p:,}, with the test rows, is over the limit of {max_cells:,} cells. "
            "Raise max_cells if the machine has 32 bytes for each."
        )
    # Settings that cannot matter take their defaults, so that equal data have one name.
    if values["rho"] == 0:
        values["covariance"] = usual["covariance"]
    if values["covariance"] != "block":
        values["block_size"] = usual["block_size"]
    if values["noise"].startswith("t"):
        values["noise"] = f"t{canonical_number(values['noise'][1:])}"
    extras = sorted(key for key, value in values.items() if key not in KEY_COLUMNS and value != usual.get(key))
    name = f"n{n}_p{p}_s{s}_rho{values['rho']}_{values['noise']}"
    return Scenario(name + "".join(f",{key}={values[key]}" for key in extras), values)


def file_scenario(section: Any, where: str) -> Scenario:
    """Its name rests on the file's content and how it is read, not on where it lies."""
    usual = defaults("data")
    values = usual | checked(section, definition("data"), where)
    path, pinned = Path(values["path"]), values.get("sha256")
    if "censor_at" in values and (clash := {"left", "right", "lower", "censored_column"} & set(values)):
        raise InputError(f"{where}: censor_at and {min(clash)} both define the censoring; keep one.")
    if values.get("url") and not pinned:
        raise InputError(f"{where}.url: a download needs sha256; add the file's digest.")
    if path.is_file():
        values["sha256"] = file_digest(path)
        if pinned and pinned != values["sha256"]:
            raise InputError(
                f"{where}.sha256: {path} has SHA-256 {values['sha256']}, not {pinned}. "
                "Replace or remove the file, or correct sha256."
            )
    elif "url" not in values or not pinned:
        raise InputError(f"{where}.path: there is no file {path}; paths start from the working folder.")
    identity = {key: value for key, value in values.items() if key not in ("path", "url") and value != usual.get(key)}
    return Scenario(f"data_{digest(identity)[:10]}", values)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _as_list(values: Any) -> list[Any]:
    return values if isinstance(values, list) else [values]
