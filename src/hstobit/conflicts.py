"""The rules about combining a model's options, each stated once.

Options come from the *library*, as an estimator's arguments, or from the *config* file of a
simulation study. Both refuse the same combinations, each in its own terms. The library calls
`check_combination`, and the config's check calls `find_conflicts`.

The config's check runs before anything heavy is loaded, so this module must not import NumPy, Numba
or scikit-learn.
"""

from collections.abc import Callable
from typing import Any, NamedTuple


class Choices(NamedTuple):
    """What the rules need to know about a fit.

    No default conflicts with anything, so a caller gives only the choices that it knows of.
    """

    sampler: str = "auto"
    power: float = 1
    df: float | str | None = None  # None is normal noise
    sigma: float | None = None  # None means that σ is sampled
    sigma2_prior: Any = None  # only one that the user gave, and not a default
    is_plain_horseshoe: bool = True  # the prior is the horseshoe, with no exact zeros
    has_groups: bool = False  # the fit is given the groups of its rows


class Conflict(NamedTuple):
    """A combination of choices that is refused, and the message for each kind of user."""

    applies: Callable[[Choices], bool]
    in_library: str  # a field of Choices in braces stands for its value
    in_config: str  # this follows the method's place in the config, as in "methods.mine: "


CONFLICTS = (
    Conflict(
        applies=lambda fit: fit.sigma is not None and fit.sigma2_prior is not None,
        in_library="sigma fixes σ, so sigma2_prior would have no effect; give only one of them.",
        in_config="sigma fixes σ, so sigma2_prior would have no effect; keep one.",
    ),
    Conflict(
        applies=lambda fit: fit.df is not None and fit.power != 1,
        in_library=(
            "Student t noise is sampled at power 1 only, not {power}; "
            "set df=None (--df none) or drop power."
        ),
        in_config="Student t noise is sampled at power 1 only; give df: none, or power: 1.",
    ),
    Conflict(
        applies=lambda fit: fit.sampler == "gibbs" and fit.has_groups,
        in_library=(
            "sampler='gibbs' is the paper's sampler, which has no groups; use 'auto' with them."
        ),
        in_config=(
            "the paper's Gibbs sampler has no groups; "
            "give sampler: auto, or groups: false to ignore them."
        ),
    ),
    Conflict(
        applies=lambda fit: fit.sampler == "gibbs" and fit.df is not None,
        in_library=(
            "sampler='gibbs' is the paper's sampler, which has normal noise; use 'auto' with df."
        ),
        in_config="the paper's Gibbs sampler has no df; drop it, or give sampler: auto.",
    ),
    Conflict(
        applies=lambda fit: fit.sampler == "gibbs" and not fit.is_plain_horseshoe,
        in_library=(
            "sampler='gibbs' is the paper's sampler of the horseshoe, with no exact zeros; "
            "use 'auto'."
        ),
        in_config=(
            "the paper's Gibbs sampler has no inclusion_prior; drop it, or give sampler: auto."
        ),
    ),
)
"""Where several of these apply, a config is told of the first and the library of the last."""


def find_conflicts(choices: Choices) -> list[Conflict]:
    """Return the conflicts among the choices, in the order of `CONFLICTS`."""
    return [conflict for conflict in CONFLICTS if conflict.applies(choices)]


def check_combination(**choices: Any) -> None:
    """Raise a ValueError, in the library's terms, if the choices conflict.

    The keywords are fields of `Choices`. Each value must already be valid by itself.
    """
    fit = Choices(**choices)
    conflicts = find_conflicts(fit)
    if conflicts:
        raise ValueError(conflicts[-1].in_library.format(**fit._asdict()))
