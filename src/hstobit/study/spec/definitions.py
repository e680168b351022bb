"""The parts of a study, as plain values that survive a round trip through JSON.

Scenarios and methods are written into the headers of stored fits, so their fields are part of the
stored format. A *reference* names a function as `module:name` or `file.py:name`.

A *grid* gives each setting of the data one or more values, and a *point* is one combination of
them. A *replicate* is one data set of a scenario. An *entry* is what the config has under one name
in `studies` or `methods`. A method's entry gives several methods if its `vary` lists several values
for an option.
"""

import hashlib
import json
from typing import Any, NamedTuple

from hstobit.models import MODELS, BuiltIn

# The paper's settings, which lead every scenario's name and every table.
KEY_COLUMNS = ("n", "p", "s", "rho", "noise")

# The function that makes the data, for each kind of scenario but a user's generator.
GENERATORS = {
    "simulated": "hstobit.study.data.simulate:generate",
    "design": "hstobit.study.data.real_design:generate",
    "file": "hstobit.study.data.splits:generate",
}


class Scenario(NamedTuple):
    """A way to make data: a point of a grid, or a file to split."""

    name: str  # this seeds the data, and so must never change
    values: dict[str, Any]  # all that its generator needs
    # What tables and figures say of it. The shared default is never changed.
    settings: dict[str, Any] = {}  # noqa: RUF012

    @property
    def kind(self) -> str:
        """The source of the data, as one of four words.

        "generator" is a user's function. "design" is a simulated response on a file's rows. "file"
        is a split of real data. "simulated" is the paper's normal design.
        """
        if "generator" in self.values:
            return "generator"
        if "design" in self.values:
            return "design"
        if "path" in self.values:
            return "file"
        return "simulated"

    @property
    def generator(self) -> str:
        """The reference to the function that makes one replicate's data."""
        if self.kind == "generator":
            return self.values["generator"]
        return GENERATORS[self.kind]

    @property
    def loader(self) -> str | None:
        """The reference to the user's function that reads the data file, if there is one."""
        return self.values.get("loader") if self.kind == "file" else None

    @property
    def references(self) -> list[str]:
        """The functions that make the data: the generator, and then any loader."""
        if self.loader:
            return [self.generator, self.loader]
        return [self.generator]

    @property
    def file(self) -> dict[str, Any] | None:
        """The path, the digest and the reading options of the scenario's file, if it has one."""
        if self.kind == "file":
            return self.values
        if self.kind == "design":
            return self.values["design"]
        return None


class Method(NamedTuple):
    """A model with one value for each of its options, under the name that tables give it."""

    name: str
    model: str  # the name of a built-in model, or a reference to a user's code
    options: dict[str, Any]  # with the defaults, for a built-in model
    label: str
    expected_seconds: float | None = None
    timeout_seconds: float | None = None
    parent: tuple[str, str] | None = None  # the name and label of the entry whose `vary` made it
    # Its values of the options under `vary`. The shared default is never changed.
    varied: dict[str, Any] = {}  # noqa: RUF012
    keep_draws: int | None = None  # how many draws of each fit are stored
    # The files that its entry says that it reads. The shared default is never changed.
    depends_on: list[str] = []  # noqa: RUF012
    twin_of: str | None = None  # the original, if this is a copy that `intercept: true` made

    @property
    def family(self) -> str:
        """The name of the method's entry in the config.

        The methods that come from one entry share a folder and their random numbers.
        """
        if self.parent:
            name, _ = self.parent
            return name
        return self.twin_of or self.name

    @property
    def built_in(self) -> BuiltIn | None:
        """The built-in model, or None if the method is a user's code."""
        return MODELS.get(self.model)

    @property
    def reference(self) -> str:
        """The reference to the function or the class that makes the fit."""
        return self.built_in.function if self.built_in else self.model


class Measure(NamedTuple):
    """A quantity by which methods are compared."""

    label: str
    definition: str
    # The reference to metric(fit, data), or None if it needs all of a scenario's fits together.
    function: str | None = None
    better: str | float | None = None  # "lower", "higher", or the ideal value
    is_share: bool = False  # its mean lies between 0 and 1


class Precision(NamedTuple):
    """A Monte Carlo standard error to reach, in place of a fixed number of replicates.

    Replicates are added until every method's mean of `metric` is that precise.
    """

    metric: str
    least: int  # the replicates to start with
    most: int  # the replicates at which to give up
    relative_mcse: float | None = None  # as a share of the mean; either this or `mcse` is given
    mcse: float | None = None


class FigureSpec(NamedTuple):
    """A figure of measures against one setting, in panels by other settings.

    A field that is None is chosen to suit the study.
    """

    kind: str
    metrics: list[str]
    x: str | None = None
    rows: str | None = None
    columns: str | None = None
    x_scale: str | None = None
    y_scale: str | None = None
    term: str | None = None  # the coefficient whose intervals a zip plot shows
    # The values of each setting that are drawn. The shared default is never changed.
    where: dict[str, Any] = {}  # noqa: RUF012


class Study(NamedTuple):
    """A set of scenarios, the methods to run on them, and how to report the results.

    A field with no comment holds the key of that name in docs/config.md.
    """

    name: str
    kind: str
    title: str
    scenarios: list[Scenario]
    grids: list[list[str]]  # the scenarios' names, grid by grid
    methods: list[Method]
    counts: dict[str, int]  # each scenario's number of replicates, which `precision` may raise
    precision: Precision | None  # None if the number of replicates is fixed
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
    depends_on: list[str]
    labels: dict[str, str]  # from the config's top level, by the name or the value as printed
    captions: bool  # from the config's top level

    def methods_of(self, scenario: str) -> list[Method]:
        """Return the methods that run on the scenario of that name."""
        if scenario not in self.only:
            return list(self.methods)
        return [method for method in self.methods if method.name in self.only[scenario]]

    @property
    def declared_files(self) -> list[str]:
        """The files that `depends_on` names, in the study's entry or in any of its methods'."""
        of_methods = [file for method in self.methods for file in method.depends_on]
        return list(dict.fromkeys([*self.depends_on, *of_methods]))

    @property
    def files(self) -> list[str]:
        """The files that must be there before its fits are planned: its data and those declared."""
        data = [scenario.file["path"] for scenario in self.scenarios if scenario.file]
        return list(dict.fromkeys([*data, *self.declared_files]))

    @property
    def is_simulated(self) -> bool:
        """Whether the responses are generated, and not read from a file."""
        return self.scenarios[0].kind != "file"


WantedFits = dict[tuple[str, str], int]  # a number of replicates, by the names (scenario, method)


def count_wanted_fits(studies: list[Study]) -> WantedFits:
    """Return the number of replicates that each (scenario, method) needs, in the config's order.

    Studies share their fits, so a pair that is in several needs the largest of their numbers. A
    study of `kind: chains` needs none, since its chains are run apart.
    """
    wanted: WantedFits = {}
    for study in studies:
        if study.kind == "chains":
            continue
        for scenario in study.scenarios:
            for method in study.methods_of(scenario.name):
                key = scenario.name, method.name
                wanted[key] = max(wanted.get(key, 0), study.counts[scenario.name])
    return wanted


def digest(value: Any) -> str:
    """Return the SHA-256 of any JSON value, in hex. It is the same on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
