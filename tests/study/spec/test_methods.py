"""The methods that an entry of `methods` stands for, and the options that it may combine."""

import pytest

from hstobit.errors import InputError
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.methods import expand_method
from tests.study.spec.configs import config_with


def test_vary_and_undeclared_models():
    vary = {"power": [0.5, "1", 1.0], "sigma2_prior": [[1, 0.1]], "thin": [None, 3]}
    raw = config_with("methods.hs.vary", vary)
    raw["studies"]["mine"]["methods"] = ["hs", "scad"]
    *variants, scad = parse_config(raw).studies["mine"].methods
    combinations = [(method.options["power"], method.options.get("thin")) for method in variants]
    assert combinations == [(0.5, None), (0.5, 3), (1, None), (1, 3)]
    assert variants[1].name == "hs_power_0.5_sigma2_prior_1_0.1_thin_3"
    assert {method.family for method in variants} == {"hs"}
    assert scad.label == "SCAD"
    assert scad.options["steps"] == 3


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"df": 4, "power": 0.5}, "at power 1 only; give df: none"),
        ({"model": "adaptive", "power": 0.5}, "at power 1 only; give df: none"),
        ({"sampler": "gibbs", "df": 4}, "has no df; drop it"),
        ({"sampler": "gibbs", "inclusion_prior": [1, 1]}, "has no inclusion_prior; drop it"),
        ({"sampler": "gibbs", "inclusion_prior": [1, 1], "df": 4}, "has no df; drop it"),
    ],
)
def test_conflicting_options_are_refused_in_the_configs_terms(entry, message):
    with pytest.raises(InputError, match=f"^methods.mine: .*{message}"):
        expand_method("mine", {"model": "horseshoe"} | entry)


@pytest.mark.parametrize(
    "entry",
    [
        {"sigma": 1},  # sigma2_prior has only its default
        {"model": "adaptive", "power": 0.5, "df": "none"},
        {"sampler": "gibbs", "df": "none", "groups": True},
    ],
)
def test_options_that_only_seem_to_conflict_are_accepted(entry):
    assert len(expand_method("mine", {"model": "horseshoe"} | entry)) == 1
