"""A helper for tests that need the data of one point of a grid."""

from hstobit.study.spec.config import parse_config


def scenario(**settings):
    """Return the scenario that has n = 80, p = 100 and s = 10, except as `settings` say."""
    study = {"grid": {"n": 80, "p": 100, "s": 10} | settings, "methods": ["lasso"]}
    config = parse_config({"methods": {"lasso": {"model": "lasso"}}, "studies": {"mine": study}})
    (only,) = config.studies["mine"].scenarios
    return only
