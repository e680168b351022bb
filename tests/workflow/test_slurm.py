"""A small study through a real one-node Slurm on loopback. It needs root, slurm-wlm and munge."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

import pandas as pd
import psutil
import pytest

from tests.workflow.folder import Folder

pytestmark = pytest.mark.slurm
SETTINGS = Path(
    "/etc/slurm/slurm.conf"
)  # Snakemake's plugin drops SLURM_CONF, so only this place serves
TEMPLATE = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={d}/munge.socket
StateSaveLocation={d}/state
SlurmdSpoolDir={d}/spool
SlurmctldPidFile={d}/ctld.pid
SlurmdPidFile={d}/d.pid
SlurmctldLogFile={d}/ctld.log
SlurmdLogFile={d}/d.log
JobCompType=jobcomp/filetxt
JobCompLoc={d}/jobs.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=task=1
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=6000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def wait_for(condition, what):
    for _ in range(120):
        if condition():
            return
        time.sleep(0.5)
    pytest.fail(f"timed out waiting for {what}")


@pytest.fixture
def job_log():
    if os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "slurmd", "munged"))):
        pytest.skip("needs root, and the packages slurm-wlm and munge")
    if SETTINGS.exists():
        pytest.skip(f"{SETTINGS} exists, and this test never touches another Slurm")
    with contextlib.ExitStack() as stack:
        d = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        d.chmod(0o755)
        for name in ("state", "spool"):
            (d / name).mkdir()
        with SETTINGS.open("x") as file:
            stack.callback(SETTINGS.unlink)
            file.write(TEMPLATE.format(host=socket.gethostname().split(".")[0], d=d))

        def daemon(*command):
            process = subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait, 60)
            stack.callback(process.send_signal, signal.SIGTERM)

        subprocess.run(["mungekey", "--create", "--keyfile", d / "key"], check=True)
        files = {
            "key-file": "key",
            "socket": "munge.socket",
            "pid-file": "munge.pid",
            "seed-file": "seed",
        }
        daemon("munged", "--foreground", *(f"--{flag}={d / name}" for flag, name in files.items()))
        wait_for((d / "munge.socket").exists, "munge")
        daemon("slurmctld", "-D")
        daemon("slurmd", "-D")
        wait_for(
            lambda: b"idle" in subprocess.run(["sinfo"], capture_output=True).stdout, "the node"
        )
        stack.callback(subprocess.run, ["scancel", "--partition=main"])
        yield d / "jobs.log"


GREEDY = """
import os, time

def fit(X, bounds, rng):
    if "SLURM_JOB_ID" in os.environ and not os.path.exists("fed"):
        meal = b"x" * 1_300_000_000  # more than a first attempt is given, and less than a second
        time.sleep(10)
        open("fed", "w").close()
    return rng.standard_normal(X.shape[1])
"""


@contextlib.contextmanager
def watching_memory():
    """Each job's most megabytes, summed over its processes."""
    peaks, done = {}, threading.Event()

    def watch():
        while not done.wait(0.2):
            now = Counter()
            for process in psutil.process_iter():
                with contextlib.suppress(psutil.Error, KeyError):
                    now[process.environ()["SLURM_JOB_ID"]] += process.memory_info().rss / 2**20
            peaks.update({job: max(size, peaks.get(job, 0)) for job, size in now.items()})

    (thread := threading.Thread(target=watch)).start()
    try:
        yield peaks
    finally:
        done.set()
        thread.join()


def test_slurm_gives_the_local_numbers_and_retries_with_more(job_log, tmp_path, monkeypatch):
    folder = Folder(tmp_path / "study")
    (folder.path / "own.py").write_text(GREEDY)
    config = {
        "run": ["mine", "chains"],
        "replicates": 5,
        "methods": {"own": {"model": "own.py:fit"}},
        "studies": {
            "mine": {
                "grid": {"n": 60, "p": 80, "s": [4, 8]},
                "methods": ["horseshoe", "lasso", "own"],
            },
            "chains": {"methods": ["horseshoe"]},
        },
    }
    folder.configure(config | {"results_dir": "local"})
    folder.run("--cores", "2")
    folder.configure(config)
    polling = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "3"]
    monkeypatch.setenv(
        "NUMBA_CACHE_DIR", str(tmp_path / "cache")
    )  # a first job compiles, which takes most memory
    with watching_memory() as peaks:
        output = folder.run("--profile", "profiles/slurm", "--latency-wait", "5", *polling)

    pd.testing.assert_frame_equal(folder.numbers(), folder.numbers("local"), check_exact=True)
    jobs = job_log.read_text()
    assert (jobs.count("JobState=COMPLETED"), jobs.count("JobState=")) == (4, 5)
    assert "TimeLimit=6" in jobs and "TimeLimit=12" in jobs
    assert "mem_mb=1351" in output and "mem_mb=2702" in output
    ours = re.findall(r"JobId=(\d+) .*JobState=COMPLETED .*TimeLimit=6 ", jobs)
    print(peaks)
    assert len(ours) == 3 and 0.2 < max(peaks[job] for job in ours) / 1351 < 2 / 3
