"""Say in plain sentences what a fit has found.

A term *stands out* if the model selects it, or, under maximum likelihood, if its interval excludes
0. A `row` is one term's row of a summary.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hstobit.core.arrays import Floats, Integers
from hstobit.estimators.view import Kind
from hstobit.report.fit.analysis import Analysis, excludes_zero
from hstobit.report.fit.prose import count_of, format_ratio, format_share, list_in_prose
from hstobit.report.fit.reading import summarise_rows
from hstobit.report.fit.verdicts import name_doubts_about
from hstobit.report.grid import format_number

MOST_STATED = 5  # terms in one list
FALSE_ALARM_RATE = 0.05  # of a 95% interval
SUREST = 0.999  # draws cannot show that a probability is 1
MANY_TESTS = 10  # from so many terms on, one may well stand out by chance

MODEL_NAMES = {
    "adaptive": "a Bayesian Tobit regression with an adaptive shrinkage prior",
    "horseshoe": "a Bayesian Tobit regression with a horseshoe prior",
    "spike-slab": "a Bayesian Tobit regression with a spike-and-slab prior",
    "lasso": "a Tobit regression with a Lasso penalty",
    "scad": "a Tobit regression with a SCAD penalty",
    "mle": "a Tobit regression by maximum likelihood",
}


class Finding(NamedTuple):
    """A few sentences, and the list of effects that they introduce, which may be empty."""

    text: str
    effects: list[str]


def state_findings(analysis: Analysis) -> list[Finding]:
    """Return the paragraphs with which the page opens."""
    name = MODEL_NAMES[analysis.family] if analysis.n_terms else "a Tobit model"
    findings = [Finding(f"This is {name}, fitted to {summarise_rows(analysis)}.", [])]
    if not analysis.n_terms:
        return [*findings, Finding(_describe_intercept_alone(analysis), [])]

    ranking = analysis.ranking
    exempt = ranking[analysis.is_exempt[ranking]]
    if len(exempt):
        lead = "Terms that were exempt from shrinkage are always reported."
        findings.append(_list_effects(analysis, lead, exempt))
    if len(exempt) < analysis.n_terms:
        findings.append(_state_selection(analysis))

    has_effects = any(finding.effects for finding in findings)
    caveats = [
        _explain_effects(analysis) if has_effects else "",
        _warn_of_chance(analysis),
        _compare_with_unshrunk(analysis),
    ]
    if any(caveats):
        findings.append(Finding(" ".join(filter(None, caveats)), []))
    return findings


def _state_selection(analysis: Analysis) -> Finding:
    """Say how many of the terms that are not exempt stand out, and list the clearest."""
    ranking = analysis.ranking
    standing_out = ranking[analysis.stands_out[ranking]]
    if analysis.fit.is_penalised:
        rule = "the penalty leaves its coefficient other than 0"
    elif analysis.fit.has_inclusion_probabilities:
        rule = "its coefficient is more likely than not to differ from 0"
    else:
        no_effect = "a ratio of 1" if analysis.options.log else "0"
        rule = f"its 95% interval excludes {no_effect}"
    lead = f"{_count_standing_out(analysis)} A term stands out if {rule}."
    if not len(standing_out):
        lead += " This does not show that there is no effect, only that this fit finds none clear."
    return _list_effects(analysis, lead, standing_out)


def _count_standing_out(analysis: Analysis) -> str:
    """Return a sentence such as "Of the 6 terms, 2 stand out"."""
    n_candidates = int((~analysis.is_exempt).sum())
    count = int(analysis.stands_out.sum())
    noun = "other term" if analysis.is_exempt.any() else "term"
    if n_candidates == 1:
        return f"The only {noun} {'stands' if count else 'does not stand'} out."
    verb = "stand" if count > 1 else "stands"
    return f"Of the {count_of(n_candidates, noun)}, {count or 'none'} {verb} out."


def _list_effects(analysis: Analysis, lead: str, places: Integers) -> Finding:
    """Follow `lead` with a sentence on each of the first few terms at those places."""
    if len(places) > MOST_STATED:
        superlative = "largest, per sd of the term," if analysis.fit.is_penalised else "clearest"
        lead += f" The {MOST_STATED} {superlative} follow."
    return Finding(lead, [_describe_effect(analysis, place) for place in places[:MOST_STATED]])


def _describe_effect(analysis: Analysis, place: int) -> str:
    """Say how the response differs with the term at that place, and what qualifies that."""
    row = analysis.coefficients.iloc[place]
    term = str(row.name)
    contrast = _describe_contrast(analysis, term)
    sentences = [f"{contrast}, {analysis.response} {_describe_size(row, analysis.options.log)}."]
    if analysis.is_exempt[place]:
        if "lower" in row and row["lower"] <= 0 <= row["upper"]:
            sentences.append("So there may be no effect.")
    elif analysis.fit.has_inclusion_probabilities:
        probability = format_share(min(row["inclusion"], SUREST), 1)
        sentences.append(f"The probability of any effect is {probability}.")
    if 1 + place in analysis.fit.unbounded_terms:  # those count from the intercept
        sentences.append("The data bound this on one side only, and the prior decides its size.")
    doubts = name_doubts_about(analysis.checks, term)
    if doubts:
        noun = "doubt" if len(doubts) == 1 else "doubts"
        sentences.append(f"See the {noun} about {list_in_prose(doubts)}.")
    return " ".join(sentences)


def _describe_contrast(analysis: Analysis, term: str) -> str:
    """Return the words for a rise of 1 in a term, such as "For each unit more of age"."""
    predictor = next(entry for entry in analysis.data.predictors if term in entry.terms())
    if predictor.levels is not None:
        reference, *others = predictor.levels
        level = others[predictor.terms().index(term)]
        return f"Where {predictor.name} is {level} rather than {reference}"
    if predictor.unit == "date":
        return f"For each day later in {predictor.name}"
    if predictor.unit:
        return f"For each unit more of {predictor.name} (in {predictor.unit})"
    if set(analysis.X[term]) == {0, 1}:
        return f"Where {predictor.name} is 1 rather than 0"
    return f"For each unit more of {predictor.name}"


def _describe_size(row: pd.Series, is_logged: bool) -> str:
    """Return a predicate such as "is lower by 0.712 (95% interval 0.301 to 1.12)"."""
    values = _read_estimate_and_ends(row)
    if is_logged:
        with np.errstate(over="ignore"):
            texts = [format_ratio(ratio) for ratio in np.exp(values)]
        return f"is multiplied by {_join_estimate_and_ends(texts)}"

    if (values > 0).all():
        verb = "is higher by"
    elif (values < 0).all():
        verb = "is lower by"
        values = -np.append(values[0], values[:0:-1])  # negated, the ends change places
    else:
        verb = "differs by"
    return f"{verb} {_join_estimate_and_ends([format_number(value) for value in values])}"


def _read_estimate_and_ends(row: pd.Series) -> Floats:
    """Return the estimate, followed by the two ends of its interval if it has one."""
    values = row.reindex(["estimate", "lower", "upper"]).to_numpy(float)
    return values[:1] if np.isnan(values).any() else values


def _join_estimate_and_ends(texts: list[str]) -> str:
    if len(texts) == 1:
        return texts[0]
    estimate, lower, upper = texts
    return f"{estimate} (95% interval {lower} to {upper})"


def _describe_intercept_alone(analysis: Analysis) -> str:
    """State the centre of the response, which is all that a model with no terms estimates."""
    values = _read_estimate_and_ends(analysis.summary.iloc[0])
    centre = "mean"
    if analysis.options.log:
        centre = "geometric mean"
        with np.errstate(over="ignore"):
            values = np.exp(values)
    if analysis.fit.has_t_noise:
        centre = "median"
    size = _join_estimate_and_ends([format_number(value) for value in values])
    return (
        f"The model has no predictors. The {centre} of {analysis.response}, as it would be with no "
        f"censoring, is {size}."
    )


def _explain_effects(analysis: Analysis) -> str:
    """Say what the stated effects are, and what they are not."""
    text = f"Each effect is on {analysis.response} as it would be with no censoring"
    if analysis.n_terms > 1:
        text += ", with the other terms held fixed"
    text += ". The fit alone does not show that it is causal."
    if analysis.n_terms > 1:
        text += " A square or a product must be read together with the columns that make it."
    if analysis.fit.is_penalised:
        text += (
            " A penalised fit has no intervals, so it does not say how sure any of this is. It "
            "often keeps terms that have no effect, and it shrinks the estimates."
        )
    elif analysis.fit.is_sampler and analysis.stands_out.any():
        text += " The prior shrinks the estimates towards no effect."
    return text


def _warn_of_chance(analysis: Analysis) -> str:
    """Say how many of maximum likelihood's many intervals would exclude 0 by chance."""
    is_unprotected = analysis.fit.kind is Kind.MAXIMUM_LIKELIHOOD and analysis.n_terms >= MANY_TESTS
    if not is_unprotected or not analysis.stands_out.any():
        return ""
    return (
        f"The intervals are not adjusted for multiple testing: if none of the {analysis.n_terms:,} "
        f"terms had an effect, about {FALSE_ALARM_RATE * analysis.n_terms:.1f} would stand out."
    )


def _compare_with_unshrunk(analysis: Analysis) -> str:
    """Name the shrunk terms that maximum likelihood finds clear, and this fit does not."""
    if not analysis.shows_unshrunk:
        return ""
    terms = analysis.coefficients.index
    is_clear = excludes_zero(analysis.unshrunk_coefficients)
    missed = list(terms[is_clear & ~analysis.stands_out & ~analysis.is_exempt])
    if not missed:
        return ""
    return (
        "Maximum likelihood, which shrinks nothing, does find an effect of "
        f"{list_in_prose(missed)}. It finds one by chance for about one term in twenty. The table "
        "of estimates has both fits."
    )
