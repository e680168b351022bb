"""The config's reference page."""

from hstobit.study.spec.reference import reference_page
from tests.conftest import ROOT


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "config.md").read_text(encoding="utf-8") == reference_page() + "\n"
