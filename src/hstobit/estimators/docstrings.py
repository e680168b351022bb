"""The parameters, attributes and example data that several public docstrings share.

A line such as `%(left)s` in a docstring stands for the entry of that key, which `fill_docstring`
puts in its place. Entries state no default: it is read from each signature, and so cannot drift.
"""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Documented = TypeVar("Documented", bound=Callable[..., Any])
PLACEHOLDER = re.compile(r"^(?P<indent> *)%\((?P<key>\w+)\)s$", re.MULTILINE)

PARAMETERS_OF_ESTIMATORS = {
    "left": """
        left : float, array-like of shape (n_samples,) or None
            The limit at or below which the response is censored: one number, one for each row,
            or None for no such limit.
        """,
    "right": """
        right : float, array-like of shape (n_samples,) or None
            The limit at or above which the response is censored, given as `left` is.
        """,
    "fit_intercept": """
        fit_intercept : bool
            Whether the model has an intercept. It is never shrunk.
        """,
    "df": """
        df : float, "estimate" or None
            The degrees of freedom of Student t noise, above 1, or "estimate" to learn them. None
            makes the noise normal. Under t noise, σ is the t's scale and not its sd.
        """,
    "unshrunk": """
        unshrunk : list of str or int, or None
            The names or positions of columns that are not shrunk, such as a treatment. A sampler
            gives them a vague normal prior, and the Lasso and SCAD leave them unpenalised.
        """,
}

PARAMETERS_OF_SAMPLERS = {
    "power": """
        power : float
            The power α of the likelihood, in (0, 1]. The posterior is likelihood^α × prior. Any
            power but 1 needs `df=None`.
        """,
    "sigma": """
        sigma : float or None
            A fixed value of σ, in the response's units. None samples it.
        """,
    "sigma2_prior": """
        sigma2_prior : (float, float) or None
            The shape a0 and scale b0 of the inverse-gamma prior on σ², for the standardised
            response if `standardize`. None takes a0 = 1, and b0 from a short pilot fit; or
            (1, 1) without `standardize`. It cannot be given with `sigma`.
        """,
    "standardize": """
        standardize : bool
            Whether the prior applies to the standardised columns and response, so that their
            units do not matter. The estimates are in the data's units either way.
        """,
    "n_draws": """
        n_draws : int
            The number of draws that each chain keeps, at least 8.
        """,
    "n_warmup": """
        n_warmup : int
            The number of draws that each chain discards first.
        """,
    "n_chains": """
        n_chains : int
            The number of chains.
        """,
    "random_state_of_chains": """
        random_state : int, Generator, RandomState or None
            The seed of the chains. An integer fixes the draws, whatever the number of cores.
        """,
    "thin": """
        thin : int or None
            The number of sweeps of the sampler for each draw. None lets warm-up choose.
        """,
    "target_ess": """
        target_ess : float or None
            Lengthen the chains, at most 20-fold, until the smallest effective sample size
            reaches this value and R-hat is at most 1.05. Each still keeps `n_draws` draws. None
            fixes the length.
        """,
    "n_jobs": """
        n_jobs : int or None
            The number of chains that run at once. None or -1 uses every core.
        """,
    "progress": """
        progress : bool or None
            Whether a long fit shows a progress bar. None shows it only on a terminal.
        """,
}

PARAMETERS_OF_PENALISED_FITS = {
    "alpha": """
        alpha : float
            The weight of the penalty, which applies to standardised columns. It is tobitnet's
            lambda1.
        """,
    "cv": """
        cv : int, cross-validation splitter or iterable of splits
            The number of folds, which are stratified by censoring and keep each group whole; or
            a scikit-learn splitter; or (train, test) pairs of row numbers.
        """,
    "random_state_of_folds": """
        random_state : int, Generator, RandomState or None
            The seed of the folds, where `cv` is a number.
        """,
    "a": """
        a : float
            SCAD's concavity, above 2. The penalty is flat beyond `a` times `alpha`.
        """,
    "steps": """
        steps : int
            The number of weighted Lasso fits that approximate SCAD. The first is the Lasso.
        """,
}

PARAMETERS_OF_METHODS = {
    "X": """
        X : array-like or sparse matrix of shape (n_samples, n_features), or None
            The rows, with the columns that were fitted. None serves for an intercept alone.
        """,
    "y": """
        y : array-like of shape (n_samples,) or (n_samples, 2)
            The response of those rows, censored at the fit's limits, or each row's lower and
            upper bound. New rows need bounds if the fitted rows had different limits.
        """,
    "limits": """
        limits : (left, right) or None
            Censoring limits to use in place of the fit's. Each is None, a number, or one number
            for each row.
        """,
    "groups": """
        groups : array-like of shape (n_samples,) or None
            Each row's group, after a fit with groups. A sampler adds the effect of a group that
            it knows. That of a new group, or of every row if this is None, is integrated out.
        """,
    "groups_as_fitted": """
        groups : array-like of shape (n_samples,) or None
            Each row's group. A sampler that was fitted with groups needs them again.
        """,
    "sample_weight": """
        sample_weight : array-like of shape (n_samples,) or None
            The weight of each row in the average. None weighs them equally.
        """,
    "level": """
        level : float
            The probability of each equal-tailed interval, between 0 and 1.
        """,
    "terms": """
        terms : list of str or None
            The names of the terms to show. None chooses the clearest coefficients: those whose
            estimate is most standard deviations from 0, or the largest if there is no sd.
        """,
}

