"""The names of the report's files."""

from hstobit.report.outputs import replication_stem
from hstobit.study.spec.config import parse_config
from tests.conftest import ROOT


def test_a_fuller_replication_table_is_left_alone(lab, tmp_path):
    """The committed comparison covers six published tables, so a run of five writes beside it."""
    study = parse_config(lab.raw).studies["a"]
    studies = [study._replace(published_table=k) for k in range(1, 7)]
    committed = ROOT / "results"
    assert replication_stem(committed, studies) == "replication"
    assert replication_stem(committed, studies[:5]) == "replication.partial"
    assert replication_stem(committed, []) is None
    assert replication_stem(tmp_path, studies[:1]) == "replication"
