"""The study's stages, run in this process without Snakemake."""

import copy
import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import hstobit
from hstobit.diagnostics import bulk_ess
from hstobit.study.fit.adapters import adapter
from hstobit.study.fit.running import run_batch
from hstobit.study.score.collecting import collect
from hstobit.study.score.precision import write_sizes
from hstobit.study.score.scoring import score_batch
from hstobit.study.spec.config import parse_config
from hstobit.study.start import checked_config
from hstobit.study.store.plan import Plan
from hstobit.study.store.provenance import provenance
from hstobit.study.store.tables import write_table


class Run(NamedTuple):
    made: list  # (method, n, replicate) of each fit that was due
    fits: object
    batches: list


class Lab:
    def __init__(self):
        self.study = {"grid": {"n": [30, 40], "p": 5, "s": 2}, "methods": ["hs", "lasso"]}
        methods = {"hs": {"model": "horseshoe", "n_warmup": 20, "n_draws": 20}, "lasso": {"model": "lasso"}}
        self.raw = {"replicates": 4, "methods": methods, "studies": {"a": self.study}}

    def write(self, name, text):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")

    def own(self, source, file="own.py", **options):
        """Make that the only method, on one scenario."""
        self.write(file, source)
        self.raw["methods"]["own"] = {"model": f"{file}:fit", "expected_seconds": 0.01, **options}
        self.study |= {"grid": {"n": 30, "p": 5, "s": 2}, "methods": ["own"]}

    def plan(self):
        plan = Plan(checked_config(copy.deepcopy(self.raw), []))
        plan.add(plan.config.studies.values())
        plan.place_orders()
        return plan

    def run(self):
        plan, made = self.plan(), []
        layout = plan.layout

        def scores(studies):
            for key in plan.keys_of(studies):
                batch = plan.batches[key]
                if not layout.batch(key).exists():
                    run_batch(batch, layout.batch(key))
                    made.extend((batch.method.name, s.values.get("n"), k) for s, part in batch.parts for k in part)
                score_batch(
                    layout.batch(key), layout.scores(key, plan.scoring), plan.config.metrics, plan.location(key)
                )
            return plan.scores_of(studies)

        for study in plan.config.studies.values():
            while not (state := plan.topped_up(study))[2]:
                write_sizes(plan.sizes(study, state[1]), layout.root, state[0], scores([state[0]]))
        studies = [plan.topped_up(study)[0] for study in plan.config.studies.values()]
        files, self.ran = scores(studies), studies[0]
        fits = collect(files, studies)
        write_table(layout.root / "replicates.csv", fits)
        write_table(layout.root / "splits.csv", fits[:0])
        layout.provenance.write_text(json.dumps(provenance(plan.config.settings, studies, layout.keys_of(files))))
        return Run(sorted(made), fits, layout.batches_of(files))

    def opened(self):
        return hstobit.load_study(self.raw.get("results_dir", "results"))


@pytest.fixture(scope="session")
def loaded():
    """Each batch's worker is forked from this process, and so need not load the kernels again."""
    bulk_ess(np.arange(20.0)[None])
    for method in parse_config(Lab().raw).methods.values():
        adapter(method)


@pytest.fixture
def lab(tmp_path, monkeypatch, loaded):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return Lab()
