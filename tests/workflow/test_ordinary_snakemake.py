"""Snakemake's own flags, and the rules that a user adds, do what a Snakemake user expects."""

import io
import os
import re
import shutil
import time

import pandas as pd
import pytest
import yaml

from hstobit.cli import main
from tests.workflow.folder import rules_run

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("quick_snakemake")]

TABLE = "results/tables/a.csv"
CODE = """
def fit(X, bounds, rng):
    return rng.standard_normal(X.shape[1])

def first(fit, data):
    return fit.coef[0]
"""
CLEANING_RULE = """
rule clean:
    input: "raw.csv"
    output: "clean.csv"
    shell: "grep -v bad {input} > {output}"
"""


def configure(folder, **study):
    """Write a config with the one study `a`, whose keys these replace."""
    usual = {"methods": ["own", "ols"], "metrics": ["first"], "replicates": 3}
    if "data" not in study:
        usual["grid"] = {"n": 20, "p": 3, "s": 2}
    config = {
        "methods": {"own": {"model": "own.py:fit", "expected_seconds": 0.01}},
        "metrics": {"first": {"function": "own.py:first", "better": "lower"}},
        "studies": {"a": usual | study},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


@pytest.fixture
def new(tmp_path):
    """Return a folder in which nothing has run yet."""
    folder = tmp_path / "study"
    assert main(["init", str(folder)]) == 0
    (folder / "own.py").write_text(CODE)
    configure(folder)
    return folder


@pytest.fixture
def finished(new, snakemake):
    """Return a folder whose study has run to its end."""
    snakemake(new)
    return new


def edit_metric(folder):
    (folder / "own.py").write_text(CODE.replace("fit.coef[0]", "100 + fit.coef[0]"))


def edit_method(folder):
    (folder / "own.py").write_text(CODE.replace("return rng", "return 2 * rng"))


def snapshot(folder):
    """Return the time and the content of every file but Snakemake's own."""
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
        for path in folder.rglob("*")
        if not path.relative_to(folder).parts[0].startswith(".")
    }


def pending_outputs(summary):
    """Return the files that the output of --summary says will be made."""
    table = pd.read_csv(io.StringIO(summary[summary.index("output_file\t") :]), sep="\t")
    return set(table.loc[table["plan"] == "update pending", "output_file"])


def rules_to_run(dag):
    """Return the rules of the jobs that the output of --dag does not draw dashed."""
    return set(re.findall(r'label = "(\w+)[^"]*".*style="rounded"\]', dag))


@pytest.mark.parametrize("flag", ["--dry-run", "--dag", "--summary"])
def test_looking_at_a_new_folder_writes_nothing(new, snakemake, flag):
    before = snapshot(new)
    snakemake(new, flag)
    assert snapshot(new) == before


def test_looking_at_a_stale_folder_writes_nothing(finished, snakemake):
    edit_method(finished)
    before = snapshot(finished)
    for flag in ("--dry-run", "--dag", "--summary"):
        snakemake(finished, flag)
    assert snapshot(finished) == before


def test_a_run_that_the_lock_refuses_writes_nothing(finished, snakemake):
    edit_method(finished)
    (finished / ".snakemake/locks").mkdir(exist_ok=True)
    (finished / ".snakemake/locks/0.output.lock").write_text(f"{TABLE}\n")
    before = snapshot(finished)
    assert "cannot be locked" in snakemake(finished, status=1)
    assert snapshot(finished) == before


def test_the_dag_and_the_summary_show_what_a_run_then_does(finished, snakemake):
    assert pending_outputs(snakemake(finished, "--summary")) == set()
    assert rules_to_run(snakemake(finished, "--dag")) == set()

    edit_metric(finished)
    shutil.rmtree(finished / ".snakemake")  # so that Snakemake has no notes of its own to go by
    pending = pending_outputs(snakemake(finished, "--summary"))
    drawn = rules_to_run(snakemake(finished, "--dag"))
    before = snapshot(finished)
    ran = rules_run(snakemake(finished, "--printshellcmds"))
    assert drawn == ran == {"score", "summarise_a", "collect", "page", "review", "all"}
    written = {
        str(path.relative_to(finished))
        for path, state in snapshot(finished).items()
        if path.is_file() and state != before.get(path)
    }
    assert pending == {name for name in written if not re.match("results/(logs|receipts)", name)}


@pytest.mark.parametrize("target", [TABLE, "all"])
def test_a_stale_output_that_snakemake_passes_over_fails_the_run(finished, snakemake, target):
    edit_metric(finished)
    tomorrow = time.time() + 86400
    for path in (finished / "results").rglob("*"):
        os.utime(path, (tomorrow, tomorrow))
    printed = snakemake(finished, target, status=1)
    assert "Nothing to be done" in printed
    assert "did not rebuild" in printed


def test_jobs_that_are_left_out_on_purpose_fail_nothing(finished, snakemake):
    edit_metric(finished)
    snakemake(finished, "--until", "score")
    snakemake(finished, "--omit-from", "page")
    assert rules_run(snakemake(finished, "--printshellcmds")) == {"page", "review", "all"}


def test_touch_says_why_it_cannot_hide_an_edit(new, snakemake):
    configure(new, replicates={"metric": "first", "mcse": 1e-9, "least": 2, "most": 3})
    snakemake(new)
    snakemake(new, "--touch")  # with nothing stale it is harmless
    edit_method(new)
    assert "hstobit verify --keep" in snakemake(new, "--touch", status=1)


