"""The study's stages, run in this process without Snakemake."""

import contextlib
import copy
import importlib
import json
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest

import hstobit
from hstobit.bundle import bundled_path
from hstobit.core.atomic import write_text
from hstobit.diagnostics import bulk_ess
from hstobit.report.writers import write_study
from hstobit.study.data import splits
from hstobit.study.fit.adapters import load_fitter
from hstobit.study.launch import load_config
from hstobit.study.reads import packages
from hstobit.study.score.collecting import collect, write_fits
from hstobit.study.spec import plugins
from hstobit.study.spec.config import parse_config
from hstobit.study.store import steps
from hstobit.study.store.plan import Plan

LIBRARIES = set()


class Run(NamedTuple):
    made: list  # (method, n, replicate) of each fit that was due
    fits: object
    batches: list


def start_afresh():
    """Each job of the real workflow loads the user's code, and looks at the packages, afresh."""
    for cached in (
        plugins._run_file,
        packages._distributions,
        packages._site_folders,
        splits._load_prepared_rows,
    ):
        cached.cache_clear()
    for name in sys.modules.keys() - LIBRARIES:
        spec = getattr(sys.modules[name], "__spec__", None)
        if (
            spec
            and str(Path.cwd().parent)
            in f"{spec.origin} {getattr(spec.submodule_search_locations, '_path', '')}"
        ):
            del sys.modules[name]
        else:
            LIBRARIES.add(name)
    importlib.invalidate_caches()


def write_orders(plan):
    write_text(plan.layout.manifest, json.dumps(plan.describe(), default=str))
    for key in plan.due:
        write_text(plan.layout.order(key), json.dumps(plan.batches[key].header()))


class Lab:
    """A small study in the working folder, whose config `raw` a test may edit between runs."""

    retries = 0
    attempt = 1

    def __init__(self):
        self.study = {"grid": {"n": [30, 40], "p": 5, "s": 2}, "methods": ["hs", "lasso"]}
        methods = {
            "hs": {"model": "horseshoe", "n_warmup": 20, "n_draws": 20},
            "lasso": {"model": "lasso"},
        }
        self.raw = {"replicates": 4, "methods": methods, "studies": {"a": self.study}}

    def write(self, name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")

    def own(self, source, file="own.py", **options):
        """Make that the only method, on one scenario."""
        self.write(file, source)
        self.raw["methods"]["own"] = {"model": f"{file}:fit", "expected_seconds": 0.01, **options}
        self.study |= {"grid": {"n": 30, "p": 5, "s": 2}, "methods": ["own"]}

    def plan(self):
        """Plan a run, and write down the plan and its orders as the workflow's rules do."""
        start_afresh()
        plan = Plan(load_config([copy.deepcopy(self.raw)], []), retries=self.retries)
        plan.add(plan.config.studies.values())
        write_orders(plan)
        return plan

    def job(self, rule, inputs, outputs, **wildcards):
        """Run a rule's real script, with a stand-in for Snakemake's object. Errors are raised."""
        start_afresh()
        snakemake = SimpleNamespace(
            config=self.raw,
            input=SimpleNamespace(**inputs),
            output=SimpleNamespace(**{name: str(path) for name, path in outputs.items()}),
            wildcards=SimpleNamespace(**wildcards),
            resources=SimpleNamespace(attempt=self.attempt),
            log=[""],
        )
        script = bundled_path("workflow", "scripts", f"{rule}.py")
        with mock.patch("hstobit.study.logs.log_to_file", contextlib.nullcontext):
            exec(script.read_text("utf-8"), {"__name__": "__main__", "snakemake": snakemake})

    def fit(self, layout, key):
        """Run the job that fits one batch."""
        self.job("fit", {"order": layout.order(key)}, {"batch": layout.batch(key)}, batch=key)

    def fit_and_score(self, plan, studies, made):
        """Return the studies' files of scores, and add each fit that this makes to `made`."""
        layout = plan.layout
        files = plan.scores_of(studies)
        write_orders(plan)
        for key in layout.keys_of(files):
            if not layout.batch(key).exists():
                self.fit(layout, key)
                batch = plan.batches[key]
                for scenario, replicates in batch.parts:
                    made += [(batch.method.name, scenario.values.get("n"), k) for k in replicates]
            if not plan.ledger.is_ready(steps.scoring(plan.config, key)):
                inputs = {"batch": layout.batch(key)}
                self.job("score", inputs, {"scores": layout.scores(key)}, batch=key)
        return files

    def top_up(self, plan, study, made):
        """Return the study at its final size, after running its top-ups."""
        layout = plan.layout
        so_far = plan.topped_up(study)
        while not so_far.is_final:
            number = so_far.top_ups
            earlier = [layout.sizes(study.name, number - 1)] if number else []
            inputs = {"scores": self.fit_and_score(plan, [so_far.study], made), "sizes": earlier}
            outputs = {"sizes": layout.sizes(study.name, number)}
            self.job("top_up", inputs, outputs, study=study.name, number=number)
            so_far = plan.topped_up(study)
        return so_far.study

    def run(self):
        """Run every stage up to replicates.csv."""
        plan = self.plan()
        made = []
        studies = [self.top_up(plan, study, made) for study in plan.config.studies.values()]
        self.scores = self.fit_and_score(plan, studies, made)
        self.ran = studies[0]
        self.config = plan.config
        write_fits(plan.config, studies, self.scores)
        return Run(sorted(made), collect(self.scores, studies), plan.layout.batches_of(self.scores))

    def notices(self):
        """Those of the first study, whose tables and figures this writes."""
        write_study(self.config, self.ran, self.scores)
        return Path(self.config.results, "notices", f"{self.ran.name}.txt").read_text(
            encoding="utf-8"
        )

    def save_config(self):
        self.write("config.yaml", json.dumps(self.raw))

    def opened(self):
        return hstobit.load_study(self.raw.get("results_dir", "results"))


@pytest.fixture(scope="session")
def loaded():
    """Each batch's worker is forked from this process, and so need not load the kernels again."""
    bulk_ess(np.arange(20.0)[None])
    for method in parse_config(Lab().raw).methods.values():
        load_fitter(method)


@pytest.fixture
def lab(tmp_path, monkeypatch, loaded):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return Lab()
