"""Let stored fits stay in use after a change of code that was shown not to alter them.

A *batch* is the fits of one method that one job makes and stores in one file. Its *reads* are the
code, packages and files that its fits depended on, each as it then was. They *hold* while none of
those has changed; `Present` knows their state today. The batch *applies*, and so is not fitted
again, while its reads hold.

A *keeping* is the record that `hstobit verify --keep` leaves beside a batch. It says that refits
agreed with the stored fits after some of the reads had changed, and lists the reads as they were
that day. The batch also applies whenever the reads of any keeping hold.

The batch's file is never rewritten. Its keepings are in `<batch>.kept.json`, with the digest of its
fits, so that they cannot vouch for other fits that later take the same name.
"""

import json
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from hstobit.core.atomic import write_text
from hstobit.errors import InputError
from hstobit.study.reads.states import Present, Reads
from hstobit.study.store.batches import Header

FORMAT_VERSION = 1
SUFFIX = ".kept.json"


class Keeping(NamedTuple):
    """One occasion on which a batch was found to agree with the code of the day."""

    date: str
    hstobit: str  # its version
    compared: int  # the fits that were made again, of this batch or of others with the same reads
    identical: int  # the others of those agreed within Monte Carlo error, on another processor
    depends_on: list[str]  # the files that the config declared
    reads: Reads


class Verdict(NamedTuple):
    """The reads of a batch that are nearest to the present, and what has changed since those."""

    reads: Reads
    changes: list[tuple[str, str]]  # the kind and the name of each; none if the batch applies


def read_keepings(batch: Path, header: Header) -> list[Keeping]:
    """Return the keepings of the batch that has that file and header, the oldest first.

    A damaged file counts as none, so that the batch can be kept afresh.
    """
    path = batch.with_suffix(SUFFIX)
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = record["format_version"]
        if version == FORMAT_VERSION:
            if record["digest"] != header["digest"]:
                return []
            entries = record["keepings"]
            return [Keeping(**entry | {"reads": Reads(**entry["reads"])}) for entry in entries]
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        return []
    raise InputError(f"{path} has format {version}, which is unknown; upgrade hstobit.")


def add_keeping(batch: Path, header: Header, keeping: Keeping) -> None:
    """Add a keeping to those of the batch that has that file and header."""
    keepings = [*read_keepings(batch, header), keeping]
    record = {
        "format_version": FORMAT_VERSION,
        "digest": header["digest"],
        "keepings": [entry._asdict() | {"reads": entry.reads._asdict()} for entry in keepings],
    }
    write_text(batch.with_suffix(SUFFIX), json.dumps(record))


def judge_batch(
    batch: Path, header: Header, present: Present, declared: Collection[str] = ()
) -> Verdict:
    """Return the batch's own reads if they hold, or else the nearest of those and its keepings'.

    `declared` are the files that `depends_on` names today. One that was not named then is a change.
    """

    def judge(reads: Reads, declared_then: list[str]) -> Verdict:
        newly_declared = [("file", name) for name in declared if name not in declared_then]
        return Verdict(reads, present.changes(reads) + newly_declared)

    as_fitted = judge(Reads(**header["reads"]), header.get("depends_on", []))
    if not as_fitted.changes:
        return as_fitted
    keepings = reversed(read_keepings(batch, header))
    as_kept = [judge(keeping.reads, keeping.depends_on) for keeping in keepings]
    return min([*as_kept, as_fitted], key=lambda verdict: len(verdict.changes))
