"""Which batches a config needs: the stored ones that still apply, and new ones for the other fits.

A batch is known by its key, `<method>/<fingerprint>-<digest of the contents>`. Edit anything that the fingerprint
covers, and the stored files no longer match; undo the edit, and they match again.
"""

import functools
import json
import math
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hstobit.files.atomic import write_text
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Method, Scenario, Study, digest, wanted_fits
from hstobit.study.spec.preflight import shape_of
from hstobit.study.spec.scenarios import source_of
from hstobit.study.store import costs
from hstobit.study.store.batches import Batch, Parts, as_batch, read_header, write_order
from hstobit.study.store.fingerprint import fit_fingerprint, score_fingerprint
from hstobit.study.store.layout import Layout


class Plan:
    """It grows as the run does: a study is added once its data are at hand, and again after each top-up.

    Fingerprints are taken once, so that the run goes on with the code that it began with. `refit` makes stored
    batches due again.
    """

    def __init__(self, config: Config, refit: bool = False) -> None:
        self.config, self.layout, self.refit = config, Layout(config.results), refit
        self.batches: dict[str, Batch] = {}
        self.due: set[str] = set()
        self.wanted: dict[tuple[str, str], int] = {}
        self.scoring = score_fingerprint(config.metrics).digest
        self._scenarios = {scenario.name: scenario for study in config.studies.values() for scenario in study.scenarios}
        self._holding: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
        self._source = {name: source_of(scenario) for name, scenario in self._scenarios.items()}
        self._examples = {source: self._scenarios[name] for name, source in self._source.items()}
        self._fingerprints = {
            (method.name, source): fit_fingerprint(config.seed, method, self._examples[source]).digest
            for study in config.studies.values()
            for source in {self._source[scenario.name] for scenario in study.scenarios}
            for method in study.methods
        }
        self._stored = functools.cache(self._read_stored)
        self._placed: Any = None

    def add(self, studies: Iterable[Study]) -> None:
        missing: dict[tuple[str, Any], dict[str, set[int]]] = defaultdict(dict)
        for (scenario, method), count in wanted_fits(list(studies)).items():
            if count > (before := self.wanted.get((scenario, method), 0)):
                self.wanted[scenario, method] = count
                missing[method, self._source[scenario]][scenario] = set(range(before, count))
        for (method, source), fits in missing.items():
            self._add_fits(self.config.methods[method], self._fingerprints[method, source], fits)

    def keys_of(self, studies: Iterable[Study]) -> list[str]:
        self.add(studies := list(studies))
        wanted = wanted_fits(studies).items()
        return sorted({key for fits, count in wanted for key, first in self._holding[fits] if first < count})

    def scores_of(self, studies: Iterable[Study]) -> list[str]:
        return [str(self.layout.scores(key, self.scoring)) for key in self.keys_of(studies)]

    def location(self, key: str) -> dict[str, Any] | None:
        """Where the file behind a batch's data lies today."""
        return self._examples[source_of(self.batches[key].parts[0][0])].file

    def chain(self, study: Study, method: Method) -> Batch:
        scenario = study.scenarios[0]
        return self._batch(method, self._fingerprints[method.name, self._source[scenario.name]], [(scenario, [0])])

    def has_chain(self, study: str, batch: Batch) -> bool:
        try:
            with np.load(self.layout.chain(study, batch.method.name)) as saved:
                return bool(saved.get("origin") == batch.key)
        except (OSError, ValueError, zipfile.BadZipFile):
            return False

    def sizes(self, study: Study, step: int) -> Path:
        """The file in which that top-up records the replicates that each scenario needs."""
        sources = sorted({self._source[scenario.name] for scenario in study.scenarios}, key=str)
        methods = [(self._fingerprints[m.name, source], m.timeout_seconds) for m in study.methods for source in sources]
        identity = digest([methods, list(study.counts), study.precision, self.scoring])[:12]
        return self.layout.sizes(study.name, f"{identity}-{step}")

    def topped_up(self, study: Study, steps: float = math.inf) -> tuple[Study, int, bool]:
        """The study after the top-ups that are on disk, how many those are, and whether its size is final."""
        step, is_final = 0, study.precision is None
        while not is_final and step < steps and (path := self.sizes(study, step)).exists():
            counts = json.loads(path.read_text(encoding="utf-8"))["counts"]
            study, step, is_final = study._replace(counts=counts), step + 1, counts == study.counts
        return study, step, is_final

    def place_orders(self) -> None:
        """Write what each due job must do, and the list that `hstobit status` reads.

        On a cluster a job reads the config anew, so these files are what holds it to this plan.
        """
        growing = [name for name, study in self.config.studies.items() if not self.topped_up(study)[2]]
        if (state := (len(self.due), sum(self.wanted.values()), growing)) == self._placed:
            return
        due = {key: self.batches[key] for key in self.due}
        for study in self.config.studies.values():
            for method in study.methods if study.kind == "chains" else ():
                due[f"chains.{study.name}/{method.name}"] = self.chain(study, method)
        for key, batch in due.items():
            if not (path := self.layout.order(key)).exists() or read_header(path) != json.loads(
                json.dumps(batch.header())
            ):
                write_order(path, batch)
        wanted = [[*fits, count, self.seconds_each(*fits)] for fits, count in self.wanted.items()]
        manifest = {"config": self.config.settings, "wanted": wanted, "keys": list(self.batches), "growing": growing}
        write_text(self.layout.manifest, json.dumps(manifest, default=str))
        self._placed = state

    def seconds_each(self, scenario: str, method: str) -> float:
        return costs.fit_seconds(self.config.methods[method], shape_of(self.config.seed, self._scenarios[scenario]))

    def _read_stored(self, method: str, fingerprint: str) -> dict[str, tuple[Batch, dict[str, set[int]]]]:
        """Each stored batch, with the fits that it settles. One that ran out of less time than it now has is not."""
        stored, own = {}, self.config.methods[method]
        for path in sorted(self.layout.fits(own.family).glob(f"{fingerprint}-*.jsonl")):
            batch = as_batch(header := read_header(path))
            settled = {scenario.name: set(replicates) for scenario, replicates in batch.parts}
            for scenario, replicate, timeout in header["failures"]:
                if timeout is not None and timeout < (own.timeout_seconds or math.inf):
                    settled[scenario].discard(replicate)
            stored[f"{own.family}/{path.stem}"] = batch, settled
        return stored

    def _add_fits(self, method: Method, fingerprint: str, missing: dict[str, set[int]]) -> None:
        for key, (batch, settled) in self._stored(method.name, fingerprint).items():
            if any(missing.get(scenario, set()) & done for scenario, done in settled.items()):
                parts = [(self._scenarios.get(old.name, old), done) for old, done in batch.parts]
                self._enter(key, batch._replace(method=method, parts=parts), self.refit)
                for scenario, done in settled.items():
                    missing.get(scenario, set()).difference_update(done)
        left = [(self._scenarios[name], sorted(replicates)) for name, replicates in missing.items()]
        for parts in self._pack(method, left):
            batch = self._batch(method, fingerprint, parts)
            self._enter(batch.key, batch, True)

    def _enter(self, key: str, batch: Batch, is_due: bool) -> None:
        if key not in self.batches:
            self.batches[key] = batch
            self.due |= {key} if is_due else set()
            for scenario, replicates in batch.parts:
                self._holding[scenario.name, batch.method.name].append((key, min(replicates)))

    def _batch(self, method: Method, fingerprint: str, parts: Parts) -> Batch:
        shapes = [(shape_of(self.config.seed, scenario), len(replicates)) for scenario, replicates in parts]
        seconds = sum(count * costs.fit_seconds(method, shape) for shape, count in shapes)
        megabytes = max(costs.fit_mb(method, shape) for shape, _ in shapes)
        return Batch(self.config.seed, method, parts, fingerprint, seconds, megabytes)

    def _pack(self, method: Method, fits: list[tuple[Scenario, list[int]]]) -> Iterator[Parts]:
        """Fill each batch until it is expected to take `batch_seconds`."""
        parts: Parts = []
        seconds, target = 0.0, self.config.settings["batch_seconds"]
        for scenario, replicates in fits:
            each, start = self.seconds_each(scenario.name, method.name), 0
            while start < len(replicates):
                taken = replicates[start : start + int((target - seconds) / each) + 1]
                parts.append((scenario, taken))
                start, seconds = start + len(taken), seconds + each * len(taken)
                if seconds >= target:
                    yield parts
                    parts, seconds = [], 0.0
        if parts:
            yield parts
