"""Work out which stored fits a config can reuse, and divide the others into new batches.

A *batch* is the fits of one method that one job makes and stores in one file. Each fit is to one
*replicate* (data set) of a *scenario* (way to make data). A scenario's *source* is the function
that makes its data, and any data file.

A batch is known by its *key*, `<method>/<fingerprint>-<digest of its contents>`. The *fingerprint*
is a digest of the seed, the method and the source. The batch's *reads* are the code, packages and
files that its fits depended on. Change any of these, and the stored batch no longer *applies*; undo
the change, and it applies again. It also applies once it has been *kept*: found by `hstobit verify
--keep` to agree with today's code.

A study may ask for a *precision*, a Monte Carlo standard error to reach. Then a job called a
*top-up* judges from the scores so far how many replicates each scenario needs, and is repeated
until it adds none. A `Step` describes a job that derives files, such as a top-up or the scoring of
a batch, and the `Ledger` says whether those files are stale.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.study.preflight import estimate_shape, has_its_files, list_call_options
from hstobit.study.reads.states import OUR_KINDS, Present
from hstobit.study.spec.config import Config
from hstobit.study.spec.definitions import Method, Scenario, Study, count_wanted_fits, digest
from hstobit.study.spec.scenarios import identify_source
from hstobit.study.spec.schema import defaults_of
from hstobit.study.store import costs, steps
from hstobit.study.store.batches import FORMAT_VERSION, Batch, Parts, as_batch, read_header
from hstobit.study.store.keepings import judge_batch
from hstobit.study.store.layout import Layout
from hstobit.study.store.receipts import Ledger, Step

FINGERPRINT_LENGTH = 12
PLACE_KEYS = ("path", "url")  # they say where a file lies, and not what it holds
Replicates = dict[str, set[int]]  # the numbers of some replicates, by their scenario's name
Source = tuple[str, str | None]  # what makes a scenario's data: a generator, and any file


class StoredBatch(NamedTuple):
    """A finished batch, and the fits in it that need not be tried again."""

    key: str
    batch: Batch
    settled: Replicates


class ToppedUp(NamedTuple):
    """A study with the replicates that its first `top_ups` top-ups gave it."""

    study: Study
    top_ups: int
    is_final: bool


class Plan:
    """The batches of one run. Planning writes no file.

    The plan grows as the run does: a study is added once its data are at hand, and again after each
    top-up. `is_forced(key)` tells whether a stored batch is to be fitted again all the same.
    `retries` is how often Snakemake would run a failed job again.

    Attributes
    ----------
    batches : dict
        Every batch of the run, stored or not, by its key.
    due : set
        The keys of the batches that are to be fitted.
    wanted : dict
        The number of replicates of each (scenario, method).
    outdated : dict
        For each method whose stored fits no longer apply, the names of what has changed.
    outdated_batches : list of StoredBatch
        The stored batches that would apply if their reads had not changed.
    ledger : Ledger
        The verdicts on the files that are derived from the batches.
    """

    def __init__(
        self, config: Config, is_forced: Callable[[str], bool] = lambda key: False, retries: int = 0
    ) -> None:
        self.config = config
        self.layout = Layout(config.results)
        self.present = Present(config.functions)
        self.ledger = Ledger(self.layout, self.present)
        self.batches: dict[str, Batch] = {}
        self.due: set[str] = set()
        self.wanted: dict[tuple[str, str], int] = {}
        self.outdated: dict[str, set[str]] = defaultdict(set)
        self.outdated_batches: list[StoredBatch] = []
        self._is_forced = is_forced
        self._retries = retries
        self._functions = config.functions
        self._scenarios = _scenarios_by_name(config.studies.values())
        # For each (scenario, method), the key and the first replicate of each batch that has some.
        self._holders: dict[tuple[str, str], list[tuple[str, int]]] = defaultdict(list)
        self._stored: dict[str, list[StoredBatch]] = {}  # by fingerprint
        self._sizes: dict[Path, dict[str, int]] = {}  # what each finished top-up decided

    # Studies

    def add(self, studies: Iterable[Study]) -> None:
        """Find or plan a batch for each fit of those studies that the plan does not hold yet."""
        studies = list(studies)
        self._scenarios |= _scenarios_by_name(studies)
        missing: dict[tuple[str, Source], Replicates] = defaultdict(dict)
        for (scenario, method), count in count_wanted_fits(studies).items():
            planned = self.wanted.get((scenario, method), 0)
            if count > planned:
                self.wanted[scenario, method] = count
                source = identify_source(self._scenarios[scenario])
                missing[method, source][scenario] = set(range(planned, count))
        for (method, source), replicates in missing.items():
            self._add_fits(self.config.methods[method], source, replicates)

    def scores_of(self, studies: Iterable[Study]) -> list[str]:
        """Return the files of those studies' scores, once the ledger knows which are stale."""
        studies = list(studies)
        self.add(studies)
        keys = set()
        for scenario_and_method, count in count_wanted_fits(studies).items():
            for key, first_replicate in self._holders[scenario_and_method]:
                if first_replicate < count:
                    keys.add(key)
        scorings = [steps.scoring(self.config, key) for key in sorted(keys)]
        for step in scorings:
            self.ledger.is_fresh(step)
        return [step.outputs[0] for step in scorings]

    def chain(self, study: Study, method: Method) -> Batch:
        """Return the batch of the one fit whose draws a study of `kind: chains` shows."""
        scenario = study.scenarios[0]
        fingerprint = self._fingerprint(method, identify_source(scenario))
        return self._new_batch(method, fingerprint, [(scenario, [0])])

    def chain_step(self, study: Study, method: Method) -> Step:
        """Return the step that draws that chain."""
        output = self.layout.chain(study.name, method.name)
        return steps.chain(self.chain(study, method), str(output))

    def top_up(self, study: Study, number: int) -> Step:
        """Return the step of a top-up. `study` has the replicates that the earlier ones gave it."""
        return steps.top_up(self.config, study, number, self.scores_of([study]))

    def topped_up(self, study: Study, most: float = math.inf) -> ToppedUp:
        """Apply to a study those of its top-ups that are ready, and at most `most` of them.

        Its size is final once a top-up has added nothing.
        """
        top_ups = 0
        is_final = study.precision is None
        while not is_final and top_ups < most:
            path = self.layout.sizes(study.name, top_ups)
            if path not in self._sizes:
                if not self.ledger.is_ready(self.top_up(study, top_ups)):
                    break
                self._sizes[path] = json.loads(path.read_text(encoding="utf-8"))["counts"]
            is_final = self._sizes[path] == study.counts
            study = study._replace(counts=self._sizes[path])
            top_ups += 1
        return ToppedUp(study, top_ups, is_final)

    # The plan as a whole

    @property
    def revision(self) -> int:
        """Return a number that rises whenever the plan changes."""
        return len(self.batches) + len(self._sizes)

    def describe(self) -> dict[str, Any]:
        """Return the manifest, from which `hstobit status`, `replay` and `verify` know the run.

        `wanted` has a row of scenario, method, replicates and expected seconds for each fit.
        `growing` names the studies that a top-up may still enlarge.
        """
        growing = [study.name for study in self.config.studies.values() if self._may_grow(study)]
        wanted = [
            [scenario, method, count, self.seconds_each(scenario, method)]
            for (scenario, method), count in self.wanted.items()
        ]
        return {
            "config": self.config.settings,
            "wanted": wanted,
            "keys": sorted(self.batches),
            "growing": growing,
        }

    def _may_grow(self, study: Study) -> bool:
        """Tell whether a study has a precision to reach, and its last top-up is still to come."""
        if study.precision is None:
            return False
        is_planned = count_wanted_fits([study]).keys() <= self.wanted.keys()
        return not (is_planned and has_its_files(study) and self.topped_up(study).is_final)

    def count_due_fits(self) -> int:
        """Return the number of fits in the batches that are due."""
        parts = (part for key in self.due for part in self.batches[key].parts)
        return sum(len(replicates) for _, replicates in parts)

    def seconds_each(self, scenario: str, method: str) -> float:
        """Return the CPU seconds that one fit is expected to take."""
        shape = estimate_shape(self.config.seed, self._scenarios[scenario])
        return costs.fit_seconds(self.config.methods[method], shape)

    # Stored batches

    def list_stored_batches(self) -> list[StoredBatch]:
        """Return the stored batches that apply, including any with fits that are not wanted yet."""
        return [stored for batches in self._stored.values() for stored in batches]

    def _fingerprint(self, method: Method, source: Source) -> str:
        """Return the digest of all in the config that a fit depends on, but for its scenario."""
        of_method = method.name, method.model, list_call_options(method), method.keep_draws
        return digest([FORMAT_VERSION, self.config.seed, *of_method, source])[:FINGERPRINT_LENGTH]

    def _stored_batches(self, method: Method, fingerprint: str) -> list[StoredBatch]:
        """Return the stored batches with that fingerprint whose reads, or kept reads, hold.

        If there are none, note in `outdated` what has changed since the nearest one was fitted.
        """
        if fingerprint in self._stored:
            return self._stored[fingerprint]
        stored = []
        changes_since = []  # one list for each batch that no longer applies
        for path in sorted(self.layout.fits(method.family).glob(f"{fingerprint}-*.jsonl")):
            header = read_header(path)
            batch = as_batch(header)
            if not all(self._is_current(scenario) for scenario, _ in batch.parts):
                continue
            batch = self._in_todays_terms(batch, method)
            settled = _settled_fits(batch, header["failures"], method)
            found = StoredBatch(f"{method.family}/{path.stem}", batch, settled)
            changes = judge_batch(path, header, self.present, batch.depends_on).changes
            if changes:
                changes_since.append(changes)
                self.outdated_batches.append(found)
            else:
                stored.append(found)
        if changes_since and not stored:
            for kind, name in min(changes_since, key=len):
                self.outdated[method.family].add("hstobit" if kind in OUR_KINDS else name)
        self._stored[fingerprint] = stored
        return stored

    def _declared_files(self, method: Method, parts: Parts) -> list[str]:
        """Return the files that `depends_on` names for the method, or for a study of those fits."""
        files = set(method.depends_on)
        for study in self.config.studies.values():
            has_scenario = any(scenario.name in study.counts for scenario, _ in parts)
            if has_scenario and method in study.methods:
                files.update(study.depends_on)
        return sorted(files)

    def _is_current(self, stored: Scenario) -> bool:
        """Tell whether a stored scenario is the one that has its name today.

        A name leaves out the values that have their defaults, and an upgrade may change a default.
        A generator's argument may be 1, 1.0 or "1", and all three give the same name.
        """
        today = self._scenarios.get(stored.name, stored)
        return _identify_data(stored) == _identify_data(today)

    def _add_fits(self, method: Method, source: Source, missing: Replicates) -> None:
        """Take the missing fits from stored batches where possible, and plan the others."""
        fingerprint = self._fingerprint(method, source)
        for key, batch, settled in self._stored_batches(method, fingerprint):
            shared = missing.keys() & settled.keys()
            if any(missing[scenario] & settled[scenario] for scenario in shared):
                self._enter(key, batch, self._is_forced(key))
                for scenario in shared:
                    missing[scenario] -= settled[scenario]

        left = [(self._scenarios[name], sorted(numbers)) for name, numbers in missing.items()]
        for parts in self._pack(method, left):
            batch = self._new_batch(method, fingerprint, parts)
            while self.layout.batch(batch.key).exists():  # the same fits, made by other code
                batch = batch._replace(generation=batch.generation + 1)
            self._enter(batch.key, batch, is_due=True)

    def _in_todays_terms(self, stored: Batch, method: Method) -> Batch:
        """Return a stored batch as a job would be told to fit it today, should it be forced."""
        parts = [
            (self._scenarios.get(scenario.name, scenario), replicates)
            for scenario, replicates in stored.parts
        ]
        return stored._replace(
            method=method,
            parts=parts,
            functions=self._functions,
            retries=self._retries,
            depends_on=self._declared_files(method, parts),
        )

    def _enter(self, key: str, batch: Batch, is_due: bool) -> None:
        """Make a batch part of the run, unless it is already."""
        if key in self.batches:
            return
        self.batches[key] = batch
        if is_due:
            self.due.add(key)
            self.ledger.stale.add(str(self.layout.batch(key)))
        for scenario, replicates in batch.parts:
            self._holders[scenario.name, batch.method.name].append((key, min(replicates)))

    # New batches

    def _new_batch(self, method: Method, fingerprint: str, parts: Parts) -> Batch:
        """Return a batch of those fits, with the time and memory that it is expected to take."""
        seconds = 0.0
        megabytes = 0.0
        for scenario, replicates in parts:
            shape = estimate_shape(self.config.seed, scenario)
            seconds += len(replicates) * costs.fit_seconds(method, shape)
            megabytes = max(megabytes, costs.fit_mb(method, shape))
        return Batch(
            seed=self.config.seed,
            method=method,
            parts=parts,
            fingerprint=fingerprint,
            expected_seconds=seconds,
            expected_mb=megabytes,
            functions=self._functions,
            retries=self._retries,
            depends_on=self._declared_files(method, parts),
        )

    def _pack(self, method: Method, fits: Parts) -> Iterator[Parts]:
        """Yield the contents of new batches, each filled until it should take `batch_seconds`."""
        target = self.config.settings["batch_seconds"]
        parts: Parts = []
        seconds = 0.0
        for scenario, replicates in fits:
            each = self.seconds_each(scenario.name, method.name)
            start = 0
            while start < len(replicates):
                room = int((target - seconds) / each) + 1
                taken = replicates[start : start + room]
                parts.append((scenario, taken))
                start += len(taken)
                seconds += each * len(taken)
                if seconds >= target:
                    yield parts
                    parts = []
                    seconds = 0.0
        if parts:
            yield parts


