"""The search for directions of the coefficients that only censored rows bear on."""

import numpy as np
import pytest

from hstobit.censoring.bounds import censor
from hstobit.censoring.separation import unbounded_directions
from tests.estimators.helpers import simulate_sites


@pytest.mark.parametrize("extra", [0, 5, 200])
def test_directions_are_found_whatever_stands_beside_them(extra):
    X, y, level = simulate_sites(extra)
    X[:, 0] = 0
    X[1, 0] = 1
    (direction,) = unbounded_directions(X, censor(y, 0), True)
    assert direction.columns.tolist() == [1, 2]
    assert direction.is_oriented
    moves = X[:, direction.columns] @ direction.slopes + direction.intercept
    assert np.sign(moves.round(9)).tolist() == np.where(level == 0, -1.0, 0.0).tolist()
    assert unbounded_directions(X, censor(y, 0), False) == []
    y[0] = 1  # one detect bounds it
    assert unbounded_directions(X, censor(y, 0), True) == []


def test_a_difference_of_two_columns_and_data_that_have_no_such_direction(regression):
    X, latent = regression
    X[:, 4] = X[:, 3] + (latent < -2)
    directions = unbounded_directions(X, censor(latent, 0), True)
    assert [direction.columns.tolist() for direction in directions] == [[3, 4]]
    X[:, 4] = X[:, 3]
    assert unbounded_directions(X, censor(latent, 0), True) == []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        wide = rng.standard_normal((40, 100))
        crowded = rng.standard_normal((40, 25))
        binary = (rng.random((80, 10)) < 0.5).astype(float)
        for X in (wide, crowded, binary):
            bounds = censor(X[:, 0] + rng.standard_normal(len(X)), 0)
            assert unbounded_directions(X, bounds, True) == []
