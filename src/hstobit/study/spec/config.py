"""The whole config, checked and expanded.

Nothing here runs a user's code. The checks that need to are in `study/preflight.py`.

To *expand* is to turn what is written into all that it stands for: a study's grid into scenarios,
and an entry of `methods` into a *family*, with one method for each combination that it varies.
A *scenario* is one way to make data. A *measure* is a quantity by which methods are compared, and a
*metric* is a function that scores one fit on a measure.
A study's *section* is its entry under `studies`. A *reference* is "file or module:function".

To *note* a mistake is to add it to `mistakes` and go on, so that all are reported at once.
`with mistakes.noting()` does that for an InputError. A `Checked` map has the `values` that are
*sound*, having passed the schema, and the `doubtful` keys, which are wrong, missing or perhaps
misspelt. Checks that rest on a doubtful key are skipped, so that no mistake is reported twice.
"""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.study.spec.definitions import KEY_COLUMNS, Measure, Method, Study
from hstobit.study.spec.equal_terms import families_by_study
from hstobit.study.spec.measures import BUILT_IN_MEASURES, RESERVED_NAMES, parse_user_measures
from hstobit.study.spec.methods import Families, expand_families, format_setting
from hstobit.study.spec.mistakes import Mistakes
from hstobit.study.spec.plugins import is_ours, split_reference
from hstobit.study.spec.scenarios import count_grid_points
from hstobit.study.spec.schema import (
    LONGEST_NAME,
    Checked,
    as_list,
    check_choice,
    check_keys,
    defaults_of,
    schema_of,
    suits_a_file_name,
)
from hstobit.study.spec.studies import Defined, build_study, parse_replicates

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
    mistakes = Mistakes()
    config = examine_config(raw, mistakes, only)
    mistakes.raise_any()
    return config


def examine_config(
    raw: dict[str, Any], mistakes: Mistakes, only: Collection[str] | None = None
) -> Config:
    """Note a config's mistakes, and expand the rest of it.

    If there are any, the result has only the sound parts, and serves only to look for more.
    """
    top = check_keys(dict(raw), schema_of(), "", mistakes)
    settings = _complete_settings(top)
    sections = {
        name: _check_study_keys(name, entry, mistakes)
        for name, entry in _read_entries(settings, "studies", mistakes).items()
    }
    to_run = _select_studies_to_run(top, sections, mistakes)

    listed = {name for section in sections.values() for name in section.values["methods"]}
    method_entries = _read_entries(settings, "methods", mistakes)
    families = expand_families(method_entries, listed, mistakes)
    metric_entries = _read_entries(settings, "metrics", mistakes)
    measures = BUILT_IN_MEASURES | parse_user_measures(metric_entries, mistakes)
    faulty_methods = method_entries.keys() - families.keys()

    def is_faulty_method(name: str) -> bool:
        """Tell whether the name may be that of a method whose mistake is noted already."""
        # The name of a varied method begins with that of its entry.
        has_faulty_entry = any(f"{name}_".startswith(f"{entry}_") for entry in faulty_methods)
        return has_faulty_entry or "methods" in top.doubtful

    def is_faulty_metric(name: str) -> bool:
        """Tell whether a name that is no measure may be that of an entry with a noted mistake."""
        return name in metric_entries or "metrics" in top.doubtful

    for name in settings.get("optional", ()):
        if not is_faulty_method(name):
            with mistakes.noting():
                check_choice(name, families, "optional")

    values_to_run = {name: section.values for name, section in to_run.items()}
    if not _check_size(values_to_run, families, settings, mistakes):
        to_run = {name: _leave_out_grids(section) for name, section in to_run.items()}

    # Each study has its own families, because its `intercept: true` changes the built-in methods.
    families_of = dict.fromkeys(to_run, families)  # this stands if the next call finds a mistake
    with mistakes.noting():
        families_of = families_by_study(values_to_run, families, method_entries)
    methods = {method.name: method for family in families.values() for method in family}
    for name, section in values_to_run.items():  # a study may have given some an intercept
        for entry in section["methods"]:
            methods |= {method.name: method for method in families_of[name].get(entry, ())}

    studies = {}
    for name, checked in to_run.items():
        if only is None or name in only:
            defined = Defined(families_of[name], measures, is_faulty_method, is_faulty_metric)
            studies[name] = build_study(name, checked, defined, settings, mistakes)
    _check_column_names(list(studies.values()), measures, mistakes)
    if mistakes:  # later checks must see only the sound keys
        settings["studies"] = values_to_run
    return Config(settings, methods, measures, studies)