def test_force_refits_one_stored_batch(finished, snakemake):
    (batch,) = finished.glob("results/fits/own/*.jsonl")
    name = str(batch.relative_to(finished))
    assert "--force fits it again" in snakemake(finished, name, status=1)
    printed = snakemake(finished, name, "--force", "--printshellcmds")
    assert re.findall(r"output: (results/fits/\S+)", printed) == [name]

    edit_method(finished)
    assert "is not among the fits" in snakemake(finished, name, "--force", status=1)
    assert batch.exists()


def test_a_newer_script_or_lost_notes_refit_nothing(finished, snakemake):
    shutil.rmtree(finished / ".snakemake")
    for path in (finished / "results").rglob("*"):
        os.utime(path, (1e9, 1e9))
    assert "fit" not in rules_run(snakemake(finished, "--printshellcmds"))


def test_a_chain_is_drawn_again_only_when_its_numbers_may_change(new, snakemake):
    def rules_after(**options):
        method = {"model": "horseshoe", "n_warmup": 20, "n_draws": 20} | options
        study = {"kind": "chains", "grid": {"n": 20, "p": 4, "s": 2}, "methods": ["hs"]}
        config = {"methods": {"hs": method}, "studies": {"a": study}}
        (new / "config.yaml").write_text(yaml.safe_dump(config))
        return rules_run(snakemake(new, "--printshellcmds"))

    assert "draw_chain" in rules_after()
    relabelled = rules_after(label="Another name")
    assert "summarise_a" in relabelled
    assert "draw_chain" not in relabelled
    assert "draw_chain" in rules_after(power=0.5)
    assert "Nothing to be done" in snakemake(new, "results/chains/a/hs.npz")


def test_outputs_that_the_config_no_longer_has_go_and_other_files_stay(finished, snakemake):
    tables = finished / "results" / "tables"
    (tables / "a.notes.csv").write_text("mine")
    (tables / "a.leaders.csv").write_text("edited by hand")
    assert list(finished.glob("results/*/a.paired.*"))
    configure(finished, methods=["own"])
    snakemake(finished)
    assert not list(finished.glob("results/*/a.paired.*"))
    assert (tables / "a.notes.csv").read_text() == "mine"
    assert (tables / "a.leaders.csv").read_text() == "edited by hand"


def test_a_study_keeps_its_outputs_until_the_config_drops_it(finished, snakemake):
    config = yaml.safe_load((finished / "config.yaml").read_text())
    config["studies"]["b"] = config["studies"]["a"]
    (finished / "config.yaml").write_text(yaml.safe_dump(config | {"run": ["b"]}))
    snakemake(finished)
    assert (finished / TABLE).exists()

    del config["studies"]["a"]
    (finished / "config.yaml").write_text(yaml.safe_dump(config))
    snakemake(finished)
    assert not list(finished.glob("results/*/a.*"))


def write_raw_data(folder, n_rows):
    rows = "".join(f"{k % 7},{k % 5}\n" for k in range(n_rows))
    (folder / "raw.csv").write_text(f"y,x\nbad,row\n{rows}")


@pytest.fixture
def cleaned(new):
    """Return a new folder whose study's data are the output of a rule of the user's."""
    with (new / "Snakefile").open("a") as file:
        file.write(CLEANING_RULE)
    write_raw_data(new, 30)
    configure(new, data={"path": "clean.csv", "response": "y", "left": 0, "n_test": 10})
    return new


def training_rows(folder):
    return set(pd.read_csv(folder / "results/splits.csv")["n"])


def test_a_rule_makes_the_data_and_then_the_study_runs(cleaned, snakemake):
    assert "clean" in rules_run(snakemake(cleaned, "--dry-run"))
    snakemake(cleaned)
    assert training_rows(cleaned) == {20}
    assert "Nothing to be done" in snakemake(cleaned)

    write_raw_data(cleaned, 35)
    assert "clean" in rules_to_run(snakemake(cleaned, "--dag"))
    snakemake(cleaned)
    assert training_rows(cleaned) == {25}

    (cleaned / "clean.csv").unlink()
    assert "fit" not in rules_run(snakemake(cleaned, "--printshellcmds"))
    assert (cleaned / "clean.csv").exists()


def test_made_data_are_a_target_and_are_remade_before_they_are_checked(cleaned, snakemake):
    snakemake(cleaned, "clean.csv")
    (cleaned / "clean.csv").write_text("no,response\n1,2\n")
    os.utime(cleaned / "clean.csv", (1e9, 1e9))
    shutil.rmtree(cleaned / ".snakemake")
    snakemake(cleaned, TABLE)
    assert len(pd.read_csv(cleaned / "clean.csv")) == 30


def test_a_mistake_in_made_data_fails_the_run_in_the_configs_terms(cleaned, snakemake):
    (cleaned / "raw.csv").write_text("no,response\n1,2\n")
    assert "studies.a.data" in snakemake(cleaned, status=1)


def test_a_file_that_no_rule_makes_stops_the_run_before_any_job(new, snakemake):
    configure(new, data={"path": "clean.csv", "response": "y", "left": 0})
    assert "there is no file clean.csv" in snakemake(new, status=1)
    assert not (new / "results").exists()
