"""After any edits, a run leaves what a run from nothing would leave, and no obsolete output.

Each seed makes a sequence of edits and runs. `pytest -m long` tries some hundreds.
"""

import json
import random
import re
import shutil
from pathlib import Path

import pytest
import yaml

from hstobit.cli import main

CHOICES = {  # few values each, so that a sequence often goes back to an earlier state
    "seed": [1, 2],
    "scale": [1, 500],
    "label": ["Own", "Mine"],
    "sizes": [[20], [20, 25], [25]],
    "replicates": [3, 4, 0.3, 0.15],  # a fraction is a precision
    "most": [5, 7],
    "batch_seconds": [60, 0.03],
    "spread": ["sd", "mcse"],
    "absent": [False, True],
    "metric": [None, "abs", "float"],
    "comment": ["", "# a comment"],
    "docstring": ["Draws.", "Guesses."],
    "own": [1, 2],
    "order": [False, True],
    "registered": [1, 2],
    "by_name": [1, 2],
    "setting": [1, 2],
    "optional": [None, 2],
    "noise": [1, 2],
    "data": [0, 1],
    "raw data": [0, 1],  # the input of a rule of the user's, which makes a study's data
    "rival": [["ols"], []],  # without it there are no paired outputs
    "figure": [None, "spread", "boxes"],
    "file study": ["b", "renamed"],
    "labels": [{}, {"n": "Rows", "l2_y_test": "Test error"}],
    "captions": [True, False],
    "unseen": [1, 2],  # a file that the method reads where only `depends_on` can tell
}
ACCIDENTS = (
    "delete an output",
    "spoil an output",
    "delete .snakemake",
    "delete the store",
    "copy the folder",
    "look without running",
)
TARGETS = (
    "all",
    "all",
    "all",
    "results/report.html",
    "results/replicates.csv",
    "results/tables/a.md",
    "results/tables/a.md",
    "results/tables/made.csv",
    "results/figures/a.png",
)
SHOWN = ("tables", "figures", "coefficients", "notices")
SPOILT = "spoilt"
CLEANING_RULE = """
rule clean:
    input: "raw.csv"
    output: "clean.csv"
    shell: "grep -v bad {input} > {output}"
"""


def users_code(state):
    """Return a file with a method that reads its numbers in many ways, a generator and a metric."""
    weights = ["WEIGHT = 1", "WEIGHT = 3"]
    if state["order"]:
        weights.reverse()
    metric = ""
    if state["metric"]:
        metric = f"def first(fit, data):\n    return {state['metric']}(fit.coef[0] - 1)\n"
    return f"""{state["comment"]}
import importlib, json, os, subprocess
import registry, extras
{weights[0]}
{weights[1]}
def fit(X, bounds, rng, scale, prior):
    "{state["docstring"]}"
    factor = {state["own"]} * WEIGHT * registry.TABLE["entry"]() * importlib.import_module(prior).K
    factor *= json.load(open("settings.json"))["k"]
    factor *= int(open("optional").read()) if os.path.exists("optional") else 1
    factor *= int(subprocess.check_output("read k < uns''een; echo $k", shell=True))
    return {{"coef": 1 + rng.standard_normal(X.shape[1]) * factor / scale, "intercept": 0.1}}
def generate(rng, n):
    X = rng.standard_normal((n, 2))
    y = X[:, 0] + {state["noise"]} * rng.standard_normal(n)
    return {{"X": X, "lower": y, "upper": y, "beta": [1, 0]}}
{metric}"""


def studies_of(state):
    """Return a study of a generator, one of a file, one of a made file, and maybe one of none."""
    replicates = state["replicates"]
    if replicates < 1:
        precision = {"metric": "l2_beta", "relative_mcse": replicates}
        replicates = precision | {"least": 3, "most": state["most"]}
    shown = {"metrics": ["l2_y_test"], "spread": state["spread"]}
    if state["metric"]:
        shown["metrics"].append("first")

    generated = shown | {
        "generator": "own.py:generate",
        "grid": {"n": state["sizes"]},
        "replicates": replicates,
        "methods": ["own", *state["rival"]],
    }
    if state["figure"]:
        generated["figures"] = {state["figure"]: {"kind": "box"}}
    studies = {"a": generated}
    for name, path, method in (
        (state["file study"], "data.csv", "own"),
        ("made", "clean.csv", "ols"),
    ):
        data = {"path": path, "response": "y", "left": 0}
        studies[name] = shown | {"data": data, "methods": [method], "replicates": 2}
    if state["absent"]:
        data = {"path": "no.csv", "url": "", "sha256": "0" * 64, "response": "y"}
        studies["c"] = {"data": data, "methods": ["ols"]}
    return studies


def config_of(state):
    method = {
        "model": "own.py:fit",
        "label": state["label"],
        "scale": state["scale"],
        "prior": "named",
        "depends_on": ["unseen"],
        "expected_seconds": 0.01,
    }
    config = {key: state[key] for key in ("seed", "batch_seconds", "labels", "captions")}
    config |= {"studies": studies_of(state), "methods": {"own": method}}
    if state["metric"]:
        config["metrics"] = {"first": "own.py:first"}
    return config


def data_file(shift):
    return "y,x\n" + "".join(f"{(k + shift) % 7},{k % 5}\n" for k in range(30))


