"""The estimators' constructors agree with the options that the package declares."""

import inspect
import subprocess
import sys

import pytest

from hstobit import options
from hstobit.models import COMMANDS, MODELS, resolve
from hstobit.options import ALPHA, FLAGS, FOLDS, OPTIONS_WITH_FLAGS

# The parameters that describe a user's data or machine, and so are no options of a model.
LIBRARY_ONLY = {"left", "right", "standardize", "random_state", "unshrunk", "n_jobs", "progress"}
ESTIMATORS = [
    pytest.param(model, reference, id=reference.partition(":")[2])
    for model in MODELS.values()
    for reference in model.estimators
]


def constructor_defaults(reference):
    """Return the default of each parameter of an estimator's constructor."""
    parameters = inspect.signature(resolve(reference)).parameters
    return {name: parameter.default for name, parameter in parameters.items()}


def options_by_parameter(model):
    """Return the options that a flag or the model's config may set, by their parameters."""
    return {option.parameter: option for option in (*OPTIONS_WITH_FLAGS, *model.declared_options)}


@pytest.mark.parametrize(("model", "reference"), ESTIMATORS)
def test_a_constructor_takes_each_option_of_its_model(model, reference):
    expected = {option.parameter for option in model.declared_options if option.parameter}
    if reference != model.estimators[0]:  # it has a fixed penalty in place of folds
        expected.remove(FOLDS.parameter)
        expected.add(ALPHA.parameter)
    assert expected <= constructor_defaults(reference).keys()


@pytest.mark.parametrize(("model", "reference"), ESTIMATORS)
def test_each_parameter_of_a_constructor_is_declared(model, reference):
    parameters = constructor_defaults(reference).keys() - LIBRARY_ONLY
    assert parameters <= options_by_parameter(model).keys()


@pytest.mark.parametrize(("model", "reference"), ESTIMATORS)
def test_a_constructor_has_the_declared_defaults(model, reference):
    declared = options_by_parameter(model)
    for parameter, default in constructor_defaults(reference).items():
        if parameter in declared and parameter != ALPHA.parameter:  # each class has its own alpha
            assert default == declared[parameter].parameter_default, parameter


def test_each_declared_flag_is_on_the_command_line():
    declared = [value for value in vars(options).values() if isinstance(value, options.Option)]
    assert {option.flag for option in declared if option.flag} == FLAGS.keys()


def test_each_flag_sets_a_parameter_of_some_estimator():
    parameters = set()
    for model in COMMANDS.values():
        for reference in model.estimators:
            parameters.update(constructor_defaults(reference))
    assert {option.parameter for option in OPTIONS_WITH_FLAGS} <= parameters


def test_the_declarations_import_nothing_heavy():
    code = "import sys, hstobit.options, hstobit.conflicts; print(*sys.modules)"
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "numba", "sklearn"} & set(result.stdout.split())
