"""Loading the code that a config names, ours and a user's alike.

A config names code by a *reference*: `module:name`, `file.py:name` or `file.R:name`.
"""

import functools
import importlib
import inspect
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple


class Reference(NamedTuple):
    """The two parts of a reference."""

    place: str  # a module, or the path of a file
    name: str


def split_reference(reference: str) -> Reference:
    """Split a reference at its last colon, since a path may hold one too."""
    place, _, name = reference.rpartition(":")
    return Reference(place, name)


def is_r(reference: str) -> bool:
    """Tell whether a reference names a function in an R file."""
    return split_reference(reference).place.lower().endswith(".r")


def is_ours(reference: str) -> bool:
    """Tell whether a reference names one of the study's built-in functions."""
    return reference.startswith("hstobit.study.")


def is_regressor(loaded: Any) -> bool:
    """Tell whether an object is a class with scikit-learn's `fit` and `predict`."""
    return isinstance(loaded, type) and hasattr(loaded, "fit") and hasattr(loaded, "predict")


def has_parameter(function: Any, name: str) -> bool:
    """Tell whether a function has a parameter of that name. Taking **keywords does not count."""
    return name in inspect.signature(function).parameters


def load(reference: str) -> Any:
    """Return the Python object that a reference names, running its module if need be."""
    place, name = split_reference(reference)
    return getattr(load_module(place), name)


def load_module(place: str) -> ModuleType:
    """Return the module of that name, or the one that a path ending in .py holds.

    A module is also looked for in the working folder. Once any code that is not hstobit's has been
    loaded, the process writes no more bytecode, since bytecode misses an edit that is made within
    the same second.
    """
    package = place.partition(".")[0]
    if package != "hstobit":
        sys.dont_write_bytecode = True
    if place.endswith(".py"):
        path = Path(place).resolve()
        return _run_file(path, path.read_bytes())
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    return importlib.import_module(place)


@functools.cache
def _run_file(path: Path, source: bytes) -> ModuleType:
    """Run a file as a module, once for each content that it has had."""
    sys.path.append(str(path.parent))  # so that it can import its neighbours
    module = ModuleType(f"hstobit_method_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(source, path, "exec"), module.__dict__)
    return module
