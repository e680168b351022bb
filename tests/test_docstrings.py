"""The public docstrings: their examples run, and they describe exactly what the code has."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import hstobit
from hstobit import plots
from hstobit.estimators import docstrings
from hstobit.models import ESTIMATORS
from hstobit.study.store.loading import StudyResults
from tests.conftest import ROOT

CLASSES = [getattr(hstobit, name) for name in ESTIMATORS]
STUDY = [hstobit.load_study, StudyResults.estimates]
FUNCTIONS = [hstobit.log_score, hstobit.save_fit, hstobit.load_fit, *STUDY]
PLOTS = [getattr(plots, name) for name in plots.__all__]


def public_methods():
    """Return each public method that hstobit defines on an estimator, once."""
    methods = {}
    for estimator in CLASSES:
        for name, method in inspect.getmembers(estimator, inspect.isfunction):
            if not name.startswith("_") and method.__module__.startswith("hstobit."):
                methods[method.__qualname__] = method
    return list(methods.values())


CALLABLES = [*public_methods(), *FUNCTIONS, *PLOTS]
PUBLIC = [*CLASSES, *CALLABLES]


def for_each(objects):
    return pytest.mark.parametrize("public", objects, ids=lambda public: public.__qualname__)


def read_section(public, title):
    """Return the entries of a numpydoc section in their order, as {name: (type, description)}."""
    sections = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(public.__doc__), flags=re.MULTILINE)
    bodies = dict(zip(sections[1::2], sections[2::2], strict=True))
    entries = {}
    for entry in re.findall(r"^\S.*(?:\n .*)*", bodies.get(title, ""), flags=re.MULTILINE):
        heading, _, description = entry.partition("\n")
        name, _, kind = heading.partition(" : ")
        assert name not in entries
        assert kind, f"{name} has no type"
        assert description.strip(), f"{name} has no description"
        entries[name] = (kind, description)
    return entries


def parameters_of(public):
    parameters = dict(inspect.signature(public).parameters)
    parameters.pop("self", None)
    return parameters


@for_each(PUBLIC)
def test_the_examples_run(public, tmp_path, monkeypatch):
    if public.__name__ == "to_arviz":
        pytest.importorskip("arviz_base")
    monkeypatch.chdir(tmp_path)  # some examples write files
    if public in STUDY:
        shutil.unpack_archive(ROOT / "tests" / "stored" / "study-3.zip", tmp_path)
    name = public.__qualname__
    examples = doctest.DocTestParser().get_doctest(public.__doc__, {}, name, None, None)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    report = []
    with warnings.catch_warnings(action="error", category=UserWarning):
        result = runner.run(examples, out=report.append)
    assert result.attempted > 0
    assert result.failed == 0, "".join(report)


@for_each(PUBLIC)
def test_each_parameter_is_documented_in_order_and_no_other(public):
    assert list(read_section(public, "Parameters")) == list(parameters_of(public))


@for_each(PUBLIC)
def test_the_documented_defaults_are_the_real_ones(public):
    documented = read_section(public, "Parameters")
    for name, parameter in parameters_of(public).items():
        kind, _ = documented[name]
        expected = "" if parameter.default is parameter.empty else repr(parameter.default)
        assert kind.partition(", default=")[2] == expected, name


@for_each(CALLABLES)
def test_a_result_is_documented_if_there_is_one(public):
    has_result = inspect.signature(public).return_annotation is not None
    assert bool(read_section(public, "Returns")) == has_result


@for_each(CLASSES)
def test_each_fitted_attribute_is_documented_and_no_other(public, regression):
    """One fit has every optional attribute: names, rows' limits, groups, t noise and zeros."""
    X, latent = regression
    limits = np.tile([0.0, -1.0], len(X) // 2)
    settings = {
        "df": 4,
        "inclusion_prior": (1, 1),
        "sigma2_prior": (1, 1),
        "n_draws": 20,
        "n_warmup": 20,
        "target_ess": None,
        "random_state": 0,
    }
    accepted = parameters_of(public)
    model = public(left=limits, **{name: settings[name] for name in settings if name in accepted})
    groups = None if "alpha" in accepted else np.arange(len(X)) // 10
    with warnings.catch_warnings(action="ignore"):  # such short chains do not mix
        model.fit(pd.DataFrame(X, columns=list("abcde")), np.maximum(latent, limits), groups=groups)

    fitted = {name for name in vars(model) if not name.startswith("_")} - set(accepted)
    assert set(read_section(public, "Attributes")) == fitted


@for_each(PUBLIC)
def test_no_placeholder_is_left(public):
    assert "%(" not in public.__doc__


def test_each_shared_entry_is_used():
    everything = "".join(public.__doc__ for public in PUBLIC)
    for key, entry in docstrings.ENTRIES.items():
        last_line = entry.strip().splitlines()[-1].strip()
        assert last_line in everything, key


def test_filling_survives_stripped_docstrings():
    code = (
        "from hstobit.estimators.docstrings import fill_docstring\n"
        "@fill_docstring\n"
        "def fit(left=0):\n"
        "    '''%(left)s'''\n"
        "print(fit.__doc__)\n"
    )
    printed = subprocess.check_output([sys.executable, "-OO", "-B", "-c", code], text=True)
    assert printed.strip() == "None"
