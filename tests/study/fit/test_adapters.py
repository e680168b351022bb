"""A method is used if it can be loaded, and gets the arguments that it takes."""

import pytest

from hstobit.study.opening_notices import list_warnings_before_run


def test_an_optional_method_joins_only_if_it_loads(lab):
    lab.own("import no_such_package\n")
    lab.raw["optional"] = ["own"]
    lab.study["methods"] = ["lasso", "own"]
    config = lab.plan().config
    assert [method.name for method in config.studies["a"].methods] == ["lasso"]
    assert "own is left out" in list_warnings_before_run(config)[0]

    lab.write("own.py", "def fit(X, bounds, rng):\n    return X[0]\n")
    config = lab.plan().config
    assert len(config.studies["a"].methods) == 2
    assert not list_warnings_before_run(config)


def test_groups_reach_the_methods_that_take_them(lab):
    lab.own(
        "def fit(X, bounds, rng, groups):\n"
        "    return {'coef': X[0], 'same': X[groups == 1, 0].std() < 1e-12}\n"
    )
    lab.raw["methods"] |= {"blind": {"model": "mle", "groups": False}}
    lab.study["grid"] = {"n": 200, "p": 2, "s": 1, "group_size": 10, "group_sd": 2, "n_test": 500}
    lab.study["methods"] = ["own", "hs", "mle", "blind", "lasso"]
    fits = lab.run().fits
    assert (fits["status"] == "ok").all()
    assert fits["same"].dropna().all()
    means = fits.groupby("method")[["length_nonzero", "group_sd_estimate", "coverage_new"]].mean()
    assert means.loc["mle", "length_nonzero"] > 1.7 * means.loc["blind", "length_nonzero"]
    horseshoe = means.loc["hs", ["group_sd_estimate", "coverage_new"]]
    assert horseshoe.tolist() == pytest.approx([2, 0.95], rel=0.25)
