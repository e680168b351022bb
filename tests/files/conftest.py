"""The fixture that reads a small file which a test spells out."""

import pytest

from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions


@pytest.fixture
def read(tmp_path):
    """Return a function that saves some content and reads it, with `y` as the usual response."""

    def save_and_read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        if "lower" not in options:
            options.setdefault("response", "y")
        return read_dataset(path, ReadOptions(**options))

    return save_and_read
