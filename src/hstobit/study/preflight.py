"""Loading a config's code and data once before any job, so that a slip stops the run at its start."""

import contextlib
import inspect
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError, suggestion
from hstobit.models import MODELS
from hstobit.study.contracts import Replicate
from hstobit.study.data.replicate import generator_keys, make_replicate
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Method, Scenario, Study
from hstobit.study.spec.measures import split_term
from hstobit.study.spec.plugins import (
    is_ours,
    is_r,
    is_regressor,
    load,
    load_module,
    names_argument,
    split_reference,
)

UNSEEN_SHAPE = (300, 500)  # assumed for a file that is still to be downloaded
_SHAPES: dict[str, tuple[int, int]] = {}


def is_at_hand(study: Study) -> bool:
    return not absent_files(study)


def absent_files(study: Study) -> list[dict[str, Any]]:
    files = (scenario.values for scenario in study.scenarios if scenario.kind == "file")
    return [file for file in files if not Path(file["path"]).exists()]


def preflight(config: Config) -> None:
    for name, reference in config.metrics.items():
        if not is_ours(reference):
            _check_call(
                _loaded(reference, f"metrics.{name}.function"),
                ("fit", "data"),
                {},
                f"metrics.{name}",
            )
    for method in {
        method.name: method for study in config.studies.values() for method in study.methods
    }.values():
        if not method.built_in:
            _check_method(method)
    for study in filter(is_at_hand, config.studies.values()):
        _check_data(config.seed, study)


def can_be_loaded(method: Method) -> bool:
    with contextlib.suppress(InputError):
        if not method.built_in:
            _check_method(method)
        return True
    return False


def _loaded(reference: str, where: str) -> Any:
    place, name = split_reference(reference)
    try:
        module = load_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{where}: {place} cannot be loaded: {type(error).__name__}: {error}"
        ) from None
    if not callable(getattr(module, name, None)):
        functions = [
            key for key in dir(module) if callable(getattr(module, key, None)) and key[0] != "_"
        ]
        raise InputError(
            f"{where}: {place} has no function {name!r}. {suggestion(name, functions)}"
        )
    return getattr(module, name)


def _check_call(
    function: Any, positional: Sequence[str], keywords: dict[str, Any], where: str
) -> None:
    signature = inspect.signature(function)
    try:
        signature.bind(*positional, **keywords)
    except TypeError as error:
        taken = list(signature.parameters)[len(positional) :]
        unknown = [key for key in keywords if key not in taken]
        hint = suggestion(unknown[0], taken) if unknown and taken else ""
        call = f"{getattr(function, '__name__', 'it')}({', '.join([*positional, *(f'{key}=…' for key in keywords)])})"
        raise InputError(f"{where}: {call} fails to bind: {error}. {hint}".strip()) from None


def options_taken(model: str) -> set[str] | None:
    """None if it takes any, or if it cannot be loaded, which preflight() then explains."""
    if model in MODELS:
        return set(MODELS[model].options)
    with contextlib.suppress(Exception, SystemExit), _quietly():
        if is_r(model):
            (
                function := load("hstobit.study.fit.r_process:RFunction")(Method("", model, {}, ""))
            ).close()
            return None if "..." in function.parameters else set(function.parameters)
        parameters = inspect.signature(load(model)).parameters
        return (
            None
            if any(own.kind is own.VAR_KEYWORD for own in parameters.values())
            else set(parameters)
        )
    return None


def options_given(method: Method) -> dict[str, Any]:
    """All that its function is called with."""
    if not (method.timeout_seconds or method.keep_draws) or method.built_in or is_r(method.model):
        return method.options
    return load("hstobit.study.fit.adapters:own_options")(method, load(method.model))


def _check_method(method: Method) -> None:
    where = f"methods.{method.family}"
    if is_r(method.model):
        if not Path(place := split_reference(method.model)[0]).is_file():
            raise InputError(
                f"{where}.model: there is no file {place}; paths start from the working folder."
            )
        try:
            with _quietly():
                load("hstobit.study.fit.r_process:RFunction")(method).close()
        except (InputError, RuntimeError) as error:
            raise InputError(f"{where}.model: {place} cannot be used: {error}") from None
    elif is_regressor(loaded := _loaded(method.model, f"{where}.model")):
        _check_call(loaded, (), method.options, where)
    else:
        groups = (
            {"groups": None} if names_argument(loaded, "groups") else {}
        )  # given where the data have them
        _check_call(loaded, ("X", "bounds", "rng"), groups | options_given(method), where)


def _check_data(seed: int, study: Study) -> None:
    """A user's generator is tried on the first scenario of each grid, and a file on every scenario."""
    where, terms = (
        f"studies.{study.name}",
        set(filter(None, (split_term(name)[1] for name in study.measures))),
    )
    terms |= {spec.term for spec in study.figures.values() if spec.term}
    for scenario in study.scenarios:
        is_first = any(scenario.name == names[0] for names in study.grids)
        if scenario.kind == "generator":
            generate = _loaded(scenario.generator, f"{where}.generator")
            _check_call(generate, ("rng", "n"), generator_keys(generate, scenario), f"{where}.grid")
        for loader in scenario.references[1:]:
            _check_call(
                _loaded(loader, f"{where}.data.loader"), ("path",), {}, f"{where}.data.loader"
            )
        if not scenario.file and not (is_first and (terms or scenario.kind == "generator")):
            continue
        try:
            data = first_replicate(seed, scenario)
        except Exception as error:
            key = {"file": "data", "generator": "generator"}.get(scenario.kind, "grid.design")
            cause = error if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
            raise InputError(f"{where}.{key}: {cause}") from None
        names = data.terms or [f"x{j}" for j in range(data.X.shape[1])]
        if is_first and (unknown := terms - set(names)):
            raise InputError(
                f"{where}: there is no term {min(unknown)!r}. {suggestion(min(unknown), names)}"
            )


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    with contextlib.redirect_stdout(io.StringIO()):
        yield


def first_replicate(seed: int, scenario: Scenario) -> Replicate:
    with _quietly():
        data = make_replicate(seed, scenario, 0)
    _SHAPES[_shape_key(scenario)] = data.X.shape  # type: ignore[assignment]
    return data


def _shape_key(scenario: Scenario) -> str:
    return scenario.generator if scenario.kind == "generator" else scenario.name


def shape_of(seed: int, scenario: Scenario) -> tuple[int, int]:
    """(n, p), for costs. A generator's p is its key of that name, or else what it gave when it was tried."""
    n, p = scenario.values.get("n"), scenario.values.get("p")
    if n and isinstance(p, int):
        return n, p
    if scenario.file and not Path(scenario.file["path"]).exists():
        return UNSEEN_SHAPE
    rows, columns = _SHAPES.get(_shape_key(scenario)) or first_replicate(seed, scenario).X.shape
    return n or rows, columns
