"""Tell whether a job's outputs are up to date, by their content and never by their times.

A *derived* file, such as scores or a table, is one that a job can make again from the config and
the stored fits. Each such job leaves a *receipt*. It holds a digest of what the files were made
from, the digest of each output, and the job's *reads*: what it used of the user's code and files.
The outputs are *fresh* while all of those are unchanged, and otherwise *stale*. `Present` knows the
state of the reads today. A *batch* is one .jsonl file of stored fits.
"""

import contextlib
import json
import uuid
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.bundle import bundled_path
from hstobit.core.atomic import write_text
from hstobit.core.source import file_digest, source_digest
from hstobit.errors import InputError
from hstobit.study.reads.states import Present, Reads
from hstobit.study.spec.definitions import digest
from hstobit.study.store.batches import read_header
from hstobit.study.store.layout import Layout

FORMAT_VERSION = 1
DIGEST_LENGTH = 16


class Step(NamedTuple):
    """One job that derives files. Its first output names its receipt."""

    settings: Any  # all of the config that it uses
    inputs: list[str]
    outputs: list[str]


@dataclass
class Receipt:
    """The part of a receipt that a job fills in: what it read of the user's code and files."""

    reads: Reads = field(default_factory=Reads)


def _content_digest(path: Path) -> str | None:
    """Return the digest of a file, or None if it cannot be read. A batch states its own."""
    try:
        if path.suffix == ".jsonl":
            return read_header(path).get("digest")
        return file_digest(path)[:DIGEST_LENGTH]
    except (OSError, InputError):
        return None


def _content_digests(layout: Layout, files: Iterable[str]) -> dict[str, str | None]:
    """Return the digest of each file, by its path within the results folder."""
    paths = map(Path, files)
    return {path.relative_to(layout.root).as_posix(): _content_digest(path) for path in paths}


def _made_from(layout: Layout, step: Step) -> str:
    """Return one digest of hstobit's source, a step's settings, and its inputs as they now are."""
    our_source = source_digest((".", str(bundled_path("workflow"))))
    inputs = _content_digests(layout, step.inputs)
    return digest([FORMAT_VERSION, our_source, step.settings, inputs])[:DIGEST_LENGTH]


@contextlib.contextmanager
def leaving_receipt(layout: Layout, step: Step) -> Iterator[Receipt]:
    """Write the step's receipt once the work within this context has ended well.

    Any output that the same job made last time, and no longer makes, is removed.
    """
    made_from = _made_from(layout, step)  # before the work, so that an edit during it is noticed
    receipt = Receipt()
    yield receipt
    path = layout.receipt(step.outputs[0])
    remove_outputs(layout, path, keep=step.outputs)
    record = {
        "format_version": FORMAT_VERSION,
        "id": uuid.uuid4().hex,
        "made_from": made_from,
        "outputs": _content_digests(layout, step.outputs),
        "reads": receipt.reads._asdict(),
    }
    write_text(path, json.dumps(record))


def _read_receipt(path: Path) -> dict[str, Any]:
    """Return a receipt's record, which is empty if the file is absent or damaged."""
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def remove_outputs(layout: Layout, receipt: Path, keep: Collection[str] = ()) -> None:
    """Remove the outputs that a receipt lists, except those in `keep`.

    A file that has changed since it was written stays, because it may hold the user's work.
    """
    kept = set(map(Path, keep))
    for name, written in _read_receipt(receipt).get("outputs", {}).items():
        path = layout.root / name
        is_ours = ".." not in Path(name).parts and path.is_relative_to(layout.root)
        if is_ours and path not in kept and path.is_file() and _content_digest(path) == written:
            path.unlink()


class Ledger:
    """One run's record of which files are stale. The first verdict on each stands for the run.

    `stale` holds the files that this run must make: stale outputs, and batches yet to be fitted.
    """

    def __init__(self, layout: Layout, present: Present) -> None:
        self.stale: set[str] = set()
        self._layout = layout
        self._present = present
        self._first_receipt_id: dict[str, str | None] = {}  # by each step's first output

    def is_fresh(self, step: Step) -> bool:
        """Tell whether a step's outputs were up to date before this run.

        Ask about the steps that make its inputs first: a step with a stale input is stale.
        """
        first_output = step.outputs[0]
        if first_output not in self._first_receipt_id:
            receipt = _read_receipt(self._layout.receipt(first_output))
            self._first_receipt_id[first_output] = receipt.get("id")
            if not self._holds(receipt, step):
                self.stale.update(step.outputs)
        return first_output not in self.stale

    def _holds(self, receipt: dict[str, Any], step: Step) -> bool:
        """Tell whether everything that a receipt records is still so."""
        if not self.stale.isdisjoint(step.inputs):
            return False
        if receipt.get("made_from") != _made_from(self._layout, step):
            return False
        if receipt["outputs"] != _content_digests(self._layout, step.outputs):
            return False
        return not self._present.changes(Reads(**receipt["reads"]))

    def is_ready(self, step: Step) -> bool:
        """Tell whether a step's outputs may be read now: they were fresh, or this run made them."""
        if self.is_fresh(step):
            return True
        first_output = step.outputs[0]
        receipt_id = _read_receipt(self._layout.receipt(first_output)).get("id")
        has_new_receipt = receipt_id not in (None, self._first_receipt_id[first_output])
        return has_new_receipt and Path(first_output).exists()
