"""A fit's time includes its subprocesses, and leaves out its imports."""

from tests.study.methods import body

BURN_UNTIL_300_MS = """
import time
while time.process_time() < 0.3: pass
"""
BURN_300_MS_MORE = """
import time
END = time.process_time() + 0.3
while time.process_time() < END: pass
"""


def test_children_count_and_loading_does_not(lab):
    """These are CPU times that the test burns itself, so no machine is too slow for it."""
    lab.raw["replicates"] = 1
    lab.write("burner.py", BURN_UNTIL_300_MS)
    run_child = "subprocess.run([sys.executable, 'burner.py']); return X[0]"
    lab.own(body(run_child, top="import subprocess, sys"))
    assert lab.run().fits["seconds"].item() >= 0.28

    lab.write("slow_import.py", BURN_300_MS_MORE)
    lab.own(body("import slow_import; return X[0]"))
    assert lab.run().fits["seconds"].item() < 0.15
