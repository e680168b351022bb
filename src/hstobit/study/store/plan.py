"""Which batches a config needs: the stored ones that still apply, and new ones for the other fits.

A batch is known by its key, `<method>/<fingerprint>-<digest of the contents>`. The fingerprint covers the config, and
the batch's reads cover the code and files. Edit either, and the stored batch no longer applies; undo the edit, and it
applies again.
"""

import functools
import itertools
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hstobit.core.atomic import write_text
from hstobit.study.preflight import estimate_shape, has_its_files, list_call_options
from hstobit.study.reads.states import Present, Reads
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Method, Scenario, Study, count_wanted_fits, digest
from hstobit.study.spec.scenarios import identify_source
from hstobit.study.store import costs, steps
from hstobit.study.store.batches import (
    FORMAT_VERSION,
    Batch,
    Parts,
    as_batch,
    read_header,
    write_order,
)
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import Ledger, Step


class Plan:
    """It grows as the run does: a study is added once its data are at hand, and again after each top-up.

    `refit` makes stored batches due again. `retries` is how often Snakemake would run a failed job again.
    """

    def __init__(self, config: Config, refit: bool = False, retries: int = 0) -> None:
        self.config, self.layout, self.refit, self.retries = (
            config,
            Layout(config.results),
            refit,
            retries,
        )
        self.functions = config.functions
        self.present = Present(self.functions)
        self.ledger = Ledger(self.layout, self.present)
        self.outdated: dict[str, set[str]] = defaultdict(
            set
        )  # by method, what has changed since it was last fitted
        self.batches: dict[str, Batch] = {}
        self.due: set[str] = set()
        self.wanted: dict[tuple[str, str], int] = {}
        self._scenarios = {
            scenario.name: scenario
            for study in config.studies.values()
            for scenario in study.scenarios
        }
        self._holding: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
        self._source = {
            name: identify_source(scenario) for name, scenario in self._scenarios.items()
        }
        self._examples = {source: self._scenarios[name] for name, source in self._source.items()}
        self._stored = functools.cache(self._read_stored)
        self._sizes: dict[Path, dict[str, int]] = {}
        self._placed: Any = None

    def add(self, studies: Iterable[Study]) -> None:
        missing: dict[tuple[str, Any], dict[str, set[int]]] = defaultdict(dict)
        for (scenario, method), count in count_wanted_fits(list(studies)).items():
            if count > (before := self.wanted.get((scenario, method), 0)):
                self.wanted[scenario, method] = count
                missing[method, self._source[scenario]][scenario] = set(range(before, count))
        for (method, source), fits in missing.items():
            self._add_fits(self.config.methods[method], source, fits)

    def keys_of(self, studies: Iterable[Study]) -> list[str]:
        self.add(studies := list(studies))
        wanted = count_wanted_fits(studies).items()
        return sorted(
            {key for fits, count in wanted for key, first in self._holding[fits] if first < count}
        )

    def scores_of(self, studies: Iterable[Study]) -> list[str]:
        """Those that are stale are entered as such in the ledger."""
        scorings = [steps.scoring(self.config, key) for key in self.keys_of(studies)]
        for step in scorings:
            self.ledger.is_fresh(step)
        return [step.outputs[0] for step in scorings]

    def chain(self, study: Study, method: Method) -> Batch:
        scenario = study.scenarios[0]
        return self._batch(
            method, self._fingerprint(method, self._source[scenario.name]), [(scenario, [0])]
        )

    def chain_step(self, study: Study, method: Method) -> Step:
        return steps.chain(
            self.chain(study, method), str(self.layout.chain(study.name, method.name))
        )

    def top_up(self, study: Study, number: int) -> Step:
        return steps.top_up(self.config, study, number, self.scores_of([study]))

    def topped_up(self, study: Study, most: float = math.inf) -> tuple[Study, int, bool]:
        """The study after the top-ups that are ready, how many those are, and whether its size is final."""
        number, is_final = 0, study.precision is None
        while not is_final and number < most:
            if (path := self.layout.sizes(study.name, number)) not in self._sizes:
                if not self.ledger.is_ready(self.top_up(study, number)):
                    break
                self._sizes[path] = json.loads(path.read_text(encoding="utf-8"))["counts"]
            counts = self._sizes[path]
            study, number, is_final = (
                study._replace(counts=counts),
                number + 1,
                counts == study.counts,
            )
        return study, number, is_final

    def place_orders(self) -> None:
        """Write what each due job must do, and the list that `hstobit status` reads.

        On a cluster a job reads the config anew, so these files are what holds it to this plan.
        """
        if (len(self.batches), len(self._sizes)) == self._placed:
            return
        studies = self.config.studies.values()
        growing = [
            own.name
            for own in studies
            if own.precision and not (has_its_files(own) and self.topped_up(own)[2])
        ]
        due = {self.layout.order(key): self.batches[key] for key in self.due}
        for study in studies:
            for method in study.methods if study.kind == "chains" else ():
                due[self.layout.chain_order(study.name, method.name)] = self.chain(study, method)
        for path, batch in due.items():
            if not path.exists() or read_header(path) != json.loads(json.dumps(batch.header())):
                write_order(path, batch)
        wanted = [[*fits, count, self.seconds_each(*fits)] for fits, count in self.wanted.items()]
        manifest = {
            "config": self.config.settings,
            "wanted": wanted,
            "keys": list(self.batches),
            "growing": growing,
        }
        write_text(self.layout.manifest, json.dumps(manifest, default=str))
        self._placed = len(self.batches), len(self._sizes)

    def seconds_each(self, scenario: str, method: str) -> float:
        return costs.fit_seconds(
            self.config.methods[method], estimate_shape(self.config.seed, self._scenarios[scenario])
        )

    def _fingerprint(self, method: Method, source: Any) -> str:
        of_method = method.name, method.model, list_call_options(method), method.keep_draws
        return digest([FORMAT_VERSION, self.config.seed, *of_method, source])[:12]

    def _read_stored(
        self, method: str, fingerprint: str
    ) -> dict[str, tuple[Batch, dict[str, set[int]]]]:
        """Each stored batch whose reads hold, with the fits that it settles.

        It does not settle one that ran out of less time than the method now has.
        """
        stored, own, fewest = {}, self.config.methods[method], list[tuple[str, str]]()
        for path in sorted(self.layout.fits(own.family).glob(f"{fingerprint}-*.jsonl")):
            batch = as_batch(header := read_header(path))
            if changes := self.present.changes(Reads(**header["reads"])):
                fewest = min(fewest or changes, changes, key=len)
                continue
            if not all(self._is_current(scenario) for scenario, _ in batch.parts):
                continue
            settled = {scenario.name: set(replicates) for scenario, replicates in batch.parts}
            for scenario, replicate, timeout in header["failures"]:
                if timeout is not None and timeout < (own.timeout_seconds or math.inf):
                    settled[scenario].discard(replicate)
            stored[f"{own.family}/{path.stem}"] = batch, settled
        self.outdated[own.family] |= {
            "hstobit" if kind == "ours" else name for kind, name in fewest if not stored
        }
        return stored

    def _is_current(self, stored: Scenario) -> bool:
        """A generator's 1, 1.0 and "1" give its scenarios the same name."""
        now = self._scenarios.get(stored.name, stored)
        return stored.kind != "generator" or digest(stored.values) == digest(now.values)

    def _add_fits(self, method: Method, source: Any, missing: dict[str, set[int]]) -> None:
        fingerprint = self._fingerprint(method, source)
        for key, (batch, settled) in self._stored(method.name, fingerprint).items():
            if any(missing.get(scenario, set()) & done for scenario, done in settled.items()):
                parts = [(self._scenarios.get(old.name, old), done) for old, done in batch.parts]
                self._enter(key, self._batch(method, fingerprint, parts, batch), self.refit)
                for scenario, done in settled.items():
                    missing.get(scenario, set()).difference_update(done)
        left = [(self._scenarios[name], sorted(replicates)) for name, replicates in missing.items()]
        for parts in self._pack(method, left):
            batch = self._batch(method, fingerprint, parts)
            generations = (
                batch._replace(generation=generation) for generation in itertools.count()
            )
            batch = next(own for own in generations if not self.layout.batch(own.key).exists())
            self._enter(batch.key, batch, True)

    def _enter(self, key: str, batch: Batch, is_due: bool) -> None:
        if key not in self.batches:
            self.batches[key] = batch
            if is_due:
                self.due.add(key)
                self.ledger.stale.add(str(self.layout.batch(key)))
            for scenario, replicates in batch.parts:
                self._holding[scenario.name, batch.method.name].append((key, min(replicates)))

    def _batch(
        self, method: Method, fingerprint: str, parts: Parts, stored: Batch | None = None
    ) -> Batch:
        run: dict[str, Any] = {"functions": self.functions, "retries": self.retries}
        if stored:
            return stored._replace(method=method, parts=parts, **run)
        shapes = [
            (estimate_shape(self.config.seed, scenario), len(replicates))
            for scenario, replicates in parts
        ]
        seconds = sum(count * costs.fit_seconds(method, shape) for shape, count in shapes)
        megabytes = max(costs.fit_mb(method, shape) for shape, _ in shapes)
        return Batch(self.config.seed, method, parts, fingerprint, seconds, megabytes, **run)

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
