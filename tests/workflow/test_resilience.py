"""The workflow through kills, full disks, absent data and earlier releases' folders."""

import contextlib
import functools
import hashlib
import http.server
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest
import yaml

import hstobit
from hstobit.cli import main
from hstobit.errors import InputError
from hstobit.study.data.download import download
from hstobit.study.spec.scenarios import build_file_scenario
from tests.conftest import ROOT
from tests.workflow.folder import METHOD, Folder, own_study, rules_run

FITS = "results/replicates.csv"


@pytest.mark.thorough
def test_kill_resume_and_edit(folder, capsys):
    folder.configure(own_study() | {"replicates": 4})
    (folder.path / "hold").touch()  # the fourth fit waits, so the second batch is killed half done
    victim = subprocess.Popen(
        folder.command(FITS, "--cores", "1"), cwd=folder.path, start_new_session=True
    )
    try:
        for _ in range(1200):
            if folder.calls() > 3:
                break
            time.sleep(0.1)
        assert main(["status", "--results", str(folder.path / "results")]) == 0
    finally:
        os.killpg(victim.pid, signal.SIGKILL)
        victim.wait()
    (folder.path / "hold").unlink()
    status = capsys.readouterr().out
    assert (
        folder.calls() == 4 and re.search(r"all +3 +0 +1 ", status) and "Jobs at work: 1" in status
    )

    folder.run("--unlock")
    folder.run(FITS, "--cores", "1")
    assert folder.calls() == 5
    resumed, stored = (
        folder.numbers(),
        {path: path.stat().st_mtime_ns for path in folder.path.rglob("*.jsonl")},
    )

    (folder.path / "own.py").write_text("# a comment\n" + METHOD)
    assert rules_run(folder.run(FITS, "--dry-run")) == set()
    assert "fit" in rules_run(folder.run(FITS, "--dry-run", "--forceall"))

    (folder.path / "own.py").write_text(METHOD.replace("0.05", "0.06"))
    folder.configure(own_study() | {"replicates": 4, "batch_seconds": 3.5})
    folder.run(FITS, "--cores", "4")
    assert folder.calls() == 9 and all(
        path.stat().st_mtime_ns == then for path, then in stored.items()
    )
    pd.testing.assert_frame_equal(folder.numbers(), resumed, check_exact=True)


@pytest.mark.thorough
def test_a_run_is_quiet_unless_it_fails_and_a_rule_of_ones_own_joins_it(folder):
    with (folder.path / "Snakefile").open("a") as file:
        for name, command in (("good", "cp {input} {output}"), ("bad", "false")):
            file.write(f"\nrule {name}:\n")
            file.write('    input: f"{RESULTS}/replicates.csv"\n')
            file.write(f'    output: "{name}.csv"\n')
            file.write(f"    shell: {command!r}\n")
    folder.configure(own_study())
    assert all(text in folder.run("--dry-run") for text in ("SNAKEMAKE", "Job stats", "rule fit:"))
    assert len(folder.run("--cores", "2").splitlines()) <= 30
    assert "Error in rule bad" in folder.run("good.csv", "bad.csv", "--cores", "2", status=1)
    assert len(folder.table("good.csv")) == 6


@pytest.mark.thorough
def test_as_a_module_in_another_directory_without_hooks(folder, tmp_path):
    (project := tmp_path / "project").mkdir()
    shutil.copy(folder.path / "own.py", project)
    (tmp_path / "Snakefile").write_text(
        f"module study:\n    snakefile: {str(folder.path / 'Snakefile')!r}\n    config: config\n"
        "use rule * from study as study_*\n"
    )
    precision = {"metric": "l2_beta", "mcse": 1e-9, "least": 2, "most": 3}
    folder.configure(own_study() | {"batch_seconds": 60, "replicates": precision})
    shutil.copy(folder.path / "mine.yaml", tmp_path)
    config = yaml.safe_load((tmp_path / "mine.yaml").read_bytes())
    (tmp_path / "mine.yaml").write_text(
        yaml.safe_dump(config | {"studies": {"mine": config["studies"]["mine"]}})
    )
    folder.run(FITS, "--cores", "2", "--no-hooks", "--directory", "project", cwd=tmp_path)
    assert pd.read_csv(project / FITS)["status"].tolist() == ["ok"] * 3
    # The workflow itself, in a folder that has no config.yaml, finds the same fits.
    assert "fit" not in rules_run(folder.run("--dry-run", "--directory", str(project)))


