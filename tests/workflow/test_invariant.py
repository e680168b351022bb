"""After any edits, a run leaves what a run from nothing would leave.

Each seed makes a sequence of edits and runs. `pytest -m long` tries some hundreds.
"""

import json
import random
import re
import shutil
import subprocess
import sys

import pytest
import yaml

from hstobit.cli import main
from tests.conftest import ROOT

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
}
ACCIDENTS = (
    "delete an output",
    "spoil an output",
    "delete .snakemake",
    "delete the store",
    "copy the folder",
)
TARGETS = [
    "all",
    "all",
    "report.html",
    "replicates.csv",
    "tables/a.md",
    "tables/a.md",
    "tables/b.csv",
    "figures/a.png",
]
SHOWN = ("tables", "figures", "coefficients", "notices")


def files_of(state):
    order = ["WEIGHT = 1", "WEIGHT = 3"][:: -1 if state["order"] else 1]
    metric = (
        f"def first(fit, data):\n    return {state['metric']}(fit.coef[0] - 1)\n"
        if state["metric"]
        else ""
    )
    own = f"""{state["comment"]}
import importlib, json, os
import registry, extras
{order[0]}
{order[1]}
def fit(X, bounds, rng, scale, prior):
    "{state["docstring"]}"
    factor = {state["own"]} * WEIGHT * registry.TABLE["entry"]() * importlib.import_module(prior).K
    factor *= json.load(open("settings.json"))["k"]
    factor *= int(open("optional").read()) if os.path.exists("optional") else 1
    return {{"coef": 1 + rng.standard_normal(X.shape[1]) * factor / scale, "intercept": 0.1}}
def generate(rng, n):
    X = rng.standard_normal((n, 2))
    y = X[:, 0] + {state["noise"]} * rng.standard_normal(n)
    return {{"X": X, "lower": y, "upper": y, "beta": [1, 0]}}
{metric}"""
    replicates = state["replicates"]
    if replicates < 1:
        replicates = {
            "metric": "l2_beta",
            "relative_mcse": replicates,
            "least": 3,
            "most": state["most"],
        }
    shown = {"metrics": ["l2_y_test", *(["first"] if metric else [])], "spread": state["spread"]}
    generated = {
        "generator": "own.py:generate",
        "grid": {"n": state["sizes"]},
        "replicates": replicates,
    }
    studies = {
        "a": generated | shown | {"methods": ["own", "ols"]},
        "b": shown
        | {
            "data": {"path": "data.csv", "response": "y", "left": 0},
            "methods": ["own"],
            "replicates": 2,
        },
    }
    if state["absent"]:
        studies["c"] = {
            "data": {"path": "no.csv", "url": "", "sha256": "0" * 64, "response": "y"},
            "methods": ["ols"],
        }
    method = {
        "model": "own.py:fit",
        "label": state["label"],
        "scale": state["scale"],
        "prior": "named",
    }
    config = {key: state[key] for key in ("seed", "batch_seconds")} | {"studies": studies}
    config |= {"methods": {"own": method | {"expected_seconds": 0.01}}}
    config |= {"metrics": {"first": "own.py:first"}} if metric else {}
    return {
        "config.yaml": yaml.safe_dump(config),
        "own.py": own,
        "registry.py": "TABLE = {}\ndef register(function):\n    TABLE[function.__name__] = function\n",
        "extras.py": f"from registry import register\n@register\ndef entry():\n    return {state['registered']}\n",
        "named.py": f"K = {state['by_name']}\n",
        "settings.json": json.dumps({"k": state["setting"]}),
        "optional": state["optional"] and str(state["optional"]),
        "data.csv": "y,x\n" + "".join(f"{(k + state['data']) % 7},{k % 5}\n" for k in range(30)),
    }


def lay_out(folder, state):
    if not folder.exists():
        assert main(["init", str(folder)]) == 0
    for name, text in files_of(state).items():
        if text is None:
            (folder / name).unlink(missing_ok=True)
        elif not (folder / name).exists() or (folder / name).read_text() != text:
            (folder / name).write_text(text)


def outputs(folder):
    """Each output's text, without the time of writing and the names and number of the batches."""
    results, found = folder / "results", {}
    for path in [
        *results.glob("*.*"),
        *(path for name in SHOWN for path in results.glob(f"{name}/*")),
    ]:
        text = path.read_text(encoding="utf-8")
        if path.name == "provenance.json":
            text = re.sub(r'"batches": \{.*', "", text, flags=re.S)
        found[str(path.relative_to(results))] = re.sub(
            r"\d{4}-\d\d-\d\dT[\d:+]+|\(batches: \d+\)", "", text
        )
    return found


@pytest.fixture(scope="session")
def snakemake():
    command = [sys.executable, "-m", "tests.workflow.quick"]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:

        def run(folder, target):
            print(
                json.dumps([str(folder), [f"results/{target}"] * (target != "all")]),
                file=server.stdin,
                flush=True,
            )
            assert server.stdout.readline() == "0\n", (folder / ".output").read_text()

        yield run


@pytest.fixture(scope="session")
def finished(snakemake, tmp_path_factory):
    """Folders that have run to their end, with a fixed number of replicates and with a precision."""
    usual, found = {key: values[0] for key, values in CHOICES.items()}, []
    for state in (usual, usual | {"replicates": 0.3, "metric": "abs"}):
        lay_out(folder := tmp_path_factory.mktemp("finished") / "study", state)
        snakemake(folder, "all")
        found.append((folder, state))
    return found


def befall(folder, accident, rng):
    if accident == "copy the folder":  # as a clone or a zip file does, with new times
        return shutil.copytree(
            folder, folder.with_name(f"{folder.name}+"), copy_function=shutil.copyfile
        )
    if accident.endswith("output"):
        kept = [
            path
            for name in ("scores", "sizes")
            for path in (folder / "results" / name).rglob("*.json")
        ]
        names = (
            sorted(outputs(folder))
            + sorted(str(path.relative_to(folder / "results")) for path in kept)[:3]
        )
        path = folder / "results" / rng.choice(names)
        path.unlink() if accident.startswith("delete") else path.write_text("spoilt")
    else:
        shutil.rmtree(
            folder / (".snakemake" if accident.endswith("snakemake") else "results/fits"),
            ignore_errors=True,
        )
    return folder


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(
            k,
            marks=[pytest.mark.long]
            if k >= 4
            else [pytest.mark.thorough, pytest.mark.xdist_group("invariant")],
        )
        for k in range(200)
    ],
)
def test_a_run_leaves_what_a_run_from_nothing_would(seed, snakemake, finished, tmp_path):
    rng = random.Random(seed)
    start, state = rng.choice(finished)
    folder, history = shutil.copytree(start, tmp_path / "study"), []
    for turn in range(2):
        for edit in rng.sample(
            [*CHOICES, *ACCIDENTS, "replicates", "delete .snakemake"], rng.randint(1, 3)
        ):
            if edit in CHOICES:
                state = state | {
                    edit: rng.choice([value for value in CHOICES[edit] if value != state[edit]])
                }
                lay_out(folder, state)
            else:
                folder = befall(folder, edit, rng)
            history.append(f"{edit} = {state[edit]}" if edit in CHOICES else edit)
        history.append(f"run {(target := rng.choice(TARGETS))}")
        lay_out(empty := tmp_path / f"from-nothing-{turn}", state)
        snakemake(folder, target)
        snakemake(empty, target)
        expected, found = outputs(empty), outputs(folder)
        assert (
            expected and [name for name in expected if found.get(name) != expected[name]] == []
        ), history
    shutil.rmtree(tmp_path)
