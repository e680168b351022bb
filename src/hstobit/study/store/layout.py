"""Where the store's files lie under a results folder."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Layout(NamedTuple):
    root: Path

    def fits(self, family: str = "") -> Path:
        return self.root / "fits" / family

    def batch(self, key: str) -> Path:
        return self.root / "fits" / f"{key}.jsonl"

    def chain(self, study: str, method: str) -> Path:
        return self.root / "chains" / study / f"{method}.npz"

    def order(self, key: str) -> Path:
        return self.root / "orders" / f"{key}.json"

    def chain_order(self, study: str, method: str) -> Path:
        return self.order(f"chains.{study}/{method}")

    def scores(self, key: str) -> Path:
        return self.root / "scores" / f"{key}.json"

    def sizes(self, study: str, step: int | str) -> Path:
        return self.root / "sizes" / study / f"{step}.json"

    def notices(self, study: str) -> Path:
        return self.root / "notices" / f"{study}.txt"

    def receipt(self, output: str | Path) -> Path:
        return self.root / "receipts" / f"{Path(output).relative_to(self.root)}.json"

    def keys_of(self, scores: Iterable[str]) -> list[str]:
        return [f"{path.parent.name}/{path.stem}" for path in map(Path, scores)]

    def batches_of(self, scores: Iterable[str]) -> list[Path]:
        return [self.batch(key) for key in self.keys_of(scores)]

    @property
    def manifest(self) -> Path:
        return self.root / "orders" / "run.json"

    @property
    def provenance(self) -> Path:
        return self.root / "provenance.json"