@pytest.mark.thorough
def test_a_folder_from_0_2_runs_as_it_is_and_is_never_stale(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "study-2.zip", tmp_path)
    folder, before = (
        Folder(tmp_path, is_new=False),
        hstobit.load_study(tmp_path / "results").estimates(),
    )
    with (tmp_path / "Snakefile").open("a") as file:
        file.write(
            '\nrule mine:\n    input: f"{RESULTS}/tables/mine.csv"\n    output: "copy.csv"\n'
            '    shell: "cp {input} {output}"\n'
        )
    (tmp_path / "mine.yaml").write_text("seed: 2025")
    laid_out = {
        path: path.read_bytes()
        for path in [*tmp_path.glob("workflow/*/*"), *tmp_path.glob("results/fits/*/*")]
    }
    assert "are not used" not in folder.run("--cores", "2")
    after = hstobit.load_study(tmp_path / "results").estimates()
    pd.testing.assert_frame_equal(after.query("method == 'own'"), before.query("method == 'own'"))
    assert len(before) == 24 and all(
        path.read_bytes() == content for path, content in laid_out.items()
    )

    shutil.rmtree(tmp_path / ".snakemake")
    (tmp_path / "mine.yaml").write_text("methods: {own: {scale: 500}}")
    with (tmp_path / "workflow" / "rules" / "fit.smk").open("a") as file:
        file.write("# mine\n")
    assert "your edits to workflow/rules/fit.smk are not used" in folder.run(
        "copy.csv", "--cores", "2"
    )
    assert (
        folder.table("copy.csv").query("method == 'own' and metric == 'l2_beta'")["mean"].item()
        > 1e4
    )


