"""`hstobit fit`: fit a model to a data file, write the results to a folder, and print a summary.

The modules that report and save a fit are slow to import. They are imported where they are used, so
that bad input is refused first.

A *predictor* is a column of the file. A *term* is a column of the design matrix, so a categorical
predictor may give several. `fold` removes differences of letter case and spacing.
"""

import argparse
import contextlib
import dataclasses
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hstobit.core.atomic import write_text
from hstobit.core.source import file_digest
from hstobit.errors import InputError, suggest_choices
from hstobit.files.dataset.reading import Dataset, read_dataset
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold
from hstobit.models import COMMANDS, resolve
from hstobit.options import ALPHA, FLAGS, FOLDS

OUTPUTS = ("coefficients.csv", "report.html", "fit.npz")
PRINTED_TERMS = 15
FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one of these


class Setting(NamedTuple):
    """A value that the command line gives to one of the estimator's parameters."""

    flag: str
    parameter: str
    value: Any


class Result(NamedTuple):
    """A fitted estimator, and what the report and the terminal say about it."""

    model: Any
    X: pd.DataFrame
    title: str
    summary: pd.DataFrame  # a row for each term
    findings: list[str]  # sentences that interpret the fit
    cautions: list[str]  # the warnings that fitting gave


def run(arguments: argparse.Namespace) -> None:
    """Read the file, fit the model, and write and print the results.

    If any step fails, the folder `--out` is left as it was.
    """
    source = Path(arguments.data)
    out = Path(arguments.out)
    _check_destination(out, arguments.overwrite)

    options = ReadOptions(**ReadOptions.select_fields(vars(arguments)))
    data = read_dataset(arguments.data, options)
    data_warnings = [f"Warning: {caution}" for caution in data.warnings]
    print("\n".join([*data.report, *data_warnings]), flush=True)

    result = _fit(_build_estimator(arguments, data), data, options)

    with _staging_folder(out) as staging:
        _write_coefficients(staging / "coefficients.csv", result.summary)
        _write_report(staging / "report.html", result, data, source)
        _save_fit(staging / "fit.npz", result.model, data, options, source)
        _check_destination(out, arguments.overwrite)  # another fit may have finished meanwhile
        _publish(staging, out)

    _print_result(result, data)
    print(f"\nWrote {', '.join(OUTPUTS)} to {out}")


# From the flags to a fit


def _build_estimator(arguments: argparse.Namespace, data: Dataset) -> Any:
    """Return the estimator that the flags describe, refusing a flag that it does not take."""
    classes = COMMANDS[arguments.model].estimators
    # A penalised model lists its cross-validated class first, and the one with a fixed alpha last.
    reference = classes[0] if arguments.alpha is None else classes[-1]
    model = resolve(reference)()
    accepted = model.get_params()

    for setting in _read_settings(arguments, data):
        if setting.parameter not in accepted:
            if setting.parameter == FOLDS.parameter and ALPHA.parameter in accepted:
                rival = "--alpha"
            else:
                rival = f"--model {arguments.model}"
            raise InputError(f"{setting.flag} has no effect with {rival}; drop one of them.")
        model.set_params(**{setting.parameter: setting.value})

    if "random_state" in accepted:
        model.set_params(random_state=arguments.seed)
    return model


def _read_settings(arguments: argparse.Namespace, data: Dataset) -> list[Setting]:
    """Return a setting for each of the model's flags that was given."""
    settings = []
    for flag in FLAGS:
        value = getattr(arguments, flag.attribute)
        if value is None:
            continue
        if value == flag.off:  # the value that switches the option off
            value = None
        settings.append(Setting(flag.name, str(FLAGS[flag].parameter), value))

    if arguments.unshrunk:
        terms = [term for name in arguments.unshrunk for term in _find_terms(name, data)]
        settings.append(Setting("--unshrunk", "unshrunk", terms))
    return settings


def _find_terms(name: str, data: Dataset) -> list[str]:
    """Return the design's columns that a predictor gives, such as a category's dummies.

    The name may differ from the predictor's in case, but an exact match is preferred.
    """
    for predictor in data.predictors:
        if predictor.name == name:
            return predictor.terms()
    for predictor in data.predictors:
        if fold(predictor.name) == fold(name):
            return predictor.terms()
    names = [predictor.name for predictor in data.predictors]
    raise InputError(f"--unshrunk {name!r} is not a predictor. {suggest_choices(name, names)}")


