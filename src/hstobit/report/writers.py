"""Write a study's tables and figures. Each public function is the work of one Snakemake rule.

A *scenario* is one combination of a study's settings, such as n and p. A *measure* is a score of a
fit, such as its squared error, and a *metric* is a measure's name. Fits are stored in *batches*,
each of which holds some fits of one method. A batch's *reads* are the code, packages and files on
which its fits depended. *Notices* are the warnings that the user hears at the end of a run.
"""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

import pandas as pd
from matplotlib.figure import Figure

from hstobit.core.atomic import atomic_path, write_text
from hstobit.report.figures.axes import caption_of
from hstobit.report.figures.choice import custom_figure, main_figure, paired_figure
from hstobit.report.figures.overview import draw_overview
from hstobit.report.figures.remarks import describe_constants
from hstobit.report.figures.replication import draw_replication
from hstobit.report.labels import apply_labels
from hstobit.report.latex_table import as_latex
from hstobit.report.markdown import as_markdown
from hstobit.report.outputs import (
    CHAIN_FIGURE_KINDS,
    chain_stem,
    compares_methods,
    figure_files,
    replication_outputs,
    study_outputs,
)
from hstobit.report.replication import replication_grid
from hstobit.report.tables import main_table
from hstobit.study.notices import study_notices
from hstobit.study.score import coefficients
from hstobit.study.score.collecting import check_batch_reads, collect
from hstobit.study.score.replication import replication_table
from hstobit.study.score.summaries import find_leaders, paired_differences, summarise
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Study, count_wanted_fits
from hstobit.study.store.estimates import Estimates, read_estimates
from hstobit.study.store.layout import Layout
from hstobit.study.store.tables import as_csv, read_table, write_table
from hstobit.style import Styles, method_styles, save_figure


def write_study(config: Config, study: Study, scores: Sequence[str]) -> None:
    """Write all of a study's tables, notices and figures.

    `scores` are the paths of the files that hold its fits' scores, one for each batch of fits.
    """
    study = apply_labels(study)
    outputs = study_outputs(config.results, study)
    reads = check_batch_reads(config, scores)
    fits = collect(scores, [study])
    batches = Layout(config.results).batches_of(scores)
    if "coefficients" in outputs:
        fits = _measure_and_write_coefficients(fits, study, batches, outputs["coefficients"][0])
    else:
        fits = coefficients.with_coefficient_measures(fits, study, batches)

    summary = summarise(fits, study)
    write_table(outputs["csv"][0], summary)
    notices = study_notices(study, fits, summary, reads)
    write_text(outputs["notices"][0], "".join(f"{notice}\n" for notice in notices))

    leading_methods = find_leaders(fits, study) if compares_methods(study) else None
    printed_table = main_table(summary, study, leading_methods)
    write_text(outputs["md"][0], as_markdown(printed_table))
    write_text(outputs["tex"][0], as_latex(printed_table, study.name))

    def load_estimates() -> Iterator[Estimates]:
        return read_estimates(batches, count_wanted_fits([study]))

    study = _mark_shares(study, fits)
    styles = _styles_of(study, config)
    _write_figure(main_figure(summary, study, styles), outputs["figure"])
    for name, spec in study.figures.items():
        figure = custom_figure(spec, summary, fits, load_estimates, study, styles)
        _write_figure(figure, outputs[f"figure.{name}"])

    if leading_methods is not None:
        paired = paired_differences(fits, study)
        write_table(outputs["paired_csv"][0], paired)
        write_table(outputs["leaders"][0], leading_methods)
        _write_figure(paired_figure(paired, study, styles), outputs["paired_figure"])
        _write_figure(draw_overview(summary, leading_methods, study), outputs["overview"])


def write_chain_figures(config: Config, study: Study, chains: Iterable[str]) -> None:
    """Write the trace and autocorrelation figures of each of the study's methods.

    `chains` are the paths of the methods' stored draws, in the order of the methods.
    """
    from hstobit.report.figures.chains import draw_chain_figure  # it loads the compiler

    study = apply_labels(study)
    styles = _styles_of(study, config)
    constants = describe_constants(study)
    for method, path in zip(study.methods, chains, strict=True):
        colour = styles[method.name]["color"]
        for kind in CHAIN_FIGURE_KINDS:
            figure = draw_chain_figure(path, kind, method.label, colour, constants, study.captions)
            _write_figure(figure, figure_files(config.results, chain_stem(study, method, kind)))