@pytest.mark.thorough
def test_a_folder_from_0_3_keeps_its_fits_once_they_are_verified(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "study-3.zip", tmp_path)
    # A chain of 20 draws need not repeat on another kind of processor, so it is left out.
    shutil.rmtree(tmp_path / "results" / "fits" / "horseshoe")
    (tmp_path / "mine.yaml").write_text("run: [mine, file]")
    folder = Folder(tmp_path, is_new=False)
    assert "fit" in rules_run(folder.run("--dry-run"))

    command = [sys.executable, "-m", "hstobit", "verify", "--keep"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "9 of the config's 9 fits are stored" in folder.run("--cores", "2")
    batches = hstobit.load_study(tmp_path / "results").provenance["batches"]
    assert all(batch["kept"] for batch in batches.values())


@pytest.mark.thorough
def test_a_folder_from_0_1_is_told_how_to_upgrade(folder):
    (folder.path / "workflow" / "rules").mkdir(parents=True)
    (folder.path / "Snakefile").write_text('include: "workflow/rules/common.smk"\n')
    (folder.path / "workflow" / "rules" / "common.smk").write_text(
        "from hstobit.study import costs\n"
    )
    (folder.path / "config.yaml").write_text(
        mine := (folder.path / "config.yaml").read_text() + "# mine\n"
    )
    folder.configure(own_study())
    assert "hstobit init --upgrade ." in folder.run("--dry-run", status=1)
    assert (
        main(["init", "--upgrade", str(folder.path)]) == 0
        and (folder.path / "config.yaml").read_text() == mine
    )
    assert (
        "costs"
        in (folder.path / "earlier-workflow-1" / "workflow" / "rules" / "common.smk").read_text()
    )
    assert "fit" in rules_run(folder.run("--dry-run")) and not (folder.path / "results").exists()
    installed = yaml.safe_load((folder.path / "environment.yml").read_bytes())["dependencies"][-1][
        "pip"
    ][-1]
    assert installed == f"hstobit @ {ROOT.as_uri()}"


@pytest.mark.thorough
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


@pytest.mark.long
def test_an_absent_file_is_downloaded_once_it_can_be(folder, served, tmp_path):
    folder.configure(
        own_study()
        | {"batch_seconds": 60, "studies": {"mine": {"data": served, "methods": ["own"]}}}
    )
    (tmp_path / "d.csv").rename(tmp_path / "away")
    folder.run("--cores", "2", "--no-hooks")
    assert "mine is not in this report" in (folder.path / "results/report.html").read_text(
        encoding="utf-8"
    )
    (table := folder.path / "results/tables/mine.md").parent.mkdir(exist_ok=True)
    table.write_text("as committed")
    assert "was not regenerated" in folder.run("results/tables/mine.md", "--cores", "1", status=1)
    assert table.read_text() == "as committed"
    (tmp_path / "away").rename(tmp_path / "d.csv")
    folder.run("--cores", "2")
    assert (
        folder.table("results/splits.csv")[["n", "p", "status"]].to_numpy().tolist()
        == [[21, 1, "ok"]] * 6
    )
    assert "not in this report" not in (folder.path / "results/report.html").read_text(
        encoding="utf-8"
    )


def test_the_digest_is_checked_either_way(served):
    wrong = served | {"sha256": "0" * 64}
    assert "not the pinned file" in download(wrong) and "404" in download(
        served | {"url": served["url"] + "x"}
    )
    assert not os.path.exists(served["path"])
    assert download(served) == ""
    with pytest.raises(InputError, match="has SHA-256"):
        build_file_scenario(wrong, "data")


@pytest.mark.long
def test_a_full_disk(folder):
    disk = folder.path / "results"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk], capture_output=True
    ).returncode:
        pytest.skip("needs the right to mount a small tmpfs")
    try:
        (disk / "ballast").write_bytes(
            bytes(2 * 2**20 - 9 * 4096)
        )  # room for the orders and one batch's files
        folder.configure(own_study())
        assert "No space left" in folder.run("--cores", "1", status=1)
        finished, before = len(list(disk.glob("fits/own/*.jsonl"))), folder.calls()
        assert 0 < finished < 3 and not list(disk.rglob(".partial*"))
        (disk / "ballast").unlink()
        folder.run("--cores", "1")
        assert folder.calls() - before <= 6 - 2 * finished
        folder.configure(own_study() | {"results_dir": "undisturbed"})
        folder.run("--cores", "1")
        pd.testing.assert_frame_equal(
            folder.numbers(), folder.numbers("undisturbed"), check_exact=True
        )
    finally:
        with contextlib.suppress(OSError):
            subprocess.run(["umount", disk])


@pytest.mark.long
def test_an_edit_to_numerical_code_reruns_the_fits(folder, tmp_path, monkeypatch):
    from hstobit.bundle import bundled_path
    from hstobit.core.source import PACKAGE

    copy = shutil.copytree(PACKAGE, tmp_path / "code" / "hstobit")
    shutil.copytree(bundled_path("workflow"), copy / "bundle" / "workflow", dirs_exist_ok=True)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(bundled_path(name), copy / "bundle")
    monkeypatch.setenv("PYTHONPATH", str(copy.parent))
    config = own_study() | {"batch_seconds": 60}
    config["studies"]["mine"]["methods"] = ["horseshoe", "lasso"]
    folder.configure(config)
    folder.run("--cores", "2")
    for file, old, new, refitted in (
        ("report/figures/choice.py", "MOST_DOTS = 6", "MOST_DOTS = 7", set()),
        ("samplers/gibbs.py", "import math", "import math  # a comment", set()),
        ("samplers/gibbs.py", "2.5 * p**3", "2.6 * p**3", {"horseshoe"}),
    ):
        (copy / file).write_text(
            (copy / file).read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
        )
        output = folder.run("--cores", "2", "-p")
        assert set(re.findall(r"output: results/fits/(\w+)/", output)) == refitted
        assert "summarise_mine" in rules_run(output)
