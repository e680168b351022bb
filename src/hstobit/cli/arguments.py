"""The command line's grammar: its subcommands, and the arguments of each.

`fit`, `predict` and `impute` work on a user's data file. The others serve a *study*: a Snakemake
run that fits several methods to many data sets, and stores each fit for reuse.
"""

import argparse
import re
from collections.abc import Sequence
from importlib import metadata
from typing import Any

from hstobit.cli.flag_values import (
    AppendAssignment,
    StoreAssignment,
    parse_codes,
    parse_left_limit,
    parse_names,
    parse_right_limit,
    parse_word_limits,
    parser_for,
    parser_of_flag_names,
)
from hstobit.models import COMMANDS
from hstobit.options import FLAGS

Parser = argparse.ArgumentParser
Group = Any  # a parser or a group of its arguments, for which argparse has no public type

# The settings of a flag that takes a list of names, and may be repeated.
NAME_LIST: dict[str, Any] = {
    "type": parse_names,
    "action": "extend",
    "default": [],
    "metavar": "A,B",
}
# The flags that a saved fit remembers, and that --forget may name. Only `impute` has the second.
REMEMBERED_FLAGS = (
    "encoding",
    "delimiter",
    "decimal",
    "sheet",
    "where",
    "missing",
    "not-missing",
    "skip-rows",
    "date-order",
    "limit-column",
)
REMEMBERED_CENSORING_FLAGS = (
    "left",
    "right",
    "censored-column",
    "event-column",
    "censored-side",
    "censored-codes",
    "limits",
    "blank-censored",
)


