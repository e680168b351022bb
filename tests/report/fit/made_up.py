"""Made-up data and checks, from which the parts of a fit's page are written."""

import numpy as np
import pandas as pd

CHECKS = ("mixing", "shrinkage", "spread", "curvature", "shape", "groups", "influence", "together")
FEW_DRAWS = {"n_draws": 60, "n_warmup": 60, "n_chains": 2, "target_ess": None, "random_state": 0}


def make_checks(**doubts):
    """Return checks that doubt these terms. The others pass, but `mixing` is not checked."""
    rows = dict.fromkeys(CHECKS, ("ok", (), "Nothing was seen."))
    rows["mixing"] = ("not checked", (), "There are no chains.")
    for name, terms in doubts.items():
        rows[name] = ("doubt", terms, f"The {name} looks wrong.")
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["verdict", "terms", "finding"])
    return table.rename_axis("check")


def make_trial(n=200):
    """Return a table whose `y` rises by 1 with `treated`, and falls by 0.5 with each `dose`."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "dose": rng.normal(size=n),
            "treated": rng.integers(2, size=n),
            "site": rng.choice(["east", "north", "west"], n),
            "idle": rng.normal(size=n),
        }
    )
    # Noise that is orthogonal to the columns gives no term an effect by chance.
    design = pd.get_dummies(table).to_numpy(float)
    noise = rng.normal(size=n)
    noise -= design @ np.linalg.lstsq(design, noise, rcond=None)[0]
    return table.assign(y=table["treated"] - 0.5 * table["dose"] + 0.5 * noise)