ATTRIBUTES = {
    "estimates_": """
        coef_ : ndarray of shape (n_features,)
            The coefficients of the latent response, in the data's units.
        intercept_ : float
            The intercept, or 0 if the model has none.
        sigma_ : float
            The standard deviation of normal noise, or the scale of t noise, in the response's
            units.
        """,
    "df_": """
        df_ : float
            The degrees of freedom: as given, or their estimate, which for a sampler is the
            posterior median. It exists only if the noise is t.
        """,
    "groups_": """
        groups_ : ndarray of shape (n_groups,)
            The labels of the groups, sorted. It exists only after a fit with `groups`.
        """,
    "of_samplers_": """
        group_effects_ : ndarray of shape (n_groups,)
            The posterior mean of each group's effect, in the order of `groups_`. It exists only
            after a fit with `groups`.
        group_sd_ : float
            The posterior median of the sd of those effects. It exists only with them.
        draws_ : dict of ndarray
            The posterior draws, in the data's units. "beta" has shape (n_chains, n_draws,
            n_features). "intercept", "sigma", the prior's scale that is named above, and any
            estimated "df" have shape (n_chains, n_draws). A fit with `groups` adds "group_sd" and
            "group_effects".
        run_length_ : float
            The length that `target_ess` gave the chains, as a multiple of their first length.
        sigma2_prior_ : ndarray of shape (2,)
            The (a0, b0) that was used. AdaptiveTobit lacks it under its own prior on σ.
        unbounded_ : ndarray of int
            The terms whose posterior has no mean or no sd, numbered 0 for the intercept, 1 to
            n_features for the coefficients, and then σ. Their estimates are posterior medians,
            and every other term's is its posterior mean.
        unbounded_directions_ : ndarray of shape (n_directions, 1 + n_features)
            The changes to the intercept and the coefficients that the data do not bound, as when
            every row of a category is censored.
        """,
    "alpha_max_": """
        alpha_max_ : float
            The least penalty that selects no column.
        """,
    "of_cross_validation_": """
        alpha_ : float
            The penalty that was chosen.
        alphas_ : ndarray of shape (n_alphas,)
            The penalties that were tried, decreasing.
        coef_path_ : ndarray of shape (n_alphas, n_features)
            The coefficients at each penalty, in the data's units.
        cv_losses_ : ndarray of shape (n_alphas, n_folds)
            The loss at each penalty in each fold. It is infinite where a fold has no fit.
        """,
    "of_the_data_": """
        limits_ : (float, float)
            The left and right limits that new rows are given, infinite where there is none. If
            the fitted rows had several, it is the commonest; or, where no limit has a quarter of
            the rows, the one that censors least.
        limits_differ_ : bool
            Whether the fitted rows had different limits.
        shares_limits_ : bool
            Whether the fitted rows were one response clipped to `limits_`, so that their
            recorded values say everything about them.
        row_limits_ : ndarray of shape (n_samples, 2)
            Each fitted row's limits. It exists only if they differ and all are known.
        design_digest_ : str
            A digest of the fitted X, by which those rows are recognised and given `row_limits_`
            again. It exists only with them.
        dummy_groups_ : ndarray of shape (n_features,)
            For each column, -1 if it is no 0/1 dummy, and otherwise a number that the dummies of
            one category share. `marginal_effects` uses it.
        has_weights_ : bool
            Whether any row had a weight other than 1.
        has_survey_weights_ : bool
            Whether the weights were taken as a survey's, of which only the ratios matter.
        n_features_in_ : int
            The number of columns that were fitted.
        feature_names_in_ : ndarray of shape (n_features,)
            Their names. It exists only if X had names that are all strings.
        """,
}

EXAMPLES = {
    "example_data": """
        >>> import numpy as np
        >>> rng = np.random.default_rng(0)
        >>> X = rng.standard_normal((200, 3))
        >>> latent = 1 + 2 * X[:, 0] + rng.standard_normal(200)
        >>> y = np.maximum(latent, 0)  # left-censored at 0
        """,
}

ENTRIES = (
    PARAMETERS_OF_ESTIMATORS
    | PARAMETERS_OF_SAMPLERS
    | PARAMETERS_OF_PENALISED_FITS
    | PARAMETERS_OF_METHODS
    | ATTRIBUTES
    | EXAMPLES
)


def fill_docstring(documented: Documented) -> Documented:
    """Replace each placeholder in the docstring of a class or function by its entry, in place."""
    if documented.__doc__ is None:  # `python -OO` strips docstrings
        return documented
    parameters = inspect.signature(documented).parameters

    def expand(placeholder: re.Match[str]) -> str:
        """Return the entry at the placeholder's indentation, with any default in its heading."""
        lines = textwrap.dedent(ENTRIES[placeholder["key"]]).strip().splitlines()
        name = lines[0].partition(" : ")[0]
        if name in parameters and parameters[name].default is not inspect.Parameter.empty:
            lines[0] += f", default={parameters[name].default!r}"
        return textwrap.indent("\n".join(lines), placeholder["indent"])

    documented.__doc__ = PLACEHOLDER.sub(expand, documented.__doc__)
    return documented
