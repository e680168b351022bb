"""Short fits whose warnings a test can read."""

import warnings

SHORT = {"n_chains": 2, "n_warmup": 400, "n_draws": 400}


def fit_recording_warnings(model, X, y):
    """Fit the model, and return it with the text of all the warnings that it gave."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = model.fit(X, y)
    return model, " ".join(str(warning.message) for warning in caught)
