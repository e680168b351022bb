"""The steps that turn scores into files. Each is one rule of the workflow."""

import itertools
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from hstobit.core.atomic import replacing, write_text
from hstobit.report.figures.choice import main_figure, own_figure, paired_figure
from hstobit.report.grid import as_markdown
from hstobit.report.labels import held_fixed
from hstobit.report.latex import as_latex
from hstobit.report.outputs import (
    chain_stem,
    figure_files,
    has_pairs,
    replication_outputs,
    study_outputs,
)
from hstobit.report.replication import replication_figure, replication_grid
from hstobit.report.tables import main_table
from hstobit.study.notices import study_notices
from hstobit.study.score import coefficients
from hstobit.study.score.collecting import checked_reads, collect
from hstobit.study.score.replication import replication_table
from hstobit.study.score.summaries import leaders, paired_differences, summarise
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study, wanted_fits
from hstobit.study.store.estimates import read_estimates
from hstobit.study.store.layout import Layout
from hstobit.study.store.tables import as_csv, read_table, write_table
from hstobit.style import method_styles, save


def write_study(config: Config, study: Study, scores: Sequence[str]) -> None:
    outputs, styles = study_outputs(config.results, study), method_styles(config.methods)
    reads = checked_reads(config, scores)
    fits, batches = collect(scores, [study]), Layout(config.results).batches_of(scores)
    with (
        tempfile.TemporaryFile() as spool
    ):  # the tables come in the batches' order, and may not fit in memory
        pieces: dict[tuple[str, str], list[tuple[int, int]]] = {
            key: [] for key in wanted_fits([study])
        }

        def keep(table: pd.DataFrame) -> None:
            place = spool.tell(), spool.write(as_csv(table, header=False).encode())
            pieces[table["scenario"].iloc[0], table["method"].iloc[0]].append(place)

        fits = coefficients.with_coefficient_measures(
            fits, study, batches, keep if "coefficients" in outputs else None
        )
        for path in outputs.get("coefficients", ()):
            with replacing(path) as scratch, scratch.open("wb") as file:
                file.write(f"{','.join(coefficients.COLUMNS)}\n".encode())
                for start, size in itertools.chain.from_iterable(pieces.values()):
                    spool.seek(start)
                    file.write(spool.read(size))
    summary = summarise(fits, study)
    write_table(outputs["csv"][0], summary)
    write_text(
        outputs["notices"][0],
        "".join(f"{line}\n" for line in study_notices(study, fits, summary, reads)),
    )
    best = leaders(fits, study) if has_pairs(study) else None
    printed = main_table(summary, study, best)
    write_text(outputs["md"][0], as_markdown(printed))
    write_text(outputs["tex"][0], as_latex(printed, study.name))
    study = _with_shares(study, fits)
    save(main_figure(summary, study, styles), outputs["figure"])
    for name, spec in study.figures.items():
        figure = own_figure(
            spec,
            summary,
            fits,
            lambda: read_estimates(batches, wanted_fits([study])),
            study,
            styles,
        )
        save(figure, outputs[f"figure.{name}"])
    if best is not None:
        paired = paired_differences(fits, study)
        write_table(outputs["paired_csv"][0], paired)
        write_table(outputs["leaders"][0], best)
        save(paired_figure(paired, study, styles), outputs["paired_figure"])


def _with_shares(study: Study, fits: pd.DataFrame) -> Study:
    """A user's measure that is always between 0 and 1, and reaches one of them, is drawn as a share."""
    own = (
        name
        for name, measure in study.measures.items()
        if measure.function and not measure.definition
    )
    shares = [
        name
        for name in own
        if fits[name].dropna().between(0, 1).all() and fits[name].isin((0, 1)).any()
    ]
    return study._replace(
        measures=study.measures
        | {name: study.measures[name]._replace(is_share=True) for name in shares}
    )


def write_chain_figures(config: Config, study: Study, chains: Iterable[str]) -> None:
    from hstobit.report.figures.chains import chain_figure  # it loads the compiler

    styles = method_styles(config.methods)
    for method, path in zip(study.methods, chains, strict=True):
        for kind in ("trace", "acf"):
            figure = chain_figure(
                path, kind, method.label, styles[method.name]["color"], held_fixed(study)
            )
            save(figure, figure_files(config.results, chain_stem(study, method, kind)))


def write_replication(config: Config, stem: str, tables: Iterable[str]) -> None:
    summaries: dict[str, pd.DataFrame] = {Path(path).stem: read_table(path) for path in tables}
    table, outputs = (
        replication_table(config.studies, summaries),
        replication_outputs(config.results, stem),
    )
    write_table(outputs["tables"][0], table.drop(columns="scenario"))
    write_text(outputs["tables"][1], as_markdown(replication_grid(table)))
    save(replication_figure(table, method_styles(["horseshoe", "lasso"])), outputs["figure"])
