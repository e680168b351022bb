"""Each fit has random numbers of its own."""

from tests.study.methods import body


def test_the_global_generators_are_seeded_for_each_fit(lab):
    lab.own(body("return np.random.random(5) + random.random()", "import random"))
    first = lab.run().fits["l2_beta"]
    lab.raw |= {"results_dir": "other", "batch_seconds": 1e-6}
    assert first.nunique() == 4
    assert first.equals(lab.run().fits["l2_beta"])
