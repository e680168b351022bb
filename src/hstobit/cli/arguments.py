"""The command line's grammar."""

import argparse
import csv
import math
import re
from collections.abc import Callable, Sequence
from importlib import metadata
from typing import Any

from hstobit.models import COMMANDS


def _names(text: str) -> list[str]:
    return [
        name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip()
    ]


LISTS: dict[str, Any] = {"type": _names, "action": "extend", "default": [], "metavar": "A,B"}


def _codes(text: str) -> dict[str, str]:
    pairs = [pair.rpartition("=") for pair in _names(text)]
    if not all(sign for _, sign, _ in pairs):
        raise argparse.ArgumentTypeError("write CODE=SIDE pairs, such as U=left,J=none")
    return {code.strip(): side.strip() for code, _, side in pairs}


def _word_limits(text: str) -> dict[str, float]:
    try:
        return {
            word.strip(): float(limit)
            for word, _, limit in (pair.rpartition("=") for pair in _names(text))
        }
    except ValueError:
        raise argparse.ArgumentTypeError("write WORD=LIMIT pairs, such as LOD=0.4,LOQ=1") from None


def _df(text: str) -> float | str:
    try:
        return text if text in ("estimate", "none") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give a number such as 4, or estimate, or none") from None


def _pair(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("write two numbers, such as 1,1") from None
    return first, second


class _Assignments(argparse.Action):
    """COL=VALUE, repeated. --where keeps a list of values for each column."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        (name, sign, value), pairs = (
            map(str.strip, text.partition("=")),
            getattr(namespace, self.dest) or {},
        )
        if not sign or not name:
            raise argparse.ArgumentError(self, f"write {self.metavar}, not {text!r}")
        setattr(
            namespace,
            self.dest,
            pairs | {name: [*pairs.get(name, []), value] if self.dest == "where" else value},
        )


def with_values_attached(words: Sequence[str]) -> list[str]:
    """argparse takes a value such as -1=left or -99,-98 for a flag, unless it is joined to its own."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-([\d.,]|inf$)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _limit(absent: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = absent if text.lower() == "none" else float(text)
        except ValueError:
            value = math.nan
        if math.isnan(value) or value == -absent:
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a limit; give a number such as 0.5, or none"
            )
        return value

    return parse


def _add_limits(group: Any, note: str) -> None:
    group.add_argument(
        "--left", type=_limit(-math.inf), metavar="X", help=f"the left limit, or none{note}"
    )
    group.add_argument(
        "--right", type=_limit(math.inf), metavar="X", help=f"the right limit, or none{note}"
    )


def _add_file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the file's form (detected if not given)")
    group.add_argument("--encoding", help="such as cp1250 or shift_jis")
    group.add_argument("--delimiter", help="one character, or tab")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,"
    )
    group.add_argument("--sheet", help="the worksheet, or the object in an R data file")
    group.add_argument(
        "--where", action=_Assignments, metavar="COL=VALUE", help="keep those rows; may be repeated"
    )
    group.add_argument("--missing", help="further codes for a missing cell", **LISTS)
    group.add_argument("--not-missing", help="texts such as NA that are levels", **LISTS)
    group.add_argument(
        "--skip-rows", metavar="2,3", help="the file's rows that are not data, or none"
    )
    group.add_argument("--date-order", choices=("dmy", "mdy"), help="of dates such as 03/04/2021")


def _add_response(parser: argparse.ArgumentParser, title: str) -> Any:
    group = parser.add_argument_group(title)
    group.add_argument(
        "--response", metavar="COL", help="its cells may be marked, as in <0.5, >8 or ND"
    )
    _add_limits(group, "")
    group.add_argument(
        "--censored-column", metavar="COL", help="a column that flags the censored rows"
    )
    group.add_argument(
        "--event-column",
        metavar="COL",
        help="survival data: true, 1, or 2 of 1/2, is an observed row",
    )
    group.add_argument(
        "--censored-side", choices=("left", "right"), help="the side that a true flag means"
    )
    group.add_argument(
        "--censored-codes",
        type=_codes,
        metavar="U=left,J=none",
        help="the meaning of other flags or words",
    )
    group.add_argument(
        "--limit-column",
        metavar="COL",
        help="each row's limit, whatever a censored row's result holds",
    )
    group.add_argument(
        "--limits", type=_word_limits, metavar="LOD=0.4,LOQ=1", help="a limit for each word"
    )
    group.add_argument(
        "--blank-censored", action="store_true", help="an empty response lies beyond its limit"
    )
    group.add_argument(
        "--lower", metavar="COL", help="with --upper, bounds per row in place of --response"
    )
    group.add_argument("--upper", metavar="COL", help="an empty cell in either is unbounded")
    return group


def _add_saved_fit(parser: argparse.ArgumentParser, **data: Any) -> None:
    parser.add_argument("fit", metavar="DIR", help="the folder that `hstobit fit` wrote")
    parser.add_argument("data", **data)
    parser.add_argument("--out", metavar="FILE", help="default: standard output")
    parser.add_argument("--overwrite", action="store_true", help="replace that file")
    parser.add_argument(
        "--group", metavar="COL", help="each row's group, if the fit has an effect for each"
    )
    _add_file_options(parser)


