"""The whole config, checked and expanded.

Nothing here runs a user's code. The checks that need to are in `study/preflight.py`.
"""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.errors import InputError
from hstobit.models import MODELS
from hstobit.study.spec.definitions import KEY_COLUMNS, Measure, Method, Study
from hstobit.study.spec.equal_terms import families_by_study
from hstobit.study.spec.measures import BUILT_IN_MEASURES, RESERVED_NAMES, parse_user_measures
from hstobit.study.spec.methods import Families, expand_families
from hstobit.study.spec.plugins import is_ours, split_reference
from hstobit.study.spec.scenarios import count_grid_points
from hstobit.study.spec.schema import (
    LONGEST_NAME,
    as_list,
    check_choice,
    defaults_of,
    schema_of,
    suits_a_file_name,
    validate,
    validate_section,
)
from hstobit.study.spec.studies import build_study, parse_replicates

RESERVED_STUDY_NAMES = ("replication", "trace", "acf")  # other outputs have these names


class Config(NamedTuple):
    """A checked config, with its methods, measures and studies expanded."""

    settings: dict[str, Any]  # as written, with the top-level defaults
    methods: dict[str, Method]
    measures: dict[str, Measure]  # those that every fit is scored on
    studies: dict[str, Study]  # those to be run

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def results(self) -> Path:
        """The folder in which everything is written."""
        return Path(self.settings["results_dir"])

    @property
    def metrics(self) -> dict[str, str]:
        """The reference to the function behind each measure."""
        return {name: str(measure.function) for name, measure in self.measures.items()}

    @property
    def functions(self) -> list[str]:
        """The sorted names of the user's functions, whether or not their studies are run."""
        references = list(self.metrics.values())
        references += [method.model for method in self.methods.values()]
        for section in self.settings["studies"].values():
            references += _list_data_functions(section or {})

        names = set()
        for reference in references:
            is_code = ":" in reference  # and not the name of a built-in model
            if is_code and not is_ours(reference):
                names.add(split_reference(reference).name)
        return sorted(names)


def _list_data_functions(section: dict[str, Any]) -> list[str]:
    """Return the references to the generator and the loaders that a study's section names."""
    references = [section.get("generator")]
    for file in as_list(section.get("data", [])):
        if isinstance(file, dict):
            references.append(file.get("loader"))
    return [reference for reference in references if reference]


def parse_config(raw: dict[str, Any], only: Collection[str] | None = None) -> Config:
    """Check and expand a config, as read from its files, or raise an InputError.

    If `only` is given, just the studies that it names are expanded. That spares a job the work for
    those that it does not use.
    """
    settings = defaults_of() | validate(dict(raw), schema_of(), where="")
    sections = {
        name: validate_section(entry, "study", f"studies.{name}")
        for name, entry in _read_entries(settings, "studies").items()
    }
    for name in settings.get("run", ()):
        check_choice(name, sections, "run")

    listed_methods = {name for section in sections.values() for name in section["methods"]}
    method_entries = _read_entries(settings, "methods")
    families = expand_families(method_entries, listed_methods)
    for name in settings.get("optional", ()):
        check_choice(name, families, "optional")

    measures = BUILT_IN_MEASURES | parse_user_measures(_read_entries(settings, "metrics"))

    sections_to_run = {name: sections[name] for name in settings.get("run", sections)}
    _check_size(sections_to_run, families, settings)
    families_of = families_by_study(sections_to_run, families, method_entries)
    methods = {method.name: method for family in families.values() for method in family}
    for name, section in sections_to_run.items():  # a study may have given some an intercept
        for listed in section["methods"]:
            methods |= {method.name: method for method in families_of[name][listed]}

    studies = {
        name: build_study(name, section, families_of[name], measures, settings)
        for name, section in sections_to_run.items()
        if only is None or name in only
    }
    _check_column_names(list(studies.values()), measures)
    return Config(settings, methods, measures, studies)


