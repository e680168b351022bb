"""A fitted estimator on disk: a NumPy .npz archive of plain arrays, with a JSON header.

Nothing is pickled. Each fitted attribute is an array under its own name, and each entry of `draws_`
is one too, as `draws_beta` is. docs/library.md describes the format and its earlier versions.
"""

import json
import zipfile
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from hstobit.core.atomic import atomic_path
from hstobit.errors import InputError
from hstobit.estimators.base import CensoredRegressor
from hstobit.estimators.docstrings import fill_docstring
from hstobit.files.dataset.predictors import AS_STORED
from hstobit.models import ESTIMATORS, resolve

FORMAT_VERSION = 4
FILE_NAME = "fit.npz"  # within the folder that `hstobit fit` writes


@fill_docstring
def save_fit(estimator: CensoredRegressor, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a fitted estimator to a file, in a format that every later release reads.

    Parameters
    ----------
    estimator : estimator
        One of hstobit's own fitted estimators. A subclass or a pipeline must be pickled instead.
    path : str or Path
        The file to write, a NumPy .npz archive. No suffix is added.
    overwrite : bool, default=False
        Whether to replace a file that exists. Otherwise that raises FileExistsError.

    Examples
    --------
    >>> from hstobit import Tobit, save_fit
    %(example_data)s
    >>> save_fit(Tobit(left=0).fit(X, y), "tobit.npz")
    """
    if Path(path).exists() and not overwrite:
        raise FileExistsError(f"{path} exists. Choose another name, or pass overwrite=True.")
    write_fit(estimator, path, None)


@fill_docstring
def load_fit(path: str | Path) -> Any:
    """Read a fitted estimator that this release or an earlier one saved.

    Parameters
    ----------
    path : str or Path
        A file from `save_fit`, or a folder from `hstobit fit`.

    Returns
    -------
    estimator : estimator
        The fitted estimator. A parameter such as a splitter or a generator comes back as text.

    Examples
    --------
    >>> from hstobit import Tobit, load_fit, save_fit
    %(example_data)s
    >>> model = Tobit(left=0).fit(X, y)
    >>> save_fit(model, "fit.npz")
    >>> np.array_equal(load_fit("fit.npz").predict(X), model.predict(X))
    True
    """
    estimator, _ = read_fit(path)
    return estimator


def write_fit(estimator: CensoredRegressor, path: str | Path, data: dict[str, Any] | None) -> None:
    """Write a fitted estimator to `path`, atomically.

    `data` says how the command read a file's columns as the design. It is None for a fit that was
    made in Python.
    """
    check_is_fitted(estimator)
    our_classes = [resolve(reference) for reference in ESTIMATORS.values()]
    if type(estimator) not in our_classes:
        raise TypeError(
            f"Only hstobit's own estimators can be saved, not a {type(estimator).__name__}; "
            "pickle it."
        )
    header = {
        "format_version": FORMAT_VERSION,
        "hstobit": metadata.version("hstobit"),
        "estimator": type(estimator).__name__,
        "parameters": estimator.get_params(deep=False),
        "data": data,
    }
    arrays: dict[str, Any] = {"header": np.array(json.dumps(header, default=_to_json))}
    arrays |= _fitted_arrays(estimator)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays)


def _to_json(value: Any) -> Any:
    """Return an array as a list, and a generator or a splitter as text, which is only a record."""
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _fitted_arrays(estimator: CensoredRegressor) -> dict[str, Any]:
    """Return the fitted attributes as arrays that need no pickling, by their names in the file."""
    arrays = {}
    for name, value in vars(estimator).items():
        if name == "draws_":
            for quantity, draws in value.items():
                arrays[f"draws_{quantity}"] = draws
        elif name.endswith("_"):
            array = np.asarray(value)
            if array.dtype == object:  # the names of columns, or the labels of groups
                array = array.astype(str)
            arrays[name] = array
    return arrays


def read_fit(path: str | Path) -> tuple[Any, dict[str, Any] | None]:
    """Return the estimator in a file or a fit's folder, and the `data` that `write_fit` kept."""
    path = Path(path)
    if path.is_dir():
        path = path / FILE_NAME
    header, arrays = _read_archive(path)

    estimator_class = resolve(ESTIMATORS[header["estimator"]])
    estimator = estimator_class(**_restore_parameters(header["parameters"]))
    _restore_attributes(estimator, arrays)

    data = header["data"]
    if header["format_version"] == 1 and data:
        data["predictors"] = [_upgrade_predictor(entry) for entry in data["predictors"]]
    return estimator, data


def _read_archive(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a saved fit's header and arrays. Refuse a file that is absent, damaged or too new."""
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
            f"{path} has format {version}, from hstobit {header.get('hstobit')}. "
            "Upgrade hstobit to open it."
        )
    if header.get("estimator") not in ESTIMATORS or "coef_" not in arrays:
        raise damaged
    return header, arrays


def _restore_parameters(stored: dict[str, Any]) -> dict[str, Any]:
    """Return a constructor's arguments, with the pairs and arrays that JSON made lists restored."""
    parameters = dict(stored)
    for name, value in stored.items():
        if name.endswith("_prior") and value:
            parameters[name] = tuple(value)
        elif name in ("left", "right") and isinstance(value, list):
            parameters[name] = np.array(value)
    return parameters


def _restore_attributes(estimator: Any, arrays: dict[str, Any]) -> None:
    """Set the fitted attributes from the file's arrays, each with the type that `fit` gave it."""
    for name, array in arrays.items():
        if name.startswith("draws_"):
            draws = vars(estimator).setdefault("draws_", {})
            draws[name.removeprefix("draws_")] = array
        elif name == "limits_":
            estimator.limits_ = tuple(array.tolist())
        elif array.ndim == 0:
            setattr(estimator, name, array.item())
        elif array.dtype.kind == "U":
            setattr(estimator, name, array.astype(object))
        else:
            setattr(estimator, name, array)


def _upgrade_predictor(entry: list[Any]) -> tuple[Any, ...]:
    """Return a predictor of format 1, which is its name and any levels, with its unit added.

    That format took dates and durations as numbers, in whatever unit R had stored them.
    """
    levels = entry[1]
    unit = None if levels else AS_STORED
    return (*entry, unit)
