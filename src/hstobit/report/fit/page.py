"""Assemble the HTML page that `hstobit fit` makes of one fit."""

from collections.abc import Sequence
from importlib import metadata
from typing import Any

from hstobit.report.fit import estimates, figures, methods, model, reading, verdicts
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.findings import state_findings
from hstobit.report.fit.priors import tabulate_prior
from hstobit.report.html import render_template
from hstobit.style import as_png

PAGE_TERMS = 40  # the most coefficients in a table or a plot
MOST_OPEN_LINES = 20  # of the notes on the file, or of the warnings; a reader can unfold the rest
DPI = 140


def render_fit_page(
    analysis: Analysis, title: str, file_name: str, notes: Sequence[str], warnings: Sequence[str]
) -> str:
    """Return the HTML of a fit's page, with its tables and figures.

    `notes` are sentences that say how to read the estimates, and `warnings` are those that reading
    the file and fitting it gave.
    """
    places = estimates.choose_terms(analysis, PAGE_TERMS)
    paragraph = methods.write_methods(analysis)
    return render_template(
        "fit.html",
        title=title,
        file_name=file_name,
        most_open_lines=MOST_OPEN_LINES,
        findings=state_findings(analysis),
        doubts=verdicts.list_doubts(analysis.checks),
        other_checks=verdicts.describe_other_checks(analysis.checks),
        warnings=warnings,
        understood=analysis.data.report,
        decisions=reading.tabulate_decisions(analysis.data.decisions),
        limits=reading.describe_limits(analysis),
        estimates=estimates.tabulate_estimates(analysis, places),
        notes=notes,
        estimate_figures=_encode(figures.draw_estimates(analysis, places)),
        effects=estimates.tabulate_effects(analysis, places),
        checks=verdicts.tabulate_checks(analysis.checks),
        check_figures=_encode(figures.draw_checks(analysis)),
        likelihood=model.describe_likelihood(analysis),
        formula=model.write_formula(analysis),
        fitting=model.describe_fitting(analysis),
        prior=tabulate_prior(analysis) if analysis.fit.is_sampler else None,
        fitting_figures=_encode(figures.draw_fitting(analysis)),
        settings=_describe_settings(analysis.model),
        methods=paragraph,
        references=methods.list_references(paragraph),
    )


def _encode(captioned: list[figures.Captioned]) -> list[tuple[bytes, str]]:
    return [(as_png(figure, DPI), caption) for figure, caption in captioned]


def _describe_settings(estimator: Any) -> str:
    """Return hstobit's version and the model's call, without the limits, which the data give."""
    arguments = [
        f"{name}={value!r}"
        for name, value in estimator.get_params().items()
        if name not in ("left", "right")
    ]
    call = f"{type(estimator).__name__}({', '.join(arguments)})"
    return f"hstobit {metadata.version('hstobit')}\n{call}"
