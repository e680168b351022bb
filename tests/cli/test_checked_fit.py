"""What `hstobit fit` prints and writes of its checks, the unshrunk fit and the file's codes."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from hstobit.cli import fit as command
from hstobit.files.dataset.decisions import Decision
from tests.cli.conftest import FIT
from tests.report.fit.made_up import make_checks

LONG_FINDING = "=" + "The spread differs, so give --scale-columns. " * 5


@pytest.fixture
def fit_with(hstobit, monkeypatch):
    """Return a function that runs the command as if it had made these checks and one decision."""
    real_fit = command._fit
    real_read = command.read_dataset

    def read_with_decision(*arguments):
        decision = Decision("status", "1 (Dead)", "observed", 1234)
        return real_read(*arguments)._replace(decisions=[decision])

    def run(checks, flags="--model mle"):
        def fit_and_check(model, data, *arguments):
            result = real_fit(model, data, *arguments)
            return result._replace(analysis=replace(result.analysis, checks=checks))

        monkeypatch.setattr(command, "_fit", fit_and_check)
        monkeypatch.setattr(command, "read_dataset", read_with_decision)
        return hstobit(f"{FIT} {flags}").out

    return run


def test_doubts_are_printed_and_written(fit_with):
    checks = make_checks(spread=("=1+1", "$a_b%$"))
    checks.loc["spread", "finding"] = LONG_FINDING
    printed = fit_with(checks, "--model lasso --alpha 0.1")

    doubt = printed[printed.index("Doubt (spread): ") : printed.index("\nWrote")]
    assert doubt.split()[2:] == LONG_FINDING.split()
    assert max(map(len, doubt.splitlines())) <= 100
    assert "mle_lower" in printed

    written = pd.read_csv("fit/checks.csv", index_col="check")
    assert written.loc["spread"].tolist() == ["doubt", "'=1+1; $a_b%$", f"'{LONG_FINDING}"]

    page = Path("fit/report.html").read_text(encoding="utf-8")
    parts = ["is higher by", "Doubt (spread)", "1 (Dead)", "<th>unshrunk", "not checked", "Tobin"]
    assert sorted(parts, key=page.index) == parts


@pytest.mark.thorough
def test_a_fit_without_doubts_replaces_one_that_had_no_checks(fit_with, tmp_path):
    (tmp_path / "fit").mkdir()
    (tmp_path / "fit/coefficients.csv").write_text("term,estimate\n")
    printed = fit_with(make_checks(), "--model mle --overwrite")
    assert (
        "\nChecks passed: shrinkage, spread, curvature, shape, groups, influence, together. "
        "Not checked: mixing.\n"
    ) in printed
    assert len(pd.read_csv("fit/checks.csv")) == 8
