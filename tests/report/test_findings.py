"""The sentences that say which method wins where."""

import pandas as pd

from hstobit.report.findings import Comparison, describe_findings
from hstobit.study.spec.config import parse_config


def test_findings_count_only_clear_wins(lab):
    """Each method leads alone in one scenario, and both lead in the third."""
    lab.study |= {"grid": {"n": [30, 40, 50], "p": 5, "s": 2}, "metrics": ["tpr"]}
    study = parse_config(lab.raw).studies["a"]
    scenarios = [study.scenarios[k].name for k in (0, 1, 2, 2)]
    leaders = pd.DataFrame(
        {"scenario": scenarios, "metric": "tpr", "method": ["hs", "lasso", "lasso", "hs"]}
    )
    findings = describe_findings([Comparison(study, summary=None, leaders=leaders)])
    assert findings.sentences == [
        "On True-positive rate, hs is clearly best in 1 of 3 scenarios; lasso in 1. "
        "In 1 there is no clear winner."
    ]
