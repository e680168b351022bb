"""The library refuses each combination of options in the words of the shared rules."""

import numpy as np
import pytest

from hstobit import HorseshoeTobit
from hstobit.conflicts import Choices, check_combination, find_conflicts

GIBBS = {"sampler": "gibbs"}


def test_the_default_choices_conflict_with_nothing():
    assert find_conflicts(Choices()) == []


@pytest.mark.parametrize(
    ("parameters", "choices"),
    [
        ({"sigma": 1, "sigma2_prior": (1, 1)}, {"sigma": 1, "sigma2_prior": (1, 1)}),
        ({"df": 4, "power": 0.5}, {"df": 4, "power": 0.5}),
        (GIBBS, GIBBS | {"has_groups": True}),
        (GIBBS | {"df": 4}, GIBBS | {"df": 4}),
        (GIBBS | {"df": 4}, GIBBS | {"df": 4, "has_groups": True}),
        (GIBBS | {"inclusion_prior": (1, 1)}, GIBBS | {"is_plain_horseshoe": False}),
        (
            GIBBS | {"inclusion_prior": (1, 1), "df": 4},
            GIBBS | {"is_plain_horseshoe": False, "df": 4},
        ),
    ],
)
def test_a_fit_raises_the_message_of_the_rule(regression, parameters, choices):
    with pytest.raises(ValueError) as by_rule:
        check_combination(**choices)

    X, latent = regression
    groups = np.arange(len(X)) // 4 if choices.get("has_groups") else None
    model = HorseshoeTobit(left=0, standardize=False, **parameters)
    with pytest.raises(ValueError) as by_fit:
        model.fit(X, np.maximum(latent, 0), groups=groups)
    assert str(by_fit.value) == str(by_rule.value)
