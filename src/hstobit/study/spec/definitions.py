"""The parts of a study, as plain values that survive a round trip through JSON."""

import hashlib
import json
from typing import Any, NamedTuple

from hstobit.models import MODELS, BuiltIn

KEY_COLUMNS = ("n", "p", "s", "rho", "noise")
GENERATORS = {  # our own, by the kind of scenario
    "simulated": "hstobit.study.data.simulate:generate",
    "design": "hstobit.study.data.real_design:generate",
    "file": "hstobit.study.data.splits:generate",
}


class Scenario(NamedTuple):
    """A way to make data: a point of a grid, or a file to split. The name fixes the seeds."""

    name: str
    values: dict[str, Any]  # all that its generator needs
    settings: dict[str, Any] = {}  # noqa: RUF012 (never changed) what tables and figures say of it

    @property
    def kind(self) -> str:
        marks = {"generator": "generator", "design": "design", "path": "file"}
        return next((kind for key, kind in marks.items() if key in self.values), "simulated")

    @property
    def generator(self) -> str:
        return GENERATORS.get(self.kind) or self.values["generator"]

    @property
    def references(self) -> list[str]:
        """The functions that make its data."""
        return [
            self.generator,
            *([self.values["loader"]] if self.kind == "file" and "loader" in self.values else []),
        ]

    @property
    def file(self) -> dict[str, Any] | None:
        """The file that it reads: its path, its digest, and how it is read."""
        return {"file": self.values, "design": self.values.get("design")}.get(self.kind)


class Method(NamedTuple):
    name: str
    model: str
    options: dict[str, Any]
    label: str
    expected_seconds: float | None = None
    timeout_seconds: float | None = None
    parent: tuple[str, str] | None = None  # the name and label of the entry whose `vary` made it
    varied: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    keep_draws: int | None = None

    @property
    def family(self) -> str:
        """Its entry in the config. A family shares its folder and its random numbers."""
        return self.parent[0] if self.parent else self.name

    @property
    def built_in(self) -> BuiltIn | None:
        return MODELS.get(self.model)

    @property
    def reference(self) -> str:
        return self.built_in.function if self.built_in else self.model


class Measure(NamedTuple):
    label: str
    definition: str
    function: str | None = (
        None  # metric(fit, data); None for one that needs a scenario's fits together
    )
    better: str | float | None = None  # "lower", "higher", or the ideal value
    is_share: bool = False  # its mean lies between 0 and 1


class Precision(NamedTuple):
    """Replicates are added until every method's mean of `metric` has the Monte Carlo SE asked for."""

    metric: str
    least: int
    most: int
    relative_mcse: float | None = None
    mcse: float | None = None


class FigureSpec(NamedTuple):
    """Measures against a setting, in panels by others. What is None is chosen from the study."""

    kind: str
    metrics: list[str]
    x: str | None = None
    rows: str | None = None
    columns: str | None = None
    x_scale: str | None = None
    y_scale: str | None = None
    term: str | None = None
    where: dict[str, Any] = {}  # noqa: RUF012 (never changed)


class Study(NamedTuple):
    name: str
    kind: str
    title: str
    scenarios: list[Scenario]
    grids: list[list[str]]  # the scenarios' names, grid by grid
    methods: list[Method]
    counts: dict[str, int]  # each scenario's replicates: so far, if there is a precision to reach
    precision: Precision | None
    measures: dict[str, Measure]  # all that are summarised
    metrics: list[str] | None  # those chosen for its table
    spread: str
    scale: dict[str, float]
    plot_x: str | None
    plot_metrics: list[str] | None
    published_table: int | None
    aim: str | None
    average: str
    figures: dict[str, FigureSpec]
    only: dict[str, list[str]]  # the methods of each scenario that does not run them all

    def methods_of(self, scenario: str) -> list[Method]:
        return [
            method
            for method in self.methods
            if scenario not in self.only or method.name in self.only[scenario]
        ]

    @property
    def is_simulated(self) -> bool:
        return self.scenarios[0].kind != "file"


Wanted = dict[tuple[str, str], int]


def wanted_fits(studies: list[Study]) -> Wanted:
    """The replicates that each (scenario, method) needs, in the config's order."""
    wanted: Wanted = {}
    for study in studies:
        for scenario in study.scenarios if study.kind != "chains" else ():
            for method in study.methods_of(scenario.name):
                key = scenario.name, method.name
                wanted[key] = max(wanted.get(key, 0), study.counts[scenario.name])
    return wanted


def digest(value: Any) -> str:
    """A hex digest of any JSON value, the same on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
