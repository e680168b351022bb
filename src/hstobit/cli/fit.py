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
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from hstobit.cli.printing import format_columns
from hstobit.core.atomic import write_text
from hstobit.core.source import file_digest
from hstobit.errors import InputError, suggest_choices
from hstobit.files.dataset.reading import Dataset, read_dataset
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold
from hstobit.models import COMMANDS, resolve
from hstobit.options import ALPHA, FLAGS, FOLDS

if TYPE_CHECKING:
    from hstobit.report.fit.analysis import Analysis

OUTPUTS = ("coefficients.csv", "checks.csv", "report.html", "fit.npz")
DECISIONS_HEADER = ("Decided by", "Code", "Taken as", "Rows")
FORMULA_SIGNS = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one of these


class Setting(NamedTuple):
    """A value that the command line gives to one of the estimator's parameters."""

    flag: str
    parameter: str
    value: Any


class Result(NamedTuple):
    """A fitted estimator, and what the report and the terminal say about it."""

    analysis: "Analysis"
    title: str
    notes: list[str]  # sentences that interpret the fit
    cautions: list[str]  # the warnings that fitting gave, but for those that a check repeats


def run(arguments: argparse.Namespace) -> None:
    """Read the file, fit the model, and write and print the results.

    If any step fails, the folder `--out` is left as it was.
    """
    source = Path(arguments.data)
    out = Path(arguments.out)
    _check_destination(out, arguments.overwrite)

    options = ReadOptions(**ReadOptions.select_fields(vars(arguments)))
    data = read_dataset(arguments.data, options)
    _print_reading(data)

    result = _fit(_build_estimator(arguments, data), data, options)

    with _staging_folder(out) as staging:
        _write_coefficients(staging / "coefficients.csv", result.analysis.summary)
        _write_checks(staging / "checks.csv", result.analysis.checks)
        _write_report(staging / "report.html", result, data, source)
        _save_fit(staging / "fit.npz", result.analysis.model, data, options, source)
        _check_destination(out, arguments.overwrite)  # another fit may have finished meanwhile
        _publish(staging, out)

    _print_result(result)
    print(f"\nWrote {', '.join(OUTPUTS)} to {out}")


# From the flags to a fit

# The flags that list predictors, each with the parameter that is given those predictors' terms.
FLAGS_OF_PREDICTORS = {"--unshrunk": "unshrunk", "--scale-columns": "scale_columns"}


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

    if arguments.weight_kind and not arguments.weights:
        raise InputError("--weight-kind has no effect without --weights; give both, or neither.")

    for flag_name, parameter in FLAGS_OF_PREDICTORS.items():
        names = getattr(arguments, parameter)
        if names:
            terms = [term for name in names for term in _find_terms(flag_name, name, data)]
            settings.append(Setting(flag_name, parameter, terms))
    return settings


def _find_terms(flag: str, name: str, data: Dataset) -> list[str]:
    """Return the design's columns that a predictor gives, such as a category's dummies.

    The name may differ from the predictor's in case, but an exact match is preferred. It may also
    be that of one term, such as site[north].
    """
    for predictor in data.predictors:
        if predictor.name == name:
            return predictor.terms()
    for predictor in data.predictors:
        if fold(predictor.name) == fold(name):
            return predictor.terms()
    if name in data.terms:
        return [name]
    names = [predictor.name for predictor in data.predictors]
    raise InputError(f"{flag} {name!r} is not a predictor. {suggest_choices(name, names)}")


def _fit(model: Any, data: Dataset, options: ReadOptions) -> Result:
    """Fit the estimator and check it, collecting its warnings in place of showing them."""
    # A check names a row by its label in the index, which is here its number in the file.
    X = pd.DataFrame(data.X, index=data.row_numbers, columns=data.terms, copy=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model.fit(X, data.response, data.weights, data.groups)
    cautions = [
        str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)
    ]

    from hstobit.report.fit.gathering import analyse
    from hstobit.report.fit.notes import describe_fit

    analysis = analyse(model, X, data, options)
    findings = set(analysis.checks["finding"])
    response = options.response or f"{options.lower} to {options.upper}"
    return Result(
        analysis=analysis,
        title=f"{type(model).__name__} fit of {response}",
        notes=describe_fit(model, options.log),
        cautions=[caution for caution in cautions if caution not in findings],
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


def _write_checks(path: Path, checks: pd.DataFrame) -> None:
    """Write a row for each check, with its terms in one cell."""
    table = checks.assign(
        terms=["; ".join(map(_escape_formula, terms)) for terms in checks["terms"]],
        finding=[_escape_formula(finding) for finding in checks["finding"]],
    )
    write_text(path, table.to_csv(lineterminator="\n"))


def _escape_formula(text: str) -> str:
    """Put an apostrophe before a text such as =1+1, so that a spreadsheet does not run it."""
    return f"'{text}" if text.startswith(FORMULA_SIGNS) else text


def _write_report(path: Path, result: Result, data: Dataset, source: Path) -> None:
    """Write the HTML page about the fit to the data file `source`."""
    from hstobit.report.fit.page import render_fit_page

    cautions = result.cautions + data.warnings
    with warnings.catch_warnings():
        # The tables show any name that the plots' font cannot.
        warnings.filterwarnings("ignore", "Glyph")
        page = render_fit_page(result.analysis, result.title, source.name, result.notes, cautions)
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


def _print_reading(data: Dataset) -> None:
    """Print what was understood, the table of what decided the censoring, and the warnings."""
    lines = [*data.report, "", format_columns(DECISIONS_HEADER, data.decisions, texts=3)]
    if data.warnings:
        lines += ["", *(f"Warning: {caution}" for caution in data.warnings)]
    print("\n".join(lines), flush=True)


def _print_result(result: Result) -> None:
    from hstobit.report.fit.terminal import describe_for_terminal

    print("\n" + describe_for_terminal(*result))