def _read_entries(settings: dict[str, Any], section: str) -> dict[str, Any]:
    """Return the entries of `studies`, `methods` or `metrics`, having checked their names.

    An entry that is null has been taken back by a later config file, and is left out. The names
    become file names, which on some systems must differ by more than their case.
    """
    written = settings.get(section, {})
    entries = {name: entry for name, entry in written.items() if entry is not None}
    names_in_use = set(RESERVED_STUDY_NAMES) if section == "studies" else set()
    for name in entries:
        if not isinstance(name, str) or not suits_a_file_name(name):
            plain_name = re.sub(r"[^A-Za-z0-9_-]+", "_", str(name)).strip("_")[:LONGEST_NAME]
            raise InputError(
                f"{section}: the name {name!r} becomes a file name, so it must be text of letters, "
                f"digits, _ and - only. Try {plain_name!r}, in quotation marks."
            )
        if name.lower() in names_in_use:
            raise InputError(
                f"{section}: the name {name!r} would clash with another output's; rename it."
            )
        names_in_use.add(name.lower())
    return entries


def _check_size(
    sections: dict[str, dict[str, Any]], families: Families, settings: dict[str, Any]
) -> None:
    """Refuse studies that list an undefined method, or that have too many scenarios or fits.

    This counts without expanding the grids, so that a refusal is quick.
    """
    known_methods = dict.fromkeys([*families, *MODELS])
    total_scenarios = 0
    total_fits = 0
    for name, section in sections.items():
        for method in section["methods"]:
            check_choice(method, known_methods, f"studies.{name}.methods")
        n_methods = sum(len(families[method]) for method in section["methods"])
        n_scenarios = _count_scenarios(section)
        replicates, precision = parse_replicates(section, settings, f"studies.{name}.replicates")
        most_replicates = precision.most if precision else replicates
        total_scenarios += n_scenarios
        total_fits += n_scenarios * n_methods * most_replicates

    _check_count(total_scenarios, settings["max_scenarios"], "scenarios")
    _check_count(total_fits, settings["max_fits"], "fits")


def _count_scenarios(section: dict[str, Any]) -> int:
    """Count the points of a study's grids, or else its data files."""
    n_points = sum(count_grid_points(grid) for grid in as_list(section.get("grid", [])))
    if n_points:
        return n_points
    if "data" in section:
        return len(as_list(section["data"]))
    return 1  # a study with neither is refused when it is built


def _check_count(count: int, limit: int, noun: str) -> None:
    """Refuse more scenarios or fits, as `noun` says, than the config's limit allows."""
    if count > limit:
        raise InputError(
            f"studies: {count:,} {noun} are over the limit of {limit:,}. "
            f"Shrink the grid, or raise max_{noun}."
        )


def _check_column_names(studies: list[Study], measures: dict[str, Measure]) -> None:
    """Refuse a name that two of the settings, the metrics and the varied options share.

    Each of them becomes a column of the one table replicates.csv.
    """
    setting_names = set(KEY_COLUMNS)
    for study in studies:
        for scenario in study.scenarios:
            setting_names.update(scenario.settings)

    # A built-in measure that is not in RESERVED_NAMES leaves its name to any setting of the user's.
    metric_names = {
        name
        for name, measure in measures.items()
        if name in RESERVED_NAMES or measure != BUILT_IN_MEASURES.get(name)
    }
    clashes = setting_names & metric_names
    if clashes:
        raise InputError(
            f"metrics.{min(clashes)}: a grid has a key of that name; rename the metric."
        )

    column_names = setting_names | metric_names
    for study in studies:
        for method in study.methods:
            clashes = column_names & method.varied.keys()
            if clashes:
                raise InputError(
                    f"methods.{method.family}.vary.{min(clashes)}: a grid key or a metric has that "
                    "name too. Rename one, or write an entry for each value."
                )
