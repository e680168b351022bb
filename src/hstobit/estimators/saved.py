"""A fitted estimator on disk: a NumPy .npz archive of plain arrays with a JSON header. Nothing is pickled."""

import json
import zipfile
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from hstobit.core.atomic import replacing
from hstobit.errors import InputError
from hstobit.estimators.base import CensoredRegressor
from hstobit.files.dataset.predictors import AS_STORED
from hstobit.models import ESTIMATORS, resolve

FORMAT_VERSION = 3
FILE_NAME = "fit.npz"


def save_fit(estimator: CensoredRegressor, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a fitted estimator to the file `path`, in a format that every later release reads."""
    if Path(path).exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Choose another name, or pass overwrite=True.")
    write_fit(estimator, path, None)


def load_fit(path: str | Path) -> Any:
    """The estimator in a file from `save_fit`, or in a folder from `hstobit fit`."""
    return read_fit(path)[0]


def write_fit(estimator: CensoredRegressor, path: str | Path, data: dict[str, Any] | None) -> None:
    """`data` says how a table's columns became the design, if they did."""
    check_is_fitted(estimator)
    if type(estimator) not in map(resolve, ESTIMATORS.values()):
        raise TypeError(
            f"Only hstobit's own estimators can be saved, not a {type(estimator).__name__}; pickle it."
        )
    header = {
        "format_version": FORMAT_VERSION,
        "hstobit": metadata.version("hstobit"),
        "estimator": type(estimator).__name__,
        "parameters": estimator.get_params(deep=False),
        "data": data,
    }
    arrays: dict[str, Any] = {"header": np.array(json.dumps(header, default=_as_json))}
    for name, value in vars(estimator).items():
        if name == "draws_":
            arrays |= {f"draws_{key}": draws for key, draws in value.items()}
        elif name.endswith("_"):
            arrays[name] = np.asarray(
                value, dtype=str if np.asarray(value).dtype == object else None
            )
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays)


def _as_json(value: Any) -> Any:
    """Arrays become lists. A generator or a splitter is kept as its description, for the record."""
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def read_fit(path: str | Path) -> tuple[Any, dict[str, Any] | None]:
    path = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    if not path.is_file():
        raise InputError(
            f"There is no saved fit at {path}. Give the folder that `hstobit fit --out` wrote."
        )
    damaged = InputError(f"{path} is damaged, or is not a saved fit. Copy it again, or refit.")
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(arrays.pop("header").item())
        version = header["format_version"]
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
        raise damaged from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path} has format {version}, from hstobit {header.get('hstobit')}. Upgrade hstobit to open it."
        )
    if header.get("estimator") not in ESTIMATORS or "coef_" not in arrays:
        raise damaged

    parameters = {
        key: tuple(value) if key.endswith("_prior") and value else value
        for key, value in header["parameters"].items()
    }
    parameters |= {
        side: np.array(parameters[side])
        for side in ("left", "right")
        if isinstance(parameters[side], list)
    }
    estimator = resolve(ESTIMATORS[header["estimator"]])(**parameters)
    for name, array in arrays.items():
        if name.startswith("draws_"):
            vars(estimator).setdefault("draws_", {})[name.removeprefix("draws_")] = array
        elif name == "limits_":
            estimator.limits_ = tuple(array.tolist())
        else:
            array = array.astype(object) if array.dtype.kind == "U" else array
            setattr(estimator, name, array if array.ndim else array.item())
    if (
        version == 1 and header["data"]
    ):  # its dates and durations were numbers in whatever unit R had stored
        header["data"]["predictors"] = [
            (*own, None if own[1] else AS_STORED) for own in header["data"]["predictors"]
        ]
    return estimator, header["data"]
