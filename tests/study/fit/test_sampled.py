"""The built-in samplers lengthen their chains on request."""


def test_target_ess_lengthens_only_the_chains_that_need_it(lab):
    horseshoe = {"model": "horseshoe", "thin": 1, "n_draws": 300, "target_ess": 100}
    lab.raw["methods"] = {"hs": horseshoe}
    lab.study["grid"] = [{"n": 40, "p": 60, "s": 10}, {"n": 400, "p": 3, "s": 3}]
    lab.study["methods"] = ["hs"]
    fits = lab.run().fits
    assert (fits["run_length"] > 1).tolist() == [True] * 4 + [False] * 4
    assert not fits["poorly_mixed"].any()
