"""Try a config's code and data once before any job, so that a slip stops the run at its start.

The planning of jobs also asks this module which files are still absent, which options a function
takes, and what shape a scenario's data have.

A *scenario* is one way to make data: a point of a grid of settings, or a data file to split. A
user's *generator* simulates data, a *loader* reads a file, and a *metric* scores a fit. A *term* is
a column of X, by name. A method's `family` is the name of its entry in the config. A *rule* is one
of Snakemake's.

To *note* a mistake is to add it to `mistakes` and go on, so that all are reported at once. `where`
is the dotted path in the config with which a message starts. `written_at` maps it to the path in
the file, where the two differ, so that the right line is cited.
"""

import contextlib
import inspect
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hstobit.errors import InputError, suggest_choices
from hstobit.models import MODELS
from hstobit.study.contracts import Replicate
from hstobit.study.data.replicate import generator_keys, make_replicate
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Method, Scenario, Study
from hstobit.study.spec.measures import split_term
from hstobit.study.spec.methods import find_conflict_with_groups, format_setting
from hstobit.study.spec.mistakes import Mistake, Mistakes, at_item
from hstobit.study.spec.plugins import (
    has_parameter,
    is_ours,
    is_r,
    is_regressor,
    load,
    split_reference,
)
from hstobit.study.spec.user_code import check_call, load_function

UNSEEN_SHAPE = (300, 500)  # the (n, p) that is assumed for a file that is still to be downloaded
_SHAPES: dict[str, tuple[int, int]] = {}  # the (n, p) of the data that have been tried


def preflight(config: Config) -> None:
    """Load and try the user's metrics, methods and data, and raise an InputError at any slip.

    The data of a study that reads files are left to `check_files`, as a rule may yet make those.
    """
    mistakes = Mistakes()
    for name, reference in config.metrics.items():
        if not is_ours(reference):
            with mistakes.noting():
                metric = load_function(reference, f"metrics.{name}.function")
                check_call(metric, ("fit", "data"), None, f"metrics.{name}")

    studies = config.studies.values()
    methods = {method.name: method for study in studies for method in study.methods}
    optional = config.settings.get("optional", ())  # these are left out if they cannot be used
    for method in methods.values():
        if not method.built_in and method.family not in optional:
            where = f"methods.{method.family}"
            written_at = {f"{where}.{key}": f"{where}.vary.{key}" for key in method.varied}
            with mistakes.noting(written_at):
                _check_user_method(method)

    for study in studies:
        generator = config.settings["studies"][study.name].get("generator")
        if generator:  # this is tried even if its grid has a mistake, and so no scenario
            with mistakes.noting():
                load_function(generator, f"studies.{study.name}.generator")
        if not study.files:
            _check_data(config.seed, study, mistakes)
            _check_groups(config.seed, study, mistakes)
    mistakes.raise_any()


def check_files(seed: int, study: Study, may_yet_be_made: bool = False) -> None:
    """Refuse a study whose files are absent and cannot be downloaded, or cannot be used.

    `may_yet_be_made` says that the user's rules have not been run.
    """
    if not study.files:
        return
    mistakes = Mistakes()
    ending = " Ignore this if a rule of yours makes it." if may_yet_be_made else ""

    def refuse_absent(path: str, place: str) -> None:
        raise InputError(
            f"{place}: there is no file {Path(path)}; paths start from the working folder.{ending}"
        )

    where = f"studies.{study.name}"
    for scenario in filter(_awaits_its_file, study.scenarios):
        file = scenario.file or {}
        if "url" not in file or not file.get("sha256"):
            key = "data" if scenario.kind == "file" else "grid.design"
            with mistakes.noting(_locate_scenario(study, scenario)):
                refuse_absent(file["path"], f"{where}.{key}.path")
    declared = {f"{where}.depends_on": study.depends_on}
    declared |= {f"methods.{m.family}.depends_on": m.depends_on for m in study.methods}
    for place, paths in declared.items():
        for index, path in enumerate(paths):
            if not Path(path).is_file():
                with mistakes.noting(at_item(place, index)):
                    refuse_absent(path, place)

    if all(Path(path).is_file() for path in study.depends_on):  # its data may need these
        _check_data(seed, study, mistakes)
    _check_groups(seed, study, mistakes)
    mistakes.raise_any()


def _locate_scenario(study: Study, scenario: Scenario) -> dict[str, str]:
    """Return a `written_at` that points to the scenario's data file, or to its first grid."""
    where = f"studies.{study.name}"
    if scenario.kind == "file":
        return at_item(f"{where}.data", study.scenarios.index(scenario))
    index = next(index for index, names in enumerate(study.grids) if scenario.name in names)
    return at_item(f"{where}.grid", index)


