"""Choose the plots of a fit's page, and caption them."""

import numpy as np
from matplotlib.figure import Figure

from hstobit import plots
from hstobit.core.arrays import Integers, positions_by_weight
from hstobit.estimators.view import Kind
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.residuals import SEED, plot_residuals
from hstobit.report.fit.verdicts import choose_doubted_terms

MOST_DOUBTED_TERMS = 4
MOST_REPEATED_ROWS = 20_000  # to which weights may swell the rows of the predictive check
ROWS_PER_TERM = 5  # with fewer, a fit can follow the noise closely enough to flatter its residuals

Captioned = tuple[Figure, str]


def draw_estimates(analysis: Analysis, places: Integers) -> list[Captioned]:
    """Return the plots of the estimates, with the terms at those places."""
    figures = []
    if len(places):
        terms = list(analysis.X.columns[places])
        caption = (
            "The coefficients. Each is per unit of its own term, so their sizes may not compare."
        )
        figures.append((plots.plot_intervals(analysis.model, terms), caption))
    if analysis.fit.is_sampler:
        caption = "The posterior of the clearest coefficients, and of the other parameters."
        figures.append((plots.plot_densities(analysis.model), caption))
    return figures


def draw_fitting(analysis: Analysis) -> list[Captioned]:
    """Return any plot of how the estimates were found: the chains, or the path of penalties."""
    if analysis.fit.is_sampler:
        caption = "Chains that have mixed overlap, and their autocorrelation dies out."
        return [(plots.plot_chains(analysis.model), caption)]
    if analysis.fit.kind is Kind.CROSS_VALIDATED:
        caption = "The path of penalties, and the cross-validation that chose one."
        return [(plots.plot_path(analysis.model), caption)]
    return []


def draw_checks(analysis: Analysis) -> list[Captioned]:
    """Return the plots of the residuals."""
    figures = []
    if analysis.n_terms:
        terms = choose_doubted_terms(analysis.checks, analysis.X.columns, MOST_DOUBTED_TERMS)
        figures.append((plot_residuals(analysis, terms), _caption_residuals(analysis, bool(terms))))

    rows = _rows_in_proportion(analysis)
    data = analysis.data
    groups = None if data.groups is None else np.array(data.groups)[rows]
    check = plots.plot_check(
        analysis.model, analysis.X.iloc[rows], data.bounds.take(rows), SEED, groups=groups
    )
    caption = "If the noise has the model's shape, the sorted residuals stay near the band."
    if len(check.axes) > 1:
        caption += " The data should also lie among the replicates, which are drawn from the fit."
    return [*figures, (check, caption)]


def _caption_residuals(analysis: Analysis, has_doubted_terms: bool) -> str:
    """Say how to read the residuals, and what this fit does to them even if its model is right."""
    against = "the fitted mean and the doubted terms" if has_doubted_terms else "the fitted mean"
    sentences = [
        f"Randomised quantile residuals against {against}. If the model is right, their mean stays "
        "at 0, with most of its 95% bars crossing that line, and mean ± sd follows the dotted "
        "lines. A bend in the mean is curvature, and a band that widens is unequal spread. A "
        "censored row's residual is drawn from the model, within its bounds, so it shows less."
    ]
    if analysis.fit.is_penalised or analysis.fit.has_group_effects:
        sentences.append("Shrinkage alone can make the residuals rise with the fitted mean.")
    if len(analysis.fitted_rows) < ROWS_PER_TERM * analysis.n_terms:
        sentences.append(
            "With so many terms for the rows, residuals can look better than they are."
        )
    return " ".join(sentences)


def _rows_in_proportion(analysis: Analysis) -> Integers:
    """Return row numbers in proportion to the weights, for a plot that cannot weigh its rows.

    Each row occurs as often as it counts, unless that would make very many. Survey weights count
    nothing, so they give as many rows as there are.
    """
    n_rows = len(analysis.X)
    if analysis.has_survey_weights:
        return positions_by_weight(analysis.weights, n_rows)
    most = max(n_rows, MOST_REPEATED_ROWS)
    return positions_by_weight(analysis.weights, min(int(analysis.weights.sum()), most))
