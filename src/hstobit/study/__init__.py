"""A simulation study, in stages: `spec` says what to run, and `data`, `fit` and `score` run it.

`contracts` holds the records that pass between the stages. `store` keeps the fits, and `reads`
tells whether a stored result is still up to date.
"""


def __getattr__(name: str) -> None:
    """Say how to upgrade if asked for `costs`, which only release 0.1's Snakefiles import."""
    if name == "costs":
        from hstobit.earlier_folders import upgrade_error

        raise upgrade_error()
    raise AttributeError(f"module 'hstobit.study' has no attribute {name!r}")