# The user's code


def can_be_loaded(method: Method) -> bool:
    """Tell whether the method's code loads on this machine, and takes its options."""
    if method.built_in:
        return True
    try:
        _check_user_method(method)
    except InputError:
        return False
    return True


def find_accepted_options(model: str) -> set[str] | None:
    """Return the names of the options that a built-in model, or a user's code, takes.

    The result is None if it takes any name. It is also None if the code cannot be loaded, which
    `preflight` then explains.
    """
    if model in MODELS:
        return set(MODELS[model].options)
    try:
        with _silence_output():
            if is_r(model):
                names = _read_r_parameters(Method(name="", model=model, options={}, label=""))
                takes_any = "..." in names
            else:
                parameters = inspect.signature(load(model)).parameters
                names = set(parameters)
                takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    except (Exception, SystemExit):
        return None
    return None if takes_any else names


def list_call_options(method: Method) -> dict[str, Any]:
    """Return all of the options with which the method's function is called.

    A user's Python function also gets timeout_seconds, keep_draws and depends_on, if it has such
    parameters.
    """
    is_python_of_user = not method.built_in and not is_r(method.model)
    if is_python_of_user and (method.timeout_seconds or method.keep_draws or method.depends_on):
        own_options = load("hstobit.study.fit.adapters:gather_function_options")  # slow to import
        return own_options(method, load(method.model))
    return method.options


def _check_user_method(method: Method) -> None:
    """Refuse a method whose code cannot be loaded, or cannot be called with its options."""
    where = f"methods.{method.family}"
    if is_r(method.model):
        _check_r_method(method, f"{where}.model")
        return

    function = load_function(method.model, f"{where}.model")
    if is_regressor(function):
        check_call(function, (), method.options, where)
        return

    keywords: dict[str, Any] = {}
    if has_parameter(function, "groups"):
        keywords["groups"] = None  # a fit gives these where the data have them
    keywords |= list_call_options(method)
    check_call(function, ("X", "bounds", "rng"), keywords, where)


def _check_r_method(method: Method, where: str) -> None:
    """Refuse a method whose R file is absent, or in which R cannot use the function."""
    path = split_reference(method.model).place
    if not Path(path).is_file():
        raise InputError(f"{where}: there is no file {path}; paths start from the working folder.")
    try:
        with _silence_output():
            _read_r_parameters(method)
    except (InputError, RuntimeError) as error:
        raise InputError(f"{where}: {path} cannot be used: {error}") from None


def _read_r_parameters(method: Method) -> set[str]:
    """Start R on the method's file, stop it again, and return its function's parameters."""
    function = load("hstobit.study.fit.r_process:RFunction")(method)
    function.close()
    return set(function.parameters)


@contextlib.contextmanager
def _silence_output() -> Iterator[None]:
    with contextlib.redirect_stdout(io.StringIO()):
        yield


# The data


def has_its_files(study: Study) -> bool:
    """Tell whether every data file of the study is on disk, so that none awaits a download."""
    return not list_absent_files(study)


def list_absent_files(study: Study) -> list[dict[str, Any]]:
    """Return the `data` keys, such as path and url, of each of the study's files that is absent."""
    files = [scenario.file for scenario in study.scenarios if scenario.file]
    return [file for file in files if not Path(file["path"]).exists()]


def make_first_replicate(seed: int, scenario: Scenario) -> Replicate:
    """Make a scenario's first data set quietly, and note its shape for `estimate_shape`."""
    with _silence_output():
        data = make_replicate(seed, scenario, 0)
    n, p = data.X.shape
    _SHAPES[_shape_key(scenario)] = n, p
    return data


def estimate_shape(seed: int, scenario: Scenario) -> tuple[int, int]:
    """Return the (n, p) of a scenario's training data, closely enough to guess a fit's cost.

    A generator's p is its key of that name, or else the p that it gave when it was last tried.
    """
    stated_n = scenario.values.get("n")
    stated_p = scenario.values.get("p")
    if stated_n and isinstance(stated_p, int):
        return stated_n, stated_p
    if _awaits_its_file(scenario):
        return UNSEEN_SHAPE
    if _shape_key(scenario) not in _SHAPES:
        make_first_replicate(seed, scenario)
    n, p = _SHAPES[_shape_key(scenario)]
    return stated_n or n, p


