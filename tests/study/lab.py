"""The study's stages, run in this process without Snakemake."""

import copy
import importlib
import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import hstobit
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
from hstobit.workflow.jobs import COMPUTING, Job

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


class Lab:
    retries, attempt = 0, 1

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
        start_afresh()
        plan = Plan(load_config([copy.deepcopy(self.raw)], []), retries=self.retries)
        plan.add(plan.config.studies.values())
        plan.place_orders()
        return plan

    def job(self, name, output, keys, **inputs):
        start_afresh()
        COMPUTING[name](Job(name, self.raw, keys, inputs, [str(output)], "", self.attempt))

    def run(self):
        plan, made = self.plan(), []
        layout = plan.layout

        def scores(studies):
            files = plan.scores_of(studies)
            plan.place_orders()
            for key in layout.keys_of(files):
                if not layout.batch(key).exists():
                    self.job("fit", layout.batch(key), {"batch": key})
                    batch = plan.batches[key]
                    made.extend(
                        (batch.method.name, s.values.get("n"), k)
                        for s, part in batch.parts
                        for k in part
                    )
                if not plan.ledger.is_ready(steps.scoring(plan.config, key)):
                    self.job("score", layout.scores(key), {"batch": key})
            return files

        for study in plan.config.studies.values():
            while not (state := plan.topped_up(study))[2]:
                keys, earlier = (
                    {"study": study.name, "number": state[1]},
                    layout.sizes(study.name, state[1] - 1),
                )
                inputs = {"scores": scores([state[0]]), "sizes": [earlier] * bool(state[1])}
                self.job("top_up", layout.sizes(study.name, state[1]), keys, **inputs)
        studies = [plan.topped_up(study)[0] for study in plan.config.studies.values()]
        self.scores, self.ran, self.config = scores(studies), studies[0], plan.config
        write_fits(plan.config, studies, self.scores)
        return Run(sorted(made), collect(self.scores, studies), layout.batches_of(self.scores))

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
