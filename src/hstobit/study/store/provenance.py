"""What a run was made from and on, and the index by which its folder is opened again."""

import datetime
import json
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hstobit.core.source import PACKAGE
from hstobit.errors import InputError
from hstobit.study.environment import NUMERICAL_PACKAGES, hardware, versions
from hstobit.study.reads.states import Reads
from hstobit.study.spec.definitions import Study, digest
from hstobit.study.store.batches import read_header
from hstobit.study.store.layout import Layout

FORMAT_VERSION = (
    2  # of provenance.json and the CSV files. 1 had no `studies`, `batches` or `environments`.
)
PACKAGES = (*NUMERICAL_PACKAGES, "pandas", "scikit-learn", "matplotlib", "snakemake")


def provenance(
    settings: dict[str, Any], studies: Sequence[Study], keys: Iterable[str]
) -> dict[str, Any]:
    """`hardware` and `versions` are those that scored and summarised; `environments` are those that fitted.

    `packages` are those that the user's code loaded, each with its version and the digest of its files.
    """
    layout, environments, batches = Layout(Path(settings["results_dir"])), dict[str, Any](), {}
    packages, code = dict[str, str](), set[str]()
    for key in keys:
        header = read_header(layout.batch(key))
        environments |= header["environments"]
        packages |= (reads := Reads(**header["reads"])).packages
        code |= {
            f"{name} {state}"
            for kind in ("ours", "python", "r")
            for name, state in reads.states.get(kind, {}).items()
        }
        batches[key] = {
            "method": header["method"]["name"],
            "environments": list(header["environments"]),
        }
    return {
        "format_version": FORMAT_VERSION,
        "written": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "seed": settings["seed"],
        "commit": _commit(),
        "numerical_code": digest(sorted(code))[:16],
        "hardware": hardware(),
        "versions": versions(PACKAGES),
        "environments": environments,
        "packages": dict(sorted(packages.items())),
        "config": settings,
        "studies": {
            study.name: {
                "methods": {m.name: m.family for m in study.methods},
                "replicates": study.counts,
            }
            | ({"only": study.only} if study.only else {})
            for study in studies
            if study.kind != "chains"
        },
        "batches": batches,
    }


def read_provenance(results: str | Path) -> dict[str, Any]:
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
    if record.get("format_version") not in (1, FORMAT_VERSION):
        raise InputError(
            f"{path} has format {record.get('format_version')}, which is unknown; upgrade hstobit."
        )
    return record


def _commit() -> str:
    """Of hstobit's own checkout. The results that a run rewrites do not count as changes."""

    def git(*arguments: str) -> str:
        done = subprocess.run(
            ["git", *arguments], cwd=PACKAGE, capture_output=True, text=True, check=True
        )
        return done.stdout.strip()

    try:
        git("ls-files", "--error-unmatch", "__init__.py")
        return git("rev-parse", "HEAD") + (
            " with uncommitted changes" if git("status", "--porcelain", ".") else ""
        )
    except (OSError, subprocess.CalledProcessError):
        return "none: an installed package"
