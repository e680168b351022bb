import contextlib
import functools
import hashlib
import http.server
import os
import re
import shutil
import signal
import subprocess
import threading
import time

import pandas as pd
import pytest
from hstobit.study.download import download
from hstobit.study.scenarios import file_scenario

from hstobit.errors import InputError
from tests.workflow.folder import METHOD, Folder, own_study

FITS = "results/replicates.csv"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "study")


def test_kill_resume_and_edit(folder):
    folder.configure(own_study())
    (folder.path / "hold").touch()  # the fifth fit waits, so the third batch is killed half done
    victim = subprocess.Popen(folder.command(FITS, "--cores", "1"), cwd=folder.path, start_new_session=True)
    try:
        for _ in range(1200):
            if folder.calls() > 4:
                break
            time.sleep(0.1)
    finally:
        os.killpg(victim.pid, signal.SIGKILL)
        victim.wait()
    (folder.path / "hold").unlink()
    assert folder.calls() == 5

    folder.run("--unlock")
    folder.run(FITS, "--cores", "1")
    assert folder.calls() == 7
    resumed = folder.numbers()

    (folder.path / "own.py").write_text(METHOD + "# edited\n")
    folder.configure(own_study() | {"batch_seconds": 3.5})
    folder.run(FITS, "--cores", "4")
    assert folder.calls() == 13
    pd.testing.assert_frame_equal(folder.numbers(), resumed, check_exact=True)


def test_a_method_that_fails_everywhere_fails_the_run(folder):
    folder.configure(own_study(fail_below=1) | {"batch_seconds": 60})
    assert "Every fit of own failed" in folder.run("--cores", "2", status=1)
    assert folder.table("results/tables/mine.csv")["failed"].tolist() == [6] * 4


def test_a_bad_config_stops_before_any_job(folder):
    folder.configure(own_study(fail_belo=1))
    assert "Did you mean 'fail_below'" in folder.run("--cores", "1", status=1)
    assert not (folder.path / "results").exists()


@pytest.fixture
def served(tmp_path):
    """A `data` section whose file lies on a loopback server."""
    content = "y,x\n" + "".join(f"{k % 7},{k % 5}\n" for k in range(30))
    (tmp_path / "d.csv").write_text(content)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield {
            "path": str(tmp_path / "resources" / "d.csv"),
            "url": f"http://127.0.0.1:{server.server_port}/d.csv",
            "sha256": hashlib.sha256(content.encode()).hexdigest(),
            "response": "y",
            "censor_at": "mean",
        }
        server.shutdown()


def test_an_absent_file_is_downloaded_and_used(folder, served):
    folder.configure(own_study() | {"batch_seconds": 60, "studies": {"mine": {"data": served, "methods": ["own"]}}})
    folder.run(FITS, "--cores", "2")
    assert folder.table("results/splits.csv")[["n", "p", "status"]].to_numpy().tolist() == [[21, 1, "ok"]] * 6


def test_the_digest_is_checked_either_way(served):
    wrong = served | {"sha256": "0" * 64}
    assert "not the pinned file" in download(wrong) and "404" in download(served | {"url": served["url"] + "x"})
    assert not os.path.exists(served["path"])
    assert download(served) == ""
    with pytest.raises(InputError, match="has SHA-256"):
        file_scenario(wrong, "data")


@pytest.mark.long
def test_a_full_disk(folder):
    disk = folder.path / "results"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("needs the right to mount a small tmpfs")
    try:
        (disk / "ballast").write_bytes(bytes(2 * 2**20 - 6 * 4096))  # room for three orders and one batch's files
        folder.configure(own_study())
        assert "No space left" in folder.run("--cores", "1", status=1)
        finished, before = len(list(disk.glob("fits/own/*.jsonl"))), folder.calls()
        assert 0 < finished < 3 and not list(disk.rglob(".partial*"))
        (disk / "ballast").unlink()
        folder.run("--cores", "1")
        assert folder.calls() - before == 6 - 2 * finished
        folder.configure(own_study() | {"results_dir": "undisturbed"})
        folder.run("--cores", "1")
        pd.testing.assert_frame_equal(folder.numbers(), folder.numbers("undisturbed"), check_exact=True)
    finally:
        with contextlib.suppress(OSError):
            subprocess.run(["umount", disk])


@pytest.mark.long
def test_an_edit_to_numerical_code_reruns_the_fits(folder, tmp_path, monkeypatch):
    from hstobit.bundle import bundled
    from hstobit.source import PACKAGE

    copy = shutil.copytree(PACKAGE, tmp_path / "code" / "hstobit")
    shutil.copytree(bundled("workflow"), copy / "bundle" / "workflow", dirs_exist_ok=True)
    monkeypatch.setenv("PYTHONPATH", str(copy.parent))
    folder.configure(own_study())
    folder.run("--cores", "2")
    for file, refits in (("report/figures.py", False), ("samplers/gibbs.py", True)):
        with (copy / file).open("a") as source:
            source.write("# edited\n")
        rules = set(re.findall(r"^(?:local)?rule (\w+):", folder.run("--cores", "2"), re.M))
        assert "summarise_mine" in rules and ("fit" in rules) == refits
