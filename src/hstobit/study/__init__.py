"""A simulation study, in stages: spec (what to run) → data → fit → score, with the store beneath them."""

from hstobit.errors import InputError


def __getattr__(name: str) -> None:
    if name == "costs":  # the first thing that a folder laid out by hstobit 0.1 asks for
        raise InputError(
            "This folder holds the workflow of an earlier hstobit. Run `hstobit init --upgrade .` here, and then "
            "the same command. Your config, profiles and results stay as they are."
        )
    raise AttributeError(f"module 'hstobit.study' has no attribute {name!r}")
