"""Short fits whose warnings a test can read."""

import warnings

SHORT = {"n_chains": 2, "n_warmup": 400, "n_draws": 400}


def fitted(model, X, y):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return model.fit(X, y), " ".join(str(warning.message) for warning in caught)
