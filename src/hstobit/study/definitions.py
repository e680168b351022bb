"""The parts of a study, as plain values that survive a round trip through JSON."""

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

BUILT_IN_MODELS = ("horseshoe", "spike_slab", "lasso", "scad", "oracle")
SAMPLER_MODELS = ("horseshoe", "spike_slab")
KEY_COLUMNS = ("n", "p", "s", "rho", "noise")

PAPER_METRICS = ("l2_beta", "l2_xbeta", "l2_y", "l2_y_test")
METRICS = {  # each one's heading; docs/study.md defines them
    "l2_beta": "ℓ₂(β₀)",
    "l2_xbeta": "ℓ₂(Xβ₀)",
    "l2_y": "ℓ₂(Y)",
    "l2_y_test": "ℓ₂(Y test)",
    "seconds": "CPU seconds",
    "tpr": "True-positive rate",
    "fdr": "False-discovery rate",
    "coverage_nonzero": "Coverage, β ≠ 0",
    "coverage_zero": "Coverage, β = 0",
    "length_nonzero": "Length, β ≠ 0",
    "length_zero": "Length, β = 0",
    "sigma_error": "Error in σ",
    "ess_median": "Median ESS",
    "ess_min": "Least ESS",
    "poorly_mixed": "Poorly mixed",
}


class Scenario(NamedTuple):
    """A way to make data: a point of a grid, or a file to split. The name fixes the seeds."""

    name: str
    values: dict[str, Any]

    @property
    def is_simulated(self) -> bool:
        return "path" not in self.values


class Method(NamedTuple):
    name: str
    model: str
    options: dict[str, Any]
    label: str
    expected_seconds: float | None = None


class Study(NamedTuple):
    name: str
    kind: str
    title: str
    scenarios: list[Scenario]
    grids: list[list[str]]  # the scenarios' names, grid by grid
    methods: list[Method]
    replicates: int
    scale: dict[str, float]
    plot_x: str | None
    plot_metrics: list[str] | None
    published_table: int | None

    @property
    def is_simulated(self) -> bool:
        return self.scenarios[0].is_simulated


def digest(value: Any) -> str:
    """A hex digest of any JSON value, the same on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def stream(*identity: str | int) -> np.random.Generator:
    """A generator that depends on its arguments and on nothing else."""
    return np.random.Generator(np.random.SFC64(int(digest(identity), 16)))
