"""A referee can check the stored fits by making them again."""

import pytest

from hstobit.cli import main
from hstobit.study.fit import worker
from tests.study.methods import body

pytestmark = pytest.mark.thorough


def test_verify_and_replay_tell_of_a_change_that_cannot_be_seen(lab, monkeypatch, capsys):
    lab.own(body("return X[0] * float(os.environ.get('SCALE', 1))", "import os"))
    lab.study["methods"], replay = ["own", "hs"], ["replay", "n30_p5_s2_rho0_normal", "own", "1"]
    lab.run()
    capsys.readouterr()
    assert (main(["verify", "--fits", "3"]), main(replay)) == (0, 0)
    out, err = capsys.readouterr()
    assert [line.split() for line in out.splitlines()[1:3]] == [
        ["own", "3", "3", "0"],
        ["hs", "3", "3", "0"],
    ]
    assert "This is the stored fit" in err
    monkeypatch.setenv("SCALE", "1.000001")
    assert (main(["verify"]), main(replay)) == (1, 0)
    out, err = capsys.readouterr()
    assert (
        out.count("hstobit replay n30_p5_s2_rho0_normal own") == 4
        and "DIFFERS from the stored fit: its coef" in err
    )
    assert main(["verify", "--results", "nowhere"]) == 2


@pytest.mark.parametrize(
    ("processor", "shift", "status"), [("another", 0, 0), ("another", 1, 1), (None, 0, 1)]
)
def test_another_processor_allows_monte_carlo_error_and_no_more(
    lab, monkeypatch, capsys, processor, shift, status
):
    rng = "np.random.default_rng(int(os.environ['CHAIN']))"
    draws = f"{rng}.normal(float(os.environ['SHIFT']), 1, (1000, 5))"
    lab.own(
        body(
            f"draws = {draws}\n    return {{'coef': draws.mean(axis=0), 'draws': draws}}",
            "import os",
        )
    )
    monkeypatch.setenv("CHAIN", "1"), monkeypatch.setenv("SHIFT", "0")
    lab.run()
    monkeypatch.setenv("CHAIN", "2"), monkeypatch.setenv("SHIFT", str(shift))
    real = worker.environment
    monkeypatch.setattr(
        worker, "environment", lambda r: real() | ({"processor": processor} if processor else {})
    )
    assert main(["verify"]) == status
    assert ("only within Monte Carlo error" in capsys.readouterr().out) == (status == 0)
