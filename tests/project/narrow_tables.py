"""Print the two tables of narrow designs in docs/choosing.md, from a run of examples/remedies.yaml.

    python -m tests.project.narrow_tables results/remedies

An entry is a mean over a scenario's data sets, with its Monte Carlo SE in brackets. A method's
*relative error* is its mean squared error over that of maximum likelihood, on the data sets that
both could fit.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

METHODS = {
    "mle": "`Tobit`",
    "adaptive_short": "Adaptive",
    "calibrated": "Horseshoe",
    "adaptive_unshrunk": "Adaptive, effect `unshrunk`",
}
SELECTING_METHODS = ["mle", "adaptive_short", "calibrated"]

# Each design's heading, its study, and the query that picks its scenario from that study.
NAMED_EFFECTS = [
    ("Trial, effect 0.6", "trial", "effect > 0"),
    ("Trial, no effect", "trial", "effect == 0"),
    ("Confounded, effect 0.6", "confounded", "effect > 0"),
    ("Confounded, no effect", "confounded", "effect == 0"),
    ("Age²", "curve", "centre == 0"),
    ("Age², centred", "curve", "centre > 0"),
    ("Treatment × age", "product", "n == 200"),
    ("Correlated pair", "pair", "n == 100"),
]
SELECTIONS = [
    ("100 × 20, three effects of ±1", "selection", "n == 100 and s == 3"),
    ("40 × 20, the same", "selection", "n == 40"),
    ("150 × 10, the same, 85% censored", "selection", "n == 150"),
    ("100 × 20, twenty effects of ±0.2", "selection", "s == 20"),
]


def read_scenario(results: Path, study: str, query: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return one scenario's summaries, indexed by metric and method, and the scores of its fits."""
    summaries = pd.read_csv(results / "tables" / f"{study}.csv").query(query)
    (scenario,) = summaries["scenario"].unique()
    fits = pd.read_csv(results / "replicates.csv")
    return summaries.set_index(["metric", "method"]), fits[fits["scenario"] == scenario]


def format_percentages(shares: pd.DataFrame, methods: list[str], decimals: int = 0) -> list[str]:
    """Return an entry for each method, from its `mean` share and that share's `mcse`."""
    percentages = 100 * shares.loc[methods, ["mean", "mcse"]].to_numpy()
    return [f"{mean:.{decimals}f} ({mcse:.{decimals}f})" for mean, mcse in percentages]


def format_relative_errors(fits: pd.DataFrame, metric: str, methods: list[str]) -> list[str]:
    """Return each method's relative error, with the delta method's SE for paired means."""
    errors = fits.pivot(index="replicate", columns="method", values=metric)
    entries = []
    for method in methods:
        if method == "mle":
            entries.append("1")
            continue
        pairs = errors[[method, "mle"]].dropna()
        ratio = pairs[method].mean() / pairs["mle"].mean()
        residuals = pairs[method] - ratio * pairs["mle"]
        mcse = residuals.std() / np.sqrt(len(pairs)) / pairs["mle"].mean()
        decimals = 2 if ratio < 2 else 1
        entries.append(f"{ratio:.{decimals}f} ({mcse:.{decimals}f})")
    return entries


def format_table(methods: list[str], designs: dict[str, dict[str, list[str]]]) -> str:
    """Return a Markdown table, given the methods' entries for each measure of each design."""
    headings = " | ".join(METHODS[method] for method in methods)
    lines = [f"| Design | Measure | {headings} |", "|---|---|" + "--:|" * len(methods)]
    for design, measures in designs.items():
        for position, (measure, entries) in enumerate(measures.items()):
            first_cell = f" {design} " if position == 0 else " "
            lines.append(f"|{first_cell}| {measure} | {' | '.join(entries)} |")
    return "\n".join(lines)


def tabulate_named_effects(results: Path) -> str:
    """Return the table of how well each method tests and estimates the first column's effect."""
    methods = list(METHODS)
    designs = {}
    for design, study, query in NAMED_EFFECTS:
        summaries, fits = read_scenario(results, study, query)
        selected = format_percentages(summaries.loc["first_selected"], methods)
        if query == "effect == 0":  # the interval covers 0 unless it is a false positive
            measures = {"False positives, %": selected}
        else:
            covered = format_percentages(summaries.loc["coverage[x0]"], methods)
            measures = {"Power, %": selected, "Coverage, %": covered}
        measures["Error"] = format_relative_errors(fits, "first_squared_error", methods)
        designs[design] = measures
    return format_table(methods, designs)


def tabulate_selections(results: Path) -> str:
    """Return the table of how well each method selects and estimates all of the coefficients."""
    methods = SELECTING_METHODS
    designs = {}
    for design, study, query in SELECTIONS:
        summaries, fits = read_scenario(results, study, query)
        measures = {"Power, %": format_percentages(summaries.loc["tpr"], methods)}
        if fits["coverage_zero"].notna().any():  # some columns have no effect
            covered = summaries.loc["coverage_zero"]
            missed = covered.assign(mean=1 - covered["mean"])
            measures["False positives, %"] = format_percentages(missed, methods, decimals=1)
        measures["Coverage, %"] = format_percentages(summaries.loc["coverage_nonzero"], methods)
        measures["Error"] = format_relative_errors(fits, "l2_beta", methods)
        designs[design] = measures
    return format_table(methods, designs)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    print(tabulate_named_effects(folder), tabulate_selections(folder), sep="\n\n")