def _complete_settings(top: Checked) -> dict[str, Any]:
    """Return the top level with its defaults, and with the labels and their keys as text."""
    settings = defaults_of() | top.values
    if "labels" in settings:
        labels = settings["labels"].items()
        settings["labels"] = {
            format_setting(key): str(label) for key, label in labels if label is not None
        }
    return settings


def _check_study_keys(name: str, entry: Any, mistakes: Mistakes) -> Checked:
    """Return the sound keys of an entry of `studies`, with their defaults."""
    checked = check_keys(entry, schema_of("study"), f"studies.{name}", mistakes)
    return checked._replace(values=defaults_of("study") | {"methods": []} | checked.values)


def _leave_out_grids(section: Checked) -> Checked:
    """Return a study's section without its grids, which may be too large to expand."""
    if "grid" not in section.values:
        return section
    values = {key: value for key, value in section.values.items() if key != "grid"}
    return section._replace(values=values, doubtful=section.doubtful | {"grid"})


def _select_studies_to_run(
    top: Checked, sections: dict[str, Checked], mistakes: Mistakes
) -> dict[str, Checked]:
    """Return the sections that `run` names, or all of them, and note any name that is unknown."""
    names = top.values.get("run", sections)
    if "studies" not in top.doubtful:
        for name in names:
            with mistakes.noting():
                check_choice(name, sections, "run")
    return {name: sections[name] for name in names if name in sections}


def _read_entries(settings: dict[str, Any], section: str, mistakes: Mistakes) -> dict[str, Any]:
    """Return the entries of `studies`, `methods` or `metrics`, having checked their names.

    An entry that is null has been taken back by a later config file, and is left out. The names
    become file names, which on some systems must differ by more than their case.
    """
    written = settings.get(section, {})
    entries = {name: entry for name, entry in written.items() if entry is not None}
    names_in_use = set(RESERVED_STUDY_NAMES) if section == "studies" else set()
    for name in entries:
        key = f"{section}.{name}"
        if not isinstance(name, str) or not suits_a_file_name(name):
            plain_name = re.sub(r"[^A-Za-z0-9_-]+", "_", str(name)).strip("_")[:LONGEST_NAME]
            mistakes.add(
                f"{section}: the name {name!r} becomes a file name, so it must be text of letters, "
                f"digits, _ and - only. Try {plain_name!r}, in quotation marks.",
                key,
            )
        elif name.lower() in names_in_use:
            mistakes.add(
                f"{section}: the name {name!r} would clash with another output's; rename it.", key
            )
        names_in_use.add(str(name).lower())
    return {str(name): entry for name, entry in entries.items()}


def _check_size(
    sections: dict[str, dict[str, Any]],
    families: Families,
    settings: dict[str, Any],
    mistakes: Mistakes,
) -> bool:
    """Note too many scenarios or else too many fits, and tell whether the grids can be expanded.

    This counts without expanding the grids, so that a refusal is quick.
    """
    totals = {"scenarios": 0, "fits": 0}
    for name, section in sections.items():
        n_methods = sum(len(families.get(method, ())) for method in section["methods"])
        n_scenarios = _count_scenarios(section)
        replicates, precision = parse_replicates(name, section, settings, mistakes)
        most_replicates = precision.most if precision else replicates
        totals["scenarios"] += n_scenarios
        totals["fits"] += n_scenarios * n_methods * most_replicates

    for noun, count in totals.items():
        limit = settings[f"max_{noun}"]
        if count > limit:
            mistakes.add(
                f"studies: {count:,} {noun} are over the limit of {limit:,}. "
                f"Shrink the grid, or raise max_{noun}."
            )
            break
    return bool(totals["scenarios"] <= settings["max_scenarios"])


def _count_scenarios(section: dict[str, Any]) -> int:
    """Count the points of a study's grids, or else its data files."""
    n_points = sum(count_grid_points(grid) for grid in as_list(section.get("grid", [])))
    if n_points:
        return n_points
    if "data" in section:
        return len(as_list(section["data"]))
    return 1  # a study with neither is refused when it is built


def _check_column_names(
    studies: list[Study], measures: dict[str, Measure], mistakes: Mistakes
) -> None:
    """Note a name that two of the settings, the metrics and the varied options share.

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
    for name in sorted(setting_names & metric_names):
        mistakes.add(f"metrics.{name}: a grid has a key of that name; rename the metric.")

    column_names = setting_names | metric_names
    for study in studies:
        for method in study.methods:
            for name in sorted(column_names & method.varied.keys()):
                mistakes.add(
                    f"methods.{method.family}.vary.{name}: a grid key or a metric has that "
                    "name too. Rename one, or write an entry for each value."
                )