def _add_fit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data", metavar="DATA", help="a CSV, TSV, xlsx, R, Stata, SPSS, SAS or Parquet file"
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace an earlier fit in that folder"
    )

    group = _add_response(parser, "the response")
    group.add_argument(
        "--log", action="store_true", help="model the natural logarithm; give limits unlogged"
    )

    group = parser.add_argument_group("the predictors (by default, every other column)")
    group.add_argument("--predictors", help="only these", **LISTS)
    group.add_argument("--exclude", help="all but these", **LISTS)
    group.add_argument("--categorical", help="dummy-code these, whatever they hold", **LISTS)
    group.add_argument(
        "--reference", action=_Assignments, metavar="COL=LEVEL", help="a category's reference level"
    )
    group.add_argument("--unshrunk", help="leave these out of the prior or penalty", **LISTS)

    group = parser.add_argument_group("the rows")
    group.add_argument(
        "--group", metavar="COL", help="rows that belong together, such as one patient's visits"
    )
    group.add_argument("--weights", metavar="COL", help="how many times each row counts")

    group = parser.add_argument_group("the model")
    group.add_argument("--model", choices=COMMANDS, default="horseshoe", help="default: horseshoe")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    group.add_argument(
        "--draws", type=int, metavar="N", help="samplers: draws kept per chain (1000)"
    )
    group.add_argument(
        "--warmup", type=int, metavar="N", help="samplers: draws discarded per chain (1000)"
    )
    group.add_argument("--chains", type=int, metavar="N", help="samplers: chains (4)")
    group.add_argument(
        "--thin", type=int, metavar="N", help="samplers: sweeps per draw (chosen in warm-up)"
    )
    group.add_argument(
        "--target-ess", type=float, metavar="N", help="samplers: run on until this ESS (100), or 0"
    )
    group.add_argument(
        "--power", type=float, metavar="X", help="samplers: the likelihood's power (1)"
    )
    group.add_argument(
        "--df",
        type=_df,
        metavar="X",
        help="samplers and mle: t noise with this df, or estimate, or none",
    )
    group.add_argument(
        "--inclusion-prior",
        type=_pair,
        metavar="A,B",
        help="horseshoe, spike-slab: exact zeros, as in 1,1",
    )
    group.add_argument(
        "--slab-scale", type=float, metavar="X", help="horseshoe: regularise its tails, as in 2"
    )
    group.add_argument(
        "--folds", type=int, metavar="N", help="lasso and scad: cross-validation folds (5)"
    )
    group.add_argument(
        "--alpha", type=float, metavar="X", help="lasso and scad: this penalty, with no folds"
    )
    _add_file_options(parser)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hstobit", description="Tobit regression for censored responses."
    )
    parser.add_argument("--version", action="version", version=metadata.version("hstobit"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        # With abbreviations, a flag added later could break a command that works today.
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _add_fit(command("fit", "fit a model to a data file"))

    predict = command("predict", "predict from a saved fit, as CSV")
    _add_saved_fit(
        predict,
        nargs="?",
        metavar="NEWDATA",
        help="a file with the fit's predictors, if it has any",
    )
    predict.add_argument(
        "--level", type=float, default=0.95, help="of the predictive interval (0.95)"
    )
    _add_limits(predict, ", in place of the fit's")
    predict.add_argument("--limit-column", metavar="COL", help="each new row's limit")
    predict.add_argument(
        "--censored-side", choices=("left", "right"), help="the side of those limits (left)"
    )

    impute = command("impute", "fill in the censored values from a saved fit, as CSV")
    _add_saved_fit(impute, metavar="DATA", help="the file that was fitted")
    impute.add_argument(
        "--draws", type=int, metavar="M", help="so many multiple imputations, in place of the means"
    )
    impute.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    _add_response(impute, "the response (by default, as it was for the fit)")

    init = command("init", "lay out a folder in which snakemake runs the study")
    init.add_argument("folder", metavar="DIR")
    init.add_argument(
        "--upgrade", action="store_true", help="bring the workflow of an earlier folder up to date"
    )

    plan = command("plan", "the fits that a study would run, those stored, and their cost")
    plan.add_argument(
        "--configfile",
        nargs="+",
        action="extend",
        default=[],
        metavar="F",
        help="merged over config.yaml",
    )
    status = command("status", "the fits done, failed and left, during a run too")

    replay = command("replay", "rerun one fit of a study, with any error's traceback")
    replay.add_argument("scenario", help="as in the scenario column of replicates.csv")
    replay.add_argument("method")
    replay.add_argument("replicate", type=int)
    replay.add_argument(
        "--save", metavar="DIR", help="write its data, truth, estimates and draws there"
    )
    verify = command(
        "verify", "refit a sample of a study's stored fits, and compare them with the store"
    )
    verify.add_argument("--fits", type=int, default=5, metavar="K", help="of each method (5)")
    for own in (status, replay, verify):
        own.add_argument(
            "--results", default="results", metavar="DIR", help="the run's results_dir (results)"
        )
    return parser
