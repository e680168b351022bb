"""State the model that was fitted, in words and as a formula, and say how it was fitted.

docs/model.md and docs/solvers.md state the same in general. Here only what this fit used is said.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hstobit import diagnostics
from hstobit.estimators.view import Kind
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.priors import describe_prior, list_exempt_terms
from hstobit.report.fit.prose import count_of, list_in_prose
from hstobit.report.fit.reading import format_limit

MIXING_COLUMNS = ["r_hat", "ess_bulk", "ess_tail"]
UNSUMMARISED_DRAWS = ("df", "tau", "slab_sd", "effect_sd")  # a summary has no rows for these

# The likelihood


def write_formula(analysis: Analysis) -> list[str]:
    """Return the lines of the model's formula."""
    fit = analysis.fit
    addends = ["b"]
    if analysis.n_terms:
        addends.append("xᵢᵀβ")
    if fit.has_group_effects:
        addends.append("uᵢ")
    addends.append("σᵢεᵢ" if analysis.scale_terms else "σεᵢ")
    latent = "log y*ᵢ" if analysis.options.log else "y*ᵢ"
    noise = "εᵢ ~ Student t(ν)" if fit.has_t_noise else "εᵢ ~ N(0, 1)"

    lines = [f"{latent} = {' + '.join(addends)},  {noise}"]
    if fit.has_group_effects:
        lines.append("uᵢ ~ N(0, γ²), the same for all the rows of a group")
    if analysis.scale_terms:
        lines.append("log σᵢ = log σ + zᵢᵀη")
    return [*lines, _write_censoring(analysis)]


def _write_censoring(analysis: Analysis) -> str:
    """Return the line of the formula that says what is seen of the latent response."""
    if not analysis.fit.shares_limits:
        return "lowerᵢ ≤ y*ᵢ ≤ upperᵢ, with bounds that are equal if row i is observed"
    recorded = "y*ᵢ"
    for function, limit in zip(("max", "min"), analysis.model.limits_, strict=True):
        if np.isfinite(limit):
            recorded = f"{function}({recorded}, {format_limit(limit, analysis.options.log)})"
    return f"yᵢ = {recorded}"


def describe_likelihood(analysis: Analysis) -> str:
    """Say in words what the formula says, and what its symbols are."""
    fit = analysis.fit
    subject = "Its logarithm" if analysis.options.log else "It"
    mean = "a constant b"
    if analysis.n_terms:
        mean = f"an intercept b, plus a linear function of {count_of(analysis.n_terms, 'term')} xᵢ"
    sentences = [
        f"This is a Tobit model. In row i, y*ᵢ is the latent value of {analysis.response}: what "
        "would be seen with no censoring.",
        f"{subject} is {mean}, plus {describe_noise(analysis)}.",
    ]
    if fit.has_group_effects:
        sentences.append(
            f"Each of the {name_groups(analysis)} adds a random intercept uᵢ, whose sd is γ."
        )
    if analysis.scale_terms:
        sentences.append(describe_scale_terms(analysis.scale_terms))
    sentences.append(
        "An observed row adds its density to the likelihood, and a censored row the probability "
        "that y*ᵢ lies within its bounds."
    )
    if not fit.has_groups:
        sentences.append("The rows are taken as independent.")
    if analysis.data.weights is not None:
        sentences.append(
            describe_weights(str(analysis.options.weights), analysis.has_survey_weights)
        )
    return " ".join(sentences)


def describe_noise(analysis: Analysis) -> str:
    """Return a phrase such as "Student t noise with ν = 4 degrees of freedom"."""
    fit = analysis.fit
    if not fit.has_t_noise:
        return "normal noise"
    if fit.requested_df == "estimate":
        return f"Student t noise with an estimated ν = {fit.df:.3g} degrees of freedom"
    return f"Student t noise with ν = {fit.df:g} degrees of freedom"


def name_groups(analysis: Analysis) -> str:
    """Return a phrase such as "40 groups (by patient)"."""
    return f"{count_of(len(analysis.model.groups_), 'group')} (by {analysis.options.group})"


def describe_scale_terms(terms: Sequence[str]) -> str:
    """Say that the noise's scale depends on these terms."""
    return (
        f"The noise's scale differs between rows: its logarithm is linear in zᵢ, which holds "
        f"{list_in_prose(terms)}. The slopes η are the rows log_sigma[…] of the estimates."
    )


def describe_weights(column: str, are_survey_weights: bool) -> str:
    """Say what the weights in that column were taken for."""
    if are_survey_weights:
        return (
            f"Each row's log-likelihood is multiplied by its survey weight, {column}, and only the "
            "weights' ratios matter."
        )
    return f"Each row counts as the number of observations that {column} gives."


# The fitting


