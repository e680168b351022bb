"""What the user must hear at the end of a run."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hstobit.study.intercepts import intercept_notice
from hstobit.study.score.precision import shortfalls
from hstobit.study.score.scoring import METRIC_FAILED, SEPARATOR
from hstobit.study.score.summaries import drawn_metrics, short_cells
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study, wanted_fits
from hstobit.study.spec.measures import BUILT_IN
from hstobit.study.store.batches import KILLED, OUT_OF_MEMORY
from hstobit.study.store.layout import Layout
from hstobit.study.store.provenance import read_provenance
from hstobit.study.store.tables import read_fits


def review(config: Config, studies: Sequence[Study]) -> tuple[list[str], str | None]:
    """Lines about all that went amiss, and the reason to fail the run if there is one."""
    results, verdicts = config.results, []
    fits = read_fits(results)
    lines = [*read_notices(results, studies), *environment_notices(read_provenance(results))]
    for method, own in untimed(fits, studies).groupby("method", sort=False):
        if count := int(own["poorly_mixed"].sum()):
            own_method = config.methods[str(method)]
            is_capped = own_method.options.get("target_ess") or not own_method.built_in
            lines.append(
                f"{method}: {count} of {len(own)} chains are poorly mixed; the report shows where. "
                + (
                    "Raise n_draws or thin to mend that."
                    if is_capped
                    else "target_ess: 100 runs them on until mixed."
                )
            )
    warned = counted_warnings(fits)
    lines += [f"{method}: {count} fits warned: {message}" for method, message, count in warned[:5]]
    lines += ["The report lists further warnings."] * (len(warned) > 5)
    for name in config.measures:
        if (
            any(text.startswith(METRIC_FAILED.format(name)) for _, text, _ in warned)
            and fits[name].isna().all()
        ):
            verdicts.append(
                f"The metric {name} failed on every fit. Mend it and run again; no fit is redone."
            )
    for method, own in fits.groupby("method", sort=False):
        if len(failed := own[own["status"] != "ok"]):
            first = failed.iloc[0]
            lines.append(
                f"{method}: {len(failed)} of {len(own)} fits FAILED. The first: {first['status']}"
            )
            lines.append(
                f"  Replay it with: {replay_command(first['scenario'], str(method), first['replicate'], results)}"
            )
        if count := int(failed["status"].str.startswith((KILLED, OUT_OF_MEMORY)).sum()):
            lines.append(
                f"  {count} of them ran out of memory or were killed. The next run tries those again."
            )
        if len(failed) == len(own):
            verdicts.append(
                f"Every fit of {method} failed. Mend the method and run again; if the mend is outside its code and "
                f"options, first delete {results / 'fits' / config.methods[str(method)].family}."
            )
    return lines, "\n".join(verdicts) or None


def untimed(fits: pd.DataFrame, studies: Sequence[Study]) -> pd.DataFrame:
    """Without the fits that were run only to be timed, whose mixing is of no concern."""
    wanted = wanted_fits([study for study in studies if study.kind != "timing"])
    keys = fits[["scenario", "method", "replicate"]].itertuples(index=False)
    return fits.loc[
        [replicate < wanted.get((scenario, method), 0) for scenario, method, replicate in keys]
    ]


def replay_command(scenario: str, method: str, replicate: object, results: Path) -> str:
    return shlex.join(
        ["hstobit", "replay", scenario, method, str(replicate), "--results", str(results)]
    )


def counted_warnings(fits: pd.DataFrame) -> list[tuple[str, str, int]]:
    """(method, message, fits), the commonest first."""
    counts, examples = Counter[tuple[str, str]](), dict[tuple[str, str], str]()
    for method, text in fits[["method", "warnings"]].dropna().itertuples(index=False):
        kinds = {
            (method, re.sub(r"[-+]?\d[\d.,e+-]*|\(\w+\)", "#", part)): part
            for part in text.split(SEPARATOR)
        }
        counts.update(kinds.keys())
        for kind, message in kinds.items():
            examples.setdefault(kind, message)
    return [(kind[0], examples[kind], count) for kind, count in counts.most_common()]


def study_notices(
    study: Study, fits: pd.DataFrame, summary: pd.DataFrame, reads: Sequence[Any]
) -> list[str]:
    """What a reader of that study's table must know. `reads` has each batch's method and reads."""
    lacking = [method for method in study.methods if method.name in fits.attrs["without_intercept"]]
    lines = [
        intercept_notice(study, lacking, fits.attrs["has_intercept"]),
        *_shortages(study, fits, summary),
    ]
    if study.precision and (count := int(((ratios := shortfalls(summary, study)) > 1).sum())):
        lines.append(
            f"{study.name}: the cap of {study.precision.most:,} replicates stopped {count} of {len(ratios)} "
            f"scenarios short of the precision, by a factor of up to {ratios.max():.2f}. The report's section "
            "on that study lists them."
        )
    lines += [
        f"{study.name}: {own.unsettled[0]} changed while {method} was using it, so the next run refits. If the method "
        "makes that file, have it use a temporary folder."
        for method, own in reads
        if own.unsettled
    ]
    return list(dict.fromkeys(filter(None, lines)))


def _shortages(study: Study, fits: pd.DataFrame, summary: pd.DataFrame) -> Iterator[str]:
    """Each method's means that rest on fewer replicates, with the cause, and those that are infinite."""
    named = {
        *drawn_metrics(study),
        *(name for name, own in study.measures.items() if own != BUILT_IN.get(name)),
    }
    summary = summary[summary["metric"].isin(named)]
    short = short_cells(summary, study)
    for method, own in fits.groupby("method", sort=False):
        is_ok, start = own["status"] == "ok", f"{study.name}: {method}"
        if not is_ok.all():
            first = own.loc[~is_ok, "status"].iloc[0]
            yield f"{start}'s means rest on {is_ok.sum()} of {len(own)} fits; the others failed. The first: {first}"
        for metric in short.loc[short["method"] == method, "metric"].unique():
            if len(gaps := own[is_ok & own[metric].isna()]):
                notes = (
                    note for text in gaps["warnings"].dropna() for note in text.split(SEPARATOR)
                )
                cause = next(
                    (n for n in notes if n.startswith(f"The metric {metric} ")),
                    "It had no value for the rest.",
                )
                yield f"{start}'s mean {metric} rests on {own[metric].count()} of {len(own)} fits. {cause}"
        for metric in (name for name in study.measures if name in named):
            if count := int(np.isinf(own[metric].astype(float)).sum()):
                yield f"{start}'s {metric} is infinite in {count} of {len(own)} fits, which count in its mean."


def read_notices(results: Path, studies: Sequence[Study]) -> list[str]:
    files = [Layout(results).notices(study.name) for study in studies if study.kind != "chains"]
    return [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]


def environment_notices(provenance: dict[str, Any]) -> list[str]:
    environments = provenance["environments"].values()
    values = {
        name: {own[name] for own in environments if name in own}
        for any_one in environments
        for name in any_one
    }
    differing = [
        f"{name} ({', '.join(sorted(own))})" for name, own in values.items() if len(own) > 1
    ]
    return [
        f"The fits were not all made alike. They differ in {'; '.join(differing)}. "
        "Their times may not be comparable, and a chain's draws may differ on a rerun."
    ] * bool(differing)
