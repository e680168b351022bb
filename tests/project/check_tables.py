"""Print the tables of docs/checks.md, from a run of examples/checks.yaml.

    python -m tests.project.check_tables results/checks

An entry is the percentage of a design's data sets on which a doubt was raised.
"""

import functools
import sys
from pathlib import Path

import pandas as pd

# The column of each method. Its variants with weights or with t noise share it.
MODELS = {
    "Adaptive": ["checked_adaptive", "counted_adaptive"],
    "Horseshoe": ["checked_horseshoe"],
    "`Tobit`": ["checked_tobit", "counted_tobit", "checked_student"],
    "Lasso": ["checked_lasso"],
    "Adaptive, one column `unshrunk`": ["checked_exempt"],
    "`Tobit`, survey weights": ["surveyed_tobit"],
}
KINDS = {
    "intervals": "intervals",
    "row_limits": "a limit for each row",
    "groups": "groups",
    "t": "t noise",
}
COLUMNS = {"mixed": "binary and skewed columns", "binary": "binary columns"}

# Each misleading design's description, and the checks that should doubt it.
SHAPING = {
    "age_squared": ("Age and age², not centred", ["shrinkage"]),
    "product": ("Treatment × age, not centred", ["shrinkage"]),
    "opposed_pair": ("Two columns correlated 0.98, with effects of ±3", ["shrinkage"]),
    "confounded": ("An `unshrunk` treatment with ten small confounders", ["shrinkage"]),
    "unequal_arms": ("Two arms with sds of 1 and 2", ["spread"]),
    "age_alone": ("A U-shaped effect of age, with no age²", ["curvature"]),
    "own_slopes": ("40 subjects with their own trends", ["groups"]),
    "coded_value": ("One value is the code 99", ["influence"]),
    "rare_effect": ("Five rows share an effect of 40σ", ["influence"]),
    "like_columns": ("One of five columns correlated 0.95 has an effect", ["together"]),
}
KEPT_ASIDE = {
    "year_squared": ("A year and its square, right-censored", ["shrinkage"]),
    "fanning": ("σ grows with a column that has no effect", ["spread"]),
    "wide_fanning": ("σ grows with one of 300 columns", ["spread"]),
    "saturating": ("A dose that should be logged", ["curvature"]),
    "missing_product": ("A missing product", ["curvature"]),
    "unlogged": ("A response that should be logged", ["spread", "curvature", "shape"]),
    "heavy_tails": ("t₃ noise, taken as normal", ["shape"]),
    "own_doses": ("25 wells with their own slopes", ["groups"]),
    "three_codes": ("Three values are the code −999", ["influence"]),
    "linked_markers": ("One of 200 columns, in blocks correlated 0.97", ["together"]),
}


@functools.cache
def read_fits(results: Path) -> pd.DataFrame:
    """Return the scores of every fit."""
    return pd.read_csv(results / "replicates.csv", low_memory=False)


def rate_right_models(results: Path) -> pd.Series:
    """Return how often any check doubts a right model, by scenario and method."""
    fits = read_fits(results)
    return fits[fits["design"].isna()].groupby(["scenario", "method"])["any_doubt"].mean()


def rate_named_doubt(fits: pd.DataFrame, design: str, checks: list[str]) -> pd.Series:
    """Return how often one of those checks doubts a design, by method."""
    of_design = fits[fits["design"] == design]
    return of_design[checks].max(axis=1).groupby(of_design["method"]).mean()


def describe_right_model(fits: pd.DataFrame) -> str:
    """Return the heading of a right model's row, from its fits."""
    first = fits.iloc[0]
    parts = [f"{first['n']:.0f} × {first['p']:.0f}"]
    if pd.notna(first["censored_share"]):
        parts.append(f"{first['censored_share']:.0%} censored")
    parts += [COLUMNS.get(first["columns"]), KINDS.get(first["kind"])]
    if first["method"].startswith("counted"):
        parts.append("counts as weights")
    return ", ".join(filter(None, parts))


def format_table(header: list[str], n_texts: int, rows: list[list[str]]) -> str:
    """Return a Markdown table whose first `n_texts` columns are text, and the others numbers."""
    rule = "|" + "---|" * n_texts + "--:|" * (len(header) - n_texts)
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    return "\n".join([lines[0], rule, *lines[1:]])


def format_rate(doubts: pd.Series) -> str:
    return f"{100 * doubts.mean():.0f}" if len(doubts) else ""


def tabulate_right_models(results: Path) -> str:
    fits = read_fits(results)
    rows = []
    for _, of_scenario in fits[fits["design"].isna()].groupby("scenario", sort=False):
        by_model = [of_scenario[of_scenario["method"].isin(names)] for names in MODELS.values()]
        rates = [format_rate(of_model["any_doubt"]) for of_model in by_model]
        rows.append([describe_right_model(of_scenario), *rates])
    return format_table(["Rows × columns", *MODELS], 1, rows)


def tabulate_misleading(results: Path, designs: dict[str, tuple[str, list[str]]]) -> str:
    fits = read_fits(results)
    rows = []
    for design, (description, checks) in designs.items():
        rates = rate_named_doubt(fits, design, checks)
        # The design with an unshrunk column has no fit of the plain adaptive model.
        of_adaptive = rates.filter(["checked_adaptive", "checked_exempt"]).head(1)
        n_rows = fits.loc[fits["design"] == design, "n"].iloc[0]
        names = " or ".join(f"`{check}`" for check in checks)
        numbers = [format_rate(of_adaptive), format_rate(rates.filter(["checked_tobit"]))]
        rows.append([description, names, f"{n_rows:.0f}", *numbers])
    return format_table(["Design", "Check", "Rows", "Adaptive", "`Tobit`"], 2, rows)


def tabulate_all(results: Path) -> list[str]:
    """Return the page's three tables."""
    misleading = [tabulate_misleading(results, designs) for designs in (SHAPING, KEPT_ASIDE)]
    return [tabulate_right_models(results), *misleading]


if __name__ == "__main__":
    print("\n\n".join(tabulate_all(Path(sys.argv[1]))))
