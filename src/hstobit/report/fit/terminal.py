"""The short account of a fit that `hstobit fit` prints."""

import textwrap
from collections.abc import Sequence

import pandas as pd

from hstobit.estimators.view import Kind
from hstobit.report.fit import estimates
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.verdicts import describe_other_checks, list_doubts

PRINTED_TERMS = 20
TABLE_WIDTH = 120  # characters
TEXT_WIDTH = 100


def describe_for_terminal(
    analysis: Analysis, title: str, notes: Sequence[str], cautions: Sequence[str]
) -> str:
    """Return the terms that stand out most from 0, then the notes, the doubts and the warnings."""
    table = [f"{title}: {_write_headline(analysis)}", *_list_estimates(analysis), *notes]
    paragraphs = ["\n".join(table), *_describe_checks(analysis.checks)]
    paragraphs += [f"Warning: {caution}" for caution in cautions]
    n_data_warnings = len(analysis.data.warnings)
    if n_data_warnings:
        paragraphs.append(f"Warning: See the {n_data_warnings} warning(s) about the data, above.")
    return "\n\n".join(paragraphs)


def _write_headline(analysis: Analysis) -> str:
    """Return the maximised log-likelihood, or else the number of selected terms, as a phrase."""
    model = analysis.model
    if analysis.fit.kind is Kind.MAXIMUM_LIKELIHOOD:
        return f"log-likelihood {model.log_likelihood_:.5f}"
    headline = f"{analysis.summary['selected'].sum()} of {analysis.n_terms} terms selected"
    if analysis.fit.kind is Kind.CROSS_VALIDATED:
        headline += f", at alpha = {model.alpha_:.4g}"
    return headline


def _list_estimates(analysis: Analysis) -> list[str]:
    """Return the summary with its clearest terms, and any unshrunk estimates beside them."""
    places = estimates.choose_terms(analysis, PRINTED_TERMS)
    lines = [estimates.format_for_terminal(estimates.cut_summary(analysis, places), TABLE_WIDTH)]
    if len(places) < analysis.n_terms:
        lines.append(estimates.describe_cut(analysis, places))
    if analysis.shows_unshrunk:
        lines.append("mle is the unshrunk estimate, by maximum likelihood, with its 95% interval.")
    return lines


def _describe_checks(checks: pd.DataFrame) -> list[str]:
    """Return a paragraph for each doubt, or, if there is none, one on which checks were made."""
    doubts = list_doubts(checks)
    if not doubts:
        return [describe_other_checks(checks)]
    # A flag such as --scale-columns must stay in one piece, to be copied.
    wrapper = textwrap.TextWrapper(
        TEXT_WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return [wrapper.fill(f"Doubt ({name}): {finding}") for name, finding in doubts.items()]
