"""What becomes of a batch whose code is edited, or whose process is killed, while it runs."""

import re
from pathlib import Path

import numpy as np
import pytest

from hstobit.cli import main
from hstobit.errors import InputError
from hstobit.report.writers import write_study
from hstobit.study.fit import worker
from hstobit.study.notices import environment_notices

# This method counts its calls in a file, and during the third runs event.sh.
COUNTING = """
import os
def fit(X, bounds, rng):
    with open("calls", "a") as calls:
        calls.write("x")
    if os.path.getsize("calls") == 3:
        os.system(f"sh event.s[h] {os.getpid()}")  # the pattern keeps its name out of the reads
    return rng.random(5) * 1
"""
HALF_A_RECORD = '{"scenario":"n30_p5_s2_rho0_normal","replicate":2,"sta'


def count_calls():
    return Path("calls").stat().st_size


def test_an_edit_during_a_batch_stops_it_and_a_comment_does_not(lab):
    lab.own(COUNTING)
    lab.write("event.sh", "sed -i 's/[*] 1/* 2/' own.py")
    with pytest.raises(InputError, match="own.py has changed since the run began"):
        lab.run()
    lab.write("own.py", COUNTING)
    assert (lab.run().fits["status"] == "ok").all()
    assert count_calls() == 5  # only the third of the four fits was made twice

    Path("calls").unlink()
    lab.write("event.sh", "echo '# a comment' >> own.py")
    lab.raw["results_dir"] = "other"
    assert (lab.run().fits["status"] == "ok").all()
    assert count_calls() == 5


def test_batches_from_before_and_after_an_edit_make_no_table(lab):
    lab.own(COUNTING)
    lab.write("event.sh", "")
    lab.run()
    lab.write("own.py", COUNTING.replace("* 1", "* 2"))
    with pytest.raises(InputError, match="own.py has changed since the run began"):
        write_study(lab.config, lab.ran, lab.scores)


def test_a_killed_batch_keeps_its_finished_fits(lab, capsys, monkeypatch):
    lab.own(COUNTING)
    lab.write("event.sh", "kill -9 $1")
    lab.retries = 1  # so the job fails, and leaves the fit to the next attempt
    with pytest.raises(InputError, match="Killed: .* signal 9. The job stops"):
        lab.run()

    lab.save_config()
    assert main(["plan"]) == 0
    assert re.search(r"all +4 +2 +2 ", capsys.readouterr().out)

    (part,) = Path("results/fits/own").glob("*.part")
    part.write_text(part.read_text() + HALF_A_RECORD)
    assert main(["status"]) == 0
    assert "all        2       0     2" in capsys.readouterr().out

    # The run is resumed with another NumPy, and with its batches cut otherwise.
    real_environment = worker.environment
    monkeypatch.setattr(worker, "environment", lambda _: real_environment() | {"numpy": "0.1"})
    lab.raw["batch_seconds"] = 0.025
    resumed = lab.run().fits
    assert count_calls() == 5
    assert not part.exists()
    (notice,) = environment_notices(lab.opened().provenance)
    assert f"differ in numpy (0.1, {np.__version__})" in notice

    lab.raw["results_dir"] = "undisturbed"
    assert lab.run().fits["l2_beta"].equals(resumed["l2_beta"])
    assert not environment_notices(lab.opened().provenance)
