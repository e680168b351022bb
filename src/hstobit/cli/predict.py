"""hstobit predict."""

import argparse
import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from hstobit.errors import InputError
from hstobit.files.atomic import write_text
from hstobit.files.dataset import read_new_data
from hstobit.files.options import ReadOptions
from hstobit.files.predictors import Predictor
from hstobit.files.saved import read_fit


def run(arguments: argparse.Namespace) -> None:
    if arguments.out and Path(arguments.out).exists() and not arguments.overwrite:
        raise InputError(f"{arguments.out} exists. Choose another --out, or give --overwrite.")
    model, coding = read_fit(arguments.fit)
    coding = coding or {"predictors": [(name, None) for name in model._names], "log": False}  # saved from Python
    forms = {name: getattr(arguments, name) for name in ("left", "right", "encoding", "delimiter", "decimal", "sheet")}
    options = ReadOptions(log=coding["log"], **forms)
    design, rows, incomplete = read_new_data(
        arguments.data, [Predictor(*entry) for entry in coding["predictors"]], options
    )
    if not rows.any():
        raise InputError(f"No row is complete. {incomplete}")

    X = pd.DataFrame(design, columns=model._names) if hasattr(model, "feature_names_in_") else design
    sides = zip((options.left, options.right), options.limits(), model.limits_, strict=True)
    limits = tuple(own if given is None else stated for given, stated, own in sides)
    columns = {kind: model.predict(X, kind, limits=limits) for kind in ("mean", "latent", "median")}
    columns["p_censored"] = model.predict_censored(X, limits=limits)
    columns["lower"], columns["upper"] = model.predict_interval(X, arguments.level, limits=limits).T
    table = pd.DataFrame(columns, index=np.flatnonzero(rows) + 1).reindex(pd.RangeIndex(1, len(rows) + 1, name="row"))

    notes = {
        f"{(~rows).sum()} of {len(rows)} rows have no prediction. {incomplete}": not rows.all(),
        "Predictions are on the natural-log scale, like the fit.": options.log,
        "No limit applies, so these describe the latent response; --left and --right set one.": all(
            map(math.isinf, limits)
        ),
    }
    print("".join(f"{note}\n" for note, applies in notes.items() if applies), end="", file=sys.stderr)
    text = table.to_csv(float_format="%.10g", lineterminator="\n")
    if arguments.out:
        write_text(arguments.out, text)
    else:
        sys.stdout.write(text)
