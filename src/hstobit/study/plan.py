"""Which batches a config needs: the finished ones that still apply, and new ones for the other fits.

A batch's file name starts with a fingerprint of all that its numbers depend on, other than the scenarios
and replicates listed in it. Edit any of that, and the old files no longer match.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from hstobit.source import KERNELS, source_digest
from hstobit.study.batches import Batch, read_batch, write_batch
from hstobit.study.config import Config
from hstobit.study.costs import fit_seconds
from hstobit.study.definitions import BUILT_IN_MODELS, Method, Scenario, Study, digest
from hstobit.study.plugins import plugin_digest

_STUDY_CODE = ("definitions", "simulate", "splits", "methods", "metrics", "fitting", "chains")
_READERS = ("dataset", "numbers", "predictors", "response", "table", "text", "workbooks")
NUMERICAL_CODE = (
    *KERNELS,
    "arrays.py",
    "diagnostics.py",
    *(f"study/{name}.py" for name in _STUDY_CODE),
    *(f"files/{name}.py" for name in _READERS),
)


def fingerprint(seed: int, method: Method) -> str:
    own = None if method.model in BUILT_IN_MODELS else plugin_digest(method.model)
    return digest([seed, method.name, method.model, method.options, own, source_digest(NUMERICAL_CODE)])[:12]


class Plan:
    """Batches are known by a key, `<method>/<fingerprint>-<digest of the contents>`."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.batches: dict[str, Batch] = {}
        self._holding: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
        wanted: dict[str, dict[str, int]] = defaultdict(dict)  # method → scenario → replicates
        self._scenarios = {scenario.name: scenario for study in config.studies.values() for scenario in study.scenarios}
        for study in config.studies.values():
            for method in study.methods if study.kind != "chains" else ():
                for scenario in study.scenarios:
                    before = wanted[method.name].get(scenario.name, 0)
                    wanted[method.name][scenario.name] = max(before, study.replicates)
        for name, counts in wanted.items():
            self._plan_method(config.methods[name], counts)

    def output(self, key: str) -> Path:
        return self.config.results / "fits" / f"{key}.jsonl"

    def order(self, key: str) -> Path:
        """The file that tells a job its batch. On a cluster a job plans anew, and may no longer find it."""
        return self.config.results / "orders" / f"{key}.json"

    def batch(self, key: str) -> Batch:
        return self.batches.get(key) or read_batch(self.order(key))

    def write_orders(self) -> None:
        for key, batch in self.batches.items():
            if not self.order(key).exists() or read_batch(self.order(key)) != batch:
                write_batch(self.order(key), batch)

    def files_of(self, studies: Iterable[Study]) -> list[str]:
        keys = {
            key
            for study in studies
            for method in study.methods
            for scenario in study.scenarios
            for key, first in self._holding.get((method.name, scenario.name), ())
            if first < study.replicates and study.kind != "chains"
        }
        return [str(self.output(key)) for key in sorted(keys)]

    def _plan_method(self, method: Method, counts: dict[str, int]) -> None:
        prefix = f"{method.name}/{fingerprint(self.config.seed, method)}-"
        missing = {name: set(range(count)) for name, count in counts.items()}
        for path in sorted((self.config.results / "fits").glob(f"{prefix}*.jsonl")):
            parts = [(self._scenarios.get(old.name, old), done) for old, done in read_batch(path).parts]
            if any(missing.get(scenario.name, set()).intersection(done) for scenario, done in parts):
                self._add(f"{method.name}/{path.stem}", Batch(self.config.seed, method, parts))
                for scenario, done in parts:
                    missing.get(scenario.name, set()).difference_update(done)

        # A file may prove unavailable, so its splits share a batch with nothing else.
        left = [(self._scenarios[name], sorted(replicates)) for name, replicates in missing.items()]
        simulated = [part for part in left if part[0].is_simulated]
        for group in (simulated, *([part] for part in left if not part[0].is_simulated)):
            for parts in _pack(method, group, self.config.settings["batch_seconds"]):
                contents = digest([(scenario.name, replicates) for scenario, replicates in parts])
                self._add(prefix + contents[:12], Batch(self.config.seed, method, parts))

    def _add(self, key: str, batch: Batch) -> None:
        self.batches[key] = batch
        for scenario, replicates in batch.parts:
            self._holding[batch.method.name, scenario.name].append((key, min(replicates)))


Parts = list[tuple[Scenario, list[int]]]


def _pack(method: Method, fits: Parts, target: float) -> Iterator[Parts]:
    """Fill each batch until it is expected to take `target` seconds."""
    parts: Parts = []
    seconds = 0.0
    for scenario, replicates in fits:
        each, start = fit_seconds(method, scenario), 0
        while start < len(replicates):
            taken = replicates[start : start + int((target - seconds) / each) + 1]
            parts.append((scenario, taken))
            start, seconds = start + len(taken), seconds + each * len(taken)
            if seconds >= target:
                yield parts
                parts, seconds = [], 0.0
    if parts:
        yield parts
