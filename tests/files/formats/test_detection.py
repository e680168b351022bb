"""A file that is too large, or whose reader is not installed, is refused with the mend."""

import gzip
import re
import sys

import pytest

from hstobit.errors import InputError
from tests.files.tiny import CLEAN


@pytest.mark.parametrize(
    "content", [CLEAN, gzip.compress(CLEAN.encode() + b" " * 1000, mtime=0)], ids=["text", "gzip"]
)
def test_a_table_over_the_limit(read, monkeypatch, content):
    monkeypatch.setenv("HSTOBIT_MAX_CELLS", "10")
    with pytest.raises(InputError, match="over the limit of 10 cells.*HSTOBIT_MAX_CELLS"):
        read(content, left=0)


def test_a_missing_reader_is_named_with_its_install_command(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert re.search("SPSS.*pip install pyreadstat", fit("spss.sav --left 1", status=2))
