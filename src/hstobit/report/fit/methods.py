"""Write a methods paragraph to paste into a paper, and list the works that it cites."""

from importlib import metadata

from hstobit.report.fit import model
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.priors import list_exempt_terms
from hstobit.report.fit.prose import MOST_LISTED, list_in_prose
from hstobit.report.fit.reading import summarise_rows
from hstobit.report.fit.verdicts import DOUBT, OK, name_checks

# Each work under the words by which a paragraph cites it, in alphabetical order.
WORKS = {
    "Carvalho et al., 2010": (
        "Carvalho, C. M., Polson, N. G. and Scott, J. G. (2010). The horseshoe estimator for "
        "sparse signals. Biometrika, 97(2), 465–480."
    ),
    "Dunn and Smyth, 1996": (
        "Dunn, P. K. and Smyth, G. K. (1996). Randomized quantile residuals. Journal of "
        "Computational and Graphical Statistics, 5(3), 236–244."
    ),
    "Fan and Li, 2001": (
        "Fan, J. and Li, R. (2001). Variable selection via nonconcave penalized likelihood and its "
        "oracle properties. Journal of the American Statistical Association, 96(456), 1348–1360."
    ),
    "Jacobson and Zou, 2024": (
        "Jacobson, T. and Zou, H. (2024). High-dimensional censored regression via the penalized "
        "Tobit likelihood. Journal of Business & Economic Statistics, 42(1), 286–297."
    ),
    "Mai, 2025": (
        "Mai, T. T. (2025). High-dimensional Bayesian Tobit regression for censored response with "
        "Horseshoe prior. arXiv:2505.08288."
    ),
    "Mitchell and Beauchamp, 1988": (
        "Mitchell, T. J. and Beauchamp, J. J. (1988). Bayesian variable selection in linear "
        "regression. Journal of the American Statistical Association, 83(404), 1023–1032."
    ),
    "Nishimura and Suchard, 2023": (
        "Nishimura, A. and Suchard, M. A. (2023). Shrinkage with shrunken shoulders: Gibbs "
        "sampling shrinkage model posteriors with guaranteed convergence rates. Bayesian Analysis, "
        "18(2), 367–390."
    ),
    "Tobin, 1958": (
        "Tobin, J. (1958). Estimation of relationships for limited dependent variables. "
        "Econometrica, 26(1), 24–36."
    ),
    "Vehtari et al. (2021)": (
        "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). "
        "Rank-normalization, folding, and localization: An improved R-hat for assessing "
        "convergence of MCMC. Bayesian Analysis, 16(2), 667–718."
    ),
}

# What each check looks for. One that is not listed goes by its name.
MANY_TERMS = 20
FAULTS = {
    "mixing": "poor mixing",
    "shrinkage": "excessive shrinkage",
    "spread": "unequal spread",
    "curvature": "curvature",
    "shape": "a misspecified shape of the noise",
    "groups": "effects that depend on particular groups",
    "influence": "influential rows",
    "together": "joint effects of correlated terms",
}


def write_methods(analysis: Analysis) -> str:
    """Return a paragraph, in the past tense, on the data, the model, its fitting and its checks."""
    if analysis.fit.is_sampler:
        fitting = _report_sampling(analysis)
    elif analysis.fit.is_penalised:
        fitting = _report_penalty(analysis)
    else:
        fitting = [
            "Estimates were found by maximum likelihood, with 95% Wald intervals based on "
            f"{model.name_standard_errors(analysis)}."
        ]
    software = f"The analysis used hstobit {metadata.version('hstobit')}."
    return " ".join([*_report_model(analysis), *fitting, *_report_checks(analysis), software])


def list_references(paragraph: str) -> list[str]:
    """Return the works that the paragraph cites, and then the software."""
    software = (
        "The hstobit developers. hstobit: Tobit regression for censored responses. Version "
        f"{metadata.version('hstobit')}."
    )
    return [*(work for citation, work in WORKS.items() if citation in paragraph), software]