def build_parser() -> Parser:
    """Return the parser of the whole command line. It stores the subcommand as `command`."""
    parser = Parser(prog="hstobit", description="Tobit regression for censored responses.")
    parser.add_argument("--version", action="version", version=metadata.version("hstobit"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> Parser:
        # With abbreviations, a flag added later could break a command that works today.
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _define_fit(command("fit", "fit a model to a data file"))
    _define_predict(command("predict", "predict from a saved fit, as CSV"))
    _define_impute(command("impute", "fill in the censored values from a saved fit, as CSV"))
    _define_init(command("init", "lay out a folder in which snakemake runs the study"))
    _define_plan(command("plan", "the fits that a study would run, those stored, and their cost"))
    _define_status(command("status", "the fits done, failed and left, during a run too"))
    _define_replay(command("replay", "rerun one fit of a study, with any error's traceback"))
    _define_verify(
        command(
            "verify", "refit a sample of a study's stored fits, and compare them with the store"
        )
    )
    return parser


def attach_negative_values(words: Sequence[str]) -> list[str]:
    """Return the command line with each value that starts with a minus sign joined to its flag.

    argparse takes a value such as -1=left or -99,-98 for another flag, unless it is written as in
    --missing=-99,-98.
    """
    joined: list[str] = []
    for word in words:
        follows_flag = joined and re.fullmatch(r"--[\w-]+", joined[-1])
        is_negative = re.match(r"-([\d.,]|inf$)", word)
        if follows_flag and is_negative:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


# The subcommands


def _define_fit(parser: Parser) -> None:
    """Add the arguments of `hstobit fit`."""
    parser.add_argument(
        "data", metavar="DATA", help="a CSV, TSV, xlsx, R, Stata, SPSS, SAS or Parquet file"
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace an earlier fit in that folder"
    )

    response = parser.add_argument_group("the response")
    _add_response_flags(response)
    response.add_argument(
        "--log", action="store_true", help="model the natural logarithm; give limits unlogged"
    )

    _add_predictor_flags(
        parser.add_argument_group("the predictors (by default, every other column)")
    )

    rows = parser.add_argument_group("the rows")
    rows.add_argument(
        "--group", metavar="COL", help="rows that belong together, such as one patient's visits"
    )
    rows.add_argument("--weights", metavar="COL", help="how many times each row counts")

    _add_model_flags(parser.add_argument_group("the model"))
    _add_file_flags(parser.add_argument_group("the file's form (detected if not given)"))


def _define_predict(parser: Parser) -> None:
    """Add the arguments of `hstobit predict`."""
    _add_saved_fit(parser)
    parser.add_argument(
        "data", nargs="?", metavar="NEWDATA", help="a file with the fit's predictors, if it has any"
    )
    _add_flags_for_saved_fit(parser, REMEMBERED_FLAGS)
    parser.add_argument(
        "--level", type=float, default=0.95, help="of the predictive interval (0.95)"
    )
    _add_limit_flags(parser, help_ending=", in place of the fit's")
    parser.add_argument("--limit-column", metavar="COL", help="each new row's limit")
    parser.add_argument(
        "--censored-side", choices=("left", "right"), help="the side of those limits (left)"
    )


def _define_impute(parser: Parser) -> None:
    """Add the arguments of `hstobit impute`."""
    _add_saved_fit(parser)
    parser.add_argument("data", metavar="DATA", help="the file that was fitted")
    _add_flags_for_saved_fit(parser, REMEMBERED_FLAGS + REMEMBERED_CENSORING_FLAGS)
    parser.add_argument(
        "--draws", type=int, metavar="M", help="so many multiple imputations, in place of the means"
    )
    _add_seed_flag(parser)
    _add_response_flags(
        parser.add_argument_group("the response (by default, as it was for the fit)")
    )


def _define_init(parser: Parser) -> None:
    """Add the arguments of `hstobit init`."""
    parser.add_argument("folder", metavar="DIR")
    parser.add_argument(
        "--upgrade", action="store_true", help="bring the workflow of an earlier folder up to date"
    )


def _define_plan(parser: Parser) -> None:
    """Add the arguments of `hstobit plan`."""
    parser.add_argument(
        "--configfile",
        nargs="+",
        action="extend",
        default=[],
        metavar="F",
        help="merged over config.yaml",
    )


def _define_status(parser: Parser) -> None:
    """Add the arguments of `hstobit status`."""
    _add_results_flag(parser)


def _define_replay(parser: Parser) -> None:
    """Add the arguments of `hstobit replay`."""
    parser.add_argument("scenario", help="as in the scenario column of replicates.csv")
    parser.add_argument("method")
    parser.add_argument("replicate", type=int)
    parser.add_argument(
        "--save", metavar="DIR", help="write its data, truth, estimates and draws there"
    )
    _add_results_flag(parser)


def _define_verify(parser: Parser) -> None:
    """Add the arguments of `hstobit verify`."""
    parser.add_argument("--fits", type=int, default=5, metavar="K", help="of each method (5)")
    parser.add_argument(
        "--keep",
        action="store_true",
        help="after an edit or an upgrade: if the refits agree, count the stored fits as today's",
    )
    _add_results_flag(parser)


# The sets of flags from which the subcommands are built


def _add_response_flags(group: Group) -> None:
    """Add the flags that say where the response is in a file, and how it is censored."""
    group.add_argument(
        "--response", metavar="COL", help="its cells may be marked, as in <0.5, >8 or ND"
    )
    _add_limit_flags(group)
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
        type=parse_codes,
        metavar="U=left,J=none",
        help="the meaning of other flags or words",
    )
    group.add_argument(
        "--limit-column",
        metavar="COL",
        help="each row's limit, whatever a censored row's result holds",
    )
    group.add_argument(
        "--limits", type=parse_word_limits, metavar="LOD=0.4,LOQ=1", help="a limit for each word"
    )
    group.add_argument(
        "--blank-censored", action="store_true", help="an empty response lies beyond its limit"
    )
    group.add_argument(
        "--lower", metavar="COL", help="with --upper, bounds per row in place of --response"
    )
    group.add_argument("--upper", metavar="COL", help="an empty cell in either is unbounded")


def _add_limit_flags(group: Group, help_ending: str = "") -> None:
    """Add --left and --right. Each is None if it is not given, and infinite for `none`."""
    group.add_argument(
        "--left", type=parse_left_limit, metavar="X", help=f"the left limit, or none{help_ending}"
    )
    group.add_argument(
        "--right",
        type=parse_right_limit,
        metavar="X",
        help=f"the right limit, or none{help_ending}",
    )


def _add_predictor_flags(group: Group) -> None:
    """Add the flags that choose the predictors, and say how each enters the model."""
    group.add_argument("--predictors", help="only these", **NAME_LIST)
    group.add_argument("--exclude", help="all but these", **NAME_LIST)
    group.add_argument("--categorical", help="dummy-code these, whatever they hold", **NAME_LIST)
    group.add_argument(
        "--reference",
        action=StoreAssignment,
        metavar="COL=LEVEL",
        help="a category's reference level",
    )
    group.add_argument("--unshrunk", help="leave these out of the prior or penalty", **NAME_LIST)
    group.add_argument("--scale-columns", help="mle: let sigma change with these", **NAME_LIST)


def _add_model_flags(group: Group) -> None:
    """Add --model, --seed, and a flag for each option that declares one in `options.py`.

    An option's flag is None if it is not given, so that the estimator's default holds.
    """
    group.add_argument("--model", choices=COMMANDS, default="horseshoe", help="default: horseshoe")
    _add_seed_flag(group)
    for flag, option in FLAGS.items():
        group.add_argument(
            flag.name,
            type=parser_for(option),
            metavar=flag.metavar,
            help=flag.help.format(default=option.parameter_default),
        )


def _add_file_flags(group: Group) -> None:
    """Add the flags that say how to read a file into a table."""
    group.add_argument("--encoding", help="such as cp1250 or shift_jis")
    group.add_argument("--delimiter", help="one character, or tab")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,"
    )
    group.add_argument("--sheet", help="the worksheet, or the object in an R data file")
    group.add_argument(
        "--where",
        action=AppendAssignment,
        metavar="COL=VALUE",
        help="keep those rows; may be repeated",
    )
    group.add_argument("--missing", help="further codes for a missing cell", **NAME_LIST)
    group.add_argument("--not-missing", help="texts such as NA that are levels", **NAME_LIST)
    group.add_argument(
        "--skip-rows",
        metavar="2,5-7",
        help="the file's rows that are not data, or none; add auto to skip those detected too",
    )
    group.add_argument(
        "--date-order", choices=("dmy", "mdy", "ymd"), help="of dates such as 03/04/21"
    )


def _add_flags_for_saved_fit(parser: Parser, remembered: Sequence[str]) -> None:
    """Add the flags of a command that applies a saved fit to a file, and writes a CSV."""
    parser.add_argument("--out", metavar="FILE", help="default: standard output")
    parser.add_argument("--overwrite", action="store_true", help="replace that file")
    parser.add_argument(
        "--group", metavar="COL", help="each row's group, if the fit has an effect for each"
    )
    group = parser.add_argument_group("the file's form (as for the fit, where that applies)")
    _add_file_flags(group)
    group.add_argument(
        "--forget",
        type=parser_of_flag_names(remembered),
        action="extend",
        default=[],
        metavar="where,missing",
        help="do without these of the fit's flags",
    )


def _add_saved_fit(parser: Parser) -> None:
    parser.add_argument("fit", metavar="DIR", help="the folder that `hstobit fit` wrote")


def _add_seed_flag(group: Group) -> None:
    group.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def _add_results_flag(parser: Parser) -> None:
    parser.add_argument(
        "--results", default="results", metavar="DIR", help="the run's results_dir (results)"
    )
