"""What the tests of the store share."""

import shutil
from pathlib import Path

import pytest
import yaml

from tests.conftest import ROOT


@pytest.fixture
def released(lab):
    """A lab in the folder of a study that release 0.3 ran, with that study's config."""
    shutil.unpack_archive(ROOT / "tests" / "stored" / "study-3.zip", ".")
    lab.raw = yaml.safe_load(Path("config.yaml").read_text(encoding="utf-8"))
    return lab