def _report_model(analysis: Analysis) -> list[str]:
    """Return the sentences on the likelihood and on the rows that it was given."""
    response = analysis.response
    if analysis.options.log:
        response = f"the natural logarithm of {response}"
    predictors = [predictor.name for predictor in analysis.data.predictors]
    if not predictors:
        design = "with an intercept alone"
    elif len(predictors) > MOST_LISTED:
        design = f"on {len(predictors):,} predictors"
    else:
        design = f"on {list_in_prose(predictors)}"

    sentences = [
        f"We fitted a Tobit regression (Tobin, 1958) of {response} {design}.",
        f"The fit used {summarise_rows(analysis)}.",
        "Only rows with all of the model's variables were used.",
        f"The model had {model.describe_noise(analysis)}.",
    ]
    if analysis.scale_terms:
        terms = list_in_prose(analysis.scale_terms)
        sentences.append(f"The logarithm of the noise's scale was linear in {terms}.")
    if analysis.fit.has_group_effects:
        groups = model.name_groups(analysis)
        sentences.append(f"Each of the {groups} had a normal random intercept.")
    if analysis.data.weights is not None:
        kind = "survey weights" if analysis.has_survey_weights else "frequency weights"
        sentences.append(f"Rows were weighted by {analysis.options.weights}, as {kind}.")
    return sentences


def _report_sampling(analysis: Analysis) -> list[str]:
    """Return the sentences on a sampler's prior and chains."""
    sentences = []
    if not analysis.is_exempt.all():
        sentences.append(f"The standardised coefficients had {_name_prior(analysis)}.")
    if analysis.is_exempt.any():
        terms = list_exempt_terms(analysis)
        sentences.append(f"Vague normal priors, with no shrinkage, were used for {terms}.")
    if analysis.family != "adaptive":
        sentences.append("The noise's squared scale had an inverse-gamma prior set by a pilot fit.")
    if analysis.model.power != 1:
        sentences.append(
            f"The likelihood was raised to the power {analysis.model.power:g}, which gives a "
            "fractional posterior."
        )
    return [
        *sentences,
        "The posterior was sampled by Markov chain Monte Carlo, with "
        f"{model.describe_run(analysis)}.",
        f"By the diagnostics of Vehtari et al. (2021), the {model.describe_mixing(analysis)}.",
        f"We report {model.name_point_estimates(analysis)} and central 95% credible intervals.",
    ]


def _name_prior(analysis: Analysis) -> str:
    """Return a phrase for the prior on the shrunk coefficients, with its citations."""
    if analysis.family == "adaptive":
        return (
            "hstobit's adaptive shrinkage prior, a mixture of four normal distributions about 0 "
            "whose scales and weights were estimated"
        )
    if analysis.family == "spike-slab":
        return "a spike-and-slab prior (Mitchell and Beauchamp, 1988) with a normal slab"
    text = "a horseshoe prior (Carvalho et al., 2010; Mai, 2025)"
    if analysis.model.slab_scale is not None:
        scale = analysis.model.slab_scale
        text += f", regularised by a slab of scale {scale:g} (Nishimura and Suchard, 2023)"
    if analysis.model.inclusion_prior is not None:
        text += ", mixed with a point mass at 0"
    return text


def _report_penalty(analysis: Analysis) -> list[str]:
    """Return the sentences on a penalised fit."""
    penalty = "a Lasso penalty (Jacobson and Zou, 2024)"
    if analysis.family == "scad":
        penalty = (
            f"a SCAD penalty with a = {analysis.model.a:g} (Fan and Li, 2001; "
            "Jacobson and Zou, 2024)"
        )
    sentences = [f"The standardised coefficients were estimated under {penalty}."]
    if analysis.is_exempt.any():
        sentences.append(f"There was no penalty on {list_exempt_terms(analysis)}.")
    return [
        *sentences,
        model.describe_choice_of_penalty(analysis),
        "The method gives no intervals.",
    ]


def _report_checks(analysis: Analysis) -> list[str]:
    """Return the sentences on what was checked, which admit any doubt."""
    sentences = []
    if analysis.shows_unshrunk:
        sentences.append("Maximum-likelihood estimates were found too, for comparison.")
    sentences.append("Randomised quantile residuals (Dunn and Smyth, 1996) were plotted.")
    for verdict, outcome in ((OK, "raised no doubt of"), (DOUBT, "raised doubts about")):
        faults = [FAULTS.get(name, name) for name in name_checks(analysis.checks, verdict)]
        if faults:
            conjunction = "or" if verdict == OK else "and"
            sentences.append(f"Automated checks {outcome} {list_in_prose(faults, conjunction)}.")
    if name_checks(analysis.checks, OK) and analysis.n_terms > MANY_TERMS:
        sentences.append(
            "Among many terms, those checks try only the ones with the largest effects."
        )
    return sentences