def _scenarios_by_name(studies: Iterable[Study]) -> dict[str, Scenario]:
    return {scenario.name: scenario for study in studies for scenario in study.scenarios}


def _identify_data(scenario: Scenario) -> Any:
    """Return a value that two scenarios of one name share if they describe the same data.

    It leaves out where a file lies, and those of our own keys that have their defaults, so that a
    file may move and hstobit may gain a key.
    """
    values = json.loads(json.dumps(scenario.values))  # as a stored batch gives them back
    if scenario.kind == "generator":
        return digest(values)  # this tells 1 from 1.0, as the user's function may
    if scenario.kind == "file":
        return _drop_inessential(values, defaults_of("data"))
    if scenario.kind == "design":
        values["design"] = _drop_inessential(values["design"], defaults_of("data"))
    return _drop_inessential(values, defaults_of("grid"))


def _drop_inessential(values: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Return the values without a file's place, and without those that have their defaults."""
    return {
        key: value
        for key, value in values.items()
        if key not in PLACE_KEYS and value != defaults.get(key)
    }


def _settled_fits(batch: Batch, failures: list[list[Any]], method: Method) -> Replicates:
    """Return a stored batch's fits, except any that timed out and would now get more time.

    A failure is [scenario, replicate, timeout]. The timeout is None for the method's own failure,
    and 0 for a fit that was killed or ran out of memory, which is therefore always tried again.
    """
    settled = {scenario.name: set(replicates) for scenario, replicates in batch.parts}
    time_allowed = method.timeout_seconds or math.inf
    for scenario, replicate, timeout in failures:
        if timeout is not None and timeout < time_allowed:
            settled[scenario].discard(replicate)
    return settled
