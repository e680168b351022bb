"""hstobit fit."""

import argparse
import dataclasses
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from hstobit.core.atomic import write_text
from hstobit.core.source import file_digest
from hstobit.errors import InputError, suggestion
from hstobit.files.dataset.reading import Dataset, read_dataset
from hstobit.files.options import ReadOptions
from hstobit.files.table import fold
from hstobit.models import COMMANDS, resolve

OUTPUTS = ("coefficients.csv", "report.html", "fit.npz")
PRINTED_TERMS = 15
RENAMED = {
    "draws": "n_draws",
    "warmup": "n_warmup",
    "chains": "n_chains",
    "folds": "cv",
}  # as parameters
FLAGS = (*RENAMED, "thin", "power", "alpha", "target_ess", "df", "inclusion_prior", "slab_scale")


def run(arguments: argparse.Namespace) -> None:
    out = Path(arguments.out)
    _check_destination(out, arguments.overwrite)
    options = ReadOptions(**ReadOptions.among(vars(arguments)))
    data = read_dataset(arguments.data, options)
    print(
        "\n".join([*data.report, *(f"Warning: {caution}" for caution in data.warnings)]), flush=True
    )

    model, X = _estimator(arguments, data), pd.DataFrame(data.X, columns=data.terms, copy=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model.fit(X, data.response, data.weights, data.groups)
    cautions = [
        str(warning.message) for warning in caught if issubclass(warning.category, UserWarning)
    ]

    from hstobit.estimators.saved import (
        write_fit,
    )  # these are slow to import, so bad input is refused first
    from hstobit.report.fit_page import as_text, clearest, fit_page, interpretation, with_ratios

    summary = with_ratios(model.summary()) if options.log else model.summary()
    findings = interpretation(model, options.log)
    title = (
        f"{type(model).__name__} fit of {options.response or f'{options.lower} to {options.upper}'}"
    )
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(
        prefix=".partial-", dir=out if out.is_dir() else out.parent
    ) as scratch:
        staging = Path(scratch, "fit")
        write_text(
            staging / "coefficients.csv", summary.rename(index=_inert).to_csv(lineterminator="\n")
        )
        understood = [f"File: {Path(arguments.data).name}", *data.report, *findings]
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph"
            )  # the tables show any name that the plots' font cannot
            page = fit_page(title, model, summary, X, data, understood, data.warnings + cautions)
        write_text(staging / "report.html", page)
        coding = {
            "predictors": data.predictors,
            "log": options.log,
            "date_order": options.date_order,
        }
        coding |= {
            "options": dataclasses.asdict(options),
            "sha256": file_digest(Path(arguments.data)),
        }  # for `impute`
        write_fit(model, staging / "fit.npz", coding)
        _check_destination(out, arguments.overwrite)
        _publish(staging, out)

    shown = clearest(summary, PRINTED_TERMS)
    print(f"\n{title}{_headline(model, summary)}")
    print(as_text(shown).rename_axis(None).to_string())
    if len(shown) < len(summary):
        print(f"These are the {PRINTED_TERMS} clearest of {X.shape[1]} terms.")
    print("".join(f"{line}\n" for line in findings), end="")
    cautions += [f"See the {len(data.warnings)} warning(s) about the data, above."] * bool(
        data.warnings
    )
    print(
        "".join(f"\nWarning: {caution}\n" for caution in cautions)
        + f"\nWrote {', '.join(OUTPUTS)} to {out}"
    )


def _estimator(arguments: argparse.Namespace, data: Dataset) -> Any:
    model = resolve(COMMANDS[arguments.model].estimators[0 if arguments.alpha is None else -1])()
    accepted = model.get_params()
    given = {
        flag: getattr(arguments, flag) for flag in FLAGS if getattr(arguments, flag) is not None
    }
    if arguments.unshrunk:
        given["unshrunk"] = [term for name in arguments.unshrunk for term in _terms_of(name, data)]
    for flag, value in given.items():
        if (parameter := RENAMED.get(flag, flag)) not in accepted:
            beside = (
                "--alpha"
                if flag == "folds" and "alpha" in accepted
                else f"--model {arguments.model}"
            )
            raise InputError(
                f"--{flag.replace('_', '-')} has no effect with {beside}; drop one of them."
            )
        model.set_params(
            **{parameter: None if (flag, value) in (("target_ess", 0), ("df", "none")) else value}
        )
    return model.set_params(random_state=arguments.seed) if "random_state" in accepted else model


def _terms_of(name: str, data: Dataset) -> list[str]:
    exact = [predictor for predictor in data.predictors if predictor.name == name]
    for predictor in exact or data.predictors:
        if fold(predictor.name) == fold(name):
            return predictor.terms()
    raise InputError(
        f"--unshrunk {name!r} is not a predictor. {suggestion(name, (own.name for own in data.predictors))}"
    )


def _headline(model: Any, summary: pd.DataFrame) -> str:
    if hasattr(model, "log_likelihood_"):
        return f": log-likelihood {model.log_likelihood_:.5f}"
    penalty = f", at alpha = {model.alpha_:.4g}" if hasattr(model, "alpha_") else ""
    return f": {summary['selected'].sum()} of {model.n_features_in_} terms selected{penalty}"


def _inert(term: str) -> str:
    """A leading apostrophe stops a spreadsheet from running a name such as =1+1."""
    return f"'{term}" if term.startswith(("=", "+", "-", "@")) else term


def _check_destination(out: Path, overwrite: bool) -> None:
    nearest = next(path for path in (out, *out.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"--out needs a folder, but {nearest} is a file. Choose another name.")
    if not overwrite and (earlier := [name for name in OUTPUTS if (out / name).exists()]):
        raise InputError(
            f"{out} already holds {earlier[0]}. Choose another --out, or give --overwrite."
        )


def _publish(staging: Path, out: Path) -> None:
    """Everything is on disk by now, so only renames remain. Other files in the folder are left alone."""
    if not out.exists():
        shutil.move(staging, out)
        return
    for name in OUTPUTS:
        (staging / name).replace(out / name)