def _fit(model: Any, data: Dataset, options: ReadOptions) -> Result:
    """Fit the estimator, collecting its warnings in place of showing them."""
    X = pd.DataFrame(data.X, columns=data.terms, copy=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model.fit(X, data.response, data.weights, data.groups)
    cautions = [
        str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)
    ]

    from hstobit.report.fit_page import add_ratios, describe_fit

    summary = model.summary()
    if options.log:  # each effect on the logarithm is a ratio on the response's own scale
        summary = add_ratios(summary)
    response = options.response or f"{options.lower} to {options.upper}"
    return Result(
        model=model,
        X=X,
        title=f"{type(model).__name__} fit of {response}",
        summary=summary,
        findings=describe_fit(model, options.log),
        cautions=cautions,
    )


# The folder


def _check_destination(out: Path, overwrite: bool) -> None:
    """Refuse an `out` that cannot be a folder, or that holds a fit which must not be replaced."""
    nearest_existing = next(path for path in (out, *out.resolve().parents) if path.exists())
    if not nearest_existing.is_dir():
        raise InputError(
            f"--out needs a folder, but {nearest_existing} is a file. Choose another name."
        )
    if overwrite:
        return
    for name in OUTPUTS:
        if (out / name).exists():
            raise InputError(
                f"{out} already holds {name}. Choose another --out, or give --overwrite."
            )


@contextlib.contextmanager
def _staging_folder(out: Path) -> Iterator[Path]:
    """Yield the path of a temporary folder, from which the files can be renamed into `out`.

    It lies in or beside `out`, so that both are on one file system.
    """
    out.parent.mkdir(parents=True, exist_ok=True)
    parent = out if out.is_dir() else out.parent
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=parent) as scratch:
        yield Path(scratch, "fit")


def _write_coefficients(path: Path, summary: pd.DataFrame) -> None:
    write_text(path, summary.rename(index=_escape_formula).to_csv(lineterminator="\n"))


def _escape_formula(term: str) -> str:
    """Put an apostrophe before a name such as =1+1, so that a spreadsheet does not run it."""
    return f"'{term}" if term.startswith(FORMULA_SIGNS) else term


def _write_report(path: Path, result: Result, data: Dataset, source: Path) -> None:
    """Write the HTML page about the fit to the data file `source`."""
    from hstobit.report.fit_page import render_fit_page

    account = [f"File: {source.name}", *data.report, *result.findings]
    cautions = data.warnings + result.cautions
    with warnings.catch_warnings():
        # The tables show any name that the plots' font cannot.
        warnings.filterwarnings("ignore", "Glyph")
        page = render_fit_page(
            result.title, result.model, result.summary, result.X, data, account, cautions
        )
    write_text(path, page)


def _save_fit(path: Path, model: Any, data: Dataset, options: ReadOptions, source: Path) -> None:
    """Save the estimator, with what later commands need to read a file as this one was read."""
    from hstobit.estimators.saved import write_fit

    coding = {
        "predictors": data.predictors,
        "log": options.log,
        "date_order": options.date_order,
        "options": dataclasses.asdict(options),
        "sha256": file_digest(source),
        "findings": data.findings.to_json(),
    }
    write_fit(model, path, coding)


def _publish(staging: Path, out: Path) -> None:
    """Move the finished files into `out`, leaving any other files there alone.

    Everything is on disk by now, so only renames remain.
    """
    if not out.exists():
        shutil.move(staging, out)
        return
    for name in OUTPUTS:
        (staging / name).replace(out / name)


# The terminal


def _print_result(result: Result, data: Dataset) -> None:
    """Print the terms that stand out most from 0, the findings and the warnings."""
    from hstobit.report.fit_page import format_estimates, keep_clearest_terms

    printed = keep_clearest_terms(result.summary, PRINTED_TERMS)
    print(f"\n{result.title}: {_headline(result.model, result.summary)}")
    print(format_estimates(printed).rename_axis(None).to_string())
    if len(printed) < len(result.summary):
        print(f"These are the {PRINTED_TERMS} clearest of {result.X.shape[1]} terms.")
    for finding in result.findings:
        print(finding)
    for caution in result.cautions:
        print(f"\nWarning: {caution}")
    if data.warnings:
        print(f"\nWarning: See the {len(data.warnings)} warning(s) about the data, above.")


def _headline(model: Any, summary: pd.DataFrame) -> str:
    """Return the maximised log-likelihood, or else the number of selected terms, as a phrase."""
    from hstobit.estimators.view import Kind, view_of

    kind = view_of(model).kind
    if kind is Kind.MAXIMUM_LIKELIHOOD:
        return f"log-likelihood {model.log_likelihood_:.5f}"
    headline = f"{summary['selected'].sum()} of {model.n_features_in_} terms selected"
    if kind is Kind.CROSS_VALIDATED:
        headline += f", at alpha = {model.alpha_:.4g}"
    return headline
