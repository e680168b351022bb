"""Write and read provenance.json, which says what a run was made from and indexes its fits.

A *batch* is the fits of one method that one job makes and stores in one file, and its *key* is its
name on disk. Its *reads* are the code, packages and files that its fits depended on, and `Present`
knows their state today. A batch is *kept* when `hstobit verify --keep` finds that it still agrees
with changed code; each such occasion is a *keeping*. An *environment* is a machine with its
software versions.
"""

import datetime
import json
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hstobit.core.atomic import write_text
from hstobit.core.source import PACKAGE
from hstobit.errors import InputError
from hstobit.study.environment import NUMERICAL_PACKAGES, hardware, versions
from hstobit.study.reads.states import KINDS_OF_CODE, Present, Reads
from hstobit.study.spec.definitions import Study, digest
from hstobit.study.store.batches import Header, read_header
from hstobit.study.store.keepings import judge_batch, read_keepings
from hstobit.study.store.layout import Layout

# This is also the version of the CSV files. Format 1 has no `studies`, `batches` or `environments`.
FORMAT_VERSION = 2
PACKAGES = (*NUMERICAL_PACKAGES, "pandas", "scikit-learn", "matplotlib", "snakemake")
DIGEST_LENGTH = 16
KEEPING_FACTS = ("date", "hstobit", "compared", "identical")


def provenance(
    settings: dict[str, Any],
    studies: Sequence[Study],
    keys: Iterable[str],
    functions: Iterable[str] = (),
) -> dict[str, Any]:
    """Return the provenance of a run of those studies, whose batches have those keys.

    Its `hardware` and `versions` describe this process, and its `environments` those that made the
    fits. `functions` are the names of the user's functions that the config refers to.
    """
    layout = Layout(Path(settings["results_dir"]))
    of_fits = _describe_fits(layout, keys, Present(functions))
    return {
        "format_version": FORMAT_VERSION,
        "written": timestamp(),
        "seed": settings["seed"],
        "commit": _describe_commit(),
        "numerical_code": of_fits["numerical_code"],
        "hardware": hardware(),
        "versions": versions(PACKAGES),
        "environments": of_fits["environments"],
        "packages": of_fits["packages"],
        "config": settings,
        "studies": {
            study.name: _describe_study(study) for study in studies if study.kind != "chains"
        },
        "batches": of_fits["batches"],
    }


def timestamp() -> str:
    """Return the date and time in UTC, to the second."""
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def _describe_study(study: Study) -> dict[str, Any]:
    """Return a study's methods with their entries' names, and each scenario's replicates."""
    description: dict[str, Any] = {
        "methods": {method.name: method.family for method in study.methods},
        "replicates": study.counts,
    }
    if study.only:
        description["only"] = study.only
    return description


def _describe_fits(layout: Layout, keys: Iterable[str], present: Present) -> dict[str, Any]:
    """Return the entries of the provenance that come from the batches.

    `packages` are those that the user's code loaded, each with its version and the digest of its
    files. For a batch that was kept, the packages and code may be those of a keeping, whichever
    are nearest to today's.
    """
    environments: dict[str, Any] = {}
    packages: dict[str, str] = {}
    code: set[str] = set()
    batches = {}
    for key in keys:
        path = layout.batch(key)
        header = read_header(path)
        reads = judge_batch(path, header, present).reads
        environments |= header["environments"]
        packages |= reads.packages
        code |= _list_code(reads)
        batches[key] = _describe_batch(path, header)
    return {
        "numerical_code": digest(sorted(code))[:DIGEST_LENGTH],
        "environments": environments,
        "packages": dict(sorted(packages.items())),
        "batches": batches,
    }


def _list_code(reads: Reads) -> set[str]:
    """Return the name and the digest of each file of code that a batch read."""
    code = set()
    for kind in KINDS_OF_CODE:
        code |= {f"{name} {state}" for name, state in reads.states.get(kind, {}).items()}
    return code


def _describe_batch(path: Path, header: Header) -> dict[str, Any]:
    """Return a batch's method and environments, and under `kept` each time that it was kept."""
    description = {"method": header["method"]["name"], "environments": list(header["environments"])}
    keepings = read_keepings(path, header)
    if keepings:
        description["kept"] = [
            {fact: getattr(keeping, fact) for fact in KEEPING_FACTS} for keeping in keepings
        ]
    return description


def write_provenance(layout: Layout, record: dict[str, Any]) -> None:
    """Write provenance.json."""
    write_text(layout.provenance, json.dumps(record, indent=1, default=str))


def note_keepings(layout: Layout, present: Present) -> None:
    """Bring what provenance.json says of its batches up to date, once some have been kept.

    If that file is absent or lists no batch, nothing is written; the next run records the keepings.
    """
    if not layout.provenance.exists():
        return
    record = read_provenance(layout.root)
    listed = record.get("batches", {})
    files = {key: layout.batch(key) for key in listed}
    keys = [key for key, file in files.items() if file.exists() and "reads" in read_header(file)]
    if not keys:
        return
    of_fits = _describe_fits(layout, keys, present)
    if len(keys) == len(listed):
        record |= of_fits
    else:  # the code and the packages of the batches that are gone cannot be worked out again
        record["batches"] |= of_fits["batches"]
    write_provenance(layout, record)


def read_provenance(results: str | Path) -> dict[str, Any]:
    """Return the provenance in a results folder, refusing one that is absent, damaged or newer."""
    path = Layout(Path(results)).provenance
    try:
        record = dict(json.loads(path.read_text(encoding="utf-8")))
    except FileNotFoundError:
        raise InputError(
            f"There is no {path}. Give the results_dir of a study that has run to its end."
        ) from None
    except (ValueError, TypeError):
        raise InputError(
            f"{path} is damaged. Delete it, and run the workflow again; no fit is redone."
        ) from None
    version = record.get("format_version")
    if version not in (1, FORMAT_VERSION):
        raise InputError(f"{path} has format {version}, which is unknown; upgrade hstobit.")
    return record


def _describe_commit() -> str:
    """Return the commit of hstobit's own checkout, and say if its source has changed since.

    The results that a run rewrites do not count as changes.
    """
    try:
        # An installed package may lie within someone else's repository, which does not track it.
        _run_git("ls-files", "--error-unmatch", "__init__.py")
        commit = _run_git("rev-parse", "HEAD")
        has_changes = bool(_run_git("status", "--porcelain", "."))
    except (OSError, subprocess.CalledProcessError):
        return "none: an installed package"
    return f"{commit} with uncommitted changes" if has_changes else commit


def _run_git(*arguments: str) -> str:
    """Return what a git command prints in the package's folder."""
    command = ["git", *arguments]
    finished = subprocess.run(command, cwd=PACKAGE, capture_output=True, text=True, check=True)
    return finished.stdout.strip()
