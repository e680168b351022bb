"""The steps that turn stored fits into files. Each is one rule of the workflow."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from hstobit.files.atomic import write_text
from hstobit.report import figures
from hstobit.report.grid import as_latex, as_markdown
from hstobit.report.outputs import chain_stem, figure_files, has_pairs, study_outputs
from hstobit.report.tables import paper_table, replication_grid
from hstobit.study.definitions import Study
from hstobit.study.replication import replication_table
from hstobit.study.summaries import collect, paired_differences, read_table, summarise, write_table
from hstobit.style import method_styles, save


def write_study(results: Path, study: Study, batches: Iterable[str], method_names: Sequence[str]) -> None:
    outputs, styles = study_outputs(results, study), method_styles(method_names)
    fits = collect(batches, [study])
    summary = summarise(fits, study)
    write_table(outputs["csv"][0], summary)
    printed = paper_table(summary, study)
    write_text(outputs["md"][0], as_markdown(printed))
    write_text(outputs["tex"][0], as_latex(printed))
    save(figures.main_figure(summary, study, styles), outputs["figure"])
    if has_pairs(study):
        paired = paired_differences(fits, study)
        write_table(outputs["paired_csv"][0], paired)
        save(figures.paired_figure(paired, study, styles), outputs["paired_figure"])


def write_chain_figures(results: Path, study: Study, chains: Iterable[str], method_names: Sequence[str]) -> None:
    from hstobit.report.chains import chain_figure  # needs ArviZ, which is slow to import

    styles = method_styles(method_names)
    for method, path in zip(study.methods, chains, strict=True):
        for kind in ("trace", "acf"):
            figure = chain_figure(path, kind, method.label, styles[method.name]["color"])
            save(figure, figure_files(results, chain_stem(study, method, kind)))


def write_replication(results: Path, studies: Mapping[str, Study], tables: Iterable[str]) -> None:
    summaries: dict[str, pd.DataFrame] = {Path(path).stem: read_table(path) for path in tables}
    table = replication_table(studies, summaries)
    write_table(results / "tables" / "replication.csv", table.drop(columns="scenario"))
    write_text(results / "tables" / "replication.md", as_markdown(replication_grid(table)))
    figure = figures.replication_figure(table, method_styles(["horseshoe", "lasso"]))
    save(figure, figure_files(results, "replication"))