def describe_fitting(analysis: Analysis) -> list[str]:
    """Return paragraphs on any prior or penalty, and on how the estimates were found."""
    if analysis.fit.is_sampler:
        return [describe_prior(analysis), _describe_chains(analysis)]
    if analysis.fit.is_penalised:
        return [_describe_penalty(analysis), describe_choice_of_penalty(analysis)]
    return [
        "There is no prior and no shrinkage. The estimates maximise the likelihood, whose "
        f"logarithm reaches {analysis.model.log_likelihood_:,.2f}. The intervals and p-values are "
        f"Wald's, which rest on a large sample, with {name_standard_errors(analysis)}."
    ]


def name_standard_errors(analysis: Analysis) -> str:
    """Return a phrase for the standard errors of maximum likelihood."""
    if analysis.fit.has_groups:
        return (
            f"cluster-robust (sandwich) standard errors for the {name_groups(analysis)}, not "
            "corrected for few groups"
        )
    if analysis.has_survey_weights:
        return "robust (sandwich) standard errors"
    return "standard errors from the observed information"


def _describe_chains(analysis: Analysis) -> str:
    """Say what was sampled, for how long, and how well the chains have mixed."""
    target = "the posterior"
    if analysis.model.power != 1:
        target = f"the fractional posterior, likelihood^{analysis.model.power:g} × prior,"
    return (
        f"The estimates come from sampling {target} by Markov chain Monte Carlo, with "
        f"{describe_run(analysis)}. The {describe_mixing(analysis)}. Chains that have mixed have "
        "an R-hat near 1, and effective sample sizes in the hundreds. The estimates are "
        f"{name_point_estimates(analysis)}, and each interval holds the central 95% of the draws."
    )


def describe_run(analysis: Analysis) -> str:
    """Return a phrase such as "4 chains of 1,000 kept draws, after 1,000 of warm-up"."""
    n_chains, n_draws = analysis.model.draws_["sigma"].shape
    text = (
        f"{count_of(n_chains, 'chain')} of {n_draws:,} kept draws, after "
        f"{analysis.model.n_warmup:,} of warm-up"
    )
    if analysis.fit.run_length > 1:
        text += f" (lengthened {analysis.fit.run_length:.1f}-fold to mix, and thinned)"
    return text


def describe_mixing(analysis: Analysis) -> str:
    """Return a phrase with the worst R-hat and effective sample sizes.

    They are taken over the summary's rows, and also over ν and the prior's scale, which often mix
    most slowly.
    """
    draws = analysis.model.draws_
    others = np.stack([draws[name] for name in UNSUMMARISED_DRAWS if name in draws], axis=-1)
    tables = [analysis.summary, pd.DataFrame(diagnostics.summarise(others))]
    mixing = pd.concat([table[MIXING_COLUMNS] for table in tables])
    return (
        f"largest R-hat was {mixing['r_hat'].max():.2f}, and the least effective sample sizes "
        f"were {mixing['ess_bulk'].min():,.0f} (bulk) and {mixing['ess_tail'].min():,.0f} (tail)"
    )


def name_point_estimates(analysis: Analysis) -> str:
    """Return "posterior means", with the parameters that have a median in place of one."""
    with_medians = []
    if analysis.fit.requested_df == "estimate":
        with_medians.append("ν")
    if analysis.fit.has_group_effects:
        with_medians.append("the groups' sd")
    if len(analysis.fit.unbounded_terms):
        with_medians.append("any parameter that has no posterior sd")
    if not with_medians:
        return "posterior means"
    return f"posterior means (but the median of {list_in_prose(with_medians)})"


def _describe_penalty(analysis: Analysis) -> str:
    """State the objective that a penalised fit minimises."""
    model = analysis.model
    text = "There is no prior. The estimates minimise the mean negative log-likelihood plus "
    if analysis.family == "lasso":
        text += "the Lasso's penalty, alpha · Σ |βⱼ/σ|, on standardised columns."
    else:
        text += (
            f"SCAD's penalty on each βⱼ/σ, with a = {model.a:g}, on standardised columns. It is "
            "the Lasso's near 0 and levels off for large coefficients, and is approximated by "
            f"{count_of(model.steps, 'weighted Lasso fit')}."
        )
    text += " The intercept is not penalised."
    if analysis.is_exempt.any():
        text += f" There is no penalty on {list_exempt_terms(analysis)} either."
    return text


def describe_choice_of_penalty(analysis: Analysis) -> str:
    """Say how the penalty's weight was chosen."""
    model = analysis.model
    if analysis.fit.kind is Kind.FIXED_PENALTY:
        return f"The penalty's weight was fixed at alpha = {model.alpha:g}."
    loss = "negative log-likelihood"
    if analysis.data.bounds.take(analysis.fitted_rows).shares_limits():
        loss = "squared error of the censored prediction"
    folds = "stratified by censoring"
    if analysis.fit.has_groups:
        folds += f", and kept each of the {name_groups(analysis)} whole"
    return (
        f"The penalty's weight, alpha = {model.alpha_:.3g}, gave the least mean {loss} in "
        f"{model.cv}-fold cross-validation. The folds were {folds}."
    )
