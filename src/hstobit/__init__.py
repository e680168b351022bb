"""Tobit regression for censored responses: horseshoe, spike-and-slab, Lasso, SCAD and maximum likelihood.

The names below are imported on first use, so that `import hstobit` is quick. They and `hstobit.plots` are the
public interface; the other modules are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hstobit.estimators.bayesian import HorseshoeTobit, SpikeSlabTobit
    from hstobit.estimators.maximum_likelihood import Tobit
    from hstobit.estimators.penalised import LassoTobit, LassoTobitCV, ScadTobit, ScadTobitCV
    from hstobit.files.saved import load_fit, save_fit

__all__ = [
    "HorseshoeTobit",
    "LassoTobit",
    "LassoTobitCV",
    "ScadTobit",
    "ScadTobitCV",
    "SpikeSlabTobit",
    "Tobit",
    "load_fit",
    "save_fit",
]
_HOMES = ("estimators.bayesian", "estimators.penalised", "estimators.maximum_likelihood", "files.saved")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("hstobit")
    if name == "plots":
        return importlib.import_module("hstobit.plots")
    for home in _HOMES if name in __all__ else ():
        module = importlib.import_module(f"hstobit.{home}")
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module 'hstobit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
