"""Give the paths of the stored fits, and of a run's bookkeeping, under a results folder.

A *batch* is the fits of one method that one job makes and stores in one file. Its *key* is its name
on disk, in which the *fingerprint* is a digest of the seed, the method and the source of its data.
The *plan* lists the batches that a run needs, and an *order* tells one job what to fit. A *top-up*
is a job that decides how many replicates each scenario (setting of the data) needs to reach a
study's precision. A *receipt* records what a job's outputs were made from, so that a later run can
tell whether they are stale.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Layout(NamedTuple):
    """The paths under one `results_dir`. The rules in workflow/rules spell out the same ones.

    A batch is known by its key, `<method>/<fingerprint>-<digest of its contents>`.
    """

    root: Path

    def fits(self, family: str = "") -> Path:
        """Return the folder of one method's batches, or with no name the folder of them all."""
        return self.root / "fits" / family

    def batch(self, key: str) -> Path:
        """Return the file of a finished batch."""
        return self.root / "fits" / f"{key}.jsonl"

    def chain(self, study: str, method: str) -> Path:
        """Return the file of the draws behind a trace figure."""
        return self.root / "chains" / study / f"{method}.npz"

    def order(self, key: str) -> Path:
        """Return the file that tells a job what its batch holds."""
        return self.root / "orders" / f"{key}.json"

    def chain_order(self, study: str, method: str) -> Path:
        """Return the file that tells a job which chain to draw."""
        return self.order(f"chains.{study}/{method}")

    def plan(self, revision: int) -> Path:
        """Return the file of one revision of a run's plan."""
        return self.root / "orders" / f"plan-{revision}.json"

    def made_files(self, study: str) -> Path:
        """Return the empty file that says that the user's rules have made a study's files."""
        return self.root / "orders" / f"{study}.made"

    def download(self, study: str) -> Path:
        """Return the file that says why a study's data could not be downloaded."""
        return self.root / "downloads" / f"{study}.txt"

    def scores(self, key: str) -> Path:
        """Return the file of a batch's scores."""
        return self.root / "scores" / f"{key}.json"

    def sizes(self, study: str, top_up: int | str) -> Path:
        """Return the file of each scenario's replicates after a top-up, counted from 0."""
        return self.root / "sizes" / study / f"{top_up}.json"

    def notices(self, study: str) -> Path:
        """Return the file of what a reader of that study's table must know."""
        return self.root / "notices" / f"{study}.txt"

    def receipt(self, first_output: str | Path) -> Path:
        """Return the receipt of the job that has that file as its first output."""
        return self.receipts / f"{Path(first_output).relative_to(self.root)}.json"

    def keys_of(self, scores: Iterable[str]) -> list[str]:
        """Return the key of the batch behind each file of scores."""
        return [f"{path.parent.name}/{path.stem}" for path in map(Path, scores)]

    def batches_of(self, scores: Iterable[str]) -> list[Path]:
        """Return the batch behind each file of scores."""
        return [self.batch(key) for key in self.keys_of(scores)]

    @property
    def receipts(self) -> Path:
        """Return the folder of the receipts."""
        return self.root / "receipts"

    @property
    def review(self) -> Path:
        """Return the file of what went amiss in the whole run, and of any reason to fail it."""
        return self.root / "scores" / "review.json"

    @property
    def manifest(self) -> Path:
        """Return the copy of the latest plan, which lists a run's fits before they are made."""
        return self.root / "orders" / "run.json"

    @property
    def provenance(self) -> Path:
        """Return the record of what a finished run was made from."""
        return self.root / "provenance.json"
