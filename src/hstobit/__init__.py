"""Tobit regression for censored responses: an adaptive prior, the horseshoe, spike-and-slab, Lasso, SCAD and ML.

The names below are imported on first use, so that `import hstobit` is quick. They and `hstobit.plots` are the
public interface; the other modules are internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hstobit.models import ESTIMATORS, resolve

if TYPE_CHECKING:
    from hstobit.estimators.adaptive import AdaptiveTobit
    from hstobit.estimators.bayesian import HorseshoeTobit, SpikeSlabTobit
    from hstobit.estimators.maximum_likelihood import Tobit
    from hstobit.estimators.penalised import LassoTobit, LassoTobitCV, ScadTobit, ScadTobitCV
    from hstobit.estimators.saved import load_fit, save_fit
    from hstobit.estimators.scores import log_score
    from hstobit.study.store.loading import load_study

__all__ = [
    "AdaptiveTobit",
    "HorseshoeTobit",
    "LassoTobit",
    "LassoTobitCV",
    "ScadTobit",
    "ScadTobitCV",
    "SpikeSlabTobit",
    "Tobit",
    "load_fit",
    "load_study",
    "log_score",
    "save_fit",
]
_HOMES = ESTIMATORS | {
    name: f"hstobit.estimators.saved:{name}" for name in ("load_fit", "save_fit")
}
_HOMES["log_score"] = "hstobit.estimators.scores:log_score"
_HOMES["load_study"] = "hstobit.study.store.loading:load_study"


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("hstobit")
    if name == "plots":
        return importlib.import_module("hstobit.plots")
    if name in _HOMES:
        return resolve(_HOMES[name])
    raise AttributeError(f"module 'hstobit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