def files_of(state):
    """Return the text of each of the user's files, or None for one that is absent."""
    registry = "TABLE = {}\ndef register(function):\n    TABLE[function.__name__] = function\n"
    entry = f"@register\ndef entry():\n    return {state['registered']}\n"
    return {
        "config.yaml": yaml.safe_dump(config_of(state)),
        "own.py": users_code(state),
        "registry.py": registry,
        "extras.py": f"from registry import register\n{entry}",
        "named.py": f"K = {state['by_name']}\n",
        "settings.json": json.dumps({"k": state["setting"]}),
        "optional": str(state["optional"]) if state["optional"] else None,
        "unseen": f"{state['unseen']}\n",
        "data.csv": data_file(state["data"]),
        "raw.csv": data_file(2 + state["raw data"]) + "bad,row\n",
    }


def lay_out(folder, state):
    """Bring the user's files to that state, and leave alone those that are in it already."""
    if not folder.exists():
        assert main(["init", str(folder)]) == 0
        with (folder / "Snakefile").open("a") as file:
            file.write(CLEANING_RULE)
    for name, text in files_of(state).items():
        if text is None:
            (folder / name).unlink(missing_ok=True)
        elif not (folder / name).exists() or (folder / name).read_text() != text:
            (folder / name).write_text(text)


def outputs(folder):
    """Return each output's text, without the time of writing and the names of the batches."""
    results = folder / "results"
    paths = list(results.glob("*.*"))
    for name in SHOWN:
        paths += results.glob(f"{name}/*")
    found = {}
    for path in paths:
        text = path.read_text(encoding="utf-8")
        if path.name == "provenance.json":
            text = re.sub(r'"batches": \{.*', "", text, flags=re.S)
        text = re.sub(r"\d{4}-\d\d-\d\dT[\d:+]+|\(batches: \d+\)", "", text)
        found[str(path.relative_to(results))] = text
    return found


@pytest.fixture(scope="session")
def finished(snakemake, tmp_path_factory):
    """Return two finished folders with their states. The second has a precision to reach."""
    usual = {key: values[0] for key, values in CHOICES.items()}
    found = []
    for state in (usual, usual | {"replicates": 0.3, "metric": "abs", "figure": "spread"}):
        folder = tmp_path_factory.mktemp("finished") / "study"
        lay_out(folder, state)
        snakemake(folder)
        found.append((folder, state))
    return found


def copy_with_new_times(folder):
    """Copy a folder as a clone or a zip file does, and return the copy."""
    copy = shutil.copytree(folder, f"{folder}+", copy_function=shutil.copyfile)
    # Whether the user's own rule is due is Snakemake's affair, and it goes by the times.
    for name in ("raw.csv", "clean.csv"):
        if (folder / name).exists():
            shutil.copystat(folder / name, Path(copy, name))
    return Path(copy)


def choose_an_output(folder, rng):
    """Return one of the outputs, or one of the first few files of scores or sizes."""
    results = folder / "results"
    inner = sorted([*results.glob("scores/*/*.json"), *results.glob("sizes/*/*.json")])
    return rng.choice([results / name for name in sorted(outputs(folder))] + inner[:3])


def befall(folder, accident, rng, snakemake):
    """Let one of ACCIDENTS happen to the folder, and return the folder to go on with."""
    if accident == "copy the folder":
        return copy_with_new_times(folder)
    if accident == "delete an output":
        choose_an_output(folder, rng).unlink()
    elif accident == "spoil an output":
        choose_an_output(folder, rng).write_text(SPOILT)
    elif accident == "delete .snakemake":
        shutil.rmtree(folder / ".snakemake", ignore_errors=True)
    elif accident == "delete the store":
        shutil.rmtree(folder / "results" / "fits", ignore_errors=True)
    else:
        snakemake(folder, rng.choice(["--dry-run", "--dag", "--summary"]))
    return folder


QUICK_MARKS = [pytest.mark.thorough, pytest.mark.xdist_group("quick_snakemake")]
SEEDS = [pytest.param(k, marks=QUICK_MARKS if k < 3 else pytest.mark.long) for k in range(200)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_leaves_what_a_run_from_nothing_would(seed, snakemake, finished, tmp_path):
    rng = random.Random(seed)
    start, state = rng.choice(finished)
    folder = shutil.copytree(start, tmp_path / "study")
    history = []
    edits = [*CHOICES, *ACCIDENTS, "replicates", "delete .snakemake"]  # the last two count twice
    for turn in range(2):
        for edit in rng.sample(edits, rng.randint(1, 4)):
            if edit in CHOICES:
                others = [value for value in CHOICES[edit] if value != state[edit]]
                state = state | {edit: rng.choice(others)}
                lay_out(folder, state)
                history.append(f"{edit} = {state[edit]}")
            else:
                folder = befall(folder, edit, rng, snakemake)
                history.append(edit)
        target = rng.choice(TARGETS)
        history.append(f"run {target}")
        snakemake(folder, target)
        found = outputs(folder)

        from_nothing = tmp_path / f"from-nothing-{turn}"
        lay_out(from_nothing, state)
        snakemake(from_nothing, target)
        expected = outputs(from_nothing)
        assert expected
        assert [name for name in expected if found.get(name) != expected[name]] == [], history
        if target == "all":  # a file that the user has changed is the user's, and stays
            obsolete = [name for name in found.keys() - expected.keys() if found[name] != SPOILT]
            assert obsolete == [], history
    shutil.rmtree(tmp_path)
