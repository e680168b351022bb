"""Code that a config names as `module:name` or `file.py:name`: ours and a user's alike."""

import functools
import importlib
import inspect
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any


def split_reference(reference: str) -> tuple[str, str]:
    place, _, name = reference.rpartition(":")
    return place, name


def is_r(reference: str) -> bool:
    return split_reference(reference)[0].lower().endswith(".r")


def is_ours(reference: str) -> bool:
    return reference.startswith("hstobit.study.")


def is_regressor(loaded: Any) -> bool:
    return isinstance(loaded, type) and hasattr(loaded, "fit") and hasattr(loaded, "predict")


def names_argument(function: Any, name: str) -> bool:
    return name in inspect.signature(function).parameters


def load_module(place: str) -> ModuleType:
    if place.partition(".")[0] != "hstobit":
        sys.dont_write_bytecode = (
            True  # bytecode misses an edit that is made within the same second
        )
    if place.endswith(".py"):
        path = Path(place).resolve()
        return _run_file(path, path.read_bytes())
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    return importlib.import_module(place)


@functools.cache
def _run_file(path: Path, source: bytes) -> ModuleType:
    sys.path.append(str(path.parent))  # so that it can import its neighbours
    module = sys.modules[f"hstobit_method_{path.stem}"] = ModuleType(f"hstobit_method_{path.stem}")
    module.__file__ = str(path)
    exec(compile(source, path, "exec"), module.__dict__)
    return module


def load(reference: str) -> Any:
    place, name = split_reference(reference)
    return getattr(load_module(place), name)
