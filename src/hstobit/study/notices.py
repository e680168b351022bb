"""Compose what the user must hear at the end of a run: failures, warnings and caveats.

Throughout, `fits` is a table with a row per fit, as in replicates.csv, and a `summary` has a row
for each scenario, method and measure.

A *scenario* is one way to make data: a point of a grid of settings, or a data file to split. A
*measure* is a quantity by which methods are compared, and a *metric* is the function that scores
one fit on it; the tables' column `metric` holds the measure's name. A *batch* is the fits of one
method that one job makes and stores in one file. A study's *precision* is a Monte Carlo standard
error that replicates are added to reach.
"""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hstobit.study.intercepts import intercept_notice_after_run
from hstobit.study.score.precision import measure_shortfalls
from hstobit.study.score.scoring import METRIC_FAILED, SEPARATOR
from hstobit.study.score.summaries import drawn_metrics, find_incomplete_means
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study, count_wanted_fits
from hstobit.study.spec.measures import BUILT_IN_MEASURES
from hstobit.study.store.batches import KILLED, OUT_OF_MEMORY
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import read_provenance
from hstobit.study.store.tables import read_fits

MOST_WARNINGS_SHOWN = 5
# Two warnings are of one kind if they differ only in their numbers and their bracketed words.
VARYING_DETAILS = re.compile(r"[-+]?\d[\d.,e+-]*|\(\w+\)")


class WarningCount(NamedTuple):
    """One kind of warning from one method."""

    method: str
    message: str  # an example, from the first fit that gave it
    n_fits: int


def review_run(config: Config, studies: Sequence[Study]) -> tuple[list[str], str | None]:
    """Return lines about all that went amiss in a finished run, and any reason to fail the run.

    A run fails if a metric or a method failed on every fit. This reads the results' files.
    """
    fits = read_fits(config.results)
    warning_counts = count_warnings(fits)
    lines = [
        *read_notices(config.results, studies),
        *environment_notices(read_provenance(config.results)),
        *_describe_poor_mixing(config, _drop_timing_fits(fits, studies)),
        *_describe_warnings(warning_counts),
        *_describe_failed_fits(config, fits),
    ]
    reasons_to_fail = [
        *_describe_broken_metrics(config, fits, warning_counts),
        *_describe_broken_methods(config, fits),
    ]
    return lines, "\n".join(reasons_to_fail) or None


def _drop_timing_fits(fits: pd.DataFrame, studies: Sequence[Study]) -> pd.DataFrame:
    """Return `fits` without those that were run only to be timed, whose mixing is of no concern."""
    wanted = count_wanted_fits([study for study in studies if study.kind != "timing"])
    keys = fits[["scenario", "method", "replicate"]].itertuples(index=False)
    is_kept = [
        replicate < wanted.get((scenario, method), 0) for scenario, method, replicate in keys
    ]
    return fits.loc[is_kept]


def _describe_poor_mixing(config: Config, fits: pd.DataFrame) -> Iterator[str]:
    """Yield a line for each method that has poorly mixed chains, with the way to mend them."""
    for name, method_fits in fits.groupby("method", sort=False):
        n_poor = int(method_fits["poorly_mixed"].sum())
        if not n_poor:
            continue
        method = config.methods[str(name)]
        if method.built_in and not method.options.get("target_ess"):
            advice = "target_ess: 100 runs them on until mixed."
        else:  # it has no such option, or its chains were already lengthened as far as they may be
            advice = "Raise n_draws or thin to mend that."
        yield (
            f"{name}: {n_poor} of {len(method_fits)} chains are poorly mixed; "
            f"the report shows where. {advice}"
        )


def _describe_warnings(warning_counts: list[WarningCount]) -> Iterator[str]:
    """Yield a line for each of the commonest kinds of warning."""
    for method, message, n_fits in warning_counts[:MOST_WARNINGS_SHOWN]:
        yield f"{method}: {n_fits} fits warned: {message}"
    if len(warning_counts) > MOST_WARNINGS_SHOWN:
        yield "The report lists further warnings."


def _describe_failed_fits(config: Config, fits: pd.DataFrame) -> Iterator[str]:
    """Yield lines for each method that has failed fits: how many, and how to replay the first."""
    for method, method_fits in fits.groupby("method", sort=False):
        failed = method_fits[method_fits["status"] != "ok"]
        if failed.empty:
            continue
        first = failed.iloc[0]
        yield (
            f"{method}: {len(failed)} of {len(method_fits)} fits FAILED. "
            f"The first: {first['status']}"
        )
        command = replay_command(first["scenario"], str(method), first["replicate"], config.results)
        yield f"  Replay it with: {command}"
        n_interrupted = int(failed["status"].str.startswith((KILLED, OUT_OF_MEMORY)).sum())
        if n_interrupted:
            yield (
                f"  {n_interrupted} of them ran out of memory or were killed. "
                "The next run tries those again."
            )


def _describe_broken_metrics(
    config: Config, fits: pd.DataFrame, warning_counts: list[WarningCount]
) -> Iterator[str]:
    """Yield a line for each metric that raised an error, and gave no value for any fit."""
    for name in config.measures:
        opening = METRIC_FAILED.format(name)
        has_raised = any(warning.message.startswith(opening) for warning in warning_counts)
        if has_raised and fits[name].isna().all():
            yield f"The metric {name} failed on every fit. Mend it and run again; no fit is redone."


def _describe_broken_methods(config: Config, fits: pd.DataFrame) -> Iterator[str]:
    """Yield a line for each method whose every fit failed."""
    for method, method_fits in fits.groupby("method", sort=False):
        if (method_fits["status"] != "ok").all():
            folder = config.results / "fits" / config.methods[str(method)].family
            yield (
                f"Every fit of {method} failed. Mend the method and run again. If the mend is in "
                "a file that it reads unseen, name that file under its depends_on. If it is in no "
                f"file, as with an environment variable, first delete {folder}."
            )


