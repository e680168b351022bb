"""What each prior declares of itself."""

import pytest

from hstobit.samplers.model import Component, Horseshoe, Mixture, SpikeSlab


@pytest.mark.parametrize(
    ("prior", "scale_name", "has_zeros", "has_light_tails"),
    [
        (Horseshoe(), "tau", False, False),
        (Horseshoe(inclusion_prior=(1, 5)), "tau", True, False),
        (Horseshoe(slab_scale=2), "tau", False, True),
        (SpikeSlab(), "slab_sd", True, False),
        (Mixture((Component(0.0, 1.0, 0.25, 1.0),)), "effect_sd", False, True),
    ],
)
def test_a_prior_declares_what_differs(prior, scale_name, has_zeros, has_light_tails):
    assert prior.scale_name == scale_name
    assert prior.has_zeros is has_zeros
    assert prior.has_light_tails is has_light_tails
    assert prior.lay_out(n_shrunk=3).has_zeros is has_zeros