def select_scenarios_to_try(scenarios: Iterable[Scenario]) -> Iterator[Scenario]:
    """Yield a few scenarios that between them have each value of each key."""
    tried: set[tuple[str, str]] = set()
    for scenario in scenarios:
        values = {(key, format_setting(value)) for key, value in scenario.values.items()}
        if not values <= tried:
            tried |= values
            yield scenario


def _shape_key(scenario: Scenario) -> str:
    """Return a scenario's key in `_SHAPES`. All those of one user's generator share a key."""
    return scenario.generator if scenario.kind == "generator" else scenario.name


def _awaits_its_file(scenario: Scenario) -> bool:
    return scenario.file is not None and not Path(scenario.file["path"]).exists()


def _check_data(seed: int, study: Study, mistakes: Mistakes) -> None:
    """Note a study's data that cannot be made, or that lack a term that it names.

    A file that is at hand is tried on every scenario, and a user's generator on the first scenario
    of each grid. Our own simulation is tried there only if there are terms to look for.
    """
    where = f"studies.{study.name}"
    terms = _collect_named_terms(study)
    first_of_each_grid = {names[0] for names in study.grids if names}
    for scenario in study.scenarios:
        is_first = scenario.name in first_of_each_grid
        if _awaits_its_file(scenario) or not (is_first or scenario.file):
            continue
        with mistakes.noting(_locate_scenario(study, scenario)):
            _check_data_functions(scenario, where)
            if scenario.file or scenario.kind == "generator" or terms:
                data = _try_scenario(seed, scenario, where)
                if is_first:
                    _check_terms(terms, data, where, mistakes)


def _collect_named_terms(study: Study) -> set[str]:
    """Return the coefficients that the study's measures and figures name, as in `bias[x3]`."""
    terms = [term for _, term in map(split_term, study.measures)]
    terms += [spec.term for spec in study.figures.values()]
    return {term for term in terms if term}


def _check_data_functions(scenario: Scenario, where: str) -> None:
    """Refuse a user's generator or loader that cannot be loaded, or cannot take its arguments."""
    if scenario.kind == "generator":
        generate = load_function(scenario.generator, f"{where}.generator")
        check_call(generate, ("rng", "n"), generator_keys(generate, scenario), f"{where}.grid")
    if scenario.loader:
        loader = load_function(scenario.loader, f"{where}.data.loader")
        check_call(loader, ("path",), None, f"{where}.data.loader")


def _try_scenario(seed: int, scenario: Scenario, where: str) -> Replicate:
    """Return the scenario's first data set, or blame any error on the key that describes it."""
    try:
        return make_first_replicate(seed, scenario)
    except Exception as error:
        if scenario.kind == "file":
            key = "data"
        elif scenario.kind == "generator":
            key = "generator"
        else:
            key = "grid.design"
        # A ValueError is a sentence for the user. Any other may make no sense without its type.
        cause = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
        if scenario.kind == "design" and "`" in cause:
            path = scenario.values["design"]["path"]
            cause = f"{cause}\nSuch keys go beside the path, as in `design: {{path: {path}, …}}`."
        raise InputError(f"{where}.{key}: {cause}") from None


def _check_terms(terms: set[str], data: Replicate, where: str, mistakes: Mistakes) -> None:
    """Note each term that is not a column of the data. Unnamed columns are x0, x1 and so on."""
    columns = data.terms or [f"x{j}" for j in range(data.X.shape[1])]
    for term in sorted(terms - set(columns)):
        message = f"{where}: there is no term {term!r}. {suggest_choices(term, columns)}"
        mistakes.extend([Mistake(message, where, cause=f"{where}[{term}]")])


def _check_groups(seed: int, study: Study, mistakes: Mistakes) -> None:
    """Note a method that cannot allow for groups, if it would be run on data that have them."""
    for method in study.methods:
        conflict = find_conflict_with_groups(method)
        if conflict is None:
            continue
        scenarios = [
            scenario for scenario in study.scenarios if method in study.methods_of(scenario.name)
        ]
        if any(_has_groups(seed, scenario) for scenario in select_scenarios_to_try(scenarios)):
            mistakes.add(
                f"methods.{method.family}: the data of studies.{study.name} have groups, but "
                f"{conflict.in_config}"
            )


def _has_groups(seed: int, scenario: Scenario) -> bool:
    """Tell whether a scenario's data are known to have groups.

    The config says so, unless a user's generator or loader makes the data. That must be run to see.
    """
    if scenario.kind != "generator" and not scenario.loader:
        return bool(scenario.values.get("group_size") or scenario.values.get("group"))
    if _awaits_its_file(scenario):
        return False
    try:
        with _silence_output():
            return make_replicate(seed, scenario, 0).groups is not None
    except Exception:  # its fits will say what is wrong
        return False
