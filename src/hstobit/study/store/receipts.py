"""Whether a derived file is fresh, judged by content alone.

Each job that derives files leaves a receipt: the digests of its settings, its inputs and its outputs, and what it read
of the user's code. The files are fresh while all of those still hold. No time stamp plays a part.
"""

import json
import uuid
from collections.abc import Iterable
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


class Step(NamedTuple):
    """One job that derives files. Its first output names its receipt."""

    settings: Any  # all of the config that it uses
    inputs: list[str]
    outputs: list[str]


def _contents(layout: Layout, files: Iterable[str]) -> dict[str, str | None]:
    def content(path: Path) -> str | None:
        try:
            return (
                read_header(path).get("digest")
                if path.suffix == ".jsonl"
                else file_digest(path)[:16]
            )
        except (OSError, InputError):
            return None

    return {path.relative_to(layout.root).as_posix(): content(path) for path in map(Path, files)}


def made_from(layout: Layout, step: Step) -> str:
    code = source_digest((".", str(bundled_path("workflow", "reference"))))
    return digest([FORMAT_VERSION, code, step.settings, _contents(layout, step.inputs)])[:16]


def write_receipt(layout: Layout, step: Step, origin: str, reads: Reads) -> None:
    """`origin` is what made_from() gave before the work began."""
    receipt = {"format_version": FORMAT_VERSION, "id": uuid.uuid4().hex, "made_from": origin}
    receipt |= {"outputs": _contents(layout, step.outputs), "reads": reads._asdict()}
    write_text(layout.receipt(step.outputs[0]), json.dumps(receipt))


def read_receipt(layout: Layout, output: str) -> dict[str, Any]:
    """Empty if there is none that can be read."""
    try:
        return dict(json.loads(layout.receipt(output).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


class Ledger:
    """The verdicts of one run. What was stale when first asked about stays so, and is made again."""

    def __init__(self, layout: Layout, present: Present) -> None:
        self.layout, self.present = layout, present
        self.stale: set[str] = set()
        self._first_seen: dict[str, str | None] = {}

    def is_fresh(self, step: Step) -> bool:
        """Ask about the steps that make its inputs first, and put any input that is due in `stale`."""
        if (name := step.outputs[0]) not in self._first_seen:
            receipt = read_receipt(self.layout, name)
            self._first_seen[name] = receipt.get("id")
            if not (
                self.stale.isdisjoint(step.inputs)
                and receipt.get("made_from") == made_from(self.layout, step)
                and receipt["outputs"] == _contents(self.layout, step.outputs)
                and not self.present.changes(Reads(**receipt["reads"]))
            ):
                self.stale.update(step.outputs)
        return name not in self.stale

    def is_ready(self, step: Step) -> bool:
        """Whether its outputs may be read now: they were fresh, or this run has made them."""
        name = step.outputs[0]
        if self.is_fresh(step):
            return True
        return (
            read_receipt(self.layout, name).get("id") not in (None, self._first_seen[name])
            and Path(name).exists()
        )
