"""State a sampler's prior, with the settings that the command can give it.

docs/model.md states the same priors. They are in *standard units*: those of the centred and scaled
response and columns.
"""

from hstobit.estimators.adaptive import EFFECT_COMPONENTS, EFFECT_CONCENTRATION, SD_EXPONENT
from hstobit.report.fit.analysis import Analysis
from hstobit.report.fit.prose import list_in_prose
from hstobit.report.grid import Grid
from hstobit.samplers.model import VAGUE_SD
from hstobit.samplers.moves.heavy_tails import DF_PRIOR_RATE, DF_PRIOR_SHAPE

PRIORS_IN_WORDS = {
    "adaptive": (
        "The prior is adaptive. Each coefficient comes from one of four normal distributions about "
        "0, whose sds and weights are learned from the data. One is a background of effects too "
        "small to see, and the others are for visible effects."
    ),
    "horseshoe": (
        "The prior is the horseshoe. It shrinks small coefficients strongly towards 0, and leaves "
        "large ones almost as they are."
    ),
    "spike-slab": (
        "The prior is a spike and slab. Each coefficient is either exactly 0 or comes from a "
        "normal distribution. The share that are not 0, and their variance, are learned from "
        "the data."
    ),
}

Part = list[str]  # a parameter, and its prior


def describe_prior(analysis: Analysis) -> str:
    """Say in words what the prior assumes of the coefficients."""
    if not analysis.n_terms:
        return "The intercept has a vague normal prior."
    if analysis.is_exempt.all():
        return "Every term is exempt from shrinkage, and has a vague normal prior."
    sentences = [PRIORS_IN_WORDS[analysis.family]]
    if analysis.family == "horseshoe" and analysis.model.inclusion_prior is not None:
        sentences.append("A coefficient may also be exactly 0.")
    if analysis.family == "horseshoe" and analysis.model.slab_scale is not None:
        sentences.append("A normal slab regularises it, so that no coefficient can be vast.")
    if analysis.is_exempt.any():
        sentences.append(f"A vague normal prior takes its place for {list_exempt_terms(analysis)}.")
    return " ".join(sentences)


def list_exempt_terms(analysis: Analysis) -> str:
    """Return the names of the terms that `--unshrunk` spared, as a list in prose."""
    return list_in_prose(list(analysis.X.columns[analysis.is_exempt]))


def tabulate_prior(analysis: Analysis) -> Grid:
    """Return the table of each parameter's prior, with a note on its units."""
    parts = [] if analysis.is_exempt.all() else _state_shrinkage(analysis)
    vague = f"N(0, {VAGUE_SD:g}²)"
    if analysis.is_exempt.any():
        parts.append([f"βⱼ for {list_exempt_terms(analysis)}", vague])
    parts.append(["The intercept, at the columns' means", vague])
    parts.append(_state_noise_prior(analysis))
    if analysis.fit.requested_df == "estimate":
        gamma = f"Gamma(shape {DF_PRIOR_SHAPE:g}, rate {DF_PRIOR_RATE:g}), above 2"
        parts.append(["ν", gamma])
    if analysis.fit.has_group_effects:
        parts.append(["γ", "Half-Cauchy(0, 1)"])
    return Grid("The prior", ["parameter", "prior"], [("", parts)], _describe_units(analysis))


def _state_shrinkage(analysis: Analysis) -> list[Part]:
    """Return the prior of the shrunk coefficients, and those of its own parameters."""
    model = analysis.model
    if analysis.family == "adaptive":
        return _state_mixture(n=int(analysis.weights.sum()), p=analysis.n_terms)
    if analysis.family == "horseshoe":
        return _state_horseshoe(model.inclusion_prior, model.slab_scale)
    n_shrunk = int((~analysis.is_exempt).sum())
    return [
        ["βⱼ", "N(0, v) with probability θ, and otherwise 0"],
        ["θ", _format_distribution("Beta", *(model.inclusion_prior or (1, n_shrunk)))],
        ["v", _format_distribution("InvGamma", *model.slab_prior)],
    ]


def _state_mixture(n: int, p: int) -> list[Part]:
    """Return the adaptive prior for n rows, each counted as often as its weight, and p terms."""
    density = f"Density ∝ s^({SD_EXPONENT - 1:g})"
    concentrations = [1, *[EFFECT_CONCENTRATION] * EFFECT_COMPONENTS]
    return [
        ["βⱼ", "π₀ N(0, s₀²) + π₁ N(0, s₁²) + π₂ N(0, s₂²) + π₃ N(0, s₃²)"],
        ["s₀", f"{density}, between 0 and 1/√{p}"],
        ["s₁, s₂, s₃", f"{density}, between 1/√{max(n, 4)} and 1"],
        ["π₀, …, π₃", _format_distribution("Dirichlet", *concentrations)],
    ]


def _state_horseshoe(
    inclusion_prior: tuple[float, float] | None, slab_scale: float | None
) -> list[Part]:
    """Return the horseshoe prior, with any exact zeros and any slab."""
    if inclusion_prior is None:
        parts = [["βⱼ", "N(0, τ²λⱼ²)"]]
    else:
        parts = [
            ["βⱼ", "N(0, τ²λⱼ²) with probability θ, and otherwise 0"],
            ["θ", _format_distribution("Beta", *inclusion_prior)],
        ]
    parts.append(["λⱼ, τ", "Half-Cauchy(0, 1)"])
    if slab_scale is not None:
        factor = f"Π exp(−βⱼ²/2c²), with c = {slab_scale:g}"
        parts.append(["The slab", f"The whole prior is multiplied by {factor}"])
    return parts


def _state_noise_prior(analysis: Analysis) -> Part:
    if analysis.family == "adaptive":
        return ["σ", "Density σ·exp(−σ²/2)"]
    a0, b0 = analysis.model.sigma2_prior_
    return ["σ²", f"InvGamma({a0:g}, {b0:.3g}), whose scale comes from a pilot fit to these data"]


def _describe_units(analysis: Analysis) -> str:
    """Say in which units the prior is stated."""
    response = "the logarithm of the response" if analysis.options.log else "the response"
    if analysis.family == "adaptive":
        source = "that a Tobit fit with no predictors gives it"
        columns = "its sd, or by half its range if it has only two values"
    else:
        source = "of its recorded values, in which a censored row counts as its limit or midpoint"
        columns = "its sd"
    if analysis.fit.has_t_noise:
        source += ", once any wild values are pulled in (winsorised)"
    return (
        f"The prior is in standard units: {response} is centred and scaled by the mean and sd "
        f"{source}. Each column is centred, and scaled by {columns}. The estimates on this page "
        "are converted back."
    )


def _format_distribution(name: str, *parameters: float) -> str:
    return f"{name}({', '.join(f'{parameter:g}' for parameter in parameters)})"
