"""A user's own method, named as `module:function` or `file.py:function`."""

import functools
import importlib
import inspect
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from hstobit.errors import InputError, suggestion
from hstobit.study.definitions import Method, digest


@functools.cache
def _module(name: str) -> ModuleType:
    if not name.endswith(".py"):
        if os.getcwd() not in sys.path:
            sys.path.append(os.getcwd())
        return importlib.import_module(name)
    path = Path(name).resolve()
    sys.path.append(str(path.parent))  # so that it can import its neighbours
    module = sys.modules[f"hstobit_method_{path.stem}"] = ModuleType(f"hstobit_method_{path.stem}")
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)  # never from stale bytecode
    return module


def load_plugin(model: str) -> Callable[..., Any]:
    module, _, function = model.rpartition(":")
    return getattr(_module(module), function)


def plugin_digest(model: str) -> str:
    """Of the named file, and of the one that defines the function if that is another."""
    modules = _module(model.rpartition(":")[0]), inspect.getmodule(load_plugin(model))
    files = dict.fromkeys(filter(None, (getattr(module, "__file__", None) for module in modules)))
    return digest([Path(file).read_bytes().hex() for file in files])


def check_plugin(method: Method) -> None:
    where, (name, _, function) = f"methods.{method.name}", method.model.rpartition(":")
    try:
        module = _module(name)
    except Exception as error:
        raise InputError(f"{where}.model: {name} cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(getattr(module, function, None)):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise InputError(f"{where}.model: {name} has no function {function!r}. {suggestion(function, functions)}")
    signature = inspect.signature(load_plugin(method.model))
    try:
        signature.bind("X", "bounds", "rng", **method.options)
    except TypeError as error:
        keywords = list(signature.parameters)[3:]
        unknown = [key for key in method.options if key not in keywords]
        hint = suggestion(unknown[0], keywords) if unknown and keywords else ""
        raise InputError(f"{where}: {function}(X, bounds, rng, **options) fails to bind: {error}. {hint}") from None