def write_replication(config: Config, stem: str, tables: Iterable[str]) -> None:
    """Write the comparison with the published tables, in files named `stem`.

    `tables` are the paths of the studies' summaries, each of which is named after its study.
    """
    any_study = next(iter(config.studies.values()))  # all have the config's labels and captions
    summaries = {Path(path).stem: read_table(path) for path in tables}
    comparison = replication_table(config.studies, summaries)
    outputs = replication_outputs(config.results, stem)
    csv_path, markdown_path = outputs["tables"]
    write_table(csv_path, comparison.drop(columns="scenario"))
    write_text(markdown_path, as_markdown(replication_grid(comparison, any_study.labels)))
    styles = method_styles(["horseshoe", "lasso"])
    figure = draw_replication(comparison, styles, any_study.labels, any_study.captions)
    _write_figure(figure, outputs["figure"])


def _styles_of(study: Study, config: Config) -> Styles:
    """Return each method's colour, marker and line, which are the same in every study.

    A *twin* is a copy of a method with an intercept added. It looks like the original, since no
    study has both.
    """
    styles = method_styles(config.methods)
    return {method.name: styles[method.twin_of or method.name] for method in study.methods}


def _write_figure(figure: Figure, paths: Sequence[str]) -> None:
    """Write a figure's images and its caption, to the paths that `figure_files` gives."""
    *image_paths, caption_path = paths
    save_figure(figure, image_paths)
    write_text(caption_path, f"{caption_of(figure)}\n")


class _CoefficientSpool:
    """A scratch file that collects tables of coefficients, and writes them in the study's order.

    The tables come in the order of the batches, and together they may not fit in memory.
    """

    def __init__(self, scratch: IO[bytes], study: Study) -> None:
        self._scratch = scratch
        # For each scenario and method, in the study's order, the start and size of its tables.
        self._extents: dict[tuple[str, str], list[tuple[int, int]]] = {
            key: [] for key in count_wanted_fits([study])
        }

    def add(self, table: pd.DataFrame) -> None:
        """Store a table, all of whose rows are of one scenario and method."""
        scenario = table["scenario"].iloc[0]
        method = table["method"].iloc[0]
        start = self._scratch.tell()
        size = self._scratch.write(as_csv(table, header=False).encode())
        self._extents[scenario, method].append((start, size))

    def write_csv(self, path: str) -> None:
        """Write all the tables as one CSV file, atomically."""
        with atomic_path(path) as new_path, new_path.open("wb") as file:
            file.write(f"{','.join(coefficients.COLUMNS)}\n".encode())
            for extents in self._extents.values():
                for start, size in extents:
                    self._scratch.seek(start)
                    file.write(self._scratch.read(size))


def _measure_and_write_coefficients(
    fits: pd.DataFrame, study: Study, batches: Sequence[Path], path: str
) -> pd.DataFrame:
    """Return the fits with a column for each measure of single coefficients, such as bias[x1].

    This also writes the table of every coefficient's bias, empirical SE and coverage to `path`, so
    that the stored estimates in `batches` are read only once.
    """
    with tempfile.TemporaryFile() as scratch:
        spool = _CoefficientSpool(scratch, study)
        fits = coefficients.with_coefficient_measures(fits, study, batches, spool.add)
        spool.write_csv(path)
    return fits


def _mark_shares(study: Study, fits: pd.DataFrame) -> Study:
    """Return the study with those of a user's measures that look like shares marked as such.

    A measure looks like a share if it is always between 0 and 1, and reaches one of them. A
    share's error bars are drawn within 0 and 1.
    """
    measures = dict(study.measures)
    for metric, measure in study.measures.items():
        is_user_defined = measure.function and not measure.definition
        if not is_user_defined:
            continue
        values = fits[metric].dropna()
        if values.between(0, 1).all() and values.isin((0, 1)).any():
            measures[metric] = measure._replace(is_share=True)
    return study._replace(measures=measures)