def replay_command(scenario: str, method: str, replicate: object, results: Path) -> str:
    """Return the shell command that runs one fit again."""
    return shlex.join(
        ["hstobit", "replay", scenario, method, str(replicate), "--results", str(results)]
    )


def count_warnings(fits: pd.DataFrame) -> list[WarningCount]:
    """Return each method's kinds of warning with their numbers of fits, the commonest first."""
    counts: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], str] = {}
    for method, cell in fits[["method", "warnings"]].dropna().itertuples(index=False):
        # A fit counts once for each kind, however many messages of that kind it gave.
        by_kind = {VARYING_DETAILS.sub("#", message): message for message in cell.split(SEPARATOR)}
        for kind, message in by_kind.items():
            counts[method, kind] += 1
            examples.setdefault((method, kind), message)
    return [
        WarningCount(method, examples[method, kind], n_fits)
        for (method, kind), n_fits in counts.most_common()
    ]


def study_notices(
    study: Study, fits: pd.DataFrame, summary: pd.DataFrame, reads: Sequence[Any]
) -> list[str]:
    """Return the lines that a reader of one study's table must know, each once.

    `reads` has a pair for each batch: its method's name, and the `Reads` that lists the code and
    files which its fits used.
    """
    lines = [
        intercept_notice_after_run(study, fits),
        *_describe_doubtful_means(study, fits, summary),
        *_describe_missed_precision(study, summary),
        *_describe_changing_files(study, reads),
    ]
    return list(dict.fromkeys(line for line in lines if line))


def _describe_doubtful_means(
    study: Study, fits: pd.DataFrame, summary: pd.DataFrame
) -> Iterator[str]:
    """Yield a line for each mean that rests on too few fits, with the cause, or is infinite.

    A built-in metric is skipped unless the study's table or figures show it.
    """
    drawn = drawn_metrics(study)
    watched = [
        name
        for name, measure in study.measures.items()
        if name in drawn or measure != BUILT_IN_MEASURES.get(name)
    ]
    short = find_incomplete_means(summary[summary["metric"].isin(watched)], study)

    for method, method_fits in fits.groupby("method", sort=False):
        subject = f"{study.name}: {method}'s"
        n_fits = len(method_fits)
        is_ok = method_fits["status"] == "ok"
        if not is_ok.all():
            first_failure = method_fits.loc[~is_ok, "status"].iloc[0]
            yield (
                f"{subject} means rest on {is_ok.sum()} of {n_fits} fits; the others failed. "
                f"The first: {first_failure}"
            )
        for metric in short.loc[short["method"] == method, "metric"].unique():
            unscored = method_fits[is_ok & method_fits[metric].isna()]
            if len(unscored):
                n_scored = method_fits[metric].count()
                cause = _explain_missing_scores(unscored, metric)
                yield f"{subject} mean {metric} rests on {n_scored} of {n_fits} fits. {cause}"
        for metric in watched:
            n_infinite = int(np.isinf(method_fits[metric].astype(float)).sum())
            if n_infinite:
                yield (
                    f"{subject} {metric} is infinite in {n_infinite} of {n_fits} fits, "
                    "which count in its mean."
                )


def _explain_missing_scores(unscored: pd.DataFrame, metric: str) -> str:
    """Return the first warning of these fits that says why the metric gave them no value."""
    for cell in unscored["warnings"].dropna():
        for message in cell.split(SEPARATOR):
            if message.startswith(f"The metric {metric} "):
                return message
    return "It had no value for the rest."


def _describe_missed_precision(study: Study, summary: pd.DataFrame) -> Iterator[str]:
    """Yield a line if the cap on replicates kept any scenario from the precision asked for."""
    if not study.precision:
        return
    ratios = measure_shortfalls(summary, study)  # each scenario's Monte Carlo SE over its target
    n_short = int((ratios > 1).sum())
    if n_short:
        yield (
            f"{study.name}: the cap of {study.precision.most:,} replicates stopped {n_short} of "
            f"{len(ratios)} scenarios short of the precision, by a factor of up to "
            f"{ratios.max():.2f}. The report's section on that study lists them."
        )


def _describe_changing_files(study: Study, reads: Sequence[Any]) -> Iterator[str]:
    """Yield a line for each batch that read a file which changed while it ran."""
    for method, batch_reads in reads:
        if batch_reads.unsettled:
            yield (
                f"{study.name}: {batch_reads.unsettled[0]} changed while {method} was using it, "
                "so the next run refits. If the method makes that file, have it use a temporary "
                "folder."
            )


def read_notices(results: Path, studies: Sequence[Study]) -> list[str]:
    """Return the lines of the notices that were written with each study's table."""
    lines = []
    for study in studies:
        if study.kind != "chains":  # such a study has no table
            file = Layout(results).notices(study.name)
            lines += file.read_text(encoding="utf-8").splitlines()
    return lines


def environment_notices(provenance: dict[str, Any]) -> list[str]:
    """Return a line if the fits were made on different machines or software, and else none.

    `provenance` is the content of provenance.json.
    """
    values_seen = defaultdict(set)
    for environment in provenance["environments"].values():
        for name, value in environment.items():
            values_seen[name].add(value)

    differences = []
    for name, values in values_seen.items():
        if len(values) > 1:
            differences.append(f"{name} ({', '.join(sorted(values))})")
    if not differences:
        return []
    return [
        f"The fits were not all made alike. They differ in {'; '.join(differences)}. "
        "Their times may not be comparable, and a chain's draws may differ on a rerun."
    ]
