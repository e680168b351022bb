"""Tobit regression for censored responses.

The estimators fit it under an adaptive prior, the horseshoe or spike-and-slab, with a Lasso or SCAD
penalty, or by maximum likelihood. The names in `__all__` and `hstobit.plots` are the public
interface, and the other modules are internal. Each name is imported on first use, so that
`import hstobit` is quick.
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

# Where each public name is defined, as `module:name`.
_DEFINITIONS = ESTIMATORS | {
    "load_fit": "hstobit.estimators.saved:load_fit",
    "load_study": "hstobit.study.store.loading:load_study",
    "log_score": "hstobit.estimators.scores:log_score",
    "save_fit": "hstobit.estimators.saved:save_fit",
}


def __getattr__(name: str) -> Any:
    """Import a public name when it is asked for."""
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("hstobit")
    if name == "plots":
        return importlib.import_module("hstobit.plots")
    if name in _DEFINITIONS:
        return resolve(_DEFINITIONS[name])
    raise AttributeError(f"module 'hstobit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
